"""Minimisers that solve a batch of small problems together."""

from collections.abc import Callable

import numpy as np

from . import Array

Objective = Callable[[Array, Array], tuple[Array, Array, Array]]

MAX_ITERATIONS = 200
GAIN_TOLERANCE = 1e-9
FEWEST_TO_ELIMINATE = 40  # problems, from which that is quicker than their eigenvectors
GOLDEN = (np.sqrt(5) - 1) / 2


def projected_newton(
    objective: Objective, start: Array, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """Descend from each row of `start` to a local minimum in a box; return points and values.

    `objective(points, rows)` gives the values, gradients and Hessians of the problems `rows`.
    Steps are damped in the manner of Levenberg and Marquardt, and finished problems drop out.
    """
    points = np.clip(start, lower, upper)
    rows = np.arange(len(points))
    values, gradients, hessians = objective(points, rows)
    damping = np.full(len(points), 0.1)
    for _ in range(MAX_ITERATIONS):
        here, gradient, hessian = points[rows], gradients[rows], hessians[rows]
        step = _step_in_box(gradient, hessian, damping[rows], lower - here, upper - here)
        trial = np.clip(here + step, lower, upper)
        value, *derivatives = objective(trial, rows)
        gain = values[rows] - value
        better = gain > -GAIN_TOLERANCE
        moved = rows[better]
        points[moved], values[moved] = trial[better], value[better]
        gradients[moved], hessians[moved] = derivatives[0][better], derivatives[1][better]
        damping[rows] = np.where(better, damping[rows] / 5, np.maximum(damping[rows] * 8, 1e-6))
        rows = rows[~(np.abs(gain) <= GAIN_TOLERANCE)]
        if not len(rows):
            break
    return points, values


def _step_in_box(
    gradient: Array, hessian: Array, damping: Array, room_below: Array, room_above: Array
) -> Array:
    held = ((room_below >= 0) & (gradient > 0)) | ((room_above <= 0) & (gradient < 0))
    step = _damped_step(gradient, hessian, damping, held)
    # Clipping alone would throw a step off the ridge it follows, so the other coordinates are
    # solved again with the one that meets its bound first held there.
    inside = np.clip(step, room_below, room_above)
    rows = np.flatnonzero((inside != step).any(axis=1))
    if len(rows):
        reach = np.divide(inside, step, out=np.ones_like(step), where=step != 0)[rows]
        blocked = reach == reach.min(axis=1, keepdims=True)
        forced = np.where(blocked, inside[rows], 0.0)
        pull = gradient[rows] + (hessian[rows] @ forced[:, :, None])[:, :, 0]
        free = _damped_step(pull, hessian[rows], damping[rows], held[rows] | blocked)
        step[rows] = np.where(blocked, step[rows], free)
    return step


def _damped_step(gradient: Array, hessian: Array, damping: Array, held: Array) -> Array:
    """Return Newton's step for the free coordinates, with negative curvatures made positive."""
    free = ~held
    gradient, hessian = gradient * free, hessian * (free[:, :, None] & free[:, None, :])
    step, damping = np.empty_like(gradient), damping + 1e-14
    rest = np.ones(len(step), bool)
    if len(step) > FEWEST_TO_ELIMINATE:
        identity = np.eye(free.shape[1])
        rest = ~_eliminate(hessian + held[:, None] * identity, gradient)[1]
        step = _eliminate(hessian + damping[:, None, None] * identity, gradient)[0]
    curvatures, axes = np.linalg.eigh(hessian[rest])
    along = (gradient[rest, None, :] @ axes)[:, 0] / (np.abs(curvatures) + damping[rest, None])
    step[rest] = (axes @ along[:, :, None])[:, :, 0]
    return -step * free


def _eliminate(matrices: Array, vectors: Array) -> tuple[Array, Array]:
    """Solve small symmetric systems together; the solutions hold where they are positive definite.

    Return the solutions, and where that is. LAPACK takes far longer, one matrix at a time.
    """
    rows = np.concatenate([matrices, vectors[:, :, None]], axis=2).transpose(1, 2, 0).copy()
    is_definite = np.ones(len(vectors), bool)
    for at in range(len(rows)):
        is_definite &= rows[at, at] > 0
        pivot_row = rows[at] / np.where(is_definite, rows[at, at], np.inf)
        rows -= rows[:, at, None] * pivot_row
        rows[at] = pivot_row
    return rows[:, -1].T.copy(), is_definite


def golden_section(
    objective: Callable[[Array], Array], low: Array, high: Array, steps: int = 14
) -> Array:
    """Narrow each bracket by golden sections, then take the vertex of a parabola through it."""
    left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
    at_left, at_right = objective(left), objective(right)
    for _ in range(steps):
        down = at_left < at_right
        low, high = np.where(down, low, left), np.where(down, right, high)
        new = np.where(down, high - GOLDEN * (high - low), low + GOLDEN * (high - low))
        at_new = objective(new)
        left, right = np.where(down, new, right), np.where(down, left, new)
        at_left, at_right = np.where(down, at_new, at_right), np.where(down, at_left, at_new)
    middle = (left + right) / 2
    bend = np.maximum(at_left + at_right - 2 * objective(middle), 1e-15)
    return np.clip(middle + (right - left) / 4 * (at_left - at_right) / bend, low, high)
