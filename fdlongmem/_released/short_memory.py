"""The prior over spectra: families of short-memory models, each as a weighted list of shapes."""

from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._numerics.memory_grid import MEMORY_MEAN, MEMORY_SPREAD, log_memory_prior
from .._numerics.spectra import log_memory_factor

FAMILY_PRIORS = {
    "white": 0.2,
    "ar": 0.24,
    "ma": 0.13,
    "arma": 0.2,
    "higher_order": 0.1,
    "cycle": 0.07,
    "noise": 0.06,
}
# A root nearer to 1 than these trades places with a whole unit of d.
AR_TAPER = (0.9, 0.96)
MA_TAPER = (0.8, 0.92)
AR_TILT = 0.5
LOWEST_ROOT = -0.95
SEASONS = (4, 5, 7, 12, 24)
SEASONAL_ROOTS = np.linspace(0.2, 0.9, 8)

MOST_DAMPING, LEAST_DAMPING = 0.6, 0.03  # one less the modulus of a cycle's roots
SLOWEST_CYCLE = 0.1  # radians a step
SLOW_CYCLE_TILT = 1.3
SHARPEST_TROUGH, SHARPEST_WITH_AR = 0.6, 0.7  # quantiles of a lone cycle's sharpness

NOISY_ROOT_RANGE = 0.98
LOWEST_CROSSING = 0.05  # radians a step
FAINTEST_NOISE, FAINT_SHARE = 0.3, 0.1
NOISY_MEMORY = (0.0, 2.3)
NOISY_SPREAD = 0.03  # fills the gaps between the noisy shapes' values of d


class Shapes(NamedTuple):
    log_spectra: Array  # (shapes, frequencies)
    family: Array  # positions in FAMILY_PRIORS
    prior: Array
    memory: Array  # the d built into each shape
    spread: float  # the prior standard deviation of d about that


def free_shapes(frequencies: Array, density: int) -> Shapes:
    """Return the spectra whose short-memory part is a factor, the same whatever d is.

    Each model's parameters come from evenly spread quantiles of their priors.
    """

    def ar(quantiles: Array) -> Array:
        return 1 / _gain(_ar_roots(quantiles), frequencies)

    def ma(quantiles: Array) -> Array:
        return _gain(_roots(quantiles, MA_TAPER, 0.0), frequencies)

    def cycle(sharpness: Array, speed: Array) -> Array:
        radius = 1 - MOST_DAMPING * (LEAST_DAMPING / MOST_DAMPING) ** sharpness
        angle = SLOWEST_CYCLE + (np.pi - SLOWEST_CYCLE) * speed[:, None] ** SLOW_CYCLE_TILT
        return 1 / (_gain(radius, frequencies - angle) * _gain(radius, frequencies + angle))

    (single,) = _spread(4 * density, 1)
    first, second = _spread(32 * density, 2)
    arma_21, ar_and_cycle = _spread(24 * density, 3), _spread(192 * density, 3)
    seasonal = [1 / _gain(SEASONAL_ROOTS, lag * frequencies) for lag in SEASONS]
    log_spectra, family, prior = _weigh(
        white=[np.ones((1, len(frequencies)))],
        ar=[ar(single)],
        ma=[ma(single)],
        arma=[ar(first) * ma(second)],
        higher_order=[
            ar(first) * ar(second),
            ar(arma_21[0]) * ar(arma_21[1]) * ma(arma_21[2]),
            1 / cycle(SHARPEST_TROUGH * first, second),
            ar(ar_and_cycle[0]) * cycle(SHARPEST_WITH_AR * ar_and_cycle[1], ar_and_cycle[2]),
        ],
        cycle=[cycle(first, second), np.vstack(seasonal)],
    )
    log_spectra += MEMORY_MEAN * log_memory_factor(frequencies)
    return Shapes(log_spectra, family, prior, np.full(len(prior), MEMORY_MEAN), MEMORY_SPREAD)


def noisy_shapes(frequencies: Array, density: int) -> Shapes:
    """Return whole spectra of a long-memory signal plus white noise, each with its own d."""
    memory_quantile, loudness, root_quantile = _spread(128 * density, 3)
    d = NOISY_MEMORY[0] + memory_quantile * (NOISY_MEMORY[1] - NOISY_MEMORY[0])
    # Half of the signals have no autoregression, and the rest a root from the prior's upper half.
    upper_roots = _ar_roots(0.5 + (root_quantile - 0.5) * NOISY_ROOT_RANGE).clip(0)
    root = np.where(root_quantile < 0.5, 0.0, upper_roots)

    def signal(at: Array) -> Array:
        return np.exp(d[:, None] * log_memory_factor(at)) / _gain(root, at)

    # The noise equals the signal at one frequency. The faintest stay below it at every frequency.
    crossing = np.pi * (LOWEST_CROSSING / np.pi) ** loudness[:, None] ** 2
    faintness = np.minimum(1, FAINTEST_NOISE + (1 - FAINTEST_NOISE) * loudness / FAINT_SHARE)
    noise = signal(crossing) * faintness[:, None]
    log_spectra, family, prior = _weigh(noise=[signal(frequencies) + noise])
    density_of_d = np.exp(log_memory_prior(d))
    return Shapes(log_spectra, family, prior * density_of_d / density_of_d.mean(), d, NOISY_SPREAD)


def _weigh(**families: list[Array]) -> tuple[Array, Array, Array]:
    """Share each family's prior equally among its groups, and each group's among its shapes."""
    groups = [(name, group) for name, members in families.items() for group in members]
    sizes = [len(group) for _, group in groups]
    priors = [FAMILY_PRIORS[name] / len(families[name]) / len(group) for name, group in groups]
    return (
        np.log(np.vstack([group for _, group in groups])),
        np.repeat([list(FAMILY_PRIORS).index(name) for name, _ in groups], sizes),
        np.repeat(priors, sizes),
    )


def _gain(roots: Array, frequencies: Array) -> Array:
    """Return |1 - root exp(i frequency)|^2, a row for each root."""
    return 1 + roots[:, None] * (roots[:, None] - 2 * np.cos(frequencies))


def _ar_roots(quantiles: Array) -> Array:
    return _roots(quantiles, AR_TAPER, AR_TILT)


def _roots(quantiles: Array, taper: tuple[float, float], tilt: float) -> Array:
    """Return quantiles of the density (1 - root)^-tilt, which fades over `taper`."""
    roots = np.linspace(LOWEST_ROOT, taper[1], 400)
    mass = np.cumsum(np.interp(roots, taper, [1, 0]) / (1 - roots) ** tilt)
    return np.interp(quantiles, mass / mass[-1], roots)


def _spread(count: int, dimensions: int) -> Array:
    """Return an even, fixed spread of points in the unit cube, one row for each coordinate."""
    steps = np.arange(count)
    # Multiples of these powers of the golden and the plastic number fill the cube most evenly.
    irrationals = {1: [], 2: [0.6180340], 3: [0.7548777, 0.5698403]}[dimensions]
    return np.array([(steps + 0.5) / count, *((0.5 + steps * x) % 1 for x in irrationals)])
