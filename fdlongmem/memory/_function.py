"""A user's plain function, as an estimator."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array
from ._base import MemoryEstimator
from ._contract import NO_RANDOM_PART


class FunctionEstimator(MemoryEstimator):
    """Applies a function to the leading score, which has mean 0 and variance 1."""

    def __init__(
        self,
        function: Callable[[Array], float],
        *,
        grid: ArrayLike | None = None,
        detrend: Any = None,
    ) -> None:
        self.function = function
        self.grid = grid
        self.detrend = detrend

    @property
    def _label(self) -> str:
        function = getattr(self.function, "func", self.function)  # of a partial
        return getattr(function, "__name__", type(function).__name__).strip("<>")

    def estimate_scores(self, scores: Array) -> Array:
        estimates = [np.asarray(self.function(series.copy())) for series in scores]
        if wrong := [one for one in estimates if one.size != 1 or one.dtype.kind not in "iuf"]:
            raise ValueError(
                f"The function {self._label} must return one number, the d of a series; it gave "
                f"{wrong[0].tolist()!r:.60}."
            )
        return np.array([one.item() for one in estimates], float)

    def _fit_curves(self, *arguments: Any) -> Any:
        try:
            return super()._fit_curves(*arguments)
        except ValueError as error:
            if str(error) == NO_RANDOM_PART and hasattr(self, "scores_"):
                raise ValueError(f"The function {self._label} gave no finite d. Mend it.") from None
            raise
