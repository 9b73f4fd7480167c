"""The prior over spectra: families of short-memory models, each as a weighted list of shapes."""

from typing import NamedTuple

import numpy as np

from . import Array
from .spectra import log_memory_factor

MEMORY_MEAN, MEMORY_SPREAD = 0.6, 0.8  # of the normal prior on d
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
SEASONS = (4, 5, 7, 12, 24)
NOISY_MEMORY = (0.0, 2.3)
NOISY_SPREAD = 0.03  # fills the gaps between the noisy shapes' values of d


class Shapes(NamedTuple):
    log_spectra: Array  # (shapes, frequencies)
    family: Array  # positions in FAMILY_PRIORS
    prior: Array
    memory: Array  # the d built into each shape
    spread: float  # the prior standard deviation of d about that


def free_shapes(frequencies: Array, density: int) -> Shapes:
    """Return the spectra whose short-memory part is a factor, the same whatever d is."""

    def ar(u: Array) -> Array:
        return 1 / _gain(_ar_roots(u), frequencies)

    def ma(u: Array) -> Array:
        return _gain(_roots(u, MA_TAPER, 0.0), frequencies)

    def cycle(u: Array, v: Array) -> Array:
        radius, angle = 1 - 0.6 * (0.03 / 0.6) ** u, 0.1 + (np.pi - 0.1) * v[:, None] ** 1.3
        return 1 / (_gain(radius, frequencies - angle) * _gain(radius, frequencies + angle))

    (line,) = _spread(4 * density, 1)
    pair, few, many = _spread(32 * density, 2), _spread(24 * density, 3), _spread(192 * density, 3)
    seasonal = [1 / _gain(np.linspace(0.2, 0.9, 8), lag * frequencies) for lag in SEASONS]
    log_spectra, family, prior = _weigh(
        white=[np.ones((1, len(frequencies)))],
        ar=[ar(line)],
        ma=[ma(line)],
        arma=[ar(pair[0]) * ma(pair[1])],
        higher_order=[
            ar(pair[0]) * ar(pair[1]),
            ar(few[0]) * ar(few[1]) * ma(few[2]),
            1 / cycle(0.6 * pair[0], pair[1]),
            ar(many[0]) * cycle(0.7 * many[1], many[2]),
        ],
        cycle=[cycle(*pair), np.vstack(seasonal)],
    )
    log_spectra += MEMORY_MEAN * log_memory_factor(frequencies)
    return Shapes(log_spectra, family, prior, np.full(len(prior), MEMORY_MEAN), MEMORY_SPREAD)


def noisy_shapes(frequencies: Array, density: int) -> Shapes:
    """Return whole spectra of a long-memory signal plus white noise, each with its own d."""
    u, v, w = _spread(128 * density, 3)
    d = NOISY_MEMORY[0] + u * (NOISY_MEMORY[1] - NOISY_MEMORY[0])
    root = np.where(w < 0.5, 0.0, _ar_roots(0.5 + (w - 0.5) * 0.98).clip(0))

    def signal(at: Array) -> Array:
        return np.exp(d[:, None] * log_memory_factor(at)) / _gain(root, at)

    crossing = np.pi * (0.05 / np.pi) ** v[:, None] ** 2  # where signal and noise are equal
    noise = signal(crossing) * np.minimum(1, 0.3 + 7 * v)[:, None]
    log_spectra, family, prior = _weigh(noise=[signal(frequencies) + noise])
    density_of_d = np.exp(log_memory_prior(d))
    return Shapes(log_spectra, family, prior * density_of_d / density_of_d.mean(), d, NOISY_SPREAD)


def log_memory_prior(d: Array) -> Array:
    return -(((d - MEMORY_MEAN) / MEMORY_SPREAD) ** 2) / 2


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
    """Return quantiles of the density (1 - root)^-tilt, from -0.95 until it fades over `taper`."""
    roots = np.linspace(-0.95, taper[1], 400)
    mass = np.cumsum(np.interp(roots, taper, [1, 0]) / (1 - roots) ** tilt)
    return np.interp(quantiles, mass / mass[-1], roots)


def _spread(count: int, dimensions: int) -> Array:
    """Return an even, fixed spread of points in the unit cube, one row for each coordinate."""
    steps = np.arange(count)
    irrationals = {1: [], 2: [0.6180340], 3: [0.7548777, 0.5698403]}[dimensions]
    return np.array([(steps + 0.5) / count, *((0.5 + steps * x) % 1 for x in irrationals)])
