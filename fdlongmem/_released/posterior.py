"""The posterior of d, averaged over short-memory models."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, digamma

from .._numerics import Array
from .cosine_bands import BandSums, CosineBands
from .shape_regression import MISFITS, ShapeRegression, weigh
from .short_memory import free_shapes, noisy_shapes
from .sinusoids import remove_spectral_lines

SCORING_STEPS = 5
SCORING_DAMPING = 0.8
LARGEST_LOG_VARIANCE = 2
SERIES_PER_CHUNK = 16
OUTLIER_CHANCE = 1e-4
FINAL_DENSITY = 4  # times that which is enough to find the spectrum
STEEP_START = np.array([16, 4])  # the first two bands' power, over the largest of the next four
TINY = 1e-300


class Posterior(NamedTuple):
    mass: Array  # (series, len(MEMORY_GRID))
    family_weights: Array  # (series, len(FAMILY_PRIORS))
    log_spectrum: Array  # (series, bands)
    power: Array  # (series, bands), cleared of trends and exact cycles
    values: Array  # (series, bands), the working values at which the shapes were weighed


class _Fit(NamedTuple):
    log_spectrum: Array
    power: Array
    values: Array


class ModelAverage:
    """Holds everything that depends only on the series' length."""

    def __init__(self, length: int) -> None:
        self.bands = CosineBands(length)
        self.sizes = self.bands.sizes
        self.coarse, self.fine = self._regressions(1), self._regressions(FINAL_DENSITY)
        self.largest_ratio = chdtri(self.sizes, OUTLIER_CHANCE) / self.sizes

    def _regressions(self, density: int) -> list[ShapeRegression]:
        frequencies = self.bands.frequencies
        return [
            ShapeRegression(
                frequencies, self.sizes, shapes(frequencies, density * misfit.density), misfit
            )
            for shapes in (free_shapes, noisy_shapes)
            for misfit in MISFITS
        ]

    def posterior(self, series: Array) -> Posterior:
        starts = range(0, len(series), SERIES_PER_CHUNK)
        parts = [
            self._weighed(self._of_series(series[at : at + SERIES_PER_CHUNK])) for at in starts
        ]
        return Posterior(*map(np.concatenate, zip(*parts, strict=True)))

    def _of_series(self, series: Array) -> _Fit:
        sums = self.bands.sums(remove_spectral_lines(series))
        return self._scored(
            self._first_values(sums),
            lambda spectrum, is_first: self.bands.power(sums, spectrum, always_curved=is_first),
        )

    def _scored(self, values: Array, power_given: Callable[[Array, bool], Array]) -> _Fit:
        """Find the spectrum by Fisher scoring, on the coarse list of shapes."""
        for step in range(SCORING_STEPS):
            weighed = weigh(self.coarse, values)
            moments = [regression.error_moments(values, weights) for regression, weights in weighed]
            error, squared_error = np.sum(moments, axis=0)
            log_spectrum = values - error
            # The likelihood depends on the expected inverse of the spectrum, hence the variance.
            log_variance = np.minimum(squared_error - error**2, LARGEST_LOG_VARIANCE)
            spectrum = np.exp(log_spectrum - log_variance / 2)
            ratio = power_given(spectrum, step == 0) / spectrum
            capped = np.minimum(ratio, self.largest_ratio)
            scored = log_spectrum + capped - 1 + np.log(ratio / capped)
            values = values + (SCORING_DAMPING if step else 1) * (scored - values)
        return _Fit(log_spectrum, ratio * spectrum, values)

    def _weighed(self, fit: _Fit) -> Posterior:
        """Weigh every shape around the fitted spectrum."""
        weighed = weigh(self.fine, fit.values)
        mass = np.sum([one.mass(fit.values, weights) for one, weights in weighed], axis=0) + TINY
        families = np.sum([weights @ one.families for one, weights in weighed], axis=0)
        return Posterior(mass / mass.sum(axis=1, keepdims=True), families, *fit)

    def _first_values(self, sums: BandSums) -> Array:
        """Return the log powers, less their bias, with a steep guess where the trends sit."""
        power = sums.squares / self.sizes + TINY
        power[:, :2] = power[:, 2:6].max(axis=1, keepdims=True) * STEEP_START
        for _ in range(2):
            power = self.bands.power(sums, power, always_curved=True)
        bias = digamma(self.sizes / 2) - np.log(self.sizes / 2)
        bias[:2] = 0
        return np.log(power) - bias


@lru_cache(maxsize=12)
def model_average(length: int) -> ModelAverage:
    return ModelAverage(length)
