"""Filling gaps, by interpolation or from a model."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from .._labels.frames import Labels
from .._labels.grid import seams_of
from .._numerics import Array
from .._numerics.cells import fill_cells, fill_lines
from .._transformer import CurveTransformer
from .._validation.cells import FEWEST_ROWS, completed, has_missing_cells
from .._validation.curves import check_new_curves, check_training_curves
from .._validation.fitting import whole_or_unfitted
from .._validation.settings import check_grid, check_option

FEWEST_TO_LEARN_FROM = 50  # rows


class CurveImputer(CurveTransformer):
    """Fill missing values from a model of the curves, or by linear interpolation.

    Our own estimators need no imputer, and allow for the doubt about what they fill.

    Parameters
    ----------
    along : {"grid", "time", "model"}, default="grid"
        ``"model"`` gives each cell its conditional mean, given its own curve and the other times.
        It is the most accurate, and leaves a column with too few values NaN, with a warning. The
        others say which way to interpolate. A gap at an end then takes the nearest value, and a
        wholly empty curve or column is filled the other way.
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
        check_option("along", self.along, ("grid", "time", "model"))
        curves = check_training_curves(self, X, allow_nan=True)
        n_points, self._past = curves.shape[1], curves.copy() if self.along == "model" else None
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
        if self.along == "model":
            return Labels.of(X).shaped(self._from_the_model(curves, Labels.of(X)))
        ways = [self._along_the_grid, lambda values: fill_lines(values.T).T]
        for fill in ways if self.along == "grid" else ways[::-1]:
            curves = fill(curves)
        return Labels.of(X).shaped(np.ascontiguousarray(curves))

    def _along_the_grid(self, curves: Array) -> Array:
        """Interpolate along each line of a surface, and never from one line to the next."""
        increasing = self.grid_ if self.grid_[0] < self.grid_[-1] else -self.grid_
        lines = np.split(np.arange(len(increasing)), seams_of(self._columns))
        return np.hstack([fill_lines(curves[:, line], increasing[line]) for line in lines])

    def _from_the_model(self, curves: Array, labels: Labels) -> Array:
        """Rows too few to learn from are taken to follow those that were fitted."""
        assert self._past is not None
        length, whole = len(curves), curves
        if not np.isnan(curves).any():
            return curves
        if length < min(len(self._past), FEWEST_TO_LEARN_FROM):
            whole, labels = np.vstack([self._past, curves]), labels._replace(rows=None)
        if has_missing_cells(whole):
            cells = completed(whole, labels)
            whole = np.where(cells.is_left_out | ~np.isnan(whole), whole, cells.mean)
            whole[:, ~cells.is_left_out] = _rows_filled(whole[:, ~cells.is_left_out])
            return whole[-length:]
        return _rows_filled(whole)[-length:]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _rows_filled(curves: Array) -> Array:
    """Fill the rows that were too empty for the cells' model, from the other times."""
    moves, curves = np.nanmax(curves, axis=0) > np.nanmin(curves, axis=0), curves.copy()
    if np.isnan(curves[:, moves]).any() and len(curves) >= FEWEST_ROWS:
        curves[:, moves] = fill_cells(curves[:, moves]).mean
    return fill_lines(curves.T).T
