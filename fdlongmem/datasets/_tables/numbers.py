"""Text as numbers, with either decimal mark, and the marks for a missing value."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..._numerics import Array
from ..._validation.warn import warn
from .distinct import distinct_cells

MISSING = frozenset(
    [
        *("", ".", "..", "...", "-", "--", "---", "\u2013", "\u2014", "\u2026", ":", "missing"),
        *("na", "n/a", "n.a.", "n.a", "#n/a", "#na", "<na>", "nan", "nd", "null", "none"),
    ]
)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark, group = re.escape(decimal), re.escape(thousands)
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '\u2019][0-9]{{3}})+"
    digits = rf"(?:(?:{whole})(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][+\-\u2212]?[0-9]+)?"
    return re.compile(rf"[+\-\u2212\u2013]?(?:{digits} ?%?|[iI]nf)")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    decimal: str.maketrans(f"{decimal}\u2212\u2013", ".--", f"{thousands} '\u2019%")
    for decimal, thousands in [(".", ","), (",", ".")]
}


class Notation(NamedTuple):
    decimal: str | None = None
    separator: str | None = None  # between cells, which hints at the decimal mark
    missing: tuple[str, ...] = ()  # the user's own codes, in lower case

    def is_missing(self, text: str) -> bool:
        return (lower := text.lower()) in MISSING or lower in self.missing


def missing_codes(na_values: Any) -> tuple[str, ...]:
    if na_values is None:
        return ()
    several = isinstance(na_values, Iterable) and not isinstance(na_values, str)
    return tuple(str(code).strip().lower() for code in (na_values if several else [na_values]))


def looks_like_number(text: str) -> bool:
    return bool(_PATTERNS["."].fullmatch(text) or _PATTERNS[","].fullmatch(text))


def parse_numbers(cells: Array, notation: Notation) -> tuple[Array, Array]:
    """Return the values, NaN where missing, and which cells are neither number nor missing."""
    codes, texts = distinct_cells(cells)
    missing = np.fromiter(map(notation.is_missing, texts), bool, len(texts))
    fits = {
        mark: np.fromiter(map(pattern.fullmatch, texts), bool, len(texts)) & ~missing
        for mark, pattern in _PATTERNS.items()
    }
    decimal = notation.decimal or _decimal_mark(texts, fits, notation.separator)
    values = np.full(len(texts), np.nan)
    values[fits[decimal]] = [_number(text, decimal) for text in texts[fits[decimal]]]
    for code in filter(_PATTERNS["."].fullmatch, notation.missing):
        values[values == _number(code, ".")] = np.nan
    unread = ~(fits[decimal] | missing)
    return values[codes], unread[codes]


def _number(text: str, decimal: str) -> float:
    return float(text.translate(_TO_PLAIN[decimal]))


def _decimal_mark(texts: Array, fits: dict[str, Array], separator: str | None) -> str:
    for_point, for_comma = np.sum(fits["."] & ~fits[","]), np.sum(fits[","] & ~fits["."])
    if for_point or for_comma:
        return "." if for_point >= for_comma else ","
    numbers = texts[fits["."]]
    doubtful = [text for text in numbers if "." in text or "," in text]
    if not doubtful or separator == ",":
        return "."
    mark = "." if "." in doubtful[0] else ","
    if mark == "." and separator != ";":
        return mark
    doubt = f"In {doubtful[0]!r}, {mark!r} may mark decimals or thousands"
    remedy = "Pass decimal='.' or decimal=','."
    if sum(mark in text for text in doubtful) < len(numbers):
        raise ValueError(f"{doubt}, and no other cell settles it. {remedy}")
    if (mark, separator) != (",", ";"):
        warn(f"{doubt}; it was read as the decimal mark. {remedy}")
    return mark
