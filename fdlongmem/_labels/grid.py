"""Column labels as positions on the grid."""

import re
from collections.abc import Iterable
from numbers import Real

import numpy as np

from .._numerics import Array

_YEARS_PER_UNIT = {
    **dict.fromkeys(["d", "day", "days"], 1 / 365),
    **dict.fromkeys(["w", "wk", "wks", "week", "weeks"], 7 / 365),
    **dict.fromkeys(["m", "mo", "mos", "mth", "mths", "month", "months"], 1 / 12),
    **dict.fromkeys(["y", "yr", "yrs", "year", "years"], 1.0),
}
_NOT_UNITS = {"", "and", "or", "plus", "st", "nd", "rd", "th"}
_NUMBER = r"(?:\d+(?:[.,]\d+)?|\.\d+)"
_ZERO_COUPON = re.compile(r"zc(\d{3,4})yr")
_YEARS_AND_MONTHS = re.compile(r"\D*(\d+) ?y[a-z]* ?(\d+) ?m[a-z]*")
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d))?(?:\s*-\s*\d{1,2}:\d\d)?")
_NUMBERED = re.compile(rf"(-|\D*?)({_NUMBER})(?:\s*-\s*{_NUMBER})?[\s_-]*([a-z]*)\D*")


def grid_positions(labels: Iterable[object]) -> Array:
    """Read column labels as numbers.

    Parameters
    ----------
    labels : iterable
        Numbers; maturities (``"3 Mo"``, ``"1Y6M"``, ``"ZC025YR"``), given in years; ages and age
        groups (``"110+"``, ``"5-9"``), given as their lower end; clock times (``"13:30"``), given
        in hours; or any text that holds one number (``"age_40"``).

    Returns
    -------
    ndarray of shape (n_labels,)

    Examples
    --------
    >>> grid_positions(["3 Mo", "ZC050YR", "10Y", "110+"]).tolist()
    [0.25, 0.5, 10.0, 110.0]
    """
    readings = [_read(label) for label in labels]
    units = {unit for _, unit in readings} - _NOT_UNITS
    if len(units) > 1 and (unknown := units - set(_YEARS_PER_UNIT)):
        raise ValueError(
            f"The labels mix units, and {min(unknown)!r} is not one that can be converted. Pass "
            "grid= one number per column."
        )
    return np.array([size * _YEARS_PER_UNIT.get(unit, 1.0) for size, unit in readings], dtype=float)


def _read(label: object) -> tuple[float, str]:
    """Return the label's number, and the word that follows it."""
    if isinstance(label, Real):
        return float(label), ""
    text = str(label).strip().lower()
    if match := _ZERO_COUPON.fullmatch(text):
        return int(match[1]) / 100, "y"
    if match := _YEARS_AND_MONTHS.fullmatch(text):
        return int(match[1]) + int(match[2]) / 12, "y"
    if match := _CLOCK.fullmatch(text):
        return int(match[1]) + int(match[2]) / 60 + int(match[3] or 0) / 3600, ""
    if match := _NUMBERED.fullmatch(text):
        prefix, number, unit = match.groups()
        return {"<": 0, "-": -1}.get(prefix, 1) * float(number.replace(",", ".")), unit
    raise ValueError(
        f"The label {label!r} does not give a grid position. Pass grid= one number per column."
    )
