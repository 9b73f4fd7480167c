"""The three readings of an event in the last rows: it passes, it lasts, or it was no event."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from .._messages.advice import Phrase
from .._messages.warnings import warn
from .._numerics import Array
from ..detrending._findings import span_text

PRIOR_CHANCE, PRIOR_WEIGHT = 0.25, 1.0  # that a shock lasts, and the shocks that this is worth
LARGE = 3.0  # deviations of the steps, from which one is a shock
LIKE_SIZE = 0.7  # the deviation of the kernel, in the log of a shock's size
OTHER_SIGN = 0.5  # the weight of a shock the other way
BEFORE, AFTER = 7, 5  # rows, whose medians are the levels on each side of a shock
N_HALVINGS = 40


class Readings(NamedTuple):
    rows: Array  # that were observed, after the fitted ones
    departures: Array  # of every row after the fitted ones, from their forecast
    jump: Array  # what is left of the shock in the last of them, beyond noise
    exceptional: float  # the probability that there is an event
    lasting: float  # and then, that it lasts
    is_weighed: bool = True  # models that version 0.4 fitted take the likelier reading

    @property
    def chances(self) -> Array:
        event, lasts = self.exceptional, self.lasting
        return np.array([event * (1 - lasts), event * lasts, 1 - event])

    def median(self, offsets: Array, deviations: Array) -> Array:
        """Return that of a mixture of normals with these means, by bisection."""
        if not self.is_weighed:
            return offsets[int(self.lasting > 0.5)]
        low, high = offsets.min(axis=0), offsets.max(axis=0)
        for _ in range(N_HALVINGS):
            middle = (low + high) / 2
            below = ndtr((middle - offsets) / (deviations + 1e-300))
            is_low = np.tensordot(self.chances, below, 1) < 0.5
            low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
        return (low + high) / 2

    def warn_of(self, index: pd.Index) -> None:
        rows = span_text(*index[self.rows[[0, -1]]])
        warn(
            f"The last {'row looks' if len(self.rows) == 1 else 'rows look'} exceptional ({rows}), "
            "and it is too early to tell whether the shock will pass. Judging by earlier shocks of "
            f"its kind and size, the forecast gives {self.lasting:.0%} to its lasting. If you know "
            "better, state that probability with ",
            Phrase.of(
                "Prior(lasting=...), or make those rows missing.",
                "--assume lasting=P, or leave those rows out with --ignore.",
            ),
        )


def chance_of_lasting(past: Array, shock: Array) -> float:
    """Return the share of earlier shocks like this one of which half was left some rows later.

    The curves are projected on the shock, so that only shocks of its shape count. Each counts by
    how near its size is.
    """
    size = float(np.linalg.norm(shock))
    if len(past) <= BEFORE + AFTER + 1 or not size:
        return PRIOR_CHANCE
    series = past @ shock / size
    series = series - np.median(np.diff(series)) * np.arange(len(series))
    windows = sliding_window_view(series, BEFORE + 1 + AFTER)
    level, steps = (
        np.median(windows[:, :BEFORE], axis=1),
        windows[:, BEFORE] - windows[:, BEFORE - 1],
    )
    # The step back from an earlier shock leaves the level where it was, and so is none.
    sizes = np.clip(windows[:, BEFORE] - level, np.minimum(steps, 0), np.maximum(steps, 0))
    is_large = np.abs(sizes) > LARGE * np.median(np.abs(steps)) / 0.675
    sizes, windows = sizes[is_large], windows[is_large]
    left = np.median(windows[:, -3:], axis=1) - windows[:, BEFORE] + sizes
    weights = np.exp(-((np.log(np.abs(sizes) / size) / LIKE_SIZE) ** 2) / 2)
    weights *= np.where(sizes > 0, 1, OTHER_SIGN)
    lasted = weights @ (left / sizes > 0.5)
    return float((lasted + PRIOR_WEIGHT * PRIOR_CHANCE) / (weights.sum() + PRIOR_WEIGHT))
