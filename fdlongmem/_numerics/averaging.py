"""The posterior of d, averaged over short-memory models. docs/our-estimators.md derives it.

Near a fitted spectrum, the Whittle likelihood is that of a Gaussian regression of working values
on the log spectrum. There d, the scale and a smooth misfit integrate out in closed form, so each
of thousands of models costs one dot product.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import chdtri, digamma

from . import Array
from .cosine_bands import BandSums, CosineBands
from .short_memory import FAMILY_PRIORS, Shapes, free_shapes, noisy_shapes
from .sinusoids import remove_spectral_lines
from .spectra import log_memory_factor

STEP = 0.005
MEMORY_GRID = np.arange(-200, 601) * STEP
SCORING_STEPS = 5
SCORING_DAMPING = 0.8
SERIES_PER_CHUNK = 16
OUTLIER_CHANCE = 1e-4


class Misfit(NamedTuple):
    """A prior on what a model's log spectrum gets wrong."""

    prior: float
    smooth: float  # the scale of a cosine series
    rough: float  # the scale, at the highest frequency, of independent errors in the bands
    density: int  # of the shapes; a looser fit needs fewer


MISFITS = (Misfit(0.85, 0.03, 0.0, 4), Misfit(0.12, 0.3, 0.0, 1), Misfit(0.03, 0.3, 1.5, 1))
FINAL_DENSITY = 4  # times that which is enough to find the spectrum


class Posterior(NamedTuple):
    mass: Array  # (series, len(MEMORY_GRID))
    family_weights: Array  # (series, len(FAMILY_PRIORS))
    log_spectrum: Array  # (series, bands)
    power: Array  # (series, bands), cleared of trends and exact cycles


class _Regression:
    """Working values = a shape + d * memory factor + level + misfit + error, for every shape."""

    def __init__(self, bands: CosineBands, shapes: Shapes, misfit: Misfit) -> None:
        spread = shapes.spread
        memory, errors = log_memory_factor(bands.frequencies), 2 / bands.sizes
        errors[0] = 1e4  # the first coefficient is spent on the line
        covariance = _misfit_covariance(misfit, bands.frequencies) + np.diag(errors)
        covariance += spread**2 * np.outer(memory, memory)
        inverse = np.linalg.inv(covariance)
        level = inverse.sum(axis=0)
        self.precision = inverse - np.outer(level, level) / level.sum()
        self.errors = errors
        self.own_variance = errors - errors**2 * np.diag(self.precision)
        self.to_memory = spread**2 * self.precision @ memory
        self.deviation = spread * np.sqrt(max(1 - self.to_memory @ memory, 1e-12))
        self.offsets = shapes.memory - shapes.log_spectra @ self.to_memory
        self.pulls = shapes.log_spectra @ self.precision
        self.squared_pulls = self.pulls**2
        self.families = np.eye(len(FAMILY_PRIORS))[shapes.family]
        prior = shapes.prior * misfit.prior
        volume = np.linalg.slogdet(covariance)[1] + np.log(level.sum())
        self.log_priors = np.log(prior) - ((self.pulls * shapes.log_spectra).sum(1) + volume) / 2

    def log_weights(self, values: Array) -> Array:
        own = (values @ self.precision * values).sum(axis=1, keepdims=True)
        return values @ self.pulls.T + self.log_priors - own / 2

    def error_moments(self, values: Array, weights: Array) -> Array:
        """Return the weighted sums, over shapes, of each band's expected error and its square."""
        total, own = weights.sum(axis=1, keepdims=True), values @ self.precision
        pull = weights @ self.pulls
        square = total * own**2 - 2 * own * pull + weights @ self.squared_pulls
        first = (total * own - pull) * self.errors
        return np.array([first, square * self.errors**2 + total * self.own_variance])

    def mass(self, values: Array, weights: Array) -> Array:
        """Spread each shape's weight over the grid as a normal density about its estimate."""
        d, size = (values @ self.to_memory)[:, None] + self.offsets, len(MEMORY_GRID)
        place = np.clip((d - MEMORY_GRID[0]) / STEP, 0, size - 2)
        below = place.astype(np.intp)
        upper = weights * (place - below)
        below += size * np.arange(len(d))[:, None]
        heap = np.bincount(below.ravel(), (weights - upper).ravel(), size * len(d))
        heap += np.bincount(below.ravel() + 1, upper.ravel(), size * len(d))
        width = max(self.deviation / STEP, 1.0)
        return gaussian_filter1d(heap.reshape(-1, size), width, mode="reflect", truncate=8)


def _misfit_covariance(misfit: Misfit, frequencies: Array) -> Array:
    lags = np.arange(1, 41)
    waves = np.cos(frequencies[:, None] * lags) * misfit.smooth * 0.85 ** (lags - 1) / lags
    return waves @ waves.T + np.diag((misfit.rough * frequencies / np.pi) ** 2)


class ModelAverage:
    """Holds everything that depends only on the series' length."""

    def __init__(self, length: int) -> None:
        self.bands = bands = CosineBands(length)
        self.coarse, self.fine = (
            [
                _Regression(bands, shapes(bands.frequencies, density * misfit.density), misfit)
                for shapes in (free_shapes, noisy_shapes)
                for misfit in MISFITS
            ]
            for density in (1, FINAL_DENSITY)
        )
        self.largest_ratio = chdtri(bands.sizes, OUTLIER_CHANCE) / bands.sizes

    def posterior(self, series: Array) -> Posterior:
        starts = range(0, len(series), SERIES_PER_CHUNK)
        parts = [self._posterior(series[at : at + SERIES_PER_CHUNK]) for at in starts]
        return Posterior(*map(np.concatenate, zip(*parts, strict=True)))

    def _posterior(self, series: Array) -> Posterior:
        sums = self.bands.sums(remove_spectral_lines(series))
        values = self._first_values(sums)
        for step in range(SCORING_STEPS):
            moments = (r.error_moments(values, w) for r, w in _weigh(self.coarse, values))
            error, square = np.sum(list(moments), axis=0)
            fitted = values - error
            # The likelihood depends on the expected inverse of the spectrum, hence the variance.
            spectrum = np.exp(fitted - np.minimum(square - error**2, 2) / 2)
            ratio = self.bands.power(sums, spectrum, always_curved=step == 0) / spectrum
            capped = np.minimum(ratio, self.largest_ratio)
            scored = fitted + capped - 1 + np.log(ratio / capped)
            values = values + (SCORING_DAMPING if step else 1) * (scored - values)
        weighed = _weigh(self.fine, values)
        mass = np.sum([r.mass(values, w) for r, w in weighed], axis=0) + 1e-300
        families = np.sum([w @ r.families for r, w in weighed], axis=0)
        mass /= mass.sum(axis=1, keepdims=True)
        return Posterior(mass, families, fitted, ratio * spectrum)

    def _first_values(self, sums: BandSums) -> Array:
        """Return the log powers, less their bias, with a steep guess where the trends sit."""
        sizes = self.bands.sizes
        power = sums.squares / sizes + 1e-300
        power[:, :2] = power[:, 2:6].max(axis=1, keepdims=True) * np.array([16, 4])
        for _ in range(2):
            power = self.bands.power(sums, power, always_curved=True)
        bias = digamma(sizes / 2) - np.log(sizes / 2)
        bias[:2] = 0
        return np.log(power) - bias


def _weigh(regressions: list[_Regression], values: Array) -> list[tuple[_Regression, Array]]:
    """Return each regression with its shapes' weights, which sum to 1 over them all."""
    weights = [regression.log_weights(values) for regression in regressions]
    peak = np.max([part.max(axis=1, keepdims=True) for part in weights], axis=0)
    for part in weights:
        part -= peak
        np.exp(np.maximum(part, -200, out=part), out=part)
    total = np.sum([part.sum(axis=1, keepdims=True) for part in weights], axis=0)
    for part in weights:
        part /= total
    return list(zip(regressions, weights, strict=True))


@lru_cache(maxsize=4)
def model_average(length: int) -> ModelAverage:
    return ModelAverage(length)


def quantiles(mass: Array, probabilities: Array) -> Array:
    """Return quantiles of a distribution on the grid, spreading each mass over its step."""
    edges = np.append(MEMORY_GRID, MEMORY_GRID[-1] + STEP) - STEP / 2
    return np.interp(probabilities, np.append(0, np.cumsum(mass)), edges)
