"""Filling gaps by interpolation."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from .._labels.frames import Labels
from .._numerics import Array
from .._transformer import CurveTransformer
from .._validation.curves import check_new_curves, check_training_curves
from .._validation.fitting import whole_or_unfitted
from .._validation.settings import check_grid, check_option


class CurveImputer(CurveTransformer):
    """Fill missing values by linear interpolation; a gap at an end takes the nearest value.

    Parameters
    ----------
    along : {"grid", "time"}, default="grid"
        Which way to interpolate; a wholly empty curve or column is filled the other way. Along
        the grid, no value comes from another time, so filling adds no memory of its own.
    grid : array-like of shape (n_points,), optional
        Positions of the columns. By default, those that a DataFrame's labels give, else even.

    Attributes
    ----------
    grid_ : ndarray of shape (n_points,)

    Examples
    --------
    >>> CurveImputer(grid=[0, 1, 4]).fit_transform([[1, np.nan, 5]]).tolist()
    [[1.0, 2.0, 5.0]]
    """

    def __init__(self, *, along: str = "grid", grid: ArrayLike | None = None) -> None:
        self.along = along
        self.grid = grid

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Record the grid of curves of shape (n_curves, n_points) or (n_curves,)."""
        check_option("along", self.along, ("grid", "time"))
        n_points = check_training_curves(self, X, allow_nan=True).shape[1]
        try:
            self.grid_ = check_grid(self._columns if self.grid is None else self.grid, n_points)
        except ValueError:
            if self.grid is not None:
                raise
            self.grid_ = np.arange(float(n_points))
        return self

    def transform(self, X: ArrayLike) -> Array:
        """Return the curves with their gaps filled, in the shape of X."""
        check_is_fitted(self, "grid_")
        curves = check_new_curves(self, X, allow_nan=True).copy()
        if np.isnan(curves).all():
            raise ValueError("Every value of X is missing, so there is nothing to interpolate.")
        increasing = self.grid_ if self.grid_[0] < self.grid_[-1] else -self.grid_
        passes = [(curves, increasing), (curves.T, np.arange(len(curves)))]
        for lines, positions in passes if self.along == "grid" else passes[::-1]:
            _fill_rows(lines, positions)
        return Labels.of(X).shaped(curves)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _fill_rows(values: Array, positions: Array) -> None:
    gaps = np.isnan(values)
    for row in np.flatnonzero(gaps.any(axis=1) & ~gaps.all(axis=1)):
        gap = gaps[row]
        values[row, gap] = np.interp(positions[gap], positions[~gap], values[row, ~gap])
