"""Statistics of blocks of a series, whose growth with the block size measures memory."""

import numpy as np

from . import Array

ROUNDING_VARIANCE = 1e-24


def blocks_of(series: Array, size: int) -> Array:
    """View each series as whole blocks from its start; the remainder is dropped."""
    count = series.shape[1] // size
    return series[:, : count * size].reshape(len(series), count, size)


def detrended_variance(profile: Array, size: int, ddof: int) -> Array:
    """Average, over blocks, the variance left by a straight line."""
    ramp = np.arange(size) - (size - 1) / 2
    line = np.stack([np.full(size, size**-0.5), ramp / np.linalg.norm(ramp)])
    blocks = blocks_of(profile, size)
    residuals = ((blocks @ line.T).reshape(-1, 2) @ line).reshape(blocks.shape)
    residuals -= blocks
    flat = residuals.reshape(len(profile), -1)
    variance = (flat[:, None] @ flat[:, :, None])[:, 0, 0] / (blocks.shape[1] * (size - ddof))
    return np.where(variance > ROUNDING_VARIANCE, variance, np.nan)


def rescaled_range(series: Array, size: int) -> Array:
    """Average, over the blocks that vary, the range of the partial sums over the deviation."""
    blocks = blocks_of(series, size)
    centred = blocks - blocks.mean(axis=2, keepdims=True)
    variance = np.einsum("sbt,sbt->sb", centred, centred) / size
    varies = variance > ROUNDING_VARIANCE
    ratios = np.ptp(np.cumsum(centred, axis=2), axis=2) / np.sqrt(
        np.where(varies, variance, np.inf)
    )
    return ratios.sum(axis=1) / varies.sum(axis=1)


def slopes(x: Array, y: Array) -> Array:
    """Regress each row of y on x."""
    centred = x - x.mean()
    return y @ centred / (centred @ centred)
