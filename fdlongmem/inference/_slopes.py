"""The posterior of a slope: generalised least squares under each of a sample of models."""

import numpy as np
from scipy.special import betaln, gammaln

from .._model.draws import Models
from .._model.filtered import FIRST_ROWS, SLOPE, FilteredFit
from .._model.mixture import Mixture
from .._numerics import Array
from .._numerics.filter import filter_weights

HIGHEST_D = 1.45  # at 3/2, no slope is identified


def slopes_under(
    models: Models, series: Array, times: Array, terms: Array, scale: Array, n_filled: int
) -> Mixture:
    """Fit a series on a constant, its rows' times and some terms.

    `scale` is that of each row's innovation, and `n_filled` rows hold no information. The rows
    count alike, as a slope that favoured the calm ones would describe only those. So the slope is
    sum a_t e_t, for the innovations e, and has the variance sum a_t^2 var(e_t) (White 1980).
    """
    length, d = len(series), np.minimum(models.d, HIGHEST_D)
    fit = FilteredFit(
        models._replace(d=d), series[None], np.ones(length), np.vstack([times, terms])
    )
    n_columns = fit.roots.shape[1]
    freedom = max(length - n_filled - n_columns - 2, 1)  # two fewer, for the variance of a t
    squares = fit.sums_of_squares(scale)[:, 0] + 1e-28 * series @ series
    variances = squares / freedom * (fit.influences(SLOPE) ** 2 @ scale**2)
    return Mixture(fit.coefficients[:, 0, SLOPE], np.sqrt(variances * _unknown_past(d, length)))


def _unknown_past(d: Array, length: int) -> Array:
    """Return how much the variance grows because shocks before the first row still act.

    The steps have the memory d - 1, and the slope is their mean. Adenstedt (1974) gives the
    variance of its best linear estimate as

        T^(2d - 3) Gamma(3 - 2d) / B(2 - d, 2 - d).

    This returns that over the variance for a filter with no past, which is one over the information
    in the filtered line beside the filtered constant.
    """
    constant, line = filter_weights(d - 1, length), filter_weights(d - 2, length)
    constant[:, 0] *= np.sqrt(FIRST_ROWS)
    line[:, 0] *= np.sqrt(FIRST_ROWS)
    cross = np.sum(constant * line, axis=1)
    information = np.sum(line**2, axis=1) - cross**2 / np.sum(constant**2, axis=1)
    log_variance = (2 * d - 3) * np.log(length) + gammaln(3 - 2 * d) - betaln(2 - d, 2 - d)
    return np.maximum(information * np.exp(log_variance), 1)
