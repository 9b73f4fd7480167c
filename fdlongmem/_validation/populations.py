"""A mapping from names to curves, whose errors and warnings name the population."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.timeline import as_times
from .._messages.advice import InputError, Message, Phrase, text_of
from .._messages.text import listing, spelling
from .._messages.warnings import Notice, collect_warnings, warn
from .._numerics import Array
from .axes import label_text
from .curves import check_length
from .gaps import as_recorded, quietly_checked, with_skipped_rows

FEWEST_IN_COMMON = 10
UNLIKE_STEPS = 1.3
PERIODS = {"W": 7, "M": 30.4, "Q": 91.3, "Y": 365.25}  # in days
_UNLABELLED = "row number"


class Group(NamedTuple):
    """Populations on one list of times."""

    tables: dict[Any, Any]  # as given, but with a row of NaN for any skipped year or month
    rows: dict[Any, Array]  # where each table's rows fall in `index`
    index: pd.Index

    def aligned(self, name: Any, values: Array) -> Array:
        """Return a population's values at every time, with NaN outside its span."""
        whole = np.full((len(self.index), *values.shape[1:]), np.nan)
        whole[self.rows[name]] = values
        return whole

    def values(self) -> Array:
        """Return the curves, if they share a grid, as (populations, times, points)."""
        curves = {name: quietly_checked(one) for name, one in self.tables.items()}
        return np.array([self.aligned(*population) for population in curves.items()])

    def grids(self) -> dict[Any, tuple[str, ...]]:
        return {name: grid_of(table) for name, table in self.tables.items()}


class GroupInputMixin:
    """Tells scikit-learn that an estimator takes a mapping, and no array."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()  # type: ignore[misc]
        tags.input_tags.two_d_array = False
        return tags


def is_group(X: Any) -> bool:
    return isinstance(X, Mapping)


def check_populations(populations: Any, who: str, fewest: int) -> Group:
    if not is_group(populations) or len(populations) < 2:
        raise InputError(
            f"{who} needs a mapping from names to curves with at least two populations, such as "
            "datasets.read_populations returns."
        )
    if len(set(names := list(map(str, populations)))) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise InputError(f"The name {repeated!r} is repeated. Give each population its own.")
    tables, times = {}, {}
    for name, curves in populations.items():
        with about_population(name):
            tables[name] = table = with_skipped_rows(as_table(curves))[0]
            values = as_recorded(table)
            check_length(int(np.count_nonzero(~np.isnan(values).all(axis=1))), fewest, who)
            times[name] = _times(Labels.of(table).rows, len(values))
            _check_comparable(times[name], *next(iter(times.items())))
    _warn_if_only_counted(tables)
    times = _by_period(times)
    first, *others = times.values()
    index = first.append(others).unique().sort_values().rename(first.name)
    rows = {name: index.get_indexer(own) for name, own in times.items()}
    counts = np.bincount(np.concatenate(list(rows.values())))
    for name, own in rows.items():
        if (shared := np.count_nonzero(counts[own] > 1)) < FEWEST_IN_COMMON:
            span = " to ".join(map(label_text, times[name][[0, -1]]))
            raise InputError(
                f"Population {name!r}, from {span}, has {shared or 'no'} times in common with the "
                f"others, and needs {FEWEST_IN_COMMON}. Leave it out, or label its rows as theirs."
            )
    return Group(tables, rows, index)


def warn_of_like_names(names: list[Any]) -> None:
    spellings = Counter(map(spelling, names))
    if alike := [name for name in names if spellings[spelling(name)] > 1]:
        warn(
            f"The names {listing(map(ascii, alike))} differ only in case, accents, spacing or "
            "punctuation, and are read as different populations. Spell them alike if they are one."
        )


def _by_period(times: dict[Any, pd.Index]) -> dict[Any, pd.Index]:
    """Give each week, month, quarter or year one date, where holidays give it several."""
    first = next(iter(times.values()))
    if not isinstance(first, pd.DatetimeIndex):
        return times
    days = pd.Series(first).diff().median() / pd.Timedelta(days=1)
    period = next((name for name, length in PERIODS.items() if abs(days / length - 1) < 0.15), None)
    if period is None:
        return times
    periods = {name: own.tz_localize(None).to_period(period) for name, own in times.items()}
    if not all(own.is_unique for own in periods.values()):
        return times
    dates = pd.concat([pd.Series(times[name], own) for name, own in periods.items()])
    latest = dates.groupby(level=0).max()
    return {name: pd.DatetimeIndex(latest[own], name=first.name) for name, own in periods.items()}


def _warn_if_only_counted(tables: dict[Any, Any]) -> None:
    indexes = [getattr(table, "index", None) for table in tables.values()]
    are_counted = all(
        isinstance(one, pd.RangeIndex) and one.start == 0 and one.name is None for one in indexes
    )
    if are_counted and len({len(table) for table in tables.values()}) > 1:
        warn(
            "The populations differ in length and their rows have no times, so they are lined up "
            "by their first rows. If they do not start together, ",
            Phrase.of("index them by time.", "name their times with --time."),
        )


def check_one_grid(group: Group) -> None:
    grids = group.grids()
    first = next(iter(grids))
    for name, grid in grids.items():
        if grid != grids[first]:
            raise InputError(
                f"Population {name!r} has {len(grid)} columns, {grid[0]} to {grid[-1]}, which are "
                f"not the {len(grids[first])} of {first!r}. A joint forecast needs one grid: keep "
                "the columns that they share."
            )


def grid_of(table: Any) -> tuple[str, ...]:
    """Return the columns' labels as text, in which 60.0 is 60."""
    columns = getattr(table, "columns", range(np.size(table) // len(table)))
    return tuple(str(label).removesuffix(".0") for label in columns)


def _times(rows: pd.Index | None, length: int) -> pd.Index:
    times = rows if rows is None or isinstance(rows, pd.PeriodIndex) else as_times(rows)
    return pd.RangeIndex(length, name=_UNLABELLED) if times is None else times


def _kind(index: pd.Index) -> str:
    if isinstance(index, pd.PeriodIndex):
        return "periods"
    if index.dtype.kind == "M":
        return "dates with a zone" if getattr(index, "tz", None) else "dates"
    return "no times" if index.name == _UNLABELLED else "numbers"


def _check_comparable(times: pd.Index, other: Any, theirs: pd.Index) -> None:
    if _kind(times) != _kind(theirs):
        raise ValueError(
            f"its rows have {_kind(times)}, and those of {other!r} have {_kind(theirs)}. Give "
            "every population the same kind of index."
        )
    if times.name == _UNLABELLED and len(times) != len(theirs):
        raise ValueError(
            f"it has {len(times)} rows and {other!r} has {len(theirs)}, with no times to line them "
            "up by. Pass DataFrames indexed by time."
        )
    own_step, their_step = (pd.Series(as_times(one)).diff().median() for one in (times, theirs))
    if not 1 / UNLIKE_STEPS < own_step / their_step < UNLIKE_STEPS:
        raise ValueError(
            f"its time step is {label_text(own_step)}, and that of {other!r} is "
            f"{label_text(their_step)}. Resample them to one step."
        )


@contextmanager
def about_population(name: Any) -> Iterator[None]:
    """Put the population's name before each error and warning."""
    with collect_warnings() as caught:
        try:
            yield
        except ValueError as error:
            raise InputError(f"Population {name!r}: ", text_of(error)) from error
    for notice in caught.values():
        notice._replace(text=Message.of(f"{name}: ", notice.text)).issue()


def for_each_population(populations: Mapping[Any, Any], task: Callable[[Any], Any]) -> dict:
    results = {}
    for name, curves in populations.items():
        with about_population(name):
            results[name] = task(curves)
    return results


def merged(notices: Iterable[Notice], names: list[Any]) -> list[Notice]:
    """Give a warning that several populations raise in the same words once, with their names."""
    starts = {f"{name}: ": name for name in names}
    alike: dict[str, tuple[Notice, list[Any]]] = {}
    for notice in notices:
        first, *rest = getattr(notice.text, "parts", [notice.text])
        is_named = isinstance(first, str) and first in starts
        notice = notice._replace(text=Message.of(*rest)) if is_named else notice
        alike.setdefault(notice.text, (notice, []))[1].extend([starts[first]] if is_named else [])
    return [
        notice._replace(text=Message.of(f"{listing(whose)}: ", notice.text)) if whose else notice
        for notice, whose in alike.values()
    ]
