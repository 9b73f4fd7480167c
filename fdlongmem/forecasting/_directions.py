"""The directions in which the curves move, each of which gets a model of its own."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._numerics import Array
from .._numerics.fpca import largest_magnitude, standardise
from .._validation.curves import is_deterministic
from ..detrending._sampling_noise import FEWEST_POINTS

MOST_DIRECTIONS = 12
STRIDE = 5  # rows, over which a lasting change outgrows noise
SMOOTHING = 0.04  # of the grid: the standard deviation of the kernel


class Directions(NamedTuple):
    """Curves are `origin` + `scales` * (scores @ `axes` + a remainder)."""

    origin: Array
    scales: Array
    axes: Array

    def split(self, changes: Array) -> Array:
        """Return the scores and then the remainder's columns, as rows."""
        scaled = (changes / self.scales).T
        scores = self.axes @ scaled
        return np.concatenate([scores, scaled - self.axes.T @ scores])

    def join(self, parts: Array) -> Array:
        scores, remainder = np.split(parts, [len(self.axes)])
        return (scores.T @ self.axes + remainder.T) * self.scales


def directions_of(curves: Array, keep: int | float, is_a_line: bool) -> Directions:
    """Return the principal axes of the curves' changes, in units of each column's roughness.

    No row counts for more than the median one, so that a war cannot decide an axis.
    """
    unit = largest_magnitude(curves)
    origin, curves = curves.mean(axis=0), curves / unit
    roughness, moves = np.abs(np.diff(curves, 2, axis=0)).mean(axis=0), np.ptp(curves, axis=0) > 0
    least = 1e-6 * roughness.max() + 1e-12
    is_straight = moves & (roughness < least)  # which would otherwise outweigh every other column
    scales = np.maximum(np.where(is_straight, roughness.max(), roughness), least)
    stride = min(STRIDE, len(curves) // 4)
    changes, steps = curves[stride:] - curves[:-stride], np.diff(curves, axis=0)
    if is_a_line and _are_neighbours_alike(curves[:, moves]):
        own, width = scales[moves], SMOOTHING * moves.sum()
        precisions = gaussian_filter1d(own**-2, width)
        changes[:, moves] = gaussian_filter1d(changes[:, moves] / own**2, width) / precisions
        scales[moves] = gaussian_filter1d(own, width / 4)
    changes, steps = _clipped(changes / scales), _clipped(steps / scales)
    _, sizes, axes = np.linalg.svd(changes, full_matrices=False)
    scaled = (curves - origin / unit) / scales
    size = np.abs(curves / scales).max()
    refuse_if_predictable(scaled @ axes[0], size)
    axes = axes[sizes > 1e-6 * sizes[0]]
    if isinstance(keep, float):
        shares = np.cumsum(np.sum((steps @ axes.T) ** 2, axis=0)) / np.sum(steps**2)
        keep = min(1 + int(np.sum(shares < keep)), MOST_DIRECTIONS, len(curves) // 3)
    axes = axes[:keep][[not is_deterministic(scaled @ axis, size) for axis in axes[:keep]]]
    return Directions(origin, unit * scales, axes * np.where(axes @ scales < 0, -1, 1)[:, None])


def refuse_if_predictable(score: Array, size: float) -> None:
    if is_deterministic(score, size):
        raise ValueError(
            "The curves are deterministic: the model predicts them exactly, and leaves "
            "no residuals to resample. Check that X holds observations, not fitted values."
        )


def _are_neighbours_alike(curves: Array) -> bool:
    """Say whether the columns may lie along a grid, so that smoothing across them removes noise.

    On a grid, neighbours' correlations are from 0 to 1, and so exceed their squares but for chance.
    """
    if curves.shape[1] < FEWEST_POINTS:
        return False
    columns = standardise(curves.T)
    correlations = np.mean(columns[1:] * columns[:-1], axis=1)
    return bool(np.mean(correlations - correlations**2) > -2 / len(curves))


def _clipped(rows: Array) -> Array:
    norms = np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300
    return rows * np.minimum(np.median(norms[norms >= 1e-9 * norms.max()]) / norms, 1)
