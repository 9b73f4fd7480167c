"""A scale of the innovations that may change with time."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import expit

from .._numerics import Array
from .tails import CLIP, LEAK

SHORTEST_SPAN = 5  # rows
LOG_ODDS = -4.0  # of a changing scale


class Volatility(NamedTuple):
    scale: Array  # with a mean square of 1
    probability: float  # that it changes; 0 where the scale is taken as constant

    @classmethod
    def constant(cls, length: int) -> "Volatility":
        return cls(np.ones(length), 0.0)


def volatility_of(innovations: Array, is_seen: Array) -> Volatility:
    """Smooth the sizes over the span that best predicts each from its neighbours.

    Shocks are clipped, and their variance is spread evenly over time.
    """
    length, sizes = len(innovations), np.abs(innovations) * np.sqrt(np.pi / 2)
    spans = SHORTEST_SPAN * 2.5 ** np.arange(np.log(length / SHORTEST_SPAN) / np.log(2.5) - 1)
    roots = np.exp(-1 / spans)[:, None]
    kernels = (1 - roots**2) / (1 + roots**2 - 2 * roots * np.cos(np.arange(length) * np.pi / length))
    kernels = np.vstack([np.arange(length) == 0, (kernels - 1) * (1 - roots) / (2 * roots)])
    weights = fft.idct(fft.dct(is_seen * 1.0) * kernels) + 0.01

    def smoothed(values: Array) -> Array:
        sums = fft.idct(fft.dct(values * is_seen) * kernels)
        return (sums + 0.01 * values[..., is_seen].mean(axis=-1, keepdims=True)) / weights

    clipped = np.minimum(sizes, CLIP * smoothed(sizes))
    variances = smoothed(clipped) ** 2
    of_shocks = np.mean((sizes - clipped)[:, is_seen] ** 2, axis=1, keepdims=True)
    spilt = (variances + LEAK * of_shocks)[:, is_seen]
    # Student's t with five degrees of freedom.
    logs = -np.sum(np.log(spilt) / 2 + 3 * np.log1p(innovations[is_seen] ** 2 / spilt / 3.5), axis=1)
    best = logs.argmax()
    if (log_odds := logs[best] - logs[0] + LOG_ODDS) < 0:
        return Volatility.constant(length)
    variance = variances[best] + of_shocks[best]
    return Volatility(np.sqrt(variance / variance[is_seen].mean()), float(expit(log_odds)))
