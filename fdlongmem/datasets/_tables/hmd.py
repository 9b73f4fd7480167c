"""One file of the Human Mortality Database: what its title says it is, and its columns."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._messages.advice import InputError, Phrase
from ..._messages.warnings import collect_warnings
from .cells import Cells
from .layout import find_layout
from .numbers import Notation
from .opening import WORKBOOKS, refuse_a_web_page, sheet_of
from .source import Opened, Source, as_utf8, opened
from .table import Table
from .text_file import read_text
from .values import read_values

RATES, DEATHS, EXPOSURES, LIFE_TABLE = "death rates", "death counts", "exposures", "a life table"
_KINDS = {
    "death rate": RATES,
    "exposure": EXPOSURES,
    "life table": LIFE_TABLE,
    "deaths": DEATHS,
    "population": "population sizes",
}
_HEADER = re.compile(r"^\W*year\W+age\b", re.IGNORECASE | re.MULTILINE)
_LOWER_END = re.compile(r"([0-9]{1,4})(?:[+-]|-[0-9]+)?")
_AFTER_THE_COUNTRY = re.compile(
    ", total population|death|exposure|life table|population size", re.I
)
_TITLE_BYTES = 10_000


class HmdFile(NamedTuple):
    role: str  # the argument it was passed as
    heading: str  # empty if it was cut off
    table: Table

    @property
    def title(self) -> str:
        return self.heading.lower()

    @property
    def kind(self) -> str | None:
        if "mx" in self.table.names:
            return LIFE_TABLE
        return next((kind for words, kind in _KINDS.items() if words in self.title), None)

    @property
    def country(self) -> str:
        return _AFTER_THE_COUNTRY.split(self.heading)[0].strip(' ,;\t"')

    @property
    def sex(self) -> str | None:
        """The one sex of a life table, where its title names it."""
        found = re.search(r"life table.*?\b(female|male|total)", self.title)
        return found and found[1]

    def by_year_and_age(self, sex: str) -> pd.DataFrame:
        """Return one sex's values; a group of years or ages is labelled by its lowest."""
        column = "mx" if self.kind == LIFE_TABLE else sex
        if column not in self.table.names:
            raise InputError(
                f"The {self.role} file has no column {sex!r}; it has {self.table.names}. Pass "
                "HMD's Mx, Exposures or life table file."
            )
        values = read_values(self.table, [self.table.names.index(column)])[:, 0]
        rows, years = pd.factorize(self._lower_ends("year"), sort=True)
        columns, ages = pd.factorize(self._lower_ends("age"), sort=True)
        self._refuse(
            pd.Index(rows * len(ages) + columns).duplicated(), "repeats an earlier year and age"
        )
        self._refuse(np.isinf(values) | (values < 0), "has a negative or infinite value")
        if len(values) < len(years) * len(ages):
            sizes = np.bincount(rows)
            raise InputError(
                f"The {self.role} file is incomplete: {years[sizes.argmin()]} has {sizes.min()} of "
                f"its {len(ages)} ages. Download it again."
            )
        table = np.empty((len(years), len(ages)))
        table[rows, columns] = values
        return pd.DataFrame(table, pd.Index(years, name="year"), pd.Index(ages, name="age"))

    def _lower_ends(self, name: str) -> np.ndarray:
        codes, labels = pd.factorize(self.table.text(self.table.names.index(name)))
        matches = map(_LOWER_END.fullmatch, labels)
        ends = np.array([int(match[1]) if match else -1 for match in matches])[codes]
        self._refuse(ends < 0, f"has an unreadable {name}")
        return ends

    def _refuse(self, rows: np.ndarray, fault: str) -> None:
        if rows.any():
            line = self.table.lines[rows.argmax(), 0]
            raise InputError(f"Line {line} of the {self.role} file {fault}. Download it again.")


def read_hmd_file(source: Source, role: str) -> HmdFile:
    file = opened(source)
    found = _from_text(as_utf8(file.data, None)) if file.kind == "text" else _from_sheet(file)
    if found is not None:
        title, table = found
        table = replace(table, names=[name.lower() for name in table.names])
        if {"year", "age"} <= set(table.names[:3]):
            return HmdFile(role, title.strip(), table)
    raise InputError(
        f"The {role} file is not a Human Mortality Database (HMD) table: it has no header that "
        "starts 'Year Age'. ",
        Phrase.of("For other tables use read_curves.", "Leave out the options for HMD files."),
    )


def _from_text(text: bytes) -> tuple[str, Table] | None:
    refuse_a_web_page(text)
    start = text[:_TITLE_BYTES].decode(errors="ignore")
    if not (header := _HEADER.search(start)):
        return None
    line = 1 + start.count("\n", 0, header.end())
    body = b"\n" * (line - 1) + text.split(b"\n", line - 1)[-1]  # a title may hold quotation marks
    return start[: header.start()], read_text(body, Notation(), None, ["age"])


def _from_sheet(file: Opened) -> tuple[str, Table] | None:
    if file.kind not in WORKBOOKS:
        return None
    cells = sheet_of(file, None)[0]
    start = _top(cells)
    if not (header := _HEADER.search(start)):
        return None
    return start[: header.start()], find_layout(cells, Notation(), None).table(Notation())


def _top(cells: Cells) -> str:
    return "\n".join(" ".join(row) for row in cells.text[:20])


def looks_like_hmd(file: Opened, needs_title: bool) -> bool:
    if file.kind == "text":
        start = file.data[:_TITLE_BYTES].replace(b"\0", b"").decode("latin-1")
    elif file.kind in WORKBOOKS:
        with collect_warnings():  # reading it in earnest gives them again
            start = _top(sheet_of(file, None)[0])
    else:
        return False
    header = _HEADER.search(start)
    if header is None or not needs_title:
        return header is not None
    return any(words in start[: header.start()].lower() for words in _KINDS)
