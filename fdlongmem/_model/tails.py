"""Heavy tails: shocks, which the process carries on, and outliers, which are added to it."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from .._numerics import Array
from .filling import Precision

CLIP = 3.5  # standard deviations, within which an innovation belongs to the bulk
LEAK = 0.1  # of the shocks' variance, which an imperfect filter spills into the bulk
EXPECTED = 0.3  # outliers in a series; each one that is found adds one to this
SHOCK_ODDS = 0.25  # of a shock, over the outliers of any length
LONGEST_RUN = 8
RUN_UNEVENNESS = 0.15  # the share of a run's square that varies from row to row


class Outlier(NamedTuple):
    start: int
    stop: int
    log_odds: float


def bulk_scale(innovations: Array) -> float:
    """Return the standard deviation of all but the shocks, with what those spill."""
    squares = innovations**2
    bulk = squares[squares <= CLIP**2 * np.median(squares) / 0.455].mean()
    return float(np.sqrt(bulk + LEAK * (squares.mean() - bulk)))


def shock_gains(innovations: Array) -> Array:
    """Return what heavy tails add to the log density of each innovation of unit scale."""
    squares = innovations**2
    return np.logaddexp(0, squares / 2 - _cost(squares) + np.log(SHOCK_ODDS * _rate(innovations)))


def new_outliers(
    residuals: Array, innovations: Array, scale: Array, precision: Precision, n_found: int
) -> list[Outlier]:
    """Return the runs of rows that are likelier to be outliers than ordinary rows or shocks.

    A run's odds halve with each further row. Only the best run in each neighbourhood is taken.
    """
    length, pulls = len(residuals), precision.times(residuals) / scale
    if max(np.max(pulls**2) / precision.lags[0], np.max((innovations / scale) ** 2)) < 9:
        return []
    as_shocks = np.append(0, np.cumsum(shock_gains(innovations / scale)))
    log_odds = np.full((LONGEST_RUN, length), -np.inf)
    for rows in range(1, LONGEST_RUN + 1):
        starts = np.arange(length - rows + 1)
        against = as_shocks[np.minimum(starts + rows + 1, length)] - as_shocks[starts]
        prior = np.log(_rate(innovations / scale, n_found) / 2**rows)
        log_odds[rows - 1, starts] = _log_factors(pulls, precision, rows) + prior - against
    best, extra = log_odds.max(axis=0), log_odds.argmax(axis=0)
    peaks = np.flatnonzero((best > 0) & (best == maximum_filter1d(best, 3)))
    found, taken = [], np.zeros(length + 1, bool)
    for start in peaks[np.argsort(-best[peaks])]:
        stop = start + extra[start] + 1
        if not taken[max(start - 1, 0) : stop + 1].any():
            found.append(Outlier(start, stop, best[start]))
        taken[start:stop] = True
    return found


def _rate(innovations: Array, n_found: int = 0) -> float:
    """Return the chance of an event in a row, learnt from the other large innovations."""
    others = max(np.count_nonzero(np.abs(innovations) > CLIP) - 1, 0)
    return (EXPECTED + n_found + others) / len(innovations)


def _log_factors(pulls: Array, precision: Precision, rows: int) -> Array:
    """Return the log Bayes factor of a run of so many rows, at each start."""
    windows, length = np.lib.stride_tricks.sliding_window_view(pulls, rows), len(pulls)
    middle, first = precision.among(np.arange(rows) + np.array([[length // 2], [0]]))
    sizes = windows @ np.linalg.inv(middle)
    sizes[0] = np.linalg.solve(first, windows[0])
    sizes[-1] = np.linalg.solve(first[::-1, ::-1], windows[-1])
    squares = np.einsum("ij,ij->i", sizes, sizes) / rows
    uneven = (rows - 1) * (np.log1p(RUN_UNEVENNESS * squares * middle[0, 0]) + 1) / 2
    return np.einsum("ij,ij->i", sizes, windows) / 2 - _cost(squares, middle.sum()) - uneven


def _cost(squares: Array, information: float = 1.0) -> Array:
    """Return Occam's factor for sizes whose prior is Cauchy, with the scale `CLIP`."""
    return np.log(np.sqrt(np.pi * information / 2) * (CLIP + squares / CLIP))
