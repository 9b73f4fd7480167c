"""Spikes that come on a schedule, but that no fixed season can follow.

A scheduled job's spike varies in size, and its schedule slips. What a season leaves of it has the
spectrum of memory, so its rows are left out, as missing ones are.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from .._numerics import Array
from .._validation.gaps import runs_of
from .seasons import LONGEST_WHOLE_PERIOD
from .tails import CLIP, LONGEST_RUN, MEDIAN_SQUARE

MOST_ROWS = 0.2  # of all, that may be spikes
SURPRISE = 12.0  # minus the log of the chance that random spikes are so regular
MOST_SKIPPED = 4  # periods, between two spikes that stand out


class Spikes(NamedTuple):
    rows: Array  # whether each is one
    period: float
    size: float


def scheduled_spikes(values: Array) -> Spikes | None:
    """Return the rows that stand out from their neighbours at even intervals, if there are any."""
    scale = np.sqrt(np.median(np.diff(values) ** 2) / MEDIAN_SQUARE / 2)
    excess = values - median_filter(values, 2 * LONGEST_RUN + 1, mode="mirror")
    scale = max(scale, np.sqrt(np.median(excess**2) / MEDIAN_SQUARE))
    is_large = np.abs(excess) > CLIP * scale
    is_spike = is_large & (excess * np.sum(excess[is_large]) > 0)
    runs = np.reshape(runs_of(is_spike), (-1, 2)).astype(int)
    if (period := _usual_interval(runs[:, 0], len(values))) is None:
        return None
    for (first, stop), following in zip(runs, runs[1:, 0], strict=False):
        if (following - first) % period == 0 and following - first <= MOST_SKIPPED * period:
            for start in range(first, following, period):
                is_spike[start : start + stop - first] = True

    phases = np.arange(len(values)) % period
    left = excess - (np.bincount(phases, excess) / np.bincount(phases))[phases]
    is_a_season = period <= LONGEST_WHOLE_PERIOD and np.mean(left[is_spike] ** 2) < 4 * scale**2
    if is_a_season or is_spike.mean() > MOST_ROWS:
        return None
    return Spikes(is_spike, float(period), float(np.median(excess[is_spike])))


def _usual_interval(starts: Array, length: int) -> int | None:
    """Return the interval that at least a third of them keep to, if chance could not give that."""
    if len(starts) < 2:
        return None
    intervals = np.diff(starts)
    usual = int(np.bincount(intervals).argmax())
    jitter = usual // 30
    count = np.count_nonzero(np.abs(intervals - usual) <= jitter)
    # Among random spikes, the intervals are geometric.
    rate = len(starts) / length
    by_chance = len(intervals) * (2 * jitter + 1) * rate * (1 - rate) ** min(usual - 1, 1 / rate)
    surprise = count * np.log(count / by_chance) - count + by_chance
    is_regular = 3 * count >= len(intervals) and count > by_chance and surprise > SURPRISE
    return usual if is_regular and usual > 3 else None
