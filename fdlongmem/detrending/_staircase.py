"""Recognising a series that stands still between its moves, as a policy rate does."""

import numpy as np

from .._numerics import Array
from .._validation.gaps import runs_of

MOSTLY = 0.5
LONGEST_MOVE = 4.0  # rows, on average; longer ones are eras beside a rate at its floor
EXACTLY = 1e-9  # of the largest step


def is_staircase(rows: Array) -> bool:
    """Say whether most rows repeat the one before, apart from any drift, and the moves are brief.

    The moves are then all the randomness that there is. None is a shift or an outlier, and a quiet
    spell is no change of volatility.
    """
    steps = np.diff(rows.reshape(len(rows), -1), axis=0)
    sizes = np.abs(steps - np.median(steps, axis=0)).max(axis=1)
    moves = sizes > EXACTLY * sizes.max()
    return bool(moves.mean() < MOSTLY and 0 < moves.sum() <= LONGEST_MOVE * len(runs_of(moves)))
