"""Combining several components' evidence about one d, and testing that they share it."""

import numpy as np
from scipy.special import chdtrc

from .. import Array
from ..filter import prefilter
from ..fpca import NEGLIGIBLE_VARIANCE, largest_magnitude, principal_components
from ..spectra import fourier_frequencies, local_whittle, periodogram
from .grid import MEMORY_GRID, log_memory_prior

# Components that are uncorrelated at lag 0 still share a little at other lags.
TEMPERING = 0.8
LEADING_SHARE_OF_LEVEL = 0.8
FAR_LESS_MEMORY = 0.6


def further_scores(curves: Array, leading: Array, d: float, count: int) -> Array:
    """Return up to `count` scores whose innovations are uncorrelated with the leading score's.

    The components come from the curves with their memory removed. Those of the curves as they
    are would be chosen for their chance swings at low frequencies, which inflates d.
    """
    both = np.column_stack([leading, curves])
    both /= largest_magnitude(both)
    innovations = prefilter(both, _memory_of_the_rest(both, d))
    innovations -= innovations.mean(axis=0)
    slopes = _slopes_on_first(innovations)
    left = innovations - innovations[:, :1] @ slopes
    if count == 0 or np.sum(left**2) <= NEGLIGIBLE_VARIANCE * np.sum(innovations**2):
        return np.empty((0, len(curves)))
    components = principal_components(left, count)
    real = components.scores.var(axis=0) > NEGLIGIBLE_VARIANCE * innovations.var(axis=0).sum()
    return components.functions[real] @ (both - both[:, :1] @ slopes).T


def _memory_of_the_rest(both: Array, d: float) -> float:
    """Return d, unless what the first column leaves of the others plainly has far less memory.

    Regressing on overdifferenced data would then leak the first column's memory into the rest.
    """
    centred = both - both.mean(axis=0)
    left = centred - centred[:, :1] @ _slopes_on_first(centred)
    if not left.any():
        return d
    steps = np.diff(principal_components(left, 1).scores.T)
    count = int(steps.size**0.65)
    power, frequencies = periodogram(steps, count), fourier_frequencies(steps.size, count)
    rest = 1 + float(local_whittle(power + 1e-300, frequencies, (-1.0, 2.0))[0])
    return rest if rest < d - FAR_LESS_MEMORY else d


def _slopes_on_first(centred: Array) -> Array:
    return centred[:, :1].T @ centred / np.sum(centred[:, 0] ** 2)


def pooled_mass(masses: Array) -> Array:
    """Return the posterior of a common d, from each component's own posterior."""
    log_mass = _log_likelihoods(masses).sum(axis=0) + log_memory_prior(MEMORY_GRID)
    mass = np.exp(log_mass - log_mass.max())
    return mass / mass.sum()


def equal_memory_pvalue(masses: Array) -> float:
    """Combine two likelihood-ratio tests: the leading component against the rest, and all apart."""
    if len(masses) == 1:
        return 1.0
    logs = _log_likelihoods(masses)
    together = logs.sum(axis=0).max()
    leading = chdtrc(1, 2 * max(logs[0].max() + logs[1:].sum(axis=0).max() - together, 0))
    apart = chdtrc(len(logs) - 1, 2 * max(logs.max(axis=1).sum() - together, 0))
    return float(min(leading / LEADING_SHARE_OF_LEVEL, apart / (1 - LEADING_SHARE_OF_LEVEL), 1))


def _log_likelihoods(masses: Array) -> Array:
    return (np.log(masses) - log_memory_prior(MEMORY_GRID)) * (TEMPERING if len(masses) > 1 else 1)
