"""Checks on arguments other than the curves."""

from collections.abc import Collection, Iterable
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._labels.grid import grid_positions
from .._numerics import Array
from .._numerics.fpca import trapezoid_weights

RandomStateLike: TypeAlias = int | np.random.Generator | np.random.RandomState | None


def is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and _is_finite(value)


def _is_finite(value: Any) -> bool:
    return abs(value) < np.inf


def check_integer(name: str, value: Any, least: int, most: int | None = None) -> int:
    if not is_integer(value) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}; got {value!r}.")
    if most is not None and value > most:
        raise ValueError(f"{name}={value:,} is above the limit of {most:,}. Ask for less.")
    return int(value)


def check_number(name: str, value: Any, low: float, high: float) -> float:
    if not is_number(value) or not low <= value <= high:
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}; got {value!r}.")
    return float(value)


def check_option(name: str, value: object, options: Collection[object]) -> None:
    if not any((value is None or np.isscalar(value)) and value == option for option in options):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}; got {value!r}.")


def check_level(level: Any) -> float:
    if not is_number(level) or not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95; got {level!r}.")
    return float(level)


def check_levels(levels: Any) -> list[float]:
    return [check_level(level) for level in (levels if isinstance(levels, Iterable) else [levels])]


def check_bounds(bounds: Any) -> tuple[float, float]:
    pair = tuple(bounds) if isinstance(bounds, Iterable) else ()
    if len(pair) != 2 or not all(map(is_number, pair)) or not -10 <= pair[0] < pair[1] <= 10:
        raise ValueError(
            f"bounds must be a pair (low, high) with -10 <= low < high <= 10; got {bounds!r}."
        )
    return float(pair[0]), float(pair[1])


def check_n_components(value: Any) -> int | float:
    if is_integer(value) and value >= 1:
        return int(value)
    if is_number(value) and 0 < value <= 1:
        return float(value)
    raise ValueError(
        "n_components must be a whole number of at least 1, or a share of the variance such as "
        f"0.95; got {value!r}."
    )


def check_grid(grid: Any, n_points: int) -> Array:
    """Return the positions that `grid`, numbers or column labels, gives the columns."""
    shape = np.asarray(grid, dtype=object).shape
    if shape != (n_points,):
        raise ValueError(
            f"grid must give one position for each of the {n_points} columns; it has shape {shape}."
        )
    positions = grid_positions(grid)
    steps = np.diff(positions) if np.isfinite(positions).all() else np.zeros(1)
    if not ((steps > 0).all() or (steps < 0).all()):
        raise ValueError(
            "grid must be finite and strictly increasing or decreasing. Sort the columns by "
            "position and remove repeats."
        )
    return positions


def quadrature_weights(grid: Any, n_points: int) -> Array | None:
    """Return trapezoid weights, which for a surface are the product of those along each axis."""
    if isinstance(grid, pd.MultiIndex) and len(grid) == n_points:
        weights = np.ones(n_points)
        for level in range(grid.nlevels):
            positions = grid_positions(grid.get_level_values(level))
            distinct, places = np.unique(positions, return_inverse=True)
            weights *= trapezoid_weights(distinct)[places] if len(distinct) > 1 else 1
        return weights
    return None if grid is None else trapezoid_weights(check_grid(grid, n_points))


def check_random_state(random_state: RandomStateLike) -> np.random.Generator:
    if random_state is None or isinstance(random_state, np.random.RandomState):
        legacy = random_state or np.random  # the one that np.random.seed seeds
        return np.random.default_rng(legacy.randint(2**31, size=4))
    if isinstance(random_state, np.random.Generator):
        return random_state
    if is_integer(random_state) and random_state >= 0:
        return np.random.default_rng(random_state)
    raise ValueError(
        "random_state must be a non-negative int, a Generator, a RandomState or None; "
        f"got {random_state!r}."
    )


def draw_seeds(random_state: RandomStateLike, count: int) -> Array:
    return check_random_state(random_state).integers(2**63, size=count)


def as_seed(random_state: Any) -> int:
    """Return an integer seed as it is, or draw one."""
    if is_integer(random_state):
        return check_integer("random_state", random_state, 0)
    return int(draw_seeds(random_state, 1)[0])


def as_list(value: Any) -> list[Any]:
    """Return one value or several as a list, and None as an empty one."""
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return [] if value is None else list(value) if several else [value]


def check_folder_of(path: Path) -> None:
    if not path.parent.is_dir():
        raise ValueError(f"The folder {path.parent} does not exist. Create it first.")
