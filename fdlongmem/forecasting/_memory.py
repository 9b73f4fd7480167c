"""What the `memory` argument makes of the prior of d, and the d that is reported."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._messages.warnings import collect_warnings
from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID, central_interval
from .._validation.settings import check_level
from ..memory._differencing import PAPER_BANDWIDTH
from ..memory._wrapping import final_step
from ._spectra import Prior, memory_prior


@dataclass(frozen=True)
class LeadingMemory:
    """The posterior of d in a forecaster's leading direction."""

    d_: float
    std_error_: float
    _mass: Array

    @classmethod
    def of(cls, d: tuple[float, ...], mass: Array) -> Self:
        fine = np.interp(MEMORY_GRID, d, mass, left=0, right=0)
        mean, fine = float(mass @ d), fine / fine.sum()
        return cls(mean, float(np.sqrt(fine @ (MEMORY_GRID - mean) ** 2)), fine)

    def conf_int(self, level: float = 0.95) -> tuple[float, float]:
        """Return the central posterior interval."""
        return central_interval(self._mass, check_level(level))

    def __repr__(self) -> str:
        return f"LeadingMemory(d_={self.d_:.3f}, std_error_={self.std_error_:.3f})"


def memory_error(estimator: Any, length: int) -> float:
    """Return a fitted estimator's standard error, or local Whittle's. A given d has none."""
    with collect_warnings():  # that an estimator has no standard error
        error = getattr(final_step(estimator), "std_error_", np.nan)
    if np.isfinite(error):
        return error
    return 0.0 if estimator is None else 0.5 / length ** (PAPER_BANDWIDTH / 2)


def prior_for(
    d: float | None, error: float, length: int, orders: range, drifts: bool | None
) -> Prior:
    """Return the whole prior, or one whose d has a given mean and standard deviation."""
    if d is None:
        return Prior(*memory_prior(length), False, orders, drifts)
    values = tuple(np.unique(d + error * np.sqrt(1.5) * np.array([-1, 0, 1])))
    return Prior(values, (1 / len(values),) * len(values), True, orders, drifts)
