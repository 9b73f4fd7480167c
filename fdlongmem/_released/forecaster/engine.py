"""The released forecaster, with the methods that `FARFIMA` asks of its model."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._numerics import Array
from .model import Farfima
from .paths import path_errors
from .shocks import Blocks, Ending, RecurringShifts

BAND_PATHS = (200, 2000)  # the fewest, for a very long horizon, and the usual number
BAND_SCORES = 4_000_000  # held at once


@dataclass
class ReleasedModel:
    model: Farfima
    past: Array  # less the fixed part, with any outliers replaced
    d_error: float
    jumps: Array | None = None
    recurring: RecurringShifts | None = None
    ending: Ending = field(default_factory=Ending)

    @classmethod
    def taken_from(cls, state: dict[str, Any], d_error: float) -> "ReleasedModel":
        """Move the model out of a pickled forecaster's attributes."""
        cleaned = state.pop("_cleaned", None)
        return cls(
            state.pop("_model"),
            state["_history"] if cleaned is None else cleaned,
            d_error,
            state.pop("_jumps", None),
            state.pop("_recurring", None),
            state.pop("_ending", Ending()),
        )

    @property
    def trend(self) -> tuple[Array, Array]:
        return self.model.trend.at(1)[0], self.model.trend.drift

    @property
    def order_and_width(self) -> tuple[int, int]:
        return self.model.sieve.var.coefficients.shape[:2]

    def forecast(self, horizon: int) -> Array:
        return self.model.forecast(self.past, horizon) + self.ending.lasting

    def deviation(self, horizon: int) -> Array:
        return self.model.forecast_deviation(len(self.past), horizon)

    def n_band_paths(self, horizon: int) -> int:
        return int(np.clip(BAND_SCORES // (horizon * self.order_and_width[1]), *BAND_PATHS))

    def lags(self, n_paths: int, horizon: int, rng: np.random.Generator) -> Array:
        assert self.model.chances is not None
        chances = self.model.chances[::-1]
        return self.ending.n_unseen + rng.choice(len(chances), (n_paths, horizon), p=chances)

    def errors(
        self, n_paths: int, horizon: int, rng: np.random.Generator, lags: Array | None = None
    ) -> Blocks:
        n_unseen = self.ending.n_unseen
        seen = self.past[: len(self.past) - n_unseen]
        shape, lags = (n_paths, n_unseen + horizon), None if lags is None else lags - n_unseen
        blocks = path_errors(self.model, seen, self.d_error, shape, rng, lags)
        if self.recurring is not None:
            blocks = self.recurring.added(blocks, shape, rng)
        return self.ending.applied(blocks, n_paths, rng)

    def predict_history(self, history: Array) -> Array:
        jumps = 0.0 if self.jumps is None else self.jumps
        observed = np.where(np.isnan(history), self.past, history - jumps)
        return self.model.one_step(observed) + jumps

    def one_step_errors(self, history: Array) -> Array:
        errors = history - self.predict_history(history)
        errors[0] = np.nan
        return errors

    def predict_later(self, later: Array) -> Array:
        history, rest, length = self.past, later - self.ending.lasting, len(self.past)
        seen = np.flatnonzero(~np.isnan(later[:, 0]))
        for run in filter(len, np.split(seen, 1 + np.flatnonzero(np.diff(seen) > 1))):
            history = np.vstack([self.model.continued(history, length + run[0]), rest[run]])
        whole = self.model.one_step(self.model.continued(history, length + len(later)))
        return whole[length:] + self.ending.lasting
