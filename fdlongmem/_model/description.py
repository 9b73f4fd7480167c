"""What a posterior says besides d: its spectrum, its modes, and its kinds of short memory."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from .._numerics import Array
from .._numerics.memory_grid import COARSE_GRID, MEMORY_GRID
from .._numerics.spectra import log_memory_factor
from .assumptions import DEFAULT, Assumptions
from .bands import Power, bands_of
from .draws import Models, draws_of, shares_of
from .posterior import Posterior
from .prior import HIGHER, NOISY, Table, gain, slowest_root, table_of, with_any_root
from .search import Search

GROUP_ROOT = 0.96  # the least limit of the slowest root, where several series are evidence of it
CLASS_EDGES = np.arange(-1.25, 1.3, 0.1)  # of the d that a short memory could pass for
NOISY_CLASS = len(CLASS_EDGES) + 1
WORTH_TELLING = 0.25  # a difference between two values of d
LEAST_MODE = 0.1  # the probability of a mode that is worth naming


class FittedSpectrum(NamedTuple):
    families: Array  # the weights of `SHORT_MEMORIES`
    frequencies: Array
    sizes: Array  # of the bands
    periodogram: Array
    spectrum: Array

    @classmethod
    def of(cls, posterior: Posterior) -> "FittedSpectrum":
        has_a_peak, higher = posterior.higher.has_a_peak, posterior.weights[:, -1] + 1e-30
        families = np.insert(posterior.families, HIGHER + 1, posterior.families[HIGHER])
        families[HIGHER : HIGHER + 2] *= np.bincount(has_a_peak, higher, 2) / higher.sum()
        bands, power = bands_of(posterior.power.length), posterior.power.means
        parts = bands.frequencies, bands.sizes, power, 1 / posterior.precision
        beyond_the_line = (part[1:].copy() for part in parts)
        return cls(families / families.sum(), *beyond_the_line)

    def short_memory_acf(self, d: float) -> float:
        short_memory = self.spectrum * np.exp(-d * log_memory_factor(self.frequencies)) * self.sizes
        return float(short_memory @ np.cos(self.frequencies) / short_memory.sum())


def two_modes(mass: Array) -> list[Array]:
    """Return the two sides of the deepest trough, if it is under half of the lower peak."""
    rims = np.minimum(np.maximum.accumulate(mass), np.maximum.accumulate(mass[::-1])[::-1])
    is_inside = np.abs(np.cumsum(mass) - 0.5) < 0.5 - LEAST_MODE
    depths = np.where(is_inside, mass / (rims + 1e-300), 1)
    is_below = np.arange(len(mass)) < depths.argmin()
    apart = MEMORY_GRID[np.argmax(mass * ~is_below)] - MEMORY_GRID[np.argmax(mass * is_below)]
    return [is_below, ~is_below] if depths.min() < 0.5 and apart > WORTH_TELLING else []


def root_and_noise(posterior: Posterior, side: Array) -> tuple[float, float]:
    """Return the median autoregressive root, and the probability of noise, for some values of d."""
    table = posterior.table
    weights = np.interp(table.d, MEMORY_GRID, side) @ posterior.weights[:, :-1] + 1e-30
    order = np.argsort(table.ar)
    median = order[np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]
    return float(table.ar[median]), float(weights @ table.is_in_family[:-1, NOISY] / weights.sum())


class Evidence(NamedTuple):
    """What a group needs of a population: each explanation's power and weight."""

    powers: list[Power]
    weights: Array

    @classmethod
    def of(cls, *searches: Search) -> "Evidence":
        """Gather the explanations that matter, from searches that are equally likely."""
        fits = [one.fit for search in searches for one in search.explanations]
        weights = np.concatenate([search.weights for search in searches])
        matter = np.flatnonzero(weights > 0.01)
        return cls([fits[at].power for at in matter], weights[matter] / len(searches))

    def widened(self, whole_orders: tuple[float, float]) -> tuple[list[Posterior], Array]:
        """Return each explanation's posterior under the wider prior, and its weight there."""
        posteriors, log_weights = [], np.log(self.weights)
        for at, power in enumerate(self.powers):
            prior = with_any_root(power.prior, power.length, whole_orders)
            posteriors.append(Posterior(power._replace(prior=prior)))
            log_weights[at] += posteriors[at].log_evidence - Posterior(power).log_evidence
        return posteriors, softmax(log_weights)

    def draws(self, count: int, whole_orders: tuple[float, float]) -> list[Models]:
        """Return so many equally likely models under the wider prior, by explanation."""
        posteriors, weights = self.widened(whole_orders)
        pairs = zip(posteriors, shares_of(weights, count), strict=True)
        return [draws_of(posterior, share) for posterior, share in pairs if share]

    def likelihoods(self) -> Array:
        """Return the likelihood of each class of short memory and each d, up to a factor."""
        total = np.zeros((len(MEMORY_GRID), len(CLASS_EDGES) + 3))
        for power, weight in zip(self.powers, self.weights, strict=True):
            posterior = Posterior(power._replace(prior=in_a_group(power.length, power.prior)))
            joint = posterior.by_group(_classes(posterior.table))
            total += weight * joint / (joint.sum(axis=1) @ DEFAULT.d_mass)
        coarse = total[np.searchsorted(MEMORY_GRID, COARSE_GRID)]
        return (coarse / _priors_to_divide_by(self.powers[0].length, self.powers[0].prior)).T


def class_priors(length: int, prior: Assumptions = DEFAULT) -> Array:
    table = table_of(length, in_a_group(length, prior))
    priors = np.exp(table.log_prior).mean(axis=0) @ _classes(table)
    return priors / priors.sum() + 1e-6


def _priors_to_divide_by(length: int, prior: Assumptions) -> Array:
    """Return each class's prior at each d, of which a group would else count every copy.

    Noise keeps its mean prior, so that its likelihood still says where no signal could be seen.
    """
    table = table_of(length, in_a_group(length, prior))
    by_d = np.exp(table.log_prior) @ _classes(table)
    by_d[:, NOISY_CLASS] = by_d[:, NOISY_CLASS].mean()
    return np.array([np.interp(COARSE_GRID, table.d, one) for one in by_d.T]).T + 1e-6


def in_a_group(length: int, prior: Assumptions) -> Assumptions:
    root = prior.largest_root or max(slowest_root(length), GROUP_ROOT)
    return prior.with_any_d()._replace(largest_root=root)


def _classes(table: Table) -> Array:
    """Say which class each model is in. Noise and the higher orders have one each."""
    frequencies = np.geomspace(0.1, np.pi, 16)
    shapes = np.log(gain(table.ma, frequencies) / gain(table.ar, frequencies))
    classes = np.digitize(np.polyfit(log_memory_factor(frequencies), shapes.T, 1)[0], CLASS_EDGES)
    classes = np.where(table.is_in_family[:-1, NOISY], NOISY_CLASS, classes)
    return np.eye(len(CLASS_EDGES) + 3, dtype="f4")[np.append(classes, -1)]
