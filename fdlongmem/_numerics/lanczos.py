"""The leading eigenvector of many symmetric operators at once."""

from typing import Protocol, Self

import numpy as np

from . import Array

ANGLE_TOLERANCE = 1e-8
MAX_STEPS = 32


class Operators(Protocol):
    """A batch of positive semi-definite operators."""

    def __len__(self) -> int: ...

    def apply(self, vectors: Array) -> Array:
        """Multiply each row by its own operator."""

    def take(self, rows: Array) -> Self:
        """Return the operators that a boolean mask selects."""


def leading_eigenvectors(operators: Operators, start: Array) -> tuple[Array, Array]:
    """Return a unit vector for each operator, and the indices of those that did not settle.

    A vector has settled when its residual over the gap to the next eigenvalue, which bounds its
    angle to the true one, is under `ANGLE_TOLERANCE`. Close eigenvalues therefore never settle
    by accident; the caller solves those densely.
    """
    count, size = len(operators), len(start)
    steps = min(MAX_STEPS, size)
    vectors = np.tile(start / np.linalg.norm(start), (count, 1))
    active = np.arange(count)
    basis = vectors[:, None, :].copy()
    projected = np.zeros((count, steps, steps))
    for step in range(steps):
        residual = operators.apply(basis[:, step])
        for _ in range(2):  # the second pass restores orthogonality lost to rounding
            overlaps = (basis @ residual[:, :, None])[:, :, 0]
            residual = residual - (overlaps[:, None, :] @ basis)[:, 0]
            projected[active, step, : step + 1] += overlaps
        norms = np.linalg.norm(residual, axis=1)
        values, mixtures = np.linalg.eigh(projected[active, : step + 1, : step + 1])
        gaps = values[:, -1] - values[:, -2] if step else values[:, -1] * 1e-5
        settled = norms * np.abs(mixtures[:, -1, -1]) <= ANGLE_TOLERANCE * gaps
        if settled.any():
            vectors[active[settled]] = (mixtures[settled, None, :, -1] @ basis[settled])[:, 0]
            rest = ~settled
            active, basis, residual, norms = active[rest], basis[rest], residual[rest], norms[rest]
            if not len(active):
                break
            operators = operators.take(rest)
        basis = np.concatenate([basis, (residual / norms[:, None])[:, None, :]], axis=1)
    return vectors, active
