"""Curves with missing cells: which can be learnt from, and their filling."""

import hashlib
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._messages.text import listing
from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.cells import CellModel, errors_at_the_end, fill_cells
from .._numerics.fpca import largest_magnitude
from .axes import label_text

MOST_MISSING_CELLS = 0.5
FEWEST_IN_A_COLUMN, LEAST_OF_A_COLUMN = 5, 0.05  # values, and their share of the rows
LEAST_OF_A_ROW = 0.15
FEWEST_ROWS = 10
_latest: dict[bytes, "Cells"] = {}  # since a report fits the same curves many times


class Cells(NamedTuple):
    """Curves completed in several ways. Rows with too few values are NaN in all of them."""

    draws: list[Array]  # the first is the one to fit, and has the mean as its last row
    mean: Array
    is_filled: Array
    is_left_out: Array  # by column; these hold zeros
    moves: Array  # by column: whether it is in the model
    model: CellModel | None
    unit: float

    def last_errors(self, count: int, n_rows: int) -> Array:
        """Draw what the mean misses in the last rows, as (count, rows, columns)."""
        errors = np.zeros((count, *self.mean[-n_rows:].shape))
        if self.model is not None and self.is_filled[-n_rows:].any():
            unseen = (self.is_filled | np.isnan(self.mean))[:, self.moves]
            drawn = errors_at_the_end(self.model, unseen, count, n_rows)
            errors[..., self.moves] = self.unit * drawn
        return errors * self.is_filled[-n_rows:]

    def last_deviations(self, errors: Array) -> Array:
        """Return the last row's, given draws of the errors.

        They are known exactly where the row before was seen, and elsewhere come from the draws.
        """
        deviations, is_open = np.zeros(len(self.moves)), self.is_filled[-1] & self.moves
        if self.model is not None and is_open.any():
            exact = self.unit**2 * self.model.last_variances(is_open[self.moves])
            was_open = (self.is_filled[-2] | np.isnan(self.mean[-2]))[is_open]
            drawn = np.mean(errors[:, -1, is_open] ** 2, axis=0)
            deviations[is_open] = np.sqrt(np.where(was_open, np.maximum(exact, drawn), exact))
        return deviations


def has_missing_cells(curves: Array) -> bool:
    gaps = np.isnan(curves)
    return bool((gaps != gaps[:, :1]).any())


def completed(curves: Array, labels: Labels) -> Cells:
    """Fill the missing cells, and warn of any column or stretch that is left out."""
    key = hashlib.sha256(curves.tobytes() + repr(curves.shape).encode()).digest()
    if (cells := _latest.get(key)) is None:
        cells = _completed(curves)
        _latest.clear()
        _latest[key] = cells
    if cells.is_left_out.any():
        names = _columns(labels, curves.shape[1])[cells.is_left_out]
        warn(
            f"These columns have too few values to learn from, and are left out: "
            f"{listing(map(label_text, names))}. Any result for them is NaN."
        )
    is_thin = np.isnan(cells.mean[:, 0]) & ~np.isnan(curves[:, ~cells.is_left_out]).all(axis=1)
    if is_thin.mean() > LEAST_OF_A_COLUMN:
        first, last = Timeline(labels.rows, len(curves)).index[np.flatnonzero(is_thin)[[0, -1]]]
        warn(
            f"{is_thin.sum():,} rows, from {label_text(first)} to {label_text(last)}, have too few "
            "values to learn from, and are left out as missing rows."
        )
    return cells


def _completed(curves: Array) -> Cells:
    is_seen = ~np.isnan(curves)
    in_use = is_seen[is_seen.any(axis=1)]
    if len(in_use) < FEWEST_ROWS:
        raise ValueError(
            f"Too few rows: X has missing cells (NaN), and {len(in_use)} rows with any value, "
            f"where filling them needs {FEWEST_ROWS}. Use a longer span, or CurveImputer()."
        )
    is_left_out = in_use.sum(axis=0) < max(FEWEST_IN_A_COLUMN, LEAST_OF_A_COLUMN * len(in_use))
    if is_left_out.all() or in_use[:, ~is_left_out].mean() < 1 - MOST_MISSING_CELLS:
        raise ValueError(
            f"{1 - in_use.mean():.0%} of the cells of X are missing (NaN), and at most half may "
            "be. Keep the columns and the span that are better observed, or use a coarser grid."
        )
    values = np.where(is_left_out, 0.0, curves)
    shares = is_seen[:, ~is_left_out].mean(axis=1)
    is_thin = shares < LEAST_OF_A_ROW
    is_thin[-1] = not shares[-1]  # a curve that has just begun
    is_filled = np.isnan(values) & ~is_thin[:, None]
    highest = np.nanmax(values, axis=0)
    moves = highest > np.nanmin(values, axis=0)
    whole, unit = np.where(moves, values, highest), largest_magnitude(np.nan_to_num(values))
    versions, model = [whole, whole.copy()], None
    if is_filled[:, moves].any():
        mean, draws, model = fill_cells(values[:, moves] / unit)
        versions = [whole.copy() for _ in range(1 + len(draws))]
        for version, filled in zip(versions, [mean, *draws[::-1]], strict=True):
            version[:, moves] = np.where(is_seen[:, moves], values[:, moves], unit * filled)
        versions[1][-1] = versions[0][-1]
    for version in versions:
        version[is_thin] = np.nan
        version.flags.writeable = False
    return Cells(versions[1:], versions[0], is_filled, is_left_out, moves, model, unit)


def filled_in_words(is_filled: Array, labels: Labels) -> str:
    """Say how many cells were filled, and where most of them are."""
    counts, index = is_filled.sum(axis=0), Timeline(labels.rows, len(is_filled)).index
    names, places = _columns(labels, len(counts)), []
    for point in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]:
        ends = dict.fromkeys(map(label_text, index[np.flatnonzero(is_filled[:, point])[[0, -1]]]))
        places.append(f"{counts[point]:,} in {label_text(names[point])} ({' to '.join(ends)})")
    more = f", and others in {len(places) - 3:,} more" if len(places) > 3 else ""
    return (
        f"Filled {counts.sum():,} of the {is_filled.size:,} cells from the model: "
        f"{', '.join(places[:3])}{more}."
    )


def _columns(labels: Labels, count: int) -> Any:
    return labels.columns if isinstance(labels.columns, pd.Index) else pd.RangeIndex(count)
