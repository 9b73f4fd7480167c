"""Bands from paths' errors, which come a block of grid points at a time."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from .._numerics import Array

FEWEST_BEYOND = 5  # paths in a tail; further out, the band grows as a normal one would


def band_reaches(
    blocks: Iterator[tuple[slice, Array]], levels: Sequence[float], simultaneous: bool
) -> Array:
    """Return how far each band reaches below and above, as (levels, 2, horizon, columns).

    A simultaneous band is the pointwise one, widened until it holds that share of whole curves.
    """
    parts, excess = [], np.zeros(1)
    for _, errors in blocks:
        n_paths = errors.shape[1]
        held = np.minimum(levels, 1 - 2 * FEWEST_BEYOND / n_paths)
        ordered = np.sort(errors.transpose(2, 0, 1), axis=-1)
        lowest = np.round((1 - held) / 2 * (n_paths + 1) - 1).astype(int)
        reaches = np.stack([-ordered[..., lowest], ordered[..., -1 - lowest]]).clip(0)
        reaches = reaches.astype(float)
        parts.append(reaches.transpose(3, 0, 1, 2))
        if simultaneous:
            below, above = reaches.transpose(0, 3, 2, 1)[:, :, :, None] + 1e-300
            excess = np.maximum(excess, np.maximum(-errors / below, errors / above).max(axis=1))
    factors = (ndtri((1 + np.array(levels)) / 2) / ndtri((1 + held) / 2))[:, None]
    if simultaneous:
        widening = [
            np.quantile(ratios, share, axis=0) for ratios, share in zip(excess, held, strict=True)
        ]
        factors = factors * np.maximum(widening, 1)
    return np.concatenate(parts, axis=-1) * factors[:, None, :, None]
