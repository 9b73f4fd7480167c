"""Preparing the curves, and saying what was read."""

import argparse
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.grid import gives_grid, grid_positions
from .._labels.provenance import facts_of, quantity_of, source_of, with_provenance
from .._messages.advice import InputError, remedies
from .._messages.status import doing
from .._messages.text import listing
from .._messages.warnings import collect_warnings, warn
from .._validation.axes import label_text
from .._validation.cells import filled_in_words
from .._validation.gaps import check_gappy_curves
from .._validation.populations import for_each_population
from .._validation.settings import check_integer, check_number
from ..analysis._record import size_and_span
from ..datasets._read_populations import exposures_beside
from ..preprocessing import CurveImputer
from ._files import SPELLING, given, read_files, regressors_of, shaping_flags
from ._selection import between, check_span, is_in, last_of_each, limits_of, with_ages

UNEVEN = 1.5  # the widest spacing over the narrowest


class Data(NamedTuple):
    populations: dict[Any, pd.DataFrame]  # None names the only one
    is_logged: bool
    grid: pd.Index | None
    description: str
    exog: pd.DataFrame | None = None
    options: str = ""  # the flags that shaped the curves

    @property
    def is_group(self) -> bool:
        return None not in self.populations

    @property
    def curves(self) -> Any:
        return self.populations if self.is_group else self.populations[None]

    @property
    def record(self) -> dict[str, str]:
        options = {"Reading options": self.options} if self.options else {}
        return {"Reading": self.description} | options

    @property
    def source(self) -> str:
        return source_of(next(iter(self.populations.values())))


def load(arguments: argparse.Namespace, for_a_life_table: bool = False) -> Data:
    doing("Reading")
    with collect_warnings() as caught:
        read, is_mortality = read_files(arguments, for_a_life_table)
    for notice in caught.values():
        notice.issue()
    codes = [note.text for note in caught.values() if {"keep_codes": True} in remedies(note.text)]
    if for_a_life_table and arguments.log is None and not is_mortality:
        arguments.log = not any((curves < 0).any(axis=None) for curves in read.values())
    for first_time, last_time in arguments.ignore or []:
        every_time = reduce(pd.Index.append, (curves.index for curves in read.values()))
        check_span(every_time, first_time, last_time, **given(arguments, SPELLING))
    is_logged = arguments.log is not False if is_mortality else bool(arguments.log)
    prepare = partial(_prepared, arguments, is_mortality, codes)
    prepared = {None: prepare(read[None])} if None in read else for_each_population(read, prepare)
    populations = {name: curves for name, (curves, _) in prepared.items()}
    first, mended = next(iter(prepared.values()))
    if None in read:
        what = f"Read {source_of(first)}: {size_and_span(first, first.shape)}."
    else:
        what, mended = f"Read {len(read)} populations: {listing(read, 4)}.", ""
    logs = "Logs were taken." if is_logged else "No logs were taken."
    facts = [what, _axes(first), logs, mended, _weighing(first.columns, arguments)]
    if is_mortality and None not in read and any(map(exposures_beside, arguments.files)):
        facts.append(
            "The exposures beside each file were used, as one file's are with --exposures."
        )
    grid, description = first.columns if arguments.weighted else None, " ".join(filter(None, facts))
    exog = regressors_of(arguments, None not in read)
    return Data(populations, is_logged, grid, description, exog, shaping_flags(arguments))


def _prepared(
    arguments: argparse.Namespace, is_mortality: bool, codes: list[str], curves: pd.DataFrame
) -> tuple[pd.DataFrame, str]:
    """Return the chosen rows and columns, with logs taken and gaps settled, and a note of those."""
    source, quantity, facts = source_of(curves), quantity_of(curves), facts_of(curves)
    spelling = given(arguments, SPELLING)
    if not facts.get("sex"):  # read_hmd has applied these
        curves = between(curves, *(arguments.years or (None, None)))
        n_ages = with_ages(curves, arguments.min_age, None).shape[1]
        curves = with_ages(curves, arguments.min_age, arguments.max_age)
        facts |= {"lacks_old_ages": True} if curves.shape[1] < n_ages else {}
        curves = _floored(curves, arguments.floor)
    curves = last_of_each(
        between(curves, arguments.start, arguments.end, **spelling), arguments.every
    )
    if arguments.last is not None:
        curves = curves.tail(check_integer("--last", arguments.last, 1))
    for first, last in arguments.ignore or []:
        curves = curves.mask(
            pd.Series(is_in(curves.index, first, last, **spelling), curves.index), axis=0
        )
    if arguments.weighted and curves.columns.nlevels == 1:
        curves = curves.iloc[:, np.argsort(grid_positions(curves.columns))]
    if arguments.log and not is_mortality:
        curves, quantity = _logged(curves), f"log {quantity}"
    if arguments.breaks and spelling:
        arguments.breaks = [limits_of(one, curves.index, **spelling)[0] for one in arguments.breaks]
    if arguments.period and arguments.missing == "error":
        curves = _whole_periods(curves)
    curves, mended = _without_gaps(curves, arguments.missing, codes)
    return with_provenance(curves, source, quantity, **facts), mended


def _whole_periods(curves: pd.DataFrame) -> pd.DataFrame:
    """Drop a first and a last period that the file holds only a part of, if the rest are whole."""
    is_partial = curves.isna().any(axis=1) & curves.notna().any(axis=1)
    if len(curves) < 3 or is_partial.iloc[1:-1].any() or not is_partial.any():
        return curves
    times = listing(map(label_text, curves.index[is_partial]))
    warn(f"The file holds only a part of {times}, which is left out.")
    return curves[~is_partial]


def _floored(curves: pd.DataFrame, floor: Any) -> pd.DataFrame:
    if floor is None:
        return curves
    check_number("--floor, for a table with no exposures,", floor, 1e-300, 1e300)
    if count := int((curves == 0).to_numpy().sum()):
        warn(f"{count:,} zeros were set to the floor, {floor:g}.")
    return curves.mask(curves == 0, floor)


def _logged(curves: pd.DataFrame) -> pd.DataFrame:
    if not (curves <= 0).any(axis=None):
        return np.log(curves)
    cause = f"--log needs positive values; {_first(curves <= 0)} is not."
    if (curves < 0).any(axis=None) or not (curves > 0).any(axis=None):
        raise ValueError(f"{cause} Leave out --log.")
    half_the_least = float(f"{curves[curves > 0].min().min() / 2:.2g}")
    raise InputError(f"{cause} Replace the zeros with ", {"floor": half_the_least}, ".")


def _without_gaps(curves: pd.DataFrame, missing: str, codes: list[str]) -> tuple[pd.DataFrame, str]:
    is_whole_row = curves.isna().all(axis=1)  # which the estimators allow for
    gaps = curves.isna().mask(is_whole_row, False, axis=0)
    count, broken = int(gaps.to_numpy().sum()), gaps.any().to_numpy()
    if not count:
        return curves, ""
    if missing == "model":
        with collect_warnings():  # the fit gives them again
            data = check_gappy_curves(curves)
        if data.cells is None or not data.cells.is_filled.any():
            return curves, ""
        return curves, filled_in_words(data.cells.is_filled, data.labels)
    if missing == "interpolate":
        warn(f"Filled {count:,} missing values by interpolation.")
        filled = pd.DataFrame(CurveImputer().fit_transform(curves), curves.index, curves.columns)
        return filled.mask(is_whole_row, axis=0), f"Gaps filled: {count:,}."
    if missing == "drop" and not broken.all():
        warn(f"Dropped {broken.sum()} columns with gaps: {listing(curves.columns[broken])}.")
        return curves.loc[:, ~broken], f"Left out for gaps: {listing(curves.columns[broken])}."
    drop = "" if broken.all() else f", or --missing drop to leave out {broken.sum()} of the columns"
    raise InputError(
        f"{count:,} values are missing; the first is {_first(gaps)}. Pass ",
        {"missing": "model"},
        f"{drop}. ",
        *codes[:1],
    )


def _first(cells: pd.DataFrame) -> str:
    row, column = divmod(int(cells.to_numpy().argmax()), cells.shape[1])
    return f"row {label_text(cells.index[row])}, column {cells.columns[column]}"


def _axes(curves: pd.DataFrame) -> str:
    index, columns = curves.index, list(map(label_text, curves.columns))
    unnamed = "the order of the rows" if isinstance(index, pd.RangeIndex) else "an unnamed column"
    shown = columns if len(columns) <= 8 else [*columns[:3], "...", columns[-1]]
    kind = f" ({curves.columns.name})" if curves.columns.name else ""
    return f"Time: {index.name or unnamed}. Columns{kind}: {', '.join(shown)}."


def _weighing(columns: pd.Index, arguments: argparse.Namespace) -> str:
    if getattr(arguments, "adaptive", False):  # each column of that forecast has its own scale
        return "--weighted changes nothing in this forecast." if arguments.weighted else ""
    if arguments.weighted:
        return "The columns were weighed by their spacing."
    steps = np.diff(np.sort(grid_positions(columns) if gives_grid(columns) else []))
    if len(steps) and max(steps) > UNEVEN * min(steps) > 0:
        return "The columns are unevenly spaced, and were weighed equally: see --weighted."
    return ""
