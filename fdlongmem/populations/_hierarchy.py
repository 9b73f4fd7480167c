"""A group's model for its populations' memories.

Each d is normal about the group's mean, or, for a stray, drawn from the usual prior. Each
population has the group's class of short memory with some probability, and otherwise its own. If
that were left out, every population would repeat the same confusion of short memory with long, and
the group would be sure of a wrong d.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._numerics.memory_grid import COARSE_GRID, MEMORY_GRID, log_memory_prior

SPREADS = np.array([0.03, 0.07, 0.12, 0.18, 0.25, 0.34, 0.45])
STRAY = 0.05
SHARING = np.array([0.0, 0.7, 0.95])
TEMPERING = 0.85  # each likelihood is only an approximation, whose errors add up
TINY = 1e-12


class Hierarchy(NamedTuple):
    mean: Array  # the posterior mass of the group's mean, on `MEMORY_GRID`
    spread: float
    masses: Array  # of each population's d
    strays: Array  # the probability that each does not belong


def fit_hierarchy(likelihoods: Array, class_priors: Array, weights: Array) -> Hierarchy:
    """Combine likelihoods of shape (populations, classes, d), each raised to its weight."""
    likelihoods = likelihoods / likelihoods.max(axis=(1, 2), keepdims=True) + TINY
    members, prior = _members(), _prior()
    logs = log_memory_prior(COARSE_GRID)[:, None] + np.log(class_priors)
    logs = np.tile(logs, (len(SHARING), len(SPREADS), 1, 1))
    weights = weights * TEMPERING ** (1 - 1 / max(weights.sum(), 1))
    for likelihood, weight in zip(likelihoods, weights, strict=True):
        logs += weight * np.log(_evidence(likelihood, class_priors))
    posterior = np.exp(np.maximum(logs - logs.max(), -60))
    posterior /= posterior.sum()

    masses, strays = [], []
    for likelihood in likelihoods:
        # The weight of each class and each (spread, mean), before this population's own evidence.
        before = posterior / _evidence(likelihood, class_priors)
        shared = np.tensordot(SHARING, before, 1)
        own = np.tensordot(1 - SHARING, before, 1).sum(axis=-1, keepdims=True) * class_priors
        by_class = (shared + own).reshape(-1, len(class_priors))
        as_member = (1 - STRAY) * np.sum(by_class.T @ members * likelihood, axis=0)
        as_stray = STRAY * prior * (by_class.sum(axis=0) @ likelihood)
        masses.append(_on_the_fine_grid(as_member + as_stray))
        strays.append(as_stray.sum() / (as_member + as_stray).sum())
    mean, spread = posterior.sum(axis=(0, 1, 3)), posterior.sum(axis=(0, 2, 3)) @ SPREADS
    return Hierarchy(_on_the_fine_grid(mean), float(spread), np.array(masses), np.array(strays))


def _evidence(likelihood: Array, class_priors: Array) -> Array:
    """Return one population's likelihood of each (sharing, spread, mean, group's class)."""
    by_class = (1 - STRAY) * _members() @ likelihood.T + STRAY * likelihood @ _prior()
    by_class = by_class.reshape(len(SPREADS), len(COARSE_GRID), -1)
    sharing = SHARING[:, None, None, None]
    return sharing * by_class + (1 - sharing) * (by_class @ class_priors)[..., None]


@cache
def _members() -> Array:
    """Return the distribution of a member's d, with a row for each spread and mean."""
    distances = (COARSE_GRID - COARSE_GRID[:, None]) / SPREADS[:, None, None]
    densities = np.exp(-np.minimum(distances**2 / 2, 60)).reshape(-1, len(COARSE_GRID))
    return densities / densities.sum(axis=1, keepdims=True)


@cache
def _prior() -> Array:
    density = np.exp(log_memory_prior(COARSE_GRID))
    return density / density.sum()


def _on_the_fine_grid(mass: Array) -> Array:
    fine = np.interp(MEMORY_GRID, COARSE_GRID, mass)
    return fine / fine.sum()
