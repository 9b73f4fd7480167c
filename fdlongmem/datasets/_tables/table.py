"""The table that every kind of file becomes: named columns, of numbers or of text."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._messages.advice import InputError
from ..._messages.text import listing
from ..._numerics import Array
from ..._validation.settings import as_list, is_integer
from .numbers import Notation


@dataclass(frozen=True)
class Table:
    names: list[str]  # "" where the header gives none
    columns: list[Array]  # of floats where they are already parsed, else of trimmed text
    lines: Array  # (rows, columns): where in the file each cell stands
    has_header: bool
    notation: Notation
    first_day: str | None = None  # from which a workbook or Stata numbers its dates
    labelled: dict[int, Array] = field(
        default_factory=dict
    )  # the words that some numbers stand for

    def __len__(self) -> int:
        return len(self.lines)

    def text(self, at: int) -> Array:
        return texts_of(self.labelled.get(at, self.columns[at]))

    def factorized(self, at: int) -> tuple[Array, Array]:
        """Return a column's codes and distinct texts, which each population of a file asks for."""
        if at not in self._factors:
            self._factors[at] = pd.factorize(self.text(at))
        return self._factors[at]

    @cached_property
    def _factors(self) -> dict[int, tuple[Array, Array]]:
        return {}

    def label(self, at: int) -> str | int:
        """Return what an argument would call a column: its name, or failing that its position."""
        return self.names[at] if self.names[at] and self.names.index(self.names[at]) == at else at

    def take(self, rows: Array) -> "Table":
        is_by_row = not self.lines.strides[1]
        lines = by_row(self.lines[rows, 0], self.names) if is_by_row else self.lines[rows]
        labelled = {at: words[rows] for at, words in self.labelled.items()}
        return replace(
            self, columns=[one[rows] for one in self.columns], lines=lines, labelled=labelled
        )

    def find(self, wanted: Any, argument: str) -> list[int]:
        """Return the positions of one name or several. Case, spaces and underscores are ignored."""
        positions = [self._find(name, argument) for name in as_list(wanted)]
        if not positions:
            raise InputError({argument: ...}, " is empty. Name at least one column.")
        return positions

    def _find(self, wanted: Any, argument: str) -> int:
        for simplify in (str, plain_name):
            names = list(map(simplify, self.names))
            if simplify(wanted) in names:
                return names.index(simplify(wanted))
        is_position = is_integer(wanted) or re.fullmatch("[0-9]{1,6}", str(wanted))
        if is_position and 0 <= int(wanted) < len(self.names):
            return int(wanted)
        has = listing(map(repr, self.names)) if self.has_header else "no header"
        raise InputError(
            {argument: ...},
            f" {wanted!r} is not a column of the file, which has {has}. Give a name, or a position "
            f"from 0 to {len(self.names) - 1}.",
        )


def by_row(lines: Array, names: list[str]) -> Array:
    return np.broadcast_to(lines[:, None], (len(lines), len(names)))


def plain_name(name: Any) -> str:
    return re.sub(r"[\s_]", "", str(name).lower())


def texts_of(column: Array) -> Array:
    if column.dtype == object:
        return column
    codes, numbers = pd.factorize(column)
    texts = [repr(number).removesuffix(".0") for number in numbers.tolist()]
    return np.array([*texts, ""], dtype=object)[codes]
