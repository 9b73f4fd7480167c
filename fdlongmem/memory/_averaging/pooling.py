"""Combining several components' evidence about one d, and testing that they share it."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ..._numerics import Array
from ..._numerics.filter import prefilter
from ..._numerics.fpca import NEGLIGIBLE_VARIANCE, largest_magnitude, principal_components
from ..._numerics.memory_grid import MEMORY_GRID, log_memory_prior
from ..._numerics.projection import without_terms
from ..._numerics.spectra import fourier_frequencies, local_whittle, periodogram
from .posterior import TINY, Posterior, model_average
from .short_memory import FAMILY_PRIORS

# Components that are uncorrelated at lag 0 still share a little at other lags.
TEMPERING = 0.8
LEADING_SHARE_OF_LEVEL = 0.8
FAR_LESS_MEMORY = 0.6
SHARED_WEIGHT = 0.7  # in the interval, of the reading in which components share short memory
LEADING_IF_SHARED = 0.25  # the power of the leading score's likelihood in that reading
SURELY_NOT_WHITE = 0.003  # the probability of white innovations, below which sharing is evident


class Pool(NamedTuple):
    d: float
    mass: Array  # of the common d
    memories: Array  # each component's own estimate
    pvalue: float  # of equal memory


def pool(leading: Array, further: Posterior | None, length: int, may_share: bool) -> Pool:
    """Pool the leading score's posterior mass with the further scores' posteriors.

    If each component has its own short memory, their errors average out. If they share it, as
    they share measurement noise, the errors add up, and the leading score, which errs the same
    way, adds little evidence. The interval always allows for the second reading, and the estimate
    follows it only where it is evident.
    """
    masses = leading[None] if further is None else np.vstack([leading, further.mass])
    mass = for_estimate = pooled_mass(masses)
    if may_share and further is not None and len(further.mass) > 1:
        shared = _shared_posterior(further, length)
        if_shared = shared.mass[0] * np.exp(LEADING_IF_SHARED * _log_likelihoods(masses)[0]) + TINY
        mass = (1 - SHARED_WEIGHT) * mass + SHARED_WEIGHT * if_shared / if_shared.sum()
        white = shared.family_weights[0, list(FAMILY_PRIORS).index("white")]
        for_estimate = mass if white < SURELY_NOT_WHITE else for_estimate
    d = float(for_estimate @ MEMORY_GRID)
    return Pool(d, mass, masses @ MEMORY_GRID, equal_memory_pvalue(masses))


def _shared_posterior(further: Posterior, length: int) -> Posterior:
    """Return the posterior if the further components all have one spectrum, but for its scale."""
    sizes = model_average(length).sizes
    shape = np.exp(further.log_spectrum.mean(axis=0))
    scales = (further.power / shape)[:, 1:] @ sizes[1:]
    power = np.mean(further.power / scales[:, None], axis=0, keepdims=True)
    return model_average(length, TEMPERING * len(scales)).of_power(power)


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
