"""The posterior of a slope: generalised least squares under each of a sample of models."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaln, gammaln, ndtr

from .._model.draws import Draws
from .._model.whitening import CEPSTRUM_FREQUENCIES, Filters
from .._numerics import Array
from .._numerics.filter import causal_filter, filter_weights

HIGHEST_D = 1.45  # at 3/2, no slope is identified


class Slopes(NamedTuple):
    """An even mixture of normal distributions."""

    means: Array
    errors: Array

    def summary(self, level: float) -> list[float]:
        """Return the median, the two limits, and the probability of a positive slope."""
        tails = 0.5, (1 - level) / 2, (1 + level) / 2
        return [*map(self._quantile, tails), float(ndtr(self.means / self.errors).mean())]

    def _quantile(self, share: float) -> float:
        low, high = (self.means - 40 * self.errors).min(), (self.means + 40 * self.errors).max()
        return brentq(
            lambda slope: ndtr((slope - self.means) / self.errors).mean() - share,
            low,
            high,
            xtol=1e-6 * self.errors.min(),
        )


def slopes_under(draws: Draws, series: Array, terms: Array, scale: Array, n_filled: int) -> Slopes:
    """Fit a series on `terms`, which start with the row numbers, and on a constant.

    `scale` is that of each row's innovation, and `n_filled` rows hold no information.
    """
    length, d = len(series), np.minimum(draws.d, HIGHEST_D)
    filters = Filters(
        draws._replace(d=d).spectra(CEPSTRUM_FREQUENCIES),
        np.where(draws.noise > 0, np.maximum(d, 0), d),
    )
    rows = np.vstack([series, terms, np.ones(length)])
    whitened = causal_filter(filters.weights(length)[:, None])(rows) / scale
    whitened[:, :, 0] /= 10  # the first row's past is unknown
    grams = whitened @ whitened.swapaxes(1, 2)
    norms = np.sqrt(np.einsum("mii->mi", grams)) + 1e-100
    grams /= norms[:, None] * norms[:, :, None]
    inverses = np.linalg.pinv(grams[:, 1:, 1:], rcond=1e-12, hermitian=True)
    sizes = np.einsum("mij,mj->mi", inverses, grams[:, 0, 1:])
    left = np.maximum(1 - np.sum(sizes * grams[:, 0, 1:], axis=1), 1e-14)
    freedom = max(length - n_filled - len(rows) - 1, 1)  # two fewer, for the variance of a t
    errors = np.sqrt(left / freedom * inverses[:, 0, 0] * _unknown_past(d, length))
    units = norms[:, 0] / norms[:, 1]
    return Slopes(sizes[:, 0] * units, errors * units)


def _unknown_past(d: Array, length: int) -> Array:
    """Return how much the variance grows because shocks before the first row still act.

    It is Adenstedt's (1974) variance of the best mean step, over that for a filter with no past.
    """
    constant, line = filter_weights(d - 1, length), filter_weights(d - 2, length)
    constant[:, 0], line[:, 0] = constant[:, 0] / 10, line[:, 0] / 10
    cross = np.sum(constant * line, axis=1)
    information = np.sum(line**2, axis=1) - cross**2 / np.sum(constant**2, axis=1)
    logs = (2 * d - 3) * np.log(length) + gammaln(3 - 2 * d) - betaln(2 - d, 2 - d)
    return np.maximum(information * np.exp(logs), 1)
