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
_NUMBER = r"(?:\d+(?:[.,]\d+)?|\.\d+)"
_ZERO_COUPON = re.compile(r"zc(\d{3,4})yr")
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d))?(?:\s*-\s*\d{1,2}:\d\d)?")
_NUMBERED = re.compile(rf"(-|\D*?)({_NUMBER})(?:\s*-\s*{_NUMBER})?[\s_-]*([a-z]*)\D*")


def grid_positions(labels: Iterable[object]) -> Array:
    """Read column labels as numbers.

    Parameters
    ----------
    labels : iterable
        Numbers; maturities (``"3 Mo"``, ``"10Y"``, ``"ZC025YR"``), given in years; ages and age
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
    return np.array([_position(label) for label in labels], dtype=float)


def _position(label: object) -> float:
    if isinstance(label, Real):
        return float(label)
    text = str(label).strip().lower()
    if match := _ZERO_COUPON.fullmatch(text):
        return int(match[1]) / 100
    if match := _CLOCK.fullmatch(text):
        return int(match[1]) + int(match[2]) / 60 + int(match[3] or 0) / 3600
    if match := _NUMBERED.fullmatch(text):
        prefix, number, unit = match.groups()
        if prefix == "<":
            return 0.0
        size = float(number.replace(",", ".")) * _YEARS_PER_UNIT.get(unit, 1.0)
        return -size if prefix == "-" else size
    raise ValueError(
        f"The label {label!r} does not give a grid position. Pass grid= one number per column."
    )
