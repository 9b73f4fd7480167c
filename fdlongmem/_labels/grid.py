"""Column labels as positions on the grid."""

import re
from collections.abc import Iterable
from itertools import takewhile
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._messages.advice import InputError, Phrase
from .._numerics import Array

_YEARS_PER_UNIT = {
    **dict.fromkeys(["d", "day", "days"], 1 / 365),
    **dict.fromkeys(["w", "wk", "wks", "week", "weeks"], 7 / 365),
    **dict.fromkeys(["m", "mo", "mos", "mth", "mths", "month", "months"], 1 / 12),
    **dict.fromkeys(["y", "yr", "yrs", "year", "years"], 1.0),
}
_NOT_UNITS = {"", "and", "or", "plus", "st", "nd", "rd", "th"}
_NEUTRAL_WORDS = {"x", "age", "ages", "aged", "over", "above", "from", "ge"}
_BELOW_WORDS = {"<", "under", "less", "below", "lt", "up", "younger"}
_NUMBER = r"(?:\d+(?:[.,]\d+)?|\.\d+)"
_ZERO_COUPON = re.compile(r"zc(\d{3,4})yr")
_YEARS_AND_MONTHS = re.compile(r"\D*(\d+) ?y[a-z]* ?(\d+) ?m[a-z]*")
_CLOCK = re.compile(r"(\d{1,2})(?::|\.(?=\d\d\.))(\d\d)(?:[:.](\d\d))?(?:\s*-\s*\d{1,2}:\d\d)?")
_NUMBERED = re.compile(rf"(-|\D*?)({_NUMBER})(?:\s*(?:-|\u2013|to)\s*{_NUMBER})?[\s_-]*([a-z]*)\D*")
_REMEDY = Phrase.of("Pass grid= one number per column.", "Give the columns numbers as names.")


class _Reading(NamedTuple):
    size: float
    unit: str = ""  # the word after the number
    lead: str = ""  # the letters before it


def grid_positions(labels: Iterable[object]) -> Array:
    """Read column labels as numbers.

    Parameters
    ----------
    labels : iterable
        Numbers; maturities (``"3 Mo"``, ``"M03"``, ``"1Y6M"``, ``"ZC025YR"``), given in years;
        ages and age groups (``"110+"``, ``"5 to 9"``, ``"Under 1"``), given as their lower end;
        clock times (``"13:30"``), given in hours; or one number in text that is otherwise the same
        in every label (``"age_40"``). Anything else is refused.

    Returns
    -------
    ndarray of shape (n_labels,)

    Examples
    --------
    >>> grid_positions(["3 Mo", "ZC050YR", "10Y", "110+"]).tolist()
    [0.25, 0.5, 10.0, 110.0]
    """
    readings = _read_all(list(labels))
    units = {reading.unit for reading in readings}
    is_mixed = len({one.unit for one in readings if one.size}) > 1  # zero needs no unit
    if is_mixed and (unknown := units - _NOT_UNITS - set(_YEARS_PER_UNIT)):
        cause = f"The labels mix units, and {min(unknown)!r} is not one that can be converted. "
        raise InputError(cause, _REMEDY)
    return np.array([size * _YEARS_PER_UNIT.get(unit, 1.0) for size, unit, _ in readings], float)


def gives_grid(labels: Iterable[object]) -> bool:
    try:
        grid_positions(labels)
    except InputError:
        return False
    return True


def grid_name(labels: list[object]) -> str:
    """Return a name for the positions of labels that give a grid."""
    if all(_CLOCK.fullmatch(str(label).strip()) for label in labels):
        return "hour"
    units = {one.unit for one in _read_all(labels)}
    if not units & set(_YEARS_PER_UNIT):
        return "grid point"
    return "maturity (years)" if any(_YEARS_PER_UNIT.get(one, 1) < 1 for one in units) else "years"


def _read_all(labels: list[object]) -> list[_Reading]:
    return _with_leading_units([_read(label) for label in _varying_part(labels)])


def _varying_part(labels: list[object]) -> list[object]:
    """Reduce compound labels, such as Eurostat's 'NR,F,Y1,SE', to the one part that differs."""
    parts = [str(label).split(",") for label in labels]
    if len(labels) < 2 or len(parts[0]) < 3 or len(set(map(len, parts))) > 1:
        return labels
    varying = [list(part) for part in zip(*parts, strict=True) if len(set(part)) > 1]
    return list(varying[0]) if len(varying) == 1 else labels


def _read(label: object) -> _Reading:
    if isinstance(label, Real):
        return _Reading(float(label))
    text = str(label).strip().lower()
    if match := _ZERO_COUPON.fullmatch(text):
        return _Reading(int(match[1]) / 100, "y")
    if match := _YEARS_AND_MONTHS.fullmatch(text):
        return _Reading(int(match[1]) + int(match[2]) / 12, "y")
    if match := _CLOCK.fullmatch(text):
        return _Reading(int(match[1]) + int(match[2]) / 60 + int(match[3] or 0) / 3600)
    match = _NUMBERED.fullmatch(text)
    if match is None or re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[2]):  # thousands or decimals?
        raise InputError(f"The label {label!r} does not give a grid position. ", _REMEDY)
    before, number, unit = match.groups()
    words = re.findall(r"<|[^\W\d_]+", before)
    if _BELOW_WORDS & set(words) or re.search(r"(and|or) (under|less|younger)", text):
        return _Reading(0.0)
    lead = "".join(word for word in words if word not in _NEUTRAL_WORDS)
    return _Reading((-1 if before == "-" else 1) * float(number.replace(",", ".")), unit, lead)


def _all_alike(letters: tuple[str, ...]) -> bool:
    return len(set(letters)) == 1


def _with_leading_units(readings: list[_Reading]) -> list[_Reading]:
    """Take the letters before each number as its unit, where they are all that differs."""
    leads = {reading.lead for reading in readings} - {""}
    if len(leads) <= 1 and not leads & {"m", "y"}:
        return readings
    shared = len(list(takewhile(_all_alike, zip(*leads, strict=False)))) if len(leads) > 1 else 0
    for lead in sorted(leads):
        if lead[shared:] not in _YEARS_PER_UNIT:
            cause = f"The labels differ in more than their numbers: one starts with {lead!r}. "
            raise InputError(cause, _REMEDY)
    return [one._replace(unit=one.lead[shared:] or one.unit) for one in readings]


def seams_of(columns: object) -> Array:
    """Return the first column of each line of a surface but the first; a curve has none."""
    if not isinstance(columns, pd.MultiIndex) or columns.nlevels < 2:
        return np.empty(0, int)
    return 1 + np.flatnonzero(np.diff(columns.codes[:-1]).any(axis=0))
