"""Recognising a series that stands still between its moves, as a policy rate does."""

import numpy as np

from .._numerics import Array
from .._validation.gaps import runs_of

MOST_MOVING = 0.25  # of the rows
LONGEST_MOVE = 4.0  # rows, on average; longer ones are eras beside a rate at its floor
FEWEST_LASTING = 0.5  # of the moves; those of rare counts are undone at once
EXACTLY = 1e-9  # of the largest step


def is_staircase(rows: Array) -> bool:
    """Say whether most rows repeat the one before, but for a drift, between brief, lasting moves.

    The moves are then all the randomness that there is. None is a shift, and a quiet spell is no
    change of volatility.
    """
    steps = np.diff(rows.reshape(len(rows), -1), axis=0)
    steps = steps - np.median(steps, axis=0)
    least = EXACTLY * np.abs(steps).max()
    is_moving = np.abs(steps).max(axis=1) > least
    if not 0 < is_moving.mean() < MOST_MOVING:
        return False
    lasts = [np.abs(steps[slice(*move)].sum(axis=0)).max() > least for move in runs_of(is_moving)]
    return bool(is_moving.sum() <= LONGEST_MOVE * len(lasts) and np.mean(lasts) >= FEWEST_LASTING)


def spikes(series: Array) -> Array:
    """Return the rows that lie further from both neighbours than those do from each other."""
    steps = np.diff(series) - np.median(np.diff(series))
    nearest = np.minimum(np.abs(steps[:-1]), np.abs(steps[1:]))
    return 1 + np.flatnonzero(nearest > np.abs(steps[:-1] + steps[1:]) + EXACTLY * np.ptp(steps))
