"""Hou and Perron's objective, which is LPWN's with a noise term once it is differenced."""

import numpy as np

from .._numerics import Array
from .._numerics.solvers import projected_newton
from ._lpwn_model import LpwnModel

THETA_BOUNDS = (1e-6, 1e4)
GRID_SHAPE = (60, 40)  # of d and log theta; one start misses the minimum on a third of series


class _Differenced(LpwnModel):
    """The spectrum times l^2: l^(-2 (d - 1)) + theta / n. A point holds the noise's log."""

    def _noise_level(self, coordinate: Array) -> Array:
        return np.exp(coordinate)


def hou_perron(
    power: Array, frequencies: Array, length: int, bounds: tuple[float, float]
) -> tuple[Array, Array, Array]:
    """Return d, theta and the spectrum's shape for each periodogram."""
    model, power = _Differenced(frequencies, 0, True, True), power * frequencies**2
    lower, upper = np.array([np.subtract(bounds, 1), np.log(np.divide(THETA_BOUNDS, length))]).T
    axes = map(np.linspace, lower, upper, GRID_SHAPE)
    grid = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
    shapes = frequencies ** (-2 * grid[:, :1]) + np.exp(grid[:, 1:])
    values = np.log(power @ (1 / shapes).T) + np.log(shapes).mean(axis=1)
    points, _ = projected_newton(
        lambda points, rows: model.objective(points, power[rows]),
        grid[values.argmin(axis=1)],
        lower,
        upper,
    )
    return (
        points[:, 0] + 1,
        np.exp(points[:, 1]) * length,
        model.spectrum(points)[0] / frequencies**2,
    )
