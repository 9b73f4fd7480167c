"""Numbers such as -99.99, which providers write where a value is missing."""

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


def missing_value_codes(values: Array) -> Iterator[tuple[float, Array]]:
    """Yield each such number that lies far outside the other values of its columns, and where."""
    for _ in range(MOST_CODES):
        ends = np.append(np.fmin.reduce(values), np.fmax.reduce(values))
        suspects = np.unique(ends[np.abs(ends) >= SMALLEST_CODE]).tolist()
        codes = [number for number in suspects if _CODE.fullmatch(f"{number:.7g}")]
        without = np.where(np.isin(values, codes), np.nan, values) if codes else values
        found = [(code, cells) for code in codes if (cells := _far(values, without, code)).any()]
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
