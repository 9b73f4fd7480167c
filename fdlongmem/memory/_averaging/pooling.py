"""Combining several components' evidence about one d, and testing that they share it."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import chdtrc

from ..._model.bands import Power
from ..._model.posterior import Posterior
from ..._numerics import Array
from ..._numerics.filter import prefilter
from ..._numerics.fpca import NEGLIGIBLE_VARIANCE, largest_magnitude, principal_components
from ..._numerics.memory_grid import MEMORY_GRID, STEP, log_memory_prior
from ..._numerics.projection import without_terms
from ..._numerics.spectra import fourier_frequencies, local_whittle, periodogram

# Components that are uncorrelated at lag 0 still share a little at other lags.
TEMPERING = 0.8
LEADING_SHARE_OF_LEVEL = 0.8
FAR_LESS_MEMORY = 0.6
SHARED_WEIGHT = 0.7  # in the interval, of the reading in which components share short memory
SHARED_TEMPERING = 0.4  # the power of each likelihood in that reading, where they err alike


class Pool(NamedTuple):
    mass: Array  # of the common d
    memories: Array  # each component's own estimate
    pvalue: float  # of equal memory


def pool(masses: Array, further: list[Posterior]) -> Pool:
    """Pool the scores' posterior masses, the leading one's first, and the `further` ones' spectra.

    If each component has its own short memory, their errors average out. If they share it, as
    they share measurement noise, the errors add up, and the leading score, which errs the same
    way, adds little evidence. The posterior is a mixture of the two readings.
    """
    mass = pooled_mass(masses)
    if len(further) > 1:
        shared = _shared_posterior(further)
        if_shared = shared.mass * np.exp(SHARED_TEMPERING * _log_likelihoods(masses)[0]) + 1e-300
        mixture = (1 - SHARED_WEIGHT) * mass + SHARED_WEIGHT * if_shared / if_shared.sum()
        mass = _widened(mixture)
    return Pool(mass, masses @ MEMORY_GRID, equal_memory_pvalue(masses))


def _widened(mass: Array) -> Array:
    """Add an error that pooling does not shrink, which is half as large as the rest."""
    spread = np.sqrt(mass @ (MEMORY_GRID - mass @ MEMORY_GRID) ** 2)
    return gaussian_filter1d(mass, spread / 2 / STEP, mode="reflect")


def _shared_posterior(further: list[Posterior]) -> Posterior:
    """Return the posterior if the further components all have one spectrum, but for its scale."""
    precision = np.exp(np.mean([np.log(one.precision) for one in further], axis=0))
    counts = np.array([one.power.counts for one in further]) + 1e-9
    means = np.array([one.power.means for one in further])
    means /= np.average(means * precision, axis=1, weights=counts)[:, None]
    power = Power(
        further[0].power.length,
        np.average(means, axis=0, weights=counts),
        SHARED_TEMPERING * counts.sum(axis=0),
        prior=further[0].power.prior,
    )
    return Posterior(power, SHARED_TEMPERING * len(further))


def further_scores(
    curves: Array, leading: Array, d: float, count: int, terms: Array, scale: Array
) -> Array:
    """Return up to `count` scores whose innovations are uncorrelated with the leading score's.

    The components come from the curves with their memory removed. Those of the curves as they
    are would be chosen for their chance swings at low frequencies, which inflates d.
    """
    both = np.column_stack([leading, curves])
    both /= largest_magnitude(both)
    innovations = prefilter(both, _memory_of_the_rest(without_terms(both, terms), d), terms, scale)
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
