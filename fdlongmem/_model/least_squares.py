"""Generalised least squares, once the series and the columns have been whitened."""

import numpy as np

from .._numerics import Array

LEAST_EIGENVALUE = 1e-12  # of the columns' correlations, below which some repeat the others
LEAST_NORM = 1e-150


class LeastSquares:
    """The regression on whitened columns W, of shape (..., columns, rows) (Aitken 1935).

    For a whitened series y, the coefficients are (W W')^-1 W y, and their covariance is (W W')^-1
    times the variance of y's errors. A column of zeros gets the coefficient 0 with no variance.

    Attributes
    ----------
    roots : R, such that R' R is (W W')^-1.
    basis : R W, whose rows are orthonormal and span the columns.
    log_determinant : that of W W'.
    redundancy : how much of each column lies in a combination of the columns that is zero.
    """

    def __init__(self, columns: Array) -> None:
        norms = np.sqrt(np.einsum("...ij,...ij->...i", columns, columns))
        is_there = norms > LEAST_NORM
        factors = is_there / np.maximum(norms, LEAST_NORM)
        scaled = columns * factors[..., None]
        values, vectors = np.linalg.eigh(scaled @ scaled.swapaxes(-1, -2))
        is_real = values > LEAST_EIGENVALUE
        values = np.where(is_real, values, 1)
        axes = vectors.swapaxes(-1, -2) * (is_real / np.sqrt(values))[..., None]
        self.basis = axes @ scaled
        self.roots = axes * factors[..., None, :]
        self.log_determinant = np.log(values * np.where(is_there, norms, 1) ** 2).sum(axis=-1)
        self.redundancy = np.sum(vectors**2 * ~is_real[..., None, :], axis=-1)

    def coefficients(self, series: Array) -> Array:
        """Return a row of them for each whitened series, given as (..., series, rows)."""
        return series @ self.basis.swapaxes(-1, -2) @ self.roots

    @property
    def variances(self) -> Array:
        """Those of the coefficients, for errors of unit variance."""
        return np.sum(self.roots**2, axis=-2)
