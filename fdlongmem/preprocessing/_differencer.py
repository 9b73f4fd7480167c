"""Fractional differencing, with its exact inverse."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._numerics import Array
from .._numerics.filter import fractional_difference, level_curve
from .._transformer import CurveTransformer
from .._validation.curves import check_new_curves, check_training_curves
from .._validation.fitting import whole_or_unfitted
from .._validation.placement import place
from .._validation.settings import check_option
from ..memory import ExactLocalWhittle
from ..memory._wrapping import DefaultEstimatorMixin, fit_memory


class FractionalDifferencer(DefaultEstimatorMixin, CurveTransformer):
    """Remove the level, then apply the causal, untruncated filter ``(1 - L)^d``.

    Parameters
    ----------
    memory : float or estimator, optional
        d itself, or any memory estimator. By default, ``ExactLocalWhittle()``.
    continue_history : bool, default=False
        By default the filter starts afresh at the first row that it is given. With True, later
        rows are filtered with the fitted ones behind them, as cross-validation needs. They are
        placed as in `FARFIMA.predict`, and keep their labels.

    Attributes
    ----------
    d_ : float
    estimator_ : estimator or None
        The fitted clone of `memory`.
    level_ : ndarray of shape (n_points,)
        The mean curve if d < 1/2. Otherwise the first curve, whose filtered row is zero.

    Examples
    --------
    >>> FractionalDifferencer(1).fit_transform([5.0, 7.0, 6.0]).tolist()
    [0.0, 2.0, -1.0]
    """

    _defaults: ClassVar = {"memory": ExactLocalWhittle}
    continue_history = False  # for those pickled before they had this argument

    def __init__(self, memory: Any = None, *, continue_history: bool = False) -> None:
        self.memory = memory
        self.continue_history = continue_history

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Find d and the level of curves of shape (n_curves, n_points) or (n_curves,)."""
        check_option("continue_history", self.continue_history, (True, False))
        curves = check_training_curves(self, X)
        self.d_, self.estimator_ = fit_memory(self.memory, X)
        self.level_ = level_curve(curves, self.d_)
        if self.continue_history:
            self._history = curves - self.level_
            self._timeline = Timeline(Labels.of(X).rows, len(curves))
        return self

    def transform(self, X: ArrayLike) -> Any:
        """Return the filtered curves, in the shape of X."""
        check_is_fitted(self, "level_")
        curves, labels = check_new_curves(self, X) - self.level_, Labels.of(X)
        if not self.continue_history:
            return labels.shaped(np.ascontiguousarray(fractional_difference(curves, self.d_)))
        rows, whole = place(curves, labels.rows, self._history, self._timeline), self._history
        for run in np.split(np.arange(len(rows)), 1 + np.flatnonzero(np.diff(rows) > 1)):
            whole = _laid_over(self._extended(whole, rows[run[0]]), curves[run], rows[run])
        return labels.attach(fractional_difference(whole, self.d_)[rows])

    def inverse_transform(self, X: ArrayLike) -> Any:
        """Undo `transform`; a DataFrame or Series keeps its labels."""
        check_is_fitted(self, "level_")
        steps, labels = check_new_curves(self, X), Labels.of(X)
        rows = np.arange(len(steps))
        if self.continue_history:
            earlier = fractional_difference(self._history, self.d_)
            rows = place(steps, labels.rows, earlier, self._timeline)
            steps = _laid_over(earlier, steps, rows)
        return labels.attach(fractional_difference(steps, -self.d_)[rows] + self.level_)

    def _extended(self, curves: Array, length: int) -> Array:
        """Fill a gap with the curves whose filtered rows are zero, as the inverse assumes."""
        if length <= len(curves):
            return curves
        steps = np.pad(fractional_difference(curves, self.d_), ((0, length - len(curves)), (0, 0)))
        return fractional_difference(steps, -self.d_)


def _laid_over(earlier: Array, new: Array, rows: Array) -> Array:
    whole = np.pad(earlier, ((0, max(rows[-1] + 1 - len(earlier), 0)), (0, 0)))
    whole[rows] = new
    return whole
