"""Simulated functional ARFIMA curves."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._numerics import Array
from .._numerics.filter import fractional_difference
from .._numerics.var import VarRecursion, one_step_predictions, spectral_radius
from .._validation.limits import check_cells
from .._validation.settings import RandomStateLike, check_integer, check_number, check_random_state

Kernel: TypeAlias = Callable[[Array, Array], Array]


def make_farfima(
    n_curves: int = 500,
    d: float = 0.3,
    *,
    ar_strength: float | Sequence[float] = 0.0,
    ma_strength: float | Sequence[float] = 0.0,
    n_points: int = 101,
    random_state: RandomStateLike = None,
    ar_kernel: Kernel | Sequence[Kernel] | None = None,
    ma_kernel: Kernel | Sequence[Kernel] | None = None,
    burn_in: int = 100,
) -> Array:
    """Simulate FARFIMA(p, d, q) curves on [0, 1], driven by Brownian motions.

    Liu and Shang's Case 1 sets `ar_strength`, Case 2 `ma_strength`, and Case 3 both.

    Parameters
    ----------
    n_curves : int, default=500
    d : float, default=0.3
        The memory, shared by every component.
    ar_strength, ma_strength : float or sequence of float, default=0.0
        The operator norm of each lag's integral operator. A negative value flips the kernel's
        sign, and 0 omits the term.
    n_points : int, default=101
        Evenly spaced grid points. With 1, the one column is a scalar ARFIMA series, whose
        coefficients are the strengths.
    random_state : int, Generator or RandomState, optional
    ar_kernel, ma_kernel : callable or sequence of callable, optional
        ``kernel(u, v)``, one for all lags or one for each. By default, the paper's
        ``exp(-(u^2 + v^2) / 2)`` and ``min(u, v)``.
    burn_in : int, default=100
        Start-up curves of the short-memory process, dropped before it is integrated.

    Returns
    -------
    ndarray of shape (n_curves, n_points)

    Examples
    --------
    >>> make_farfima(200, d=0.4, ar_strength=[0.5, -0.3], random_state=0).shape
    (200, 101)
    """
    length = check_integer("n_curves", n_curves, 1) + check_integer("burn_in", burn_in, 0)
    check_number("d", d, -5, 5)
    check_integer("n_points", n_points, 1)
    check_cells(length * n_points, "The simulation", "Lower n_curves or n_points.")
    grid = np.linspace(0, 1, n_points) if n_points > 1 else np.ones(1)
    ar = _operators("ar", ar_strength, _gaussian if ar_kernel is None else ar_kernel, grid)
    ma = _operators("ma", ma_strength, np.minimum if ma_kernel is None else ma_kernel, grid)
    if np.abs(ar_strength).sum() >= 1 and spectral_radius(ar) >= 1 - 1e-9:
        raise ValueError(
            f"ar_strength={ar_strength!r} gives an autoregression that is not stationary. "
            "Lower it, and use d for unit roots."
        )
    curves = np.zeros((length, n_points))
    n_steps = np.count_nonzero(grid)
    curves[:, -n_steps:] = check_random_state(random_state).standard_normal((length, n_steps))
    curves *= np.sqrt(grid[-n_steps])
    np.cumsum(curves, axis=1, out=curves)
    if len(ma):
        curves += one_step_predictions(curves, ma)
    if len(ar):
        curves = VarRecursion(ar).run(np.zeros((len(ar), n_points)), curves[None])[0]
    curves = fractional_difference(curves[-n_curves:], -d)
    return np.ascontiguousarray(curves)


def _gaussian(u: Array, v: Array) -> Array:
    return np.exp(-(u**2 + v**2) / 2)


def _operators(part: str, strength: Any, kernel: Any, grid: Array) -> Array:
    """Return each lag's discretised operator, acting on row vectors."""
    strengths = [
        check_number(f"{part}_strength", s, -100, 100) for s in np.ravel(strength).tolist()
    ]
    kernels = list(kernel) if isinstance(kernel, Sequence) else [kernel] * len(strengths)
    if len(kernels) != len(strengths) or not all(map(callable, kernels)):
        raise ValueError(
            f"{part}_kernel must be a function of (u, v), or one for each of the "
            f"{len(strengths)} values of {part}_strength."
        )
    if not any(strengths):
        return np.empty(0)
    check_cells(len(strengths) * len(grid) ** 2, "The operators", "Lower n_points.")
    operators = np.array([_on_grid(function, grid).T for function in kernels])
    if not (np.isfinite(operators).all() and operators.any(axis=(1, 2)).all()):
        raise ValueError(f"{part}_kernel must be finite on [0, 1] x [0, 1], and not all zero.")
    return operators * (strengths / np.linalg.norm(operators, 2, axis=(1, 2)))[:, None, None]


def _on_grid(kernel: Kernel, grid: Array) -> Array:
    u, v = np.meshgrid(grid, grid, indexing="ij")
    try:
        return np.broadcast_to(kernel(u, v), u.shape).astype(float)
    except (TypeError, ValueError):  # written for numbers, not arrays
        return np.vectorize(kernel, otypes=[float])(u, v)
