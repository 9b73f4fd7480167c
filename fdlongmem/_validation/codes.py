"""Numbers such as -99.99, which providers write where a value is missing.

The sign is one value, repeated, far from the rest. A run of nines need not repeat, nor lie so far.
"""

import re
from collections.abc import Iterator

import numpy as np

from .._numerics import Array

_CODE = re.compile(
    r"-?(9{2,}(\.9+)?|9\.9{2,}|9{3,}[0-8]|9{2,}0+|8{3,}(\.8+)?|7{3,}|32767|1e\+[23]\d|9\.969\d*e\+36)"
    r"|-(9|9\.9|999\.25|32768|3\.4\d*e\+38)"
)
SMALLEST_CODE = 9
MOST_CODES = 3
FEWEST_REPEATS, FEWEST_OTHER_VALUES = 3, 8
FAR = 5.0  # times the range of a column's other values


def missing_value_codes(values: Array) -> Iterator[tuple[float, Array]]:
    """Yield each such number that lies far outside the other values of its columns, and where."""
    for _ in range(MOST_CODES):
        ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
        suspects = np.unique(ends[np.abs(ends) >= SMALLEST_CODE]).tolist()
        codes = [number for number in suspects if _CODE.fullmatch(f"{number:.7g}")]
        without = np.where(np.isin(values, codes), np.nan, values) if codes else values
        found = [(code, cells) for code in codes if (cells := _far(values, without, code)).any()]
        found = found or _repeated_and_far(values, ends)
        yield from found
        if not found:
            return
        values = np.where(np.any([cells for _, cells in found], axis=0), np.nan, values)


def _far(values: Array, without: Array, code: float) -> Array:
    """Return the cells that hold the code, in the columns where it is far from the rest."""
    cells = values == code
    lows, highs = np.fmin.reduce(without), np.fmax.reduce(without)
    # A column is judged with the others that have the code: alone, it may hardly vary.
    has_code = cells.any(axis=0) & ~((lows <= code) & (code <= highs))
    judges = has_code if np.isfinite(lows[has_code]).any() else np.isfinite(lows)
    if not judges.any():
        return cells & False
    low, high = np.nanmin(lows[judges]), np.nanmax(highs[judges])
    gap, spread = max(low - code, code - high), high - low
    is_repeated = cells.sum() > 1
    is_impossible = code <= -99 and low >= 0
    is_far = gap > spread / (1 + is_repeated) and gap > abs(code) / 2
    return cells & has_code & (is_far or is_impossible)


def _repeated_and_far(values: Array, ends: Array) -> list[tuple[float, Array]]:
    """Return a round number that is a code in some column, and its cells in all that it is outside.

    Zero is never one, and nor is a floor or a cap that the other values come near.
    """
    is_round = (np.abs(ends) >= 1) & (np.abs(ends * 100 - np.round(ends * 100)) < 1e-9)
    for end, columns in zip(ends, is_round, strict=True):
        if not columns.any():
            continue
        for at in np.flatnonzero(columns & ((values == end).sum(axis=0) >= FEWEST_REPEATS)):
            if _acts_as_a_code(values[:, at], code := float(end[at])):
                return [(code, (values == code) & (end == code))]
    return []


def _acts_as_a_code(column: Array, code: float) -> bool:
    is_code = column == code
    rest = column[~is_code & ~np.isnan(column)]
    if len(np.unique(rest)) < FEWEST_OTHER_VALUES:
        return False
    gap, spread = np.abs(rest - code).min(), np.ptp(rest)
    if code < 0 <= np.median(rest):  # of the wrong sign
        return bool(
            gap > spread or (code <= -SMALLEST_CODE and rest.min() >= 0 and gap > spread / 10)
        )
    comes_and_goes = np.count_nonzero(np.diff(is_code)) > 1
    return bool(gap > FAR * spread and comes_and_goes and abs(code) > np.abs(rest).max())
