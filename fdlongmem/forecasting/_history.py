"""The past that the model learns from: the curves by direction, with their events taken out."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from .._messages.warnings import warn
from .._model.assumptions import Assumptions
from .._numerics import Array
from .._numerics.projection import interpolated
from .._validation.gaps import observed_span, runs_of
from ..detrending._findings import Finding, span_text
from ._directions import Directions, directions_of
from ._events import Events, find_events, open_event

MOST_CUTS = 2


class Past(NamedTuple):
    """The rows up to the last ordinary one. Those after it are missing, or hold an open event."""

    directions: Directions
    events: list[Events]  # of each direction
    parts: Array  # the scores and the remainder, without outliers and at the latest level
    open_rows: Array  # the observed rows after these
    open_probability: float  # that those are exceptional

    @property
    def curves(self) -> Array:
        return self.directions.origin + self.directions.join(self.parts)

    @property
    def is_as_given(self) -> bool:
        has_events = any(one.shifts or one.is_out.any() for one in self.events)
        return not (has_events or len(self.open_rows))

    @property
    def lasting_chance(self) -> float:
        """That an open event lasts: the share of earlier ones that did, with a prior of 1 in 4."""
        n_lasting = len({shift.row for one in self.events for shift in one.shifts})
        n_passing = len(runs_of(np.any([one.cleaning.outliers for one in self.events], axis=0)))
        kinds = self.events[0].cleaning.series.prior.kinds
        if not kinds >= {"shift", "outlier"}:
            return float("shift" in kinds)
        return (n_lasting + 0.5) / (n_lasting + n_passing + 2)

    def findings(self, excess: Array) -> list[Finding]:
        """List the events, given the mean over the grid of what the cleaned curves leave."""
        shifts, odds = defaultdict(list), np.max([e.cleaning.outliers for e in self.events], axis=0)
        means = np.mean(self.directions.axes * self.directions.scales, axis=1)
        for mean, one in zip(means, self.events, strict=True):
            for row, size, probability in one.shifts:
                shifts[row].append((size * mean, probability))
        found = [
            Finding("shift", row, row, np.sum(each, axis=0)[0], np.max(each, axis=0)[1])
            for row, each in shifts.items()
        ]
        runs = [(first, stop, expit(odds[first:stop].max())) for first, stop in runs_of(odds > 0)]
        if len(self.open_rows):
            runs.append((self.open_rows[0], self.open_rows[-1] + 1, self.open_probability))
        for first, stop, probability in runs:
            size = excess[first + np.nanargmax(np.abs(excess[first:stop]))]
            found.append(Finding("outlier", first, stop - 1, size, probability))
        return found

    def warn_if_open(self, index: pd.Index) -> None:
        if count := len(self.open_rows):
            chance, rows = self.lasting_chance, span_text(*index[self.open_rows[[0, -1]]])
            warn(
                f"The last {'row looks' if count == 1 else 'rows look'} exceptional ({rows}), and "
                "it is too early to tell whether the shock will pass. Judging by earlier shocks, "
                f"the forecast takes it to {'last' if chance > 0.5 else 'pass'}; the bands give "
                f"{chance:.0%} to its lasting. If you know that it will pass, make those rows "
                "missing."
            )


def read_past(
    curves: Array, missing: Array, keep: int | float, prior: Assumptions, is_a_line: bool
) -> Past:
    """Search the curves. If they end in an open event, start again from the rows before it."""
    stop, probability = len(curves), 0.0
    for cuts_left in range(MOST_CUTS, -1, -1):
        length = observed_span(missing[:stop]).stop
        seen = interpolated(curves[:length], missing[:length])
        directions = directions_of(seen, keep, is_a_line)
        parts, width = directions.split(seen - directions.origin), len(directions.axes)
        events = find_events(parts[:width], missing[:length], prior)
        stop, chance = open_event(events, prior)
        if stop == length or not cuts_left or not np.diff(seen[:stop], 2, axis=0).any():
            break
        probability = max(probability, chance)
    parts[:width] = [one.cleaned for one in events]
    parts[width:] = interpolated(parts[width:].T, events[-1].is_out).T
    open_rows = length + np.flatnonzero(~missing[length:])
    return Past(directions, events, parts, open_rows, probability)
