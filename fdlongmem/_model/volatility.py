"""A scale of the innovations that may change with time."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import expit

from .._numerics import Array
from .tails import CLIP, LEAK, LONGEST_RUN

SHORTEST_SPAN = 5  # rows
LOG_ODDS = -4.0  # of a changing scale


class Volatility(NamedTuple):
    scale: Array  # with a mean square of 1
    probability: float  # that it changes; 0 where the scale is taken as constant

    @classmethod
    def constant(cls, length: int) -> "Volatility":
        return cls(np.ones(length), 0.0)


def volatility_of(innovations: Array, is_seen: Array) -> Volatility:
    """Smooth the sizes over the span that best predicts each one's log from its neighbours'.

    The log of a squared innovation is the log variance plus noise (Harvey et al. 1994). For n rows,
    the log odds of a changing scale are taken as n/2 log(S_constant / S_best) + `LOG_ODDS`, where S
    is the sum of squared errors in cross-validation. The scale is then sqrt(pi / 2) times the local
    mean of the absolute innovations. Shocks are clipped, and their variance is spread evenly.
    """
    length, squares = len(innovations), innovations**2
    logs, kernels = np.log(squares + LEAK * squares[is_seen].mean()), _kernels(length)
    errors = np.sum((logs - _smoothed(logs, is_seen, kernels))[:, is_seen] ** 2, axis=1) + 1e-9
    best = errors.argmin()
    log_odds = is_seen.sum() / 2 * np.log(errors[0] / errors[best]) + LOG_ODDS
    if log_odds < 0:
        return Volatility.constant(length)
    sizes = np.sqrt(squares * np.pi / 2)
    clipped = np.minimum(sizes, CLIP * _smoothed(sizes, is_seen, kernels[best]))
    of_shocks = np.mean((sizes - clipped)[is_seen] ** 2)
    variance = _smoothed(clipped, is_seen, kernels[best]) ** 2 + of_shocks
    return Volatility(np.sqrt(variance / variance[is_seen].mean()), float(expit(log_odds)))


def _kernels(length: int) -> Array:
    """Return the transforms of the mean, and of exponential kernels that skip their middles.

    So a run of outliers cannot vouch for its own scale.
    """
    spans = np.geomspace(SHORTEST_SPAN, max(length / 8, SHORTEST_SPAN), int(np.log(length)) - 1)
    turns, roots = np.exp(1j * np.pi * np.arange(length) / length), np.exp(-1 / spans)[:, None]
    skipped = min(length // 30, LONGEST_RUN)
    tails = turns ** (skipped + 1) * (1 - roots) / (1 - roots * turns)
    return np.vstack([np.arange(length) == 0, tails.real])


def _smoothed(values: Array, is_seen: Array, kernels: Array) -> Array:
    sums, weights = (fft.idct(fft.dct(rows * is_seen) * kernels) for rows in (values, 1.0))
    return (sums + 0.01 * values[is_seen].mean()) / (weights + 0.01)
