"""Telling when level shifts are no events, but the way in which the process itself moves.

A policy rate and a running count move only in steps. To set those aside would leave nothing.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .._numerics import Array
from .tails import LONGEST_RUN

MOST_TERMS = 12  # in a search: shifts that keep coming are the process itself
FEWEST_STAIRS = 3
STAIRCASE = 0.75  # of the steps' squares


def count_of_moves(values: Array) -> int:
    """Return the number of steps that differ from the usual one by more than rounding."""
    steps = np.diff(values)
    moves = np.abs(steps - np.median(steps))
    return int(np.count_nonzero(moves > 1e-9 * moves.max()))


def is_a_staircase(shifts: Sequence[tuple[int, float]], values: Array) -> bool:
    """Say whether several lasting shifts, each a row and a size, make most of the movement.

    A pair of which one soon undoes the other, as in a war, does not last.
    """
    n_undone = sum(
        later - row <= LONGEST_RUN and abs(size + undoing) < abs(size) / 2
        for (row, size), (later, undoing) in pairwise(sorted(shifts))
    )
    steps = np.diff(values)
    movement = np.sum((steps - np.median(steps)) ** 2)
    of_shifts = sum(size**2 for _, size in shifts)
    return len(shifts) - 2 * n_undone >= FEWEST_STAIRS and of_shifts > STAIRCASE * movement
