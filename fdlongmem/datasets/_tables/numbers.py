"""Text as numbers, with either decimal mark, and the marks for a missing value."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._messages.advice import InputError
from ..._messages.warnings import warn
from ..._numerics import Array
from ..._validation.settings import as_list

UNCALCULATED = "\x01"  # starts a workbook's cell that has a formula and no value; its place follows
_FLAGGED = re.compile(r"(.*[0-9]|:) [bcdefnprsuz]{1,3}")  # as Eurostat writes them
_PLAIN = re.compile(r"[0-9eE+\-.\n]*")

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

    @property
    def missing_numbers(self) -> list[float]:
        return [_number(code, ".") for code in self.missing if _PATTERNS["."].fullmatch(code)]


def missing_codes(na_values: Any) -> tuple[str, ...]:
    return tuple(str(code).strip().lower() for code in as_list(na_values))


def looks_like_number(text: str) -> bool:
    return bool(_PATTERNS["."].fullmatch(text) or _PATTERNS[","].fullmatch(text))


def without_flag(text: str) -> str:
    return flagged[1] if (flagged := _FLAGGED.fullmatch(text)) else text


def parse_numbers(cells: Array, notation: Notation) -> tuple[Array, Array, int]:
    """Return the values, NaN where missing; the cells that are neither; and a count of flags."""
    if (plain := _plain_numbers(cells, notation)) is not None:
        return plain, np.zeros(cells.shape, bool), 0
    codes, written = pd.factorize(cells.ravel())
    codes, texts = codes.reshape(cells.shape), np.array(list(map(without_flag, written)), object)
    missing = np.array([notation.is_missing(text) for text in texts], bool)
    missing |= [text.lower() in notation.missing for text in written]
    fits = {mark: fit & ~missing for mark, fit in _fits(texts).items()}
    decimal = notation.decimal or _decimal_mark(texts, fits, notation.separator)
    values = np.full(len(texts), np.nan)
    values[fits[decimal]] = [_number(text, decimal) for text in texts[fits[decimal]]]
    unread = ~(fits[decimal] | missing)
    return values[codes], unread[codes], int(((texts != written) & fits[decimal])[codes].sum())


def settled_decimal(sample: Array, separator: str) -> str | None:
    """Return the mark that a sample shows, or that holds unless a later cell contradicts it."""
    joined = "\n".join(sample.ravel().tolist())
    if "," not in joined and separator != ";":
        return "."
    fits = _fits(pd.unique(sample.ravel()))
    only = [mark for mark, other in [(".", ","), (",", ".")] if (fits[mark] & ~fits[other]).any()]
    return only[0] if len(only) == 1 else None


def _plain_numbers(cells: Array, notation: Notation) -> Array | None:
    has_points = notation.decimal == "." or (notation.decimal is None and notation.separator != ";")
    if not (has_points and _PLAIN.fullmatch("\n".join(cells.ravel().tolist()))):
        return None
    try:
        return cells.astype(float)
    except ValueError:
        return None


def _fits(texts: Array) -> dict[str, Array]:
    return {
        mark: np.fromiter(map(pattern.fullmatch, texts), bool, len(texts))
        for mark, pattern in _PATTERNS.items()
    }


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
    likelier, other = ",." if separator == ";" else ".,"
    remedy: list[Any] = ["Pass ", {"decimal": likelier}, " or ", {"decimal": other}, "."]
    if sum(mark in text for text in doubtful) < len(numbers):
        raise InputError(f"{doubt}, and no other cell settles it. ", *remedy)
    if (mark, separator) != (",", ";"):
        warn(f"{doubt}; it was read as the decimal mark. ", *remedy)
    return mark
