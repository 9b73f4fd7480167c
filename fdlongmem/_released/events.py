"""The Bayes factor of a shift, a change of slope, an outlier, a run or a shock, at every time.

A filtered step is one shape, moved along, so its products with a residual at all times are one
correlation. A run of outliers is a step up and a step down, and a change of slope a step at
every later row. A shock is an outlier in the innovations: unlike the others, it fades or lasts as
the series' own memory dictates.
"""

from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._numerics.filter import causal_filter
from .regression import Regression

KINDS = SHIFT, OUTLIER, RUN, SLOPE, SHOCK = "shift", "outlier", "run", "slope", "shock"
EVENT_SIZE = 3.0  # innovations: the scale of the prior
RUN_LENGTHS = np.arange(2, 9)
SUSPECTS = 48  # the largest innovations, at which alone a brief event can start or end
SHORTEST_SLOPE = 0.08  # of the rows, on each side of a change
MOST_SLOPES = 200  # places tried
SHORTEST_LEVEL = 9  # rows on each side of a shift; fewer are a run


class Event(NamedTuple):
    kind: str
    start: int
    stop: int  # the first row after it


class EventScan:
    """Holds every candidate event, and what the regression's basis leaves of each.

    If rows are given as `only`, the candidates are outliers at those rows.
    """

    def __init__(self, regression: Regression, with_slopes: bool, only: Array | None) -> None:
        self.regression, self.length = regression, len(regression.scale)
        self.slope_spacing = self.length // MOST_SLOPES + 1
        self._correlate = causal_filter(regression.filters.responses[:, None])
        self._steps = np.cumsum(regression.filters.responses, axis=1)
        self.kinds, self.starts, self.stops = (
            self._candidates(with_slopes)
            if only is None
            else (np.full(len(only), KINDS.index(OUTLIER)), only, only + 1)
        )
        first_slope, self._first_shock = np.searchsorted(
            self.kinds, [KINDS.index(SLOPE), KINDS.index(SHOCK)]
        )
        self._slopes = slice(first_slope, self._first_shock)
        # A typical change of slope moves the last row as far as a random walk would stray.
        self._sizes = EVENT_SIZE / np.where(self.kinds == KINDS.index(SLOPE), self.length**0.5, 1)
        self._norms = self._squared_norms()
        self.information = self._norms.copy()
        self.pulls = self._products(regression.residuals[:, None])[:, 0]
        self.information -= (self._products(regression.basis) ** 2).sum(axis=1)
        self._n_axes = regression.basis.shape[1]

    def log_factors(self) -> Array:
        """Return the log Bayes factors, of shape (filters, candidates), given the basis so far."""
        regression = self.regression
        for axis in range(self._n_axes, regression.basis.shape[1]):
            products = self._products(regression.basis[:, axis : axis + 1])[:, 0]
            self.information -= products**2
            self.pulls -= regression.loadings[:, axis, None] * products
        self._n_axes = regression.basis.shape[1]
        is_new = (self.information > 1e-6 * self._norms).all(axis=0)
        information = np.where(is_new, self.information, 1.0)
        factors = regression.log_factors(self.pulls**2 / information, information, self._sizes)
        return np.where(is_new, factors, -1e3)

    def event(self, candidate: int) -> Event:
        kind = KINDS[self.kinds[candidate]]
        return Event(kind, int(self.starts[candidate]), int(self.stops[candidate]))

    def _candidates(self, with_slopes: bool) -> tuple[Array, Array, Array]:
        length, sizes = self.length, np.abs(self.regression.residuals[self.regression.best])
        suspects = np.argsort(-sizes)[:SUSPECTS]
        shifts = np.arange(SHORTEST_LEVEL, length - SHORTEST_LEVEL + 1)
        spans: dict[str, tuple[Array, ...]] = {SHIFT: (shifts, np.full(len(shifts), length))}
        run_lengths = RUN_LENGTHS[length / 4 > RUN_LENGTHS].tolist()
        for kind, lengths in [(OUTLIER, [1]), (RUN, run_lengths)]:
            pairs = [
                (start, start + size)
                for size in lengths
                for start in np.union1d(suspects, suspects - size).tolist()
                if 0 <= start <= length - size
            ]
            spans[kind] = tuple(np.array(pairs, int).reshape(-1, 2).T)
        margin = max(SHORTEST_LEVEL, int(SHORTEST_SLOPE * length))
        turns = np.arange(margin, (length - margin + 1) * with_slopes, self.slope_spacing)
        spans[SLOPE] = (turns, np.full(len(turns), length))
        spans[SHOCK] = (suspects, suspects + 1)
        kinds = np.repeat(np.arange(len(KINDS)), [len(spans[kind][0]) for kind in KINDS])
        starts, stops = np.hstack([spans[kind] for kind in KINDS])
        return kinds, starts, stops

    def _products(self, rows: Array) -> Array:
        """Return the products of rows (filters, k, length) with each candidate's column."""
        weighted = rows / self.regression.scale
        with_steps = np.zeros((*rows.shape[:2], self.length + 1))
        with_steps[..., -2::-1] = np.cumsum(self._correlate(weighted[..., ::-1]), axis=2)
        products = with_steps.take(self.starts, axis=2) - with_steps.take(self.stops, axis=2)
        with_ramps = np.cumsum(with_steps[..., ::-1], axis=2)
        products[..., self._slopes] = with_ramps[..., self.length - self.starts[self._slopes]]
        products[..., self._first_shock :] = weighted[..., self.starts[self._first_shock :]]
        return products

    def _squared_norms(self) -> Array:
        precision = self.regression.scale**-2
        tail_sums = causal_filter(precision[::-1])
        norms = np.tile(precision[self.starts], (len(self._steps), 1))
        sizes = np.where(self.kinds == KINDS.index(SHIFT), self.length, self.stops - self.starts)
        sizes = sizes[: self._slopes.start]
        for size in np.unique(sizes).tolist():
            shape = self._steps.copy()
            shape[:, size:] -= self._steps[:, : self.length - size]
            chosen = np.flatnonzero(sizes == size)
            norms[:, chosen] = tail_sums(shape**2)[:, ::-1][:, self.starts[chosen]]
        ramps = np.cumsum(self._steps, axis=1)
        norms[:, self._slopes] = tail_sums(ramps**2)[:, ::-1][:, self.starts[self._slopes]]
        return norms


def event_term(event: Event, length: int) -> Array:
    rows = np.arange(length)
    inside = ((event.start <= rows) & (rows < event.stop)).astype(float)
    return (inside.cumsum() if event.kind == SLOPE else inside)[None]


def whitened_event(event: Event, regression: Regression) -> Array:
    term = event_term(event, len(regression.scale))
    if event.kind != SHOCK:
        return regression.whiten(term)
    return np.tile(term / regression.scale, (len(regression.residuals), 1, 1))
