"""Future paths from resampled residuals, a block of grid points at a time, and their bands."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from .._numerics import Array
from .._numerics.filter import causal_filter, filter_weights
from ._model import Farfima
from ._recency import TINY, effective_count

N_MEMORIES = 7  # values of d that stand for its distribution
VALUES_PER_BLOCK = 500_000
FEWEST_BEYOND = 5  # paths in a tail; further out, the band grows as a normal one would


def path_errors(
    model: Farfima, history: Array, d_error: float, shape: tuple[int, int], rng: np.random.Generator
) -> Iterator[tuple[slice, Array]]:
    """Yield columns, and their paths less the forecast, as (columns, paths, horizon).

    Each path has its own d, drift and scale, drawn from their sampling errors.
    """
    (n_paths, horizon), sieve = shape, model.sieve
    order, width, _ = sieve.var.coefficients.shape
    count = len(sieve.shocks)
    chances = np.full(count, 1 / count) if model.chances is None else model.chances
    shocks, remainders = (
        rows - chances @ rows for rows in (sieve.shocks, sieve.remainders[order:])
    )
    picks = rng.choice(count, (n_paths, horizon), p=chances)
    for_drift = rng.choice(count, (n_paths, 1), p=chances)
    freedom = effective_count(chances)
    scales = model.latest_scale * np.sqrt(freedom / rng.chisquare(freedom, (n_paths, 1)))
    ramp = model.ramp(len(history), horizon).T * rng.choice([-1, 1], (n_paths, 1))
    ramp *= (1 if model.trend.bend is None else scales) / np.sqrt(model.trend.information)

    def drawn(rows: Array) -> Array:
        return rows.T[:, picks] * scales + rows.T[:, for_drift] * ramp

    driven = drawn(shocks * np.sqrt(model.inflation)).transpose(1, 2, 0)
    scores = sieve.recursion.run(np.zeros((order, width)), driven)[:, order:].reshape(-1, width).T
    memories, shifts = _memories(model, history, d_error, horizon)
    which = rng.integers(len(memories), size=n_paths)
    integrate = causal_filter(filter_weights(-memories[which], horizon))
    passing = model.passing(sieve.functions), model.passing(remainders)
    step = max(VALUES_PER_BLOCK // (n_paths * horizon), 1)
    for block in (slice(at, at + step) for at in range(0, history.shape[1], step)):

        def along(functions: Array, rest: Array, block: slice = block) -> Array:
            return (functions[:, block].T @ scores).reshape(-1, *shape) + drawn(rest[:, block])

        steps = along(sieve.functions, remainders)
        if model.noise is not None:
            steps[..., 1:] -= along(*passing)[..., :-1]
        yield block, integrate(steps) + shifts[block][:, which]


def _memories(model: Farfima, history: Array, error: float, horizon: int) -> tuple[Array, Array]:
    """Return values of d, and how each moves the forecast, as (columns, values, horizon)."""
    if not error:
        return np.array([model.d]), np.zeros((history.shape[1], 1, horizon))
    offsets = ndtri((np.arange(N_MEMORIES) + 0.5) / N_MEMORIES)
    memories = model.d + error * offsets / offsets.std()
    forecasts = np.array([replace(model, d=d).forecast(history, horizon) for d in memories])
    return memories, (forecasts - forecasts[N_MEMORIES // 2]).transpose(2, 0, 1)


def band_reaches(
    blocks: Iterator[tuple[slice, Array]], levels: Sequence[float], simultaneous: bool
) -> Array:
    """Return how far each band reaches below and above, as (levels, 2, horizon, columns).

    A simultaneous band is the pointwise one, widened until it holds that share of whole curves.
    """
    parts, excess = [], np.zeros(1)
    for _, errors in blocks:
        n_paths = errors.shape[1]
        held = np.minimum(levels, 1 - 2 * FEWEST_BEYOND / n_paths)
        ordered = np.sort(errors.transpose(2, 0, 1), axis=-1)
        lowest = np.round((1 - held) / 2 * (n_paths + 1) - 1).astype(int)
        reaches = np.stack([-ordered[..., lowest], ordered[..., -1 - lowest]]).clip(0)
        parts.append(reaches.transpose(3, 0, 1, 2))
        if simultaneous:
            below, above = reaches.transpose(0, 3, 2, 1)[:, :, :, None] + TINY
            excess = np.maximum(excess, np.maximum(-errors / below, errors / above).max(axis=1))
    factors = (ndtri((1 + np.array(levels)) / 2) / ndtri((1 + held) / 2))[:, None]
    if simultaneous:
        widening = [
            np.quantile(ratios, share, axis=0) for ratios, share in zip(excess, held, strict=True)
        ]
        factors = factors * np.maximum(widening, 1)
    return np.concatenate(parts, axis=-1) * factors[:, None, :, None]
