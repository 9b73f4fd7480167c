"""A group's model for its populations' memories.

Each d is normal about the group's mean, or, for a stray, drawn from the usual prior. Each
population has the group's class of short memory with some probability, and otherwise its own. If
that were left out, every population would repeat the same confusion of short memory with long, and
the group would be sure of a wrong d.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._numerics import Array
from .._numerics.memory_grid import COARSE_GRID, MEMORY_GRID, STEP, log_memory_prior

SPREADS = np.array([0.03, 0.07, 0.12, 0.18, 0.25, 0.34, 0.45])
STRAY = 0.05
# Errors that all populations share, times the root of the length: in the group's mean, in an
# independent population's d, and more in that of one whose shocks are wholly the others'.
OF_THE_MEAN, OF_ONE, OF_A_COPY = 0.95, 0.3, 1.1
SHARING = np.array([0.0, 0.7, 0.95], "f4")
MEANS = COARSE_GRID[::2]
TINY = 1e-10


class Hierarchy(NamedTuple):
    mean: Array  # the posterior mass of the group's mean, on `MEMORY_GRID`
    spread: float
    masses: Array  # of each population's d
    strays: Array  # the probability that each does not belong


def fit_hierarchy(
    likelihoods: Array, class_priors: Array, weights: Array, lengths: Array
) -> Hierarchy:
    """Combine likelihoods of shape (populations, classes, d), each raised to its weight.

    Each likelihood is an approximation, with a bias that all the populations share. That shrinks
    with the series' `lengths` but not with their number, so it is added to every posterior.
    """
    likelihoods = (likelihoods / likelihoods.max(axis=(1, 2), keepdims=True) + TINY).astype("f4")
    class_priors = class_priors.astype("f4")
    evidence = [_evidence(likelihood, class_priors) for likelihood in likelihoods]
    logs = log_memory_prior(MEANS)[:, None] + np.log(class_priors)
    logs = logs + sum(
        np.log(one) * np.float32(weight) for one, weight in zip(evidence, weights, strict=True)
    )
    posterior = np.exp(np.maximum(logs - logs.max(), -40))
    posterior = (posterior / posterior.sum()).astype("f4")

    # Dividing by a population's own evidence gives what the rest of the group says of it.
    parts = np.array(
        [
            _as_member_and_stray(likelihood, posterior / own, class_priors)
            for likelihood, own in zip(likelihoods, evidence, strict=True)
        ]
    )
    errors = (OF_ONE + OF_A_COPY * (1 - weights) ** 2) / lengths**0.5
    masses = np.array(
        [
            _blurred(mass, COARSE_GRID, error)
            for mass, error in zip(parts.sum(axis=1), errors, strict=True)
        ]
    )
    strays = parts[:, 1].sum(axis=1) / parts.sum(axis=(1, 2))
    mean, spread = posterior.sum(axis=(0, 1, 3)), posterior.sum(axis=(0, 2, 3)) @ SPREADS
    return Hierarchy(
        _blurred(mean, MEANS, OF_THE_MEAN / lengths.mean() ** 0.5),
        float(spread),
        masses,
        strays.astype(float),
    )


def _as_member_and_stray(likelihood: Array, group: Array, class_priors: Array) -> Array:
    """Return the mass of a population's d in each case, given the weights of the group's values."""
    shared = np.tensordot(SHARING, group, 1)
    own = np.tensordot(1 - SHARING, group, 1).sum(axis=-1, keepdims=True) * class_priors
    by_class = (shared + own).reshape(-1, len(class_priors))
    as_member = (1 - STRAY) * np.sum(by_class.T @ _members() * likelihood, axis=0)
    return np.array([as_member, STRAY * _prior() * (by_class.sum(axis=0) @ likelihood)])


def _evidence(likelihood: Array, class_priors: Array) -> Array:
    """Return one population's likelihood of each (sharing, spread, mean, group's class)."""
    by_class = (1 - STRAY) * _members() @ likelihood.T + STRAY * likelihood @ _prior()
    by_class = by_class.reshape(len(SPREADS), len(MEANS), -1)
    sharing = SHARING[:, None, None, None]
    return sharing * by_class + (1 - sharing) * (by_class @ class_priors)[..., None]


@cache
def _members() -> Array:
    """Return the distribution of a member's d, with a row for each spread and mean."""
    distances = (COARSE_GRID - MEANS[:, None]) / SPREADS[:, None, None]
    densities = np.exp(-np.minimum(distances**2 / 2, 25)).reshape(-1, len(COARSE_GRID))
    return (densities / densities.sum(axis=1, keepdims=True)).astype("f4")


@cache
def _prior() -> Array:
    density = np.exp(log_memory_prior(COARSE_GRID))
    return (density / density.sum()).astype("f4")


def _blurred(mass: Array, grid: Array, error: float) -> Array:
    fine = gaussian_filter1d(np.interp(MEMORY_GRID, grid, mass), error / STEP)
    return fine / fine.sum()
