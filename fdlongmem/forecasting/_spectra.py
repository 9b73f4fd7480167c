"""The posterior over the forecaster's table of spectra, and a sample from it.

In units of the fractional process's innovations, the spectrum of a direction is

    |1 - z|^-2d short(z) + noise + change (1 - PERSISTENCE^2) / |(1 - z) (1 - PERSISTENCE z)|^2.

The last part is a drift that changes, with the variance `change`. A constant drift is a line.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import voigt_profile

from .._model.autoregression import autoregressions
from .._model.bands import bands_of, trusted
from .._model.draws import PERSISTENCE, Models, changing_drift
from .._model.prior import gain
from .._numerics import Array
from .._numerics.memory_grid import log_sum
from .._numerics.spectra import log_memory_factor
from ._prior import CHANGES, NOISES, ROOTS, Grid, drift_scales, drift_weights, shapes_for

Spectra = Models  # the name in pickles of version 0.4


class Posterior:
    """The table's weights given one series, or several that share a spectrum but for its scale.

    `cosines` is the cleaned transform, `counts` its coefficients in each band, and `rank` the
    direction's place, from 1. The axes of `weights` are the line, the change, d, the short memory
    and the noise.
    """

    def __init__(
        self, series: Array, cosines: Callable[[Array], Array], counts: Array, grid: Grid, rank: int
    ) -> None:
        self.grid, self._length = grid, series.shape[1]
        bands, counts = bands_of(self._length), np.maximum(counts, 1e-6)
        self._counts = trusted(counts)
        transformed = cosines(np.vstack([_line_and_bend(self._length), series]))
        line, bend, x = transformed[:1], transformed[1:2], transformed[2:]
        products = [x * x, x * line, x * bend, line * line, line * bend, bend * bend]
        self._products = [bands.add(one) * self._counts / counts for one in products]

        ar, ma, of_shapes = shapes_for(grid.assumptions, grid.orders)
        self._ma = np.append(ma, 0)
        self._polynomials = np.tile([[1, -root] for root in ar], (len(grid.d), 1, 1))
        logs = self._log_likelihoods(*_table(self._length, grid.d, ar, ma))
        if of_shapes[-1].any():
            logs = np.concatenate([logs, self._of_higher_orders()], axis=3)
        logs += _log(of_shapes[: logs.shape[3]])
        logs += _log(drift_weights(grid.assumptions.drift, rank))[:, :, None, None, None]
        if grid.is_d_given:
            logs -= log_sum(np.moveaxis(logs, 2, -1).reshape(-1, len(grid.d)))[:, None, None]
        logs += np.log(grid.d_weights)[:, None, None]
        self.log_evidence = float(log_sum(logs.ravel()))
        self.weights = np.exp(logs - self.log_evidence)

    @property
    def d_mass(self) -> Array:
        return self.weights.sum(axis=(0, 1, 3, 4))

    def sample(self, count: int) -> Models:
        """Return the models at evenly spaced quantiles of the table."""
        places = np.searchsorted(self.weights.cumsum(), (np.arange(count) + 0.5) / count)
        chosen, repeats = np.unique(places, return_counts=True)
        return self._models(chosen, repeats / count)

    def mode(self) -> Models:
        return self._models(np.array([self.weights.argmax()]), np.ones(1))

    def _models(self, cells: Array, weights: Array) -> Models:
        has_a_line, change, d, shape, noise = np.unravel_index(cells, self.weights.shape)
        return Models(
            weights,
            np.array(self.grid.d)[d],
            self._polynomials[d, shape],
            np.array(list(NOISES), float)[noise],
            np.array(list(CHANGES), float)[change],
            has_a_line == 1,
            self._ma[shape],
        )

    def _of_higher_orders(self) -> Array:
        """Add the likeliest autoregression at each d, which stands for all of order 2 or more."""
        frequencies, prior = bands_of(self._length).frequencies, self.grid.assumptions
        memory = np.exp(np.outer(self.grid.d, log_memory_factor(frequencies)))[:, None]
        squares, with_line, _, of_line, _, _ = (one / memory for one in self._products)
        slopes = with_line.sum(axis=2, keepdims=True) / of_line.sum(axis=2, keepdims=True)
        residuals = np.maximum(squares - 2 * slopes * with_line + slopes**2 * of_line, 1e-300)
        shares = np.mean(residuals / residuals.sum(axis=2, keepdims=True), axis=1)
        count = residuals.shape[1] * self._counts.sum()
        higher = autoregressions(shares, frequencies, self._length, count, self.grid.orders)

        padding = (0, 0), (0, 0), (0, higher.polynomials.shape[1] - 2)
        listed = np.pad(self._polynomials, padding)
        self._polynomials = np.concatenate([listed, higher.polynomials[:, None]], axis=1)
        log_prior = higher.log_prior_under(prior, max(ROOTS))
        spectra = _spectra(memory / higher.inverse_shapes[:, None], frequencies)
        return self._log_likelihoods(*spectra) + log_prior[:, None, None]

    def _log_likelihoods(self, inverses: Array, log_spectra: Array) -> Array:
        """Return Whittle's log likelihood of each spectrum f, without a line and with one.

        Write <a, b> for the sum of a b / f over the cosines, of which there are N. A changing drift
        adds a bend e with the variance v, which the cosines leave out. By Woodbury's identity that
        takes <a, e> <e, b> v / w from each <a, b>, and adds log w to the log determinant, where w
        is 1 + v <e, e>. With the scale summed out, the log likelihood without a line is

            -N/2 log <x, x> - 1/2 (sum log f + log w).

        A line l takes <x, l>^2 / <l, l> from <x, x>. Its slope's likelihood is normal and its prior
        is Cauchy, so the integral over the slope is a Voigt profile.
        """
        count = self._counts.sum()
        squares, with_line, with_bend, of_line, line_with_bend, of_bend = _inner_products(
            self._products, inverses
        )
        change = np.array(list(CHANGES), float)[:, None, None, None]
        bend_variance = change * (1 - PERSISTENCE**self._length) / 2
        widening = 1 + bend_variance * of_bend
        shrinkage = bend_variance / widening
        with_line = with_line - with_bend * line_with_bend * shrinkage
        of_line = of_line - line_with_bend**2 * shrinkage
        least = 1e-14 * squares + 1e-300
        about_a_level = np.maximum(squares - with_bend**2 * shrinkage, least)
        about_a_line = np.maximum(about_a_level - with_line**2 / of_line, least)

        slope = with_line / of_line / np.sqrt(about_a_line / count)  # in innovations
        error = of_line**-0.5
        density = voigt_profile(slope, error, drift_scales(change))
        logs = -count / 2 * np.log([about_a_level, about_a_line])
        logs[1] += np.log(np.sqrt(2 * np.pi) * error * density + 1e-300)
        log_determinants = log_spectra @ self._counts.astype("f4") + np.log(widening)
        return np.sum(logs - log_determinants / 2, axis=1)


def _inner_products(products: list[Array], inverses: Array) -> list[Array]:
    """Return, for each block of rows of band sums, their sums over each spectrum."""
    sums = np.vstack(products) @ inverses.reshape(-1, inverses.shape[-1]).T
    ends = np.cumsum([len(block) for block in products])[:-1]
    return np.split(sums.reshape(-1, *inverses.shape[:-1]), ends)


def _log(weights: Array) -> Array:
    return np.log(weights, out=np.full(weights.shape, -np.inf), where=weights > 0)


@lru_cache(maxsize=4)
def _table(
    length: int, d: tuple[float, ...], ar: tuple[float, ...], ma: tuple[float, ...]
) -> tuple[Array, Array]:
    frequencies = bands_of(length).frequencies
    memory = np.exp(np.outer(d, log_memory_factor(frequencies)))[:, None]
    shapes = gain(np.array(ma, float), frequencies) / gain(np.array(ar, float), frequencies)
    return _spectra(memory * shapes, frequencies)


def _spectra(signals: Array, frequencies: Array) -> tuple[Array, Array]:
    """Add each change and each noise. Return the spectra's inverses and their logs."""
    changes = np.multiply.outer(list(CHANGES), changing_drift(frequencies))[:, None, None, None]
    spectra = signals[:, :, None] + np.array(list(NOISES))[:, None] + changes
    return 1 / spectra, np.log(spectra, dtype="f4")


def _line_and_bend(length: int) -> Array:
    """Return a line, and the bend from a changing drift's two ends, which cosines leave out."""
    fading = PERSISTENCE ** np.arange(length)
    bend = np.cumsum(fading - fading[::-1]) / (1 - fading[-1])
    return np.array([np.arange(length), bend])
