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


def least_scale(values: Array) -> float:
    """Return the least scale of data that seldom move, whose moves are the process itself."""
    moves = np.abs(np.diff(values))
    is_a_move = moves > 1e-9 * moves.max()
    return float(np.median(moves[is_a_move]) * (1 - is_a_move.mean()) / 2)


def shock_gains(innovations: Array, n_outliers: int = 0) -> Array:
    """Return what heavy tails add to the log density of each innovation of unit scale.

    Their rate is learnt from the other large innovations, less those that may be outliers.
    """
    squares = innovations**2
    others = max(int(np.sum(squares > CLIP**2)) - 1 - n_outliers, 0)
    rate = (SHOCK_ODDS * (EXPECTED + n_outliers) + others) / len(squares)
    return np.logaddexp(0, squares / 2 - _cost(squares) + np.log(rate))


def new_outliers(
    residuals: Array, innovations: Array, scale: Array, precision: Precision, n_found: int
) -> list[Outlier]:
    """Return the runs that are likelier to be outliers than ordinary rows, shocks or a shift.

    A run's odds halve with each further row. Only the best run in each neighbourhood is taken.
    """
    length, pulls = len(residuals), precision.times(residuals) / scale
    as_outliers, squares = pulls**2 / precision.lags[0], (innovations / scale) ** 2
    if max(as_outliers.max(), squares.max()) < 2 * np.log(length) + 1:
        return []
    n_alike = max(int(np.sum((squares > CLIP**2) & (as_outliers > (1 - LEAK) * squares))) - 1, 0)
    as_shocks = np.append(0, np.cumsum(shock_gains(innovations / scale, n_alike)))
    as_shifts = (np.cumsum(pulls * scale)[:-1] / scale[1:]) ** 2 / precision.of_a_shift / 2
    as_shifts = np.concatenate([[0], as_shifts - np.log(length), [0]])
    log_odds = np.full((LONGEST_RUN, length), -np.inf)
    for rows in range(1, LONGEST_RUN + 1):
        starts = np.arange(length - rows + 1)
        against = as_shocks[np.minimum(starts + rows + 1, length)] - as_shocks[starts]
        against = np.maximum(against, np.maximum(as_shifts[starts], as_shifts[starts + rows]))
        against *= 1 - LEAK / rows  # or the filter's own error would decide for a large event
        prior = np.log((EXPECTED + n_found + n_alike) / length / 2**rows)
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
