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
MEDIAN_SQUARE = 0.455  # of a standard normal variable
LONGEST_RUN = 8
RUN_UNEVENNESS = 0.15  # the share of a run's square that varies from row to row


class Outlier(NamedTuple):
    start: int
    stop: int
    log_odds: float


def bulk_scale(innovations: Array) -> float:
    """Return the standard deviation of all but the shocks, with what those spill."""
    squares = innovations**2
    rough_variance = np.median(squares) / MEDIAN_SQUARE
    bulk = squares[squares <= CLIP**2 * rough_variance].mean()
    return float(np.sqrt(bulk + LEAK * (squares.mean() - bulk)))


def least_scale(values: Array) -> float:
    """Return the least scale of data that seldom move, whose moves are the process itself."""
    moves = np.abs(np.diff(values))
    is_a_move = moves > 1e-9 * moves.max()
    return float(np.median(moves[is_a_move]) * (1 - is_a_move.mean()) / 2)


def shock_gains(innovations: Array, n_outliers: int = 0) -> Array:
    """Return what heavy tails add to the log density of each innovation e of unit scale.

    That is log(1 + rate Cauchy(e) / normal(e)). The rate of shocks is learnt from the other large
    innovations, less those that may be outliers.
    """
    squares = innovations**2
    others = max(int(np.sum(squares > CLIP**2)) - 1 - n_outliers, 0)
    rate = (SHOCK_ODDS * (EXPECTED + n_outliers) + others) / len(squares)
    return np.logaddexp(0, squares / 2 - _log_occam_factor(squares) + np.log(rate))


def new_outliers(
    residuals: Array, innovations: Array, scale: Array, precision: Precision, n_found: int
) -> list[Outlier]:
    """Return the runs that are likelier to be outliers than ordinary rows, shocks or a shift.

    With the inverse covariance Q, the score of an outlier in row t is (Q x)_t, and its information
    is Q_tt (Fox 1972). A run's prior odds halve with each further row.
    """
    length, scores = len(residuals), precision.times(residuals) / scale
    as_outliers, squares = scores**2 / precision.lags[0], (innovations / scale) ** 2
    if max(as_outliers.max(), squares.max()) < 2 * np.log(length) + 1:
        return []
    look_alike = (squares > CLIP**2) & (as_outliers > (1 - LEAK) * squares)
    n_alike = max(int(look_alike.sum()) - 1, 0)
    expected = EXPECTED + n_found + n_alike

    # The rivals' log odds: of shocks in all the rows before each, and of a shift that starts there.
    shocks_before = np.append(0, np.cumsum(shock_gains(innovations / scale, n_alike)))
    shift_scores = np.cumsum(scores * scale)[:-1] / scale[1:]
    of_a_shift = np.pad(shift_scores**2 / precision.of_a_shift / 2 - np.log(length), 1)

    log_odds = np.full((LONGEST_RUN, length), -np.inf)
    for rows in range(1, LONGEST_RUN + 1):
        starts = np.arange(length - rows + 1)
        stops = starts + rows
        as_shocks = shocks_before[np.minimum(stops + 1, length)] - shocks_before[starts]
        best_rival = np.max([as_shocks, of_a_shift[starts], of_a_shift[stops]], axis=0)
        # The rival is discounted, or the filter's own error would decide for a large event.
        best_rival *= 1 - LEAK / rows
        log_prior = np.log(expected / length / 2**rows)
        log_odds[rows - 1, starts] = _log_factors(scores, precision, rows) + log_prior - best_rival
    return _best_runs(log_odds)


def _best_runs(log_odds: Array) -> list[Outlier]:
    """Return the best run in each neighbourhood, given the log odds by length and by start."""
    best, lengths = log_odds.max(axis=0), 1 + log_odds.argmax(axis=0)
    peaks = np.flatnonzero((best > 0) & (best == maximum_filter1d(best, 3)))
    found, taken = [], np.zeros(len(best) + 1, bool)
    for start in peaks[np.argsort(-best[peaks])]:
        stop = start + lengths[start]
        if not taken[max(start - 1, 0) : stop + 1].any():
            found.append(Outlier(start, stop, best[start]))
        taken[start:stop] = True
    return found


def _log_factors(scores: Array, precision: Precision, rows: int) -> Array:
    """Return the log Bayes factor of a run of so many rows, at each start.

    The run's sizes are Q^-1 s, for its block Q of the precision and its scores s. They raise the
    log likelihood by s' Q^-1 s / 2. Their mean size is Cauchy, and each is normal about that.
    """
    windows, length = np.lib.stride_tricks.sliding_window_view(scores, rows), len(scores)
    middle, first = precision.among(np.arange(rows) + np.array([[length // 2], [0]]))
    sizes = windows @ np.linalg.inv(middle)
    sizes[0] = np.linalg.solve(first, windows[0])
    sizes[-1] = np.linalg.solve(first[::-1, ::-1], windows[-1])
    rises = np.einsum("ij,ij->i", sizes, windows) / 2
    squares = np.einsum("ij,ij->i", sizes, sizes) / rows
    for_unevenness = (rows - 1) * (np.log1p(RUN_UNEVENNESS * squares * middle[0, 0]) + 1) / 2
    return rises - _log_occam_factor(squares, middle.sum()) - for_unevenness


def _log_occam_factor(squares: Array, information: float = 1.0) -> Array:
    """Return -log(sqrt(2 pi / information) p(size)), where p is Cauchy with the scale `CLIP`."""
    return np.log(np.sqrt(np.pi * information / 2) * (CLIP + squares / CLIP))
