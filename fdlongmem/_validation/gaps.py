"""Curves with missing rows and cells, for the methods that take them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.grid import seams_of
from .._labels.timeline import Timeline, as_times
from .._messages.warnings import collect_warnings
from .._numerics import Array
from .._numerics.projection import interpolated
from .axes import label_text
from .cells import Cells, completed, has_missing_cells
from .curves import check_curves, check_suspect_curves, check_training_curves, record_grid

MOST_MISSING = 0.5  # of the rows


class GappyCurves(NamedTuple):
    curves: Array  # with the missing rows filled by straight lines
    labels: Labels  # of every row
    missing: Array
    given: Any  # which rows X had, as opposed to times that its index skipped
    cells: Cells | None = None  # if any were filled or left out; `curves` then holds a draw

    @property
    def other_draws(self) -> list[Array]:
        draws = [] if self.cells is None else self.cells.draws[1:]
        return [interpolated(draw, self.missing) for draw in draws]

    def shares(self, weights: Array | None) -> Array:
        """Return each column's share in the mean over the grid."""
        shares = ~self.is_left_out * (1.0 if weights is None else weights)
        return shares / shares.sum()

    @property
    def is_a_line(self) -> bool:
        """Whether the columns follow one another, with no seam and none left out."""
        return not (len(seams_of(self.labels.columns)) or self.is_left_out.any())

    @property
    def is_left_out(self) -> Array:
        return (
            np.zeros(self.curves.shape[1], bool) if self.cells is None else self.cells.is_left_out
        )


def check_gappy_curves(X: Any, estimator: Any = None) -> GappyCurves:
    """Check X, in which a missing row is all NaN, or a time that a regular index skips."""
    whole, given = with_skipped_rows(as_table(X))
    curves, cells = check_suspect_curves(whole, allow_nan=True), None
    if has_missing_cells(curves):
        cells = completed(curves, Labels.of(whole))
        curves = cells.draws[0]
    missing = np.isnan(curves[:, 0])
    if missing.mean() > MOST_MISSING:
        raise ValueError(
            f"{missing.sum():,} of the {len(curves):,} rows of X are missing (NaN), and at most "
            "half may be. Use a span that is better observed, or a coarser time step."
        )
    if estimator is not None:
        record_grid(estimator, whole)
    return GappyCurves(interpolated(curves, missing), Labels.of(whole), missing, given, cells)


def check_whole_curves(X: Any, estimator: Any) -> GappyCurves:
    """Check X as above, for a method that takes no missing rows."""
    X = as_table(X)
    curves = check_training_curves(estimator, X)
    return GappyCurves(curves, Labels.of(X), np.zeros(len(curves), bool), slice(None))


def quietly_checked(X: Any) -> Array:
    """Return curves with any missing cells drawn, without the warnings that their fit gives."""
    curves = as_recorded(X)
    with collect_warnings():
        return completed(curves, Labels.of(X)).draws[0] if has_missing_cells(curves) else curves


def as_recorded(X: Any) -> Array:
    """Return curves with NaN wherever they have no value, and with no warnings."""
    with collect_warnings():
        return check_curves(X, allow_nan=True)


def with_skipped_rows(X: Any) -> tuple[Any, Any]:
    """Return X with a row of NaN at each skipped time, and which rows it had."""
    is_labelled = isinstance(X, pd.DataFrame | pd.Series) and not isinstance(X.index, pd.RangeIndex)
    index = Timeline(X.index, len(X)).without_holes() if is_labelled else None
    if index is None:
        return X, slice(None)
    own = X.index if isinstance(X.index, pd.PeriodIndex) else as_times(X.index)
    return X.set_axis(own).reindex(index), index.isin(own)


def without_missing_rows(X: Any) -> tuple[Any, str]:
    """Return curves for a method that takes no gaps, and a sentence that says what they are."""
    X = with_skipped_rows(X)[0]
    curves, labels = quietly_checked(X), Labels.of(X)
    X = labels.attach(curves) if has_missing_cells(as_recorded(X)) else X
    if not (missing := np.isnan(curves[:, 0])).any():
        return X, ""
    first, stop = max(runs_of(~missing), key=lambda run: run[1] - run[0])
    start = "The published estimators and tests take no missing rows, so they were given"
    if 2 * (stop - first) < len(curves):
        filled = f"{start} the curves with {missing.sum():,} rows filled by straight lines"
        return labels.attach(interpolated(curves, missing)), f"{filled}, which raises their d."
    ends = " to ".join(map(label_text, Timeline(labels.rows, len(curves)).index[[first, stop - 1]]))
    stretch = labels.shaped(curves[first:stop]) if labels.rows is None else X.iloc[first:stop]
    return stretch, f"{start} the longest stretch without any, {ends}."


def observed_span(missing: Array) -> slice:
    """Return the rows from the first observed one to the last."""
    first, last = np.flatnonzero(~missing)[[0, -1]]
    return slice(first, last + 1)


def runs_of(is_in: Array) -> list[tuple[int, int]]:
    """Return the first row of each run of True, and the row after it."""
    edges = np.flatnonzero(np.diff(is_in, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
