"""Regressors: their coding as numbers, and their alignment with the curves' times."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.containers import as_table
from .._labels.timeline import Timeline, as_times
from .._messages.text import listing, spelling
from .._messages.warnings import warn
from .._numerics import Array
from .axes import label_text

NO_COEFFICIENTS = "This model has no coefficients_, as it was fitted without exog."
ROWS_PER_REGRESSOR = 3
REPEATED = 1e-8  # the share of a regressor's variance that the earlier columns leave


class Regressors(NamedTuple):
    """A column of numbers or truth values is one regressor, and a category has one for each level.

    `values` has a row for each regressor. It is centred, and in units of its deviation.
    """

    levels: dict[Any, list[Any] | None]  # by column; the first is the reference
    centres: Array
    units: Array
    values: Array
    truths: tuple[Any, ...] = ()  # the columns of truth values

    @property
    def names(self) -> list[Any]:
        return [
            name if levels is None else f"{name}={level}"
            for name, levels in self.levels.items()
            for level in ([None] if levels is None else levels[1:])
        ]

    def at(self, exog: Any, index: pd.Index | None, is_needed: Array) -> Array:
        """Return other rows, coded alike. Those that are not needed hold the regressors' means."""
        if exog is None:
            raise ValueError(
                f"The model was fitted with the regressors {listing(self.levels)}, so it needs "
                f"their values in these {len(is_needed):,} rows too. Pass exog."
            )
        table = _aligned(_with_columns(exog, list(self.levels)), index, is_needed)
        values = np.zeros((len(self.units), len(is_needed)))
        values[:, is_needed] = ((_coded(table, self.levels).T - self.centres) / self.units).T
        return values


def check_regressors(
    exog: Any, index: pd.Index | None, missing: Array, given: Any, terms: Array
) -> Regressors:
    """Code the regressors of the observed rows. `given` says which rows X itself had."""
    table, is_needed = observed_rows(exog, index, missing, given), ~missing
    levels = {name: _levels(column) for name, column in table.items()}
    seen = _coded(table, levels)
    largest = np.abs(seen).max(axis=1, keepdims=True) + 1e-300
    centres, units = seen.mean(axis=1), largest[:, 0] * (seen / largest).std(axis=1)
    values = np.zeros((len(seen), len(missing)))
    values[:, is_needed] = (seen - centres[:, None]) / (units[:, None] + 1e-300)
    truths = tuple(name for name, column in table.items() if column.dtype.kind == "b")
    regressors = Regressors(levels, centres, units, values, truths)
    _refuse_constants(table)
    _refuse_repeats(regressors, is_needed, terms)
    return regressors


def observed_rows(exog: Any, index: pd.Index | None, missing: Array, given: Any) -> pd.DataFrame:
    """Return the regressors in the rows that are not missing."""
    table, is_given = _as_frame(exog), np.zeros(len(missing), bool)
    is_given[given] = True
    if not (_has_times(table.index) and _has_times(index)) and len(table) == is_given.sum():
        return table[~missing[is_given]]
    return _aligned(table, index, ~missing)


def refuse_unused(exog: Any) -> None:
    if exog is not None:
        raise ValueError("The model was fitted without regressors. Leave out exog, or fit with it.")


def _as_frame(exog: Any) -> pd.DataFrame:
    exog = exog if isinstance(exog, pd.Series | pd.DataFrame | dict) else as_table(exog)
    if isinstance(exog, pd.Series):
        exog = exog.to_frame("x1" if exog.name is None else exog.name)
    elif isinstance(exog, dict):
        exog = pd.DataFrame(exog)
    elif not isinstance(exog, pd.DataFrame):
        if np.ndim(exog) not in (1, 2):
            raise ValueError("exog must have a row for each time, and a column for each regressor.")
        exog = pd.DataFrame(exog).infer_objects().rename(columns=lambda at: f"x{at + 1}")
    if not exog.shape[1] or not exog.columns.is_unique:
        raise ValueError("exog needs one or more columns, each with a name of its own.")
    return exog


def _with_columns(exog: Any, names: list[Any]) -> pd.DataFrame:
    table = _as_frame(exog)
    is_unnamed = not isinstance(exog, pd.DataFrame | dict) and getattr(exog, "name", None) is None
    if is_unnamed and table.shape[1] == len(names):
        return table.set_axis(names, axis=1)
    if absent := [name for name in names if name not in table.columns]:
        raise ValueError(f"exog lacks {listing(absent)}, which the model was fitted with. Add it.")
    return table[names]


def _has_times(index: pd.Index | None) -> bool:
    """Say whether labels place the rows, as opposed to counting them from the start."""
    if index is None or index.name == "horizon":
        return False
    counts = index.dtype.kind in "iu" and index.equals(pd.RangeIndex(len(index)))
    return not counts and as_times(index) is not None


def _aligned(table: pd.DataFrame, index: pd.Index | None, is_needed: Array) -> pd.DataFrame:
    """Return the rows that are needed: by label where both have labels, and else in order."""
    if not (_has_times(table.index) and _has_times(index)):
        if len(table) == len(is_needed):
            return table[is_needed]
        if index is None or index.name == "horizon" or not index.isin(table.index).all():
            raise ValueError(
                f"exog has {len(table):,} rows, and needs {len(is_needed):,}: one for each time. "
                "Pass just those rows, or give both X and exog an index of times."
            )
    assert index is not None
    needed = index[is_needed]
    own, wanted = _comparable(table.index, needed)
    if (repeated := own.duplicated() & own.isin(wanted)).any():
        raise ValueError(
            f"exog has several rows for {label_text(table.index[repeated.argmax()])}. Keep one "
            "for each time, such as their mean."
        )
    is_first = ~own.duplicated()
    places = own[is_first].get_indexer(wanted)
    if (places < 0).any():
        raise ValueError(
            f"exog has no row for {label_text(needed[np.argmax(places < 0)])} "
            f"({np.sum(places < 0):,} of the {len(needed):,} times that are needed). Give it a row "
            "for each time, labelled as the curves are."
        )
    return table[is_first].iloc[places]


def _comparable(own: pd.Index, wanted: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Return both as times. Any day of a month labels it, where the rows are months apart."""
    first, second = as_times(own), as_times(wanted)
    assert first is not None
    assert second is not None
    if not (isinstance(first, pd.DatetimeIndex) and isinstance(second, pd.DatetimeIndex)):
        kinds = {first.dtype.kind, second.dtype.kind}
        if "f" in kinds and "M" not in kinds:
            return pd.Index(np.round(first, 6)), pd.Index(np.round(second, 6))
        return first, second
    if first.tz is None or second.tz is None:
        first, second = first.tz_localize(None), second.tz_localize(None)
        in_months = Timeline(second, len(second)).is_in_months or len(second) == 1
        if in_months and not second.isin(first).all() and first.to_period("M").is_unique:
            return first.to_period("M"), second.to_period("M")
    return first, second


def _levels(column: pd.Series) -> list[Any] | None:
    """Return a category's levels: its first or else its commonest, and then the others."""
    if column.dtype.kind in "mMc":
        raise ValueError(
            f"The regressor {column.name!r} holds times or complex numbers. If it labels the rows, "
            "make it the index of exog."
        )
    if isinstance(column.dtype, pd.CategoricalDtype):
        return list(column.cat.remove_unused_categories().cat.categories)
    if column.infer_objects().dtype.kind in "biuf":
        return None
    counts = column.value_counts()
    if (is_alike := counts.index.map(spelling).duplicated(keep=False)).any():
        warn(
            f"The regressor {column.name!r} has levels that look like one: "
            f"{listing(map(repr, counts.index[is_alike]))}. Each gets its own coefficient. If they "
            "are the same, spell them alike."
        )
    return [*counts.index[:1], *sorted(counts.index[1:], key=str)]


def _coded(table: pd.DataFrame, levels: dict[Any, list[Any] | None]) -> Array:
    rows = []
    for name, own in levels.items():
        column = table[name]
        numbers = pd.to_numeric(column, errors="coerce").astype(float) if own is None else None
        is_bad = column.isna() if numbers is None else ~np.isfinite(numbers)
        if is_bad.any():
            raise ValueError(
                f"The regressor {name!r} is missing (NaN), infinite or no number at "
                f"{label_text(table.index[is_bad.argmax()])} ({is_bad.sum():,} rows in all). Fill "
                "it, or leave it out."
            )
        if own is not None and not column.isin(own).all():
            raise ValueError(
                f"The regressor {name!r} has the level {column[~column.isin(own)].iloc[0]!r}, "
                f"which the fit never saw. Use one of {listing(own)}, or fit again."
            )
        rows += [numbers] if own is None else [column == level for level in own[1:]]
    return np.array(rows, float).reshape(len(rows), len(table))


def _refuse_constants(table: pd.DataFrame) -> None:
    for name, column in table.items():
        if column.nunique() < 2:
            raise ValueError(
                f"The regressor {name!r} is constant in the observed rows, so its effect cannot be "
                "told from the level, which the model has already. Leave it out."
            )


def _refuse_repeats(regressors: Regressors, is_seen: Array, terms: Array) -> None:
    values, names = regressors.values[:, is_seen], regressors.names
    if ROWS_PER_REGRESSOR * (len(values) + len(terms) + 2) > values.shape[1]:
        raise ValueError(
            f"exog gives {len(values):,} regressors, counting each level of a category, which is "
            f"too many for {values.shape[1]:,} rows. Use fewer, and pass numbers as numbers."
        )
    line = np.vander(np.linspace(-1, 1, len(is_seen)), 2).T
    known = np.vstack([line, terms])[:, is_seen]
    labels = ["the line in time", "the constant", *["the Detrender's terms"] * len(terms), *names]
    for at, row in enumerate(values):
        earlier = np.vstack([known, values[:at]])
        sizes = np.linalg.lstsq(earlier.T, row, rcond=None)[0]
        if np.mean((row - sizes @ earlier) ** 2) < REPEATED:
            used = dict.fromkeys(labels[one] for one in np.flatnonzero(np.abs(sizes) > 1e-4))
            raise ValueError(
                f"The regressor {names[at]!r} repeats {listing(used)}, so their effects cannot be "
                "told apart. Leave it out."
            )
