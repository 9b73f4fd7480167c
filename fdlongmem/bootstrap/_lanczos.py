"""The leading eigenvector of many symmetric operators at once."""

from typing import Protocol, Self

import numpy as np

from .._numerics import Array

ANGLE_TOLERANCE = 2e-3
FIRST_GAP = 1e-3  # of the largest eigenvalue; assumed until a second step measures it
MAX_STEPS = 32


class Operators(Protocol):
    """A batch of positive semi-definite operators."""

    def __len__(self) -> int: ...

    def apply(self, vectors: Array) -> Array:
        """Multiply each row by its own operator, in the precision of `vectors`."""

    def take(self, rows: Array) -> Self:
        """Return the operators that `rows` selects."""


def leading_eigenvectors(
    operators: Operators, start: Array, precision: type
) -> tuple[Array, Array]:
    """Return a vector for each operator, and the indices of those that did not settle.

    A vector has settled when its residual over the gap to the next eigenvalue, which bounds its
    angle to the true one, is under `ANGLE_TOLERANCE`. Close eigenvalues therefore never settle
    by accident. The steps are taken in `precision`, and a
    vector that its rounding could have spoilt does not settle either.
    """
    count, steps = len(operators), min(MAX_STEPS, len(start))
    vectors = np.tile(start / np.linalg.norm(start), (count, 1))
    active, settled = np.arange(count), np.zeros(count, bool)
    basis = vectors[:, None, :].copy()
    projected = np.zeros((count, steps, steps))
    for step in range(steps):
        residual = operators.apply(basis[:, step].astype(precision))
        for _ in range(2):  # the second pass restores orthogonality lost to rounding
            overlaps = (basis @ residual[:, :, None])[:, :, 0]
            residual = residual - (overlaps[:, None, :] @ basis)[:, 0]
            projected[active, step, : step + 1] += overlaps
        norms = np.linalg.norm(residual, axis=1)
        values, mixtures = np.linalg.eigh(projected[active, : step + 1, : step + 1])
        largest, mixture = values[:, -1], mixtures[:, :, -1]
        allowed = ANGLE_TOLERANCE * (largest - values[:, -2] if step else largest * FIRST_GAP)
        rounding = 4 * np.finfo(precision).eps * largest
        done = norms * np.abs(mixture[:, -1]) <= np.maximum(allowed, rounding)
        if done.any():
            power_step = residual * (mixture[:, -1] / largest)[:, None]  # one more, at no cost
            vectors[active[done]] = ((mixture[:, None] @ basis)[:, 0] + power_step)[done]
            settled[active[done]] = (rounding <= allowed)[done]
            rest = ~done
            active, basis, residual, norms = active[rest], basis[rest], residual[rest], norms[rest]
            if not len(active):
                break
            operators = operators.take(rest)
        basis = np.concatenate([basis, (residual / norms[:, None])[:, None, :]], axis=1)
    return vectors, np.flatnonzero(~settled)
