"""Which rows of a file are records, as opposed to titles, headers and notes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._labels.times import looks_like_date
from ..._numerics import Array
from .numbers import UNCALCULATED, Notation, looks_like_number, without_flag

BLANK, MISSING, TEXT, NUMBER, DATE = range(5)


class Span(NamedTuple):
    first: int
    stop: int


def kinds_of(text: Array, notation: Notation) -> Array:
    def kind(cell: str) -> int:
        if looks_like_number(cell) and not notation.missing:
            return NUMBER
        if notation.is_missing(bare := without_flag(cell)):
            return MISSING if cell else BLANK
        if looks_like_number(bare) or cell.startswith(UNCALCULATED):
            return NUMBER
        return DATE if looks_like_date(cell) else TEXT

    codes, distinct = pd.factorize(text.ravel())
    return np.fromiter(map(kind, distinct), np.int8, len(distinct))[codes].reshape(text.shape)


def starts_with(texts: Array, starts: str | tuple[str, ...]) -> Array:
    return np.fromiter((text.startswith(starts) for text in texts), bool, len(texts))


def find_records(text: Array, kinds: Array) -> Span:
    """Return the rows from the first record to the last.

    A record has a key, which is a date or a number in the first column that mostly holds those,
    and values beside it. Rows that could be records, and adjoin them, count too.
    """
    key, usual_kind = _key_column(kinds)
    keys, others = kinds[:, key], np.delete(kinds, key, axis=1)
    has_values = ((others >= NUMBER) | (others == MISSING)).any(axis=1)
    has_key = (keys == usual_kind) | ((keys >= NUMBER) & has_values)
    key_is_misspelt = starts_with(text[:, key], tuple("0123456789")) & (others == NUMBER).any(
        axis=1
    )
    key_is_missing = (keys == MISSING) & ~(others == TEXT).any(axis=1)
    could_be = has_key | key_is_misspelt | key_is_missing

    certain = np.flatnonzero(could_be & has_values)
    if len(certain) < has_key.sum() / 2:  # a single column, whose keys are the values
        certain = np.flatnonzero(has_key)
    if not len(certain):
        return Span(0, 0)
    others_at = np.concatenate([[-1], np.flatnonzero(~could_be), [len(kinds)]])
    first = int(others_at[others_at < certain[0]][-1]) + 1
    stop = int(others_at[others_at > certain[-1]][0])
    if usual_kind == NUMBER and _is_line_of_years(text[first:stop], key):
        first += 1
    if usual_kind == NUMBER and stop > certain[-1] + 1 and text[stop - 1, key].startswith("-"):
        stop -= 1  # a missing-value code, stated alone under the table
    while stop > certain[-1] + 1 and text[stop - 1, key].startswith("--"):
        stop -= 1  # a rule above the notes
    return Span(first, stop)


def _key_column(kinds: Array) -> tuple[int, int]:
    """Return the key's column, and whether it holds dates or numbers."""
    with_values = kinds[(kinds >= NUMBER).any(axis=1)]
    dates, numbers = (with_values == DATE).mean(axis=0), (with_values == NUMBER).mean(axis=0)
    shares = np.maximum(dates, numbers)
    key = int(np.argmax(shares >= min(0.5, shares.max())))
    return key, DATE if dates[key] >= numbers[key] else NUMBER


def _is_line_of_years(rows: Array, key: int) -> bool:
    """Say whether the first row only states the span, as '1951 2020' above the row for 1951."""
    if len(rows) < 3:
        return False
    top, below = (rows[:2] != "").sum(axis=1)
    return top == 2 and below > 3 and rows[0, key] == rows[1, key]
