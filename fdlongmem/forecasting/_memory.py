"""The d that a forecaster reports, and the error of one that it is given."""

from typing import Any, Self

import numpy as np

from .._labels.frames import Labels
from .._messages.warnings import collect_warnings
from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID, central_interval
from .._validation.settings import check_level
from ..detrending._component import noise_factors
from ..memory import ExactLocalWhittle
from ..memory._differencing import PAPER_BANDWIDTH
from ..memory._intervals import interval_columns
from ..memory._wrapping import final_step
from ._curve_model import CurveModel


class LeadingMemory(ExactLocalWhittle):
    """The posterior of d in a forecaster's leading direction.

    `d_`, `hurst_`, `std_error_` and `conf_int` describe that posterior. The other attributes are
    those of the exact local Whittle on the cleaned curves, which is fitted when first needed.
    """

    _mass: Array
    _source: tuple[CurveModel, Labels]

    @classmethod
    def of(cls, d: tuple[float, ...], mass: Array) -> Self:
        """Spread each value's mass to its neighbours, but for a point mass, which comes last."""
        memory, fine = cls(), np.zeros(len(MEMORY_GRID))
        count = len(d) - (len(d) == 1 or d[-1] <= d[-2])
        if count:
            fine = np.interp(MEMORY_GRID, d[:count], mass[:count], left=0, right=0)
            fine *= mass[:count].sum() / (fine.sum() + 1e-300)
        fine[np.abs(MEMORY_GRID - d[-1]).argmin()] += 1 - fine.sum()
        memory.d_, memory._mass = float(np.clip(mass @ d, min(d), max(d))), fine
        memory.hurst_ = memory.d_ + 0.5
        return memory

    @property
    def std_error_(self) -> float:
        return float(np.sqrt(self._mass @ (MEMORY_GRID - self.d_) ** 2))

    def conf_int(self, level: float = 0.95) -> tuple[float, float]:
        """Return the central posterior interval."""
        return central_interval(self._mass, check_level(level))

    def fit(self, X: Any, y: None = None) -> Any:
        """Become the exact local Whittle, and fit that."""
        self.__dict__, self.__class__ = self.get_params(), ExactLocalWhittle  # type: ignore
        return self.fit(X)

    def _uncertainty(self, levels: list[float]) -> dict[str, Any]:
        return {"std_error": self.std_error_, **interval_columns(self.conf_int, levels)}

    def __sklearn_clone__(self) -> ExactLocalWhittle:
        return ExactLocalWhittle(**self.get_params())

    def __getattr__(self, name: str) -> Any:
        is_fitted_attribute = name.endswith("_") and not name.endswith("__")
        if is_fitted_attribute and "_source" in vars(self) and "scores_" not in vars(self):
            self.__dict__ = vars(self._exact_local_whittle()) | vars(self)
        return object.__getattribute__(self, name)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = ExactLocalWhittle().get_params() | {"hurst_": state["d_"] + 0.5} | state

    def __repr__(self, *_: Any) -> str:
        return f"LeadingMemory(d_={self.d_:.3f}, std_error_={self.std_error_:.3f})"

    def _exact_local_whittle(self) -> ExactLocalWhittle:
        model, labels = self._source
        curves = model.cleaned
        with collect_warnings():  # which would be about an estimate that is not reported
            scaled = labels.first(len(curves)).attach(curves * noise_factors(curves, None))
            return self.__sklearn_clone__().fit(scaled)


def memory_error(estimator: Any, length: int) -> float:
    """Return a fitted estimator's standard error, or local Whittle's. A given d has none."""
    with collect_warnings():  # that an estimator has no standard error
        error = getattr(final_step(estimator), "std_error_", np.nan)
    if np.isfinite(error):
        return error
    return 0.0 if estimator is None else 0.5 / length ** (PAPER_BANDWIDTH / 2)
