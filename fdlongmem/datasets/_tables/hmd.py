"""One file of the Human Mortality Database: what its title says it is, and its columns."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from .cells import split_text
from .columns import read_values
from .layout import Table, find_table
from .numbers import Notation
from .source import Source, decode, read_bytes

RATES, EXPOSURES, LIFE_TABLE = "death rates", "exposures", "a life table"
_KINDS = {
    "death rate": RATES,
    "exposure": EXPOSURES,
    "life table": LIFE_TABLE,
    "deaths": "death counts",
    "population": "population sizes",
}
_HEADER = re.compile(r"^\W*year\W+age\b", re.IGNORECASE | re.MULTILINE)
_LOWER_END = r"^([0-9]{1,4})(?:[+-]|-[0-9]+)?$"


class HmdFile(NamedTuple):
    role: str  # the argument it was passed as
    title: str  # in lower case; empty if it was cut off
    table: Table

    @property
    def kind(self) -> str | None:
        if "mx" in self.table.names:
            return LIFE_TABLE
        return next((kind for words, kind in _KINDS.items() if words in self.title), None)

    @property
    def country(self) -> str:
        return re.split("|".join(_KINDS), self.title)[0].strip(' ,;\t"').title()

    @property
    def sex(self) -> str | None:
        """The one sex of a life table, where its title names it."""
        found = re.search(r"life table.*?\b(female|male|total)", self.title)
        return found and found[1]

    def by_year_and_age(self, sex: str) -> pd.DataFrame:
        """Return one sex's values; a group of years or ages is labelled by its lowest."""
        column = "mx" if self.kind == LIFE_TABLE else sex
        if column not in self.table.names:
            raise ValueError(
                f"The {self.role} file has no column {sex!r}; it has {self.table.names}. Pass "
                "HMD's Mx, Exposures or life table file."
            )
        notation = Notation(separator=self.table.body.separator)
        values = read_values(self.table, [self.table.names.index(column)], notation)[:, 0]
        index = pd.MultiIndex.from_arrays([self._lower_ends("year"), self._lower_ends("age")])
        self._refuse(index.duplicated(), "repeats an earlier year and age")
        self._refuse(np.isinf(values) | (values < 0), "has a negative or infinite value")
        if len(index) < np.prod(index.levshape):
            sizes = index.get_level_values("year").value_counts(sort=False)
            raise ValueError(
                f"The {self.role} file is incomplete: {sizes.idxmin()} has {sizes.min()} of its "
                f"{index.levshape[1]} ages. Download it again."
            )
        return pd.Series(values, index).unstack()

    def _lower_ends(self, name: str) -> pd.Series:
        labels = pd.Series(self.table.body.text[:, self.table.names.index(name)], name=name)
        ends = labels.str.extract(_LOWER_END, expand=False)
        self._refuse(ends.isna().to_numpy(), f"has an unreadable {name}")
        return ends.astype(int)

    def _refuse(self, rows: np.ndarray, fault: str) -> None:
        if rows.any():
            line = self.table.body.lines[rows.argmax(), 0]
            raise ValueError(f"Line {line} of the {self.role} file {fault}. Download it again.")


def read_hmd_file(source: Source, role: str) -> HmdFile:
    text = decode(read_bytes(source), None)
    if header := _HEADER.search(text, 0, 10_000):
        title, line = text[: header.start()], text.count("\n", 0, header.end())
        cells = split_text("\n" * line + text[header.start() :].lstrip("\n"), None)
        table = find_table(cells, Notation(), None, False)
        table = table._replace(names=[name.lower() for name in table.names])
        if table.names[:2] == ["year", "age"]:
            return HmdFile(role, title.strip().lower(), table)
    raise ValueError(
        f"The {role} file is not a Human Mortality Database (HMD) table: it has no header that "
        "starts 'Year Age'. If it is a login page, download it again; for other tables use "
        "read_curves."
    )


def has_hmd_title(source: Source) -> bool:
    start = read_bytes(source)[:2000].replace(b"\0", b"").decode("latin-1").lower()
    header = _HEADER.search(start)
    return header is not None and any(words in start[: header.start()] for words in _KINDS)
