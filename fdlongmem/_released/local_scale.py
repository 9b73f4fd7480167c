"""The changing volatility of a series of innovations, unmoved by outliers.

The variance is a hidden Markov chain on a ladder of values. It may creep or jump, so a burst
keeps its sharp edges.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import expit

from .._numerics import Array
from .._numerics.memory_grid import log_sum
from .staircase import is_staircase

RUNGS = np.arange(-14, 13) / 2  # log variances, about the median's
CREEP_RATES = np.array([0.0, 0.004, 0.03, 0.15])  # the chance, in a row, of moving one rung
JUMPS = 1.0  # expected in the whole series
EVIDENCE_NEEDED = 2.5  # log Bayes factor, over a constant variance
TAIL_DEGREES = 12  # of the innovations' Student distribution
MEDIAN_WINDOW = 21  # so that a run of up to ten outliers is not taken for volatility
OUTLYING = 30.0  # a square this many times the running median says nothing of the variance
SMALLEST_BLOCK, MOST_BLOCKS = 3, 600  # rows share a variance in blocks, which saves time


class LocalScale(NamedTuple):
    scale: Array  # all ones unless it clearly changes
    probability: float  # that it changes


def constant_scale(length: int) -> LocalScale:
    return LocalScale(np.ones(length), 0.0)


def scale_of(series: Array, innovations: Array) -> LocalScale:
    return constant_scale(len(series)) if is_staircase(series) else local_scale(innovations)


def local_scale(innovations: Array) -> LocalScale:
    length = len(innovations)
    block = max(SMALLEST_BLOCK, -(-length // MOST_BLOCKS))
    starts = np.arange(0, length, block)
    log_fits = np.add.reduceat(_log_densities(innovations**2), starts)
    log_fits -= log_fits.max(axis=1, keepdims=True)
    fits, moves = np.exp(log_fits) + 1e-300, _transitions(block, len(starts))

    forward, log_evidence = _filter(fits, moves)
    constant = log_sum(log_fits.sum(axis=0)) - np.log(len(RUNGS))
    log_odds = log_sum(log_evidence) - np.log(len(moves)) - constant - EVIDENCE_NEEDED
    if not log_odds > 0:
        return constant_scale(length)
    best = int(log_evidence.argmax())
    backward = _filter(fits[::-1], moves[best : best + 1])[0][::-1, 0]
    smoothed = forward[:, best] * fits * backward
    log_variance = smoothed @ RUNGS / smoothed.sum(axis=1)
    log_scale = np.repeat(log_variance, block)[:length] / 2
    return LocalScale(np.exp(log_scale - log_scale.mean()), float(expit(log_odds)))


def _log_densities(squares: Array) -> Array:
    """Return each row's log density at each rung, or zeros where the row is an outlier."""
    typical = np.median(squares[squares > 1e-12 * squares.mean()])
    nearby = median_filter(squares, MEDIAN_WINDOW, mode="mirror")
    standard = np.outer(squares / typical, np.exp(-RUNGS))
    densities = -(RUNGS + (TAIL_DEGREES + 1) * np.log1p(standard / TAIL_DEGREES)) / 2
    return densities * (squares <= OUTLYING * nearby + 1e-4 * typical)[:, None]


def _transitions(block: int, n_blocks: int) -> Array:
    """Return a symmetric matrix for each rate of creeping."""
    n_rungs = len(RUNGS)
    one_rung = (np.eye(n_rungs, k=1) + np.eye(n_rungs, k=-1)) / 2
    one_rung[[0, -1], [0, -1]] = 0.5
    rates = CREEP_RATES[:, None, None]
    creep = np.linalg.matrix_power((1 - rates) * np.eye(n_rungs) + rates * one_rung, block)
    jump = JUMPS / (n_blocks + JUMPS)
    return (1 - jump) * creep + jump / n_rungs


def _filter(fits: Array, moves: Array) -> tuple[Array, Array]:
    """Return each block's distribution given the earlier ones, and each chain's log evidence."""
    predicted = np.empty((len(fits) + 1, len(moves), 1, len(RUNGS)))
    predicted[0] = 1 / len(RUNGS)
    chances = np.empty((len(fits), len(moves), 1, 1))
    for at, fit in enumerate(fits):
        joint = predicted[at] * fit
        chances[at] = joint.sum(axis=2, keepdims=True)
        np.matmul(joint / chances[at], moves, out=predicted[at + 1])
    return predicted[:-1, :, 0], np.log(chances).sum(axis=0).ravel()
