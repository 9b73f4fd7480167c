"""The past that the model learns from: the curves by direction, with their events taken out."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from .._model.assumptions import Assumptions
from .._numerics import Array
from .._numerics.projection import interpolated
from .._validation.gaps import observed_span, runs_of
from ..detrending._findings import Finding
from ._directions import Directions, directions_of
from ._events import Events, find_events
from ._open_event import excursion_before, open_event

MOST_CUTS = 2


class Past(NamedTuple):
    """The rows up to the last ordinary one. Those after it are missing, or hold an open event."""

    directions: Directions
    events: list[Events]  # of each direction
    parts: Array  # the scores and the remainder, without outliers and at the latest level
    open_rows: Array  # the observed rows after these
    open_probability: float  # that those are exceptional
    passed: Array  # the probability of each row of a shock that the last rows have undone

    @property
    def curves(self) -> Array:
        return self.directions.origin + self.directions.join(self.parts)

    @property
    def is_as_given(self) -> bool:
        has_events = any(one.shifts or one.bends or one.is_out.any() for one in self.events)
        return not (has_events or len(self.open_rows))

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
        found += [
            Finding("slope", bend.row, bend.row, bend.size * mean, bend.probability)
            for mean, one in zip(means, self.events, strict=True)
            for bend in one.bends
        ]
        runs += [(first, stop, self.passed[first]) for first, stop in runs_of(self.passed > 0)]
        if len(self.open_rows):
            runs.append((self.open_rows[0], self.open_rows[-1] + 1, self.open_probability))
        for first, stop, probability in runs:
            size = excess[first + np.nanargmax(np.abs(excess[first:stop]))]
            found.append(Finding("outlier", first, stop - 1, size, probability))
        return found


def read_past(
    curves: Array,
    missing: Array,
    keep: int | float,
    prior: Assumptions,
    is_a_line: bool,
    n_open: int,
) -> Past:
    """Search the curves. If they end in an open event, start again from the rows before it."""
    stop, probability, passed = len(curves), 0.0, np.zeros(len(curves))
    for cuts_left in range(MOST_CUTS, -1, -1):
        length = observed_span(missing[:stop]).stop
        is_out = (missing | (passed > 0))[:length]
        seen = interpolated(curves[:length], is_out)
        directions = directions_of(seen, keep, is_a_line)
        parts, width = directions.split(seen - directions.origin), len(directions.axes)
        events = find_events(parts[:width], is_out, prior, n_open)
        event = open_event(events, prior, n_open)
        if event is None or not cuts_left or not np.diff(seen[: event.row], 2, axis=0).any():
            break
        first = None if passed.any() else excursion_before(event.row, parts[:width])
        if first is not None and "outlier" in prior.kinds:
            passed[first : event.row] = event.probability
        else:
            stop, probability = event.row, max(probability, event.probability)
    parts[:width] = [one.cleaned for one in events]
    parts[width:] = interpolated(parts[width:].T, events[-1].is_out).T
    open_rows = length + np.flatnonzero(~missing[length:])
    return Past(directions, events, parts, open_rows, probability, (passed * ~missing)[:length])
