"""Removing terms in time by least squares. The mean is the simplest case, and always goes."""

import numpy as np

from . import Array

RANK_TOLERANCE = 1e-9


def orthonormal(terms: Array) -> Array:
    """Return orthonormal rows that span what the terms, of shape (k, length), add to a constant."""
    return row_basis(terms - terms.mean(axis=1, keepdims=True), terms)


def row_basis(rows: Array, scale_of: Array) -> Array:
    """Return orthonormal rows that span these, less any that are only rounding errors."""
    if not len(rows):
        return rows
    _, sizes, axes = np.linalg.svd(rows, full_matrices=False)
    scale = np.linalg.norm(scale_of, axis=1).max()
    return axes[sizes > RANK_TOLERANCE * scale]


def remove(series: Array, basis: Array) -> Array:
    """Return each series less its mean and its part along a basis from `orthonormal`."""
    rest = series - series.mean(axis=-1, keepdims=True)
    if len(basis):
        rest -= rest @ basis.T @ basis
    return rest


def without_terms(curves: Array, terms: Array) -> Array:
    """Return curves less their fit on a constant and the terms; as they are, if there are none."""
    return remove(curves.T, orthonormal(terms)).T if len(terms) else curves


def interpolated(curves: Array, missing: Array) -> Array:
    """Return curves with the missing rows on straight lines; at an end, the nearest row."""
    if not missing.any():
        return curves
    kept, gaps = np.flatnonzero(~missing), np.flatnonzero(missing)
    place = np.interp(gaps, kept, np.arange(len(kept)))
    before, after = (
        curves[kept[np.floor(place).astype(int)]],
        curves[kept[np.ceil(place).astype(int)]],
    )
    filled = curves.copy()
    filled[gaps] = before + ((after - before).T * (place % 1)).T
    return filled


def residuals_over_gaps(curves: Array, terms: Array, missing: Array) -> Array:
    """Return what the terms leave of the observed rows, interpolated across the missing ones."""
    if not missing.any():
        return without_terms(curves, terms)
    rest = np.empty_like(curves)
    rest[~missing] = without_terms(curves[~missing], terms[:, ~missing])
    return interpolated(rest, missing)
