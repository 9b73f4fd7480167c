"""The limits that a forecast may not pass. Paths are censored at them, which keeps quantiles."""

from numbers import Real
from typing import Any

import numpy as np

from .._numerics import Array

Bounds = tuple[float, float]
UNBOUNDED = (-np.inf, np.inf)


def check_bounds(bounds: Any, seen: Array) -> Bounds:
    """Check the argument, and that the values that were seen keep within it."""
    if bounds is None:
        return UNBOUNDED
    pair = list(bounds) if isinstance(bounds, tuple | list | np.ndarray) else []
    limits = [usual if one is None else one for one, usual in zip(pair, UNBOUNDED, strict=False)]
    if not (
        len(pair) == 2 and all(isinstance(one, Real) for one in limits) and limits[0] < limits[1]
    ):
        raise ValueError(
            f"bounds must be (low, high) in order, with None or inf for no limit; got {bounds!r}."
        )
    low, high = map(float, limits)
    if (is_outside := (seen < low) | (seen > high)).any():
        raise ValueError(
            f"X has {is_outside.sum():,} values outside the bounds {low:g} to {high:g}, such as "
            f"{seen[is_outside][0]:g}. Widen the bounds, which are in the units of X."
        )
    return low, high
