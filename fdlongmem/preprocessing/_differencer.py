"""Fractional differencing, with its exact inverse."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from .._labels.frames import Labels
from .._numerics import Array
from .._numerics.filter import fractional_difference, level_curve
from .._transformer import CurveTransformer
from .._validation.curves import check_new_curves, check_training_curves
from .._validation.fitting import whole_or_unfitted
from ..memory._wrapping import fit_memory


class FractionalDifferencer(CurveTransformer):
    """Remove the level, then apply the causal, untruncated filter ``(1 - L)^d``.

    The filter starts at the first row it is given, so pass the whole history, not new rows alone.

    Parameters
    ----------
    memory : float or estimator, optional
        d itself, or any memory estimator. By default, ``ExactLocalWhittle()``.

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

    def __init__(self, memory: Any = None) -> None:
        self.memory = memory

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Find d and the level of curves of shape (n_curves, n_points) or (n_curves,)."""
        curves = check_training_curves(self, X)
        self.d_, self.estimator_ = fit_memory(self.memory, X)
        self.level_ = level_curve(curves, self.d_)
        return self

    def transform(self, X: ArrayLike) -> Array:
        """Return the filtered curves, in the shape of X."""
        check_is_fitted(self, "level_")
        filtered = fractional_difference(check_new_curves(self, X) - self.level_, self.d_)
        return Labels.of(X).shaped(np.ascontiguousarray(filtered))

    def inverse_transform(self, X: ArrayLike) -> Any:
        """Undo `transform`; a DataFrame or Series keeps its labels."""
        check_is_fitted(self, "level_")
        curves = fractional_difference(check_new_curves(self, X), -self.d_) + self.level_
        return Labels.of(X).attach(curves)
