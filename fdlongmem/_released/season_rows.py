"""Which terms are seasons, in fits that did not keep their terms' names."""

import numpy as np

from .._numerics import Array


def look_like_seasons(terms: Array) -> Array:
    """Say which terms rise and fall many times."""
    is_high = terms > terms.mean(axis=1, keepdims=True)
    return np.count_nonzero(np.diff(is_high), axis=1) > 2
