"""The parts of the prior that a user may state, as plain data that every step is handed."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID, STEP, central_interval, log_memory_prior

SHORT_MEMORIES = ("white", "ar", "ma", "arma", "higher_order", "cycle", "noise")
TERMS = ("season", "trend", "curve", "slope", "shift", "outlier", "volatility")
DRIFTS = ("absent", "constant", "changing")
OF_THE_SPECTRUM = ("d", "largest_root", "short_memory")


class Assumptions(NamedTuple):
    """The defaults are `AutoMemory`'s. Pickles hold these, so a new field goes last."""

    d: tuple[float, float] = (-1.0, 3.0)  # its least and greatest values
    largest_root: float | None = None  # None leaves it to the length of the series
    short_memory: frozenset[str] = frozenset(SHORT_MEMORIES)
    terms: frozenset[str] = frozenset(TERMS)
    drift: frozenset[str] = frozenset(DRIFTS)
    whole_orders: tuple[float, float] = (0.0, 0.0)  # the probabilities that d is exactly 0, and 1
    root_tilt: float | None = None  # None leaves the density of a root as it usually is

    @property
    def has_a_line(self) -> bool:
        return self.drift != {"absent"}

    @property
    def kinds(self) -> frozenset[str]:
        """What the search may find. A curve or a change of slope is a drift that changes."""
        return self.terms if "changing" in self.drift else self.terms - {"curve", "slope"}

    @property
    def d_mass(self) -> Array:
        """The prior probability of each value in `MEMORY_GRID`."""
        return _d_mass(self.d, self.whole_orders)

    def with_the_spectrum_of(self, other: "Assumptions") -> "Assumptions":
        return self._replace(**{name: getattr(other, name) for name in OF_THE_SPECTRUM})

    def with_any_d(self) -> "Assumptions":
        return self._replace(d=DEFAULT.d)

    def mean(self, mass: Array) -> float:
        """Return that of d. A stated value may lie between those of the grid."""
        return float(np.clip(mass @ MEMORY_GRID, *self.d))

    def interval(self, mass: Array, level: float) -> tuple[float, float]:
        lower, upper = np.clip(central_interval(mass, level), *self.d)
        return float(lower), float(upper)

    def log_odds_of_the_range(self, mass: Array) -> float:
        """Return the log Bayes factor of any d against the range, from a posterior over any d.

        It is the range's prior probability over its posterior one (Dickey and Lientz 1970).
        """
        is_inside = self.d_mass > 0
        return float(np.log(DEFAULT.d_mass @ is_inside / (mass @ is_inside + 1e-300)))

    def truncated(self, mass: Array) -> Array:
        """Return a distribution of d, given that d lies in the range that is assumed."""
        if self.d == DEFAULT.d:
            return mass
        kept = (mass + 1e-300) * (self.d_mass > 0)
        return kept / kept.sum(axis=-1, keepdims=True)


DEFAULT = Assumptions()


@lru_cache(maxsize=32)
def _d_mass(limits: tuple[float, float], whole_orders: tuple[float, float]) -> Array:
    """Return a normal distribution cut to the limits, with any point masses at 0 and 1."""
    middle, reach = np.mean(limits), np.ptp(limits) / 2
    distances = np.abs(MEMORY_GRID - middle)
    is_inside = distances <= reach + STEP / 100
    is_inside[distances.argmin()] = True
    mass = np.exp(log_memory_prior(MEMORY_GRID)) * is_inside
    atoms = np.select([MEMORY_GRID == 0, MEMORY_GRID == 1], whole_orders) * is_inside
    mass = mass / mass.sum() * (1 - atoms.sum()) + atoms
    mass.flags.writeable = False
    return mass
