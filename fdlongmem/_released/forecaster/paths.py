"""Future paths from resampled residuals, a block of grid points at a time."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..._numerics import Array
from ..._numerics.filter import causal_filter, filter_weights
from .model import Farfima

N_MEMORIES = 7  # values of d that stand for its distribution
VALUES_PER_BLOCK = 500_000


class _Draws(NamedTuple):
    """The random choices that make each path."""

    rows: Array  # (paths, horizon): the past time whose innovation each step repeats
    scales: Array  # (paths, 1)
    drift_rows: Array  # (paths, 1): the past time whose innovation gives the drift's error
    ramps: Array  # (paths, horizon): the filtered line along which that error acts

    def innovations(self, pool: Array) -> Array:
        """Return scale * e[row] + ramp * e[drift row], as (columns, paths, horizon)."""
        return pool.T[:, self.rows] * self.scales + pool.T[:, self.drift_rows] * self.ramps


def path_errors(
    model: Farfima,
    history: Array,
    d_error: float,
    shape: tuple[int, int],
    rng: np.random.Generator,
    lags: Array | None = None,
) -> Iterator[tuple[slice, Array]]:
    """Yield columns, and their paths less the forecast, as (columns, paths, horizon).

    A path's error is the sum of three parts.

    1. p + (1 - L)^-d* (e - p). The surprise e is the autoregression's response to resampled
       innovations, plus the remainders of the same past times, and p is its part that passes. d* is
       drawn from the sampling distribution of d.
    2. The forecast under d*, less that under d.
    3. A change of drift that the whole curve shares, times the steps ahead.

    Other models' paths draw the same past times if they are given the same `lags`, which count
    back from the last row of the history.
    """
    (n_paths, horizon), sieve = shape, model.sieve
    order, count = len(sieve.start), len(sieve.shocks)
    chances = np.full(count, 1 / count) if model.chances is None else model.chances
    draws = _draw(model, chances, len(history), shape, rng)
    if lags is not None:
        shared, own = count - 1 - lags, draws.rows[:, -lags.shape[1] :]
        is_usable = (shared >= 0) & (shared < count) & (chances[shared % count] > 1e-100)
        own[is_usable] = shared[is_usable]
    scores = _score_responses(model, draws, sieve.shocks - chances @ sieve.shocks)
    remainders = sieve.remainders[order:] - chances @ sieve.remainders[order:]

    memories, shifts = _memories(model, history, d_error, horizon)
    which = rng.integers(len(memories), size=n_paths)
    integrate = causal_filter(model.lasting_scale * filter_weights(-memories[which], horizon))

    bend = np.zeros(history.shape[1]) if model.trend.wander is None else model.trend.wander
    turns = rng.standard_normal((n_paths, 1)) * np.arange(1, horizon + 1) if bend.any() else 0.0

    def surprises(functions: Array, rest: Array) -> Array:
        return (functions.T @ scores).reshape(-1, *shape) + draws.innovations(rest)

    passing_functions, passing_rest = model.passing(sieve.functions), model.passing(remainders)
    width = max(VALUES_PER_BLOCK // (n_paths * horizon), 1)
    for block in (slice(at, at + width) for at in range(0, history.shape[1], width)):
        steps = surprises(sieve.functions[:, block], remainders[:, block])
        passing = (
            steps
            if model.noise is None
            else surprises(passing_functions[:, block], passing_rest[:, block])
        )
        yield (
            block,
            model.response(steps, passing, integrate)
            + shifts[block][:, which]
            + bend[block, None, None] * turns,
        )


def _draw(
    model: Farfima, chances: Array, n_curves: int, shape: tuple[int, int], rng: np.random.Generator
) -> _Draws:
    """Draw past times, a scale from its inverse chi-squared law, and an error in the drift."""
    n_paths, horizon = shape
    rows = rng.choice(len(chances), shape, p=chances)
    drift_rows = rng.choice(len(chances), (n_paths, 1), p=chances)
    freedom = float(chances.sum() ** 2 / np.sum(chances**2))
    scales = model.latest_scale * np.sqrt(freedom / rng.chisquare(freedom, (n_paths, 1)))
    ramps = model.ramp(n_curves, horizon).T * rng.choice([-1, 1], (n_paths, 1))
    ramps *= (1 if model.trend.bend is None else scales) / np.sqrt(model.trend.information)
    return _Draws(rows, scales, drift_rows, ramps)


def _score_responses(model: Farfima, draws: _Draws, shocks: Array) -> Array:
    """Run the autoregression from rest, and return its scores as (components, paths * horizon)."""
    order, width, _ = model.sieve.var.coefficients.shape
    driven = draws.innovations(shocks * np.sqrt(model.inflation)).transpose(1, 2, 0)
    responses = model.sieve.recursion.run(np.zeros((order, width)), driven)[:, order:]
    return responses.reshape(-1, width).T


def _memories(model: Farfima, history: Array, error: float, horizon: int) -> tuple[Array, Array]:
    """Return values of d, and how each moves the forecast, as (columns, values, horizon)."""
    if not error:
        return np.array([model.d]), np.zeros((history.shape[1], 1, horizon))
    offsets = ndtri((np.arange(N_MEMORIES) + 0.5) / N_MEMORIES)
    memories = model.d + error * offsets / offsets.std()
    forecasts = np.array([replace(model, d=d).forecast(history, horizon) for d in memories])
    return memories, (forecasts - forecasts[N_MEMORIES // 2]).transpose(2, 0, 1)
