"""A slowly changing scale for a series of curves."""

import numpy as np

from ..._numerics import Array
from ..._numerics.filter import causal_filter
from ..._numerics.fpca import largest_magnitude

LEAST_VARIANCE = 0.01  # of the average, so that a flat stretch cannot take all the weight
EVIDENCE_NEEDED = 6.0  # twice the log likelihood


def volatility(curves: Array) -> Array:
    """Return each curve's local scale over the overall one; all ones unless it clearly changes.

    The variance is smoothed with weights that fall by e in sqrt(length) steps. It is used only
    if, leaving each curve out, it predicts their sizes better than a constant does.
    """
    length = len(curves)
    sizes = np.mean((curves / largest_magnitude(curves)) ** 2, axis=1)
    sizes /= sizes.mean() or 1.0
    one_sided = causal_filter(np.exp(-np.arange(length) / np.sqrt(length)))
    both = np.stack([sizes, np.ones(length)])
    total, weight = one_sided(both) + one_sided(both[:, ::-1])[:, ::-1] - both
    left_out = np.maximum((total - sizes) / (weight - 1), LEAST_VARIANCE)
    if not sizes.any() or length - np.sum(np.log(left_out) + sizes / left_out) < EVIDENCE_NEEDED:
        return np.ones(length)
    return np.sqrt(np.maximum(total / weight, LEAST_VARIANCE))
