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
    here, damping = points.copy(), np.full(len(points), 0.1)
    for _ in range(MAX_ITERATIONS):
        step = _step_in_box(gradients, hessians, damping, lower - here, upper - here)
        trial = np.clip(here + step, lower, upper)
        value, gradient, hessian = objective(trial, rows)
        gain = values[rows] - value
        better = gain > -GAIN_TOLERANCE
        if not better.all():  # those stay where they were
            worse = np.flatnonzero(~better)
            trial[worse], value[worse] = here[worse], values[rows[worse]]
            gradient[worse], hessian[worse] = gradients[worse], hessians[worse]
        points[rows], values[rows] = trial, value
        damping = np.where(better, damping / 5, np.maximum(damping * 8, 1e-6))
        going = np.flatnonzero(~(np.abs(gain) <= GAIN_TOLERANCE))
        if not len(going):
            break
        state = rows, trial, gradient, hessian, damping
        rows, here, gradients, hessians, damping = (part.take(going, axis=0) for part in state)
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
    damping = damping + 1e-14
    if len(gradient) <= FEWEST_TO_ELIMINATE:
        return -_along_axes(gradient, hessian, damping) * free
    size = free.shape[1]
    # Problems lie along the last axis: first undamped, to test their curvature, and then damped.
    systems = np.empty((size, size + 1, 2, len(gradient)))
    systems[:, :size] = hessian.transpose(1, 2, 0)[:, :, None]
    systems[:, size] = gradient.T[:, None]
    systems[range(size), range(size), 0] += held.T
    systems[range(size), range(size), 1] += damping
    rest, step = ~_eliminate(systems)[0], systems[:, size, 1].T
    if rest.any():
        step[rest] = _along_axes(gradient[rest], hessian[rest], damping[rest])
    return -step * free


def _along_axes(gradient: Array, hessian: Array, damping: Array) -> Array:
    curvatures, axes = np.linalg.eigh(hessian)
    along = (gradient[:, None, :] @ axes)[:, 0] / (np.abs(curvatures) + damping[:, None])
    return (axes @ along[:, :, None])[:, :, 0]


def _eliminate(rows: Array) -> Array:
    """Solve small symmetric systems [A | b] in place, and say where A is positive definite.

    Only there does b's place hold the solution. LAPACK takes far longer, one matrix at a time.
    """
    is_definite = np.ones(rows.shape[2:], bool)
    for at in range(len(rows)):
        is_definite &= rows[at, at] > 0
        pivot_row = rows[at, at + 1 :] / np.where(is_definite, rows[at, at], np.inf)
        rows[:, at + 1 :] -= rows[:, at, None] * pivot_row
        rows[at, at + 1 :] = pivot_row
    return is_definite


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
