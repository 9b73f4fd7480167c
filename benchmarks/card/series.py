"""Random series of known memory, and what real data add to them.

Nothing here uses the library. Sizes are in standard deviations of the innovations.
"""

from typing import NamedTuple

import numpy as np
from scipy import signal

BURN_IN, HORIZON, N_FUTURES = 300, 40, 1000
WHITE = ([1.0], [1.0])


class Sample(NamedTuple):
    X: np.ndarray
    d: float
    futures: np.ndarray | None = None  # draws of the value `HORIZON` steps on, given the past


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def signed(rng, low, high, size=None):
    return rng.choice([-1, 1], size) * rng.uniform(low, high, size)


def response(d, length):
    """Return the weights of (1 - L)^-d."""
    lags = np.arange(1, length)
    return np.cumprod(np.append(1, (lags - 1 + d) / lags))


def integrate(columns, d):
    return signal.fftconvolve(columns, response(d, len(columns))[:, None], axes=0)[: len(columns)]


def arfima(rng, length, d, short=WHITE, *, tails=None, noise=0, added=(), scale=None):
    """Return a series. `short` holds the MA and AR polynomials, and `tails` degrees of freedom."""

    def draw(*shape):
        if tails is None:
            return rng.standard_normal(shape)
        return rng.standard_t(tails, shape) * np.sqrt(1 - 2 / tails)

    whole = length + HORIZON
    weights = signal.lfilter(*short, response(d, BURN_IN + whole))
    scales = np.pad(np.ones(length) if scale is None else scale, (BURN_IN, HORIZON), "edge")
    shocks = draw(BURN_IN + length) * scales[:-HORIZON]
    known = signal.fftconvolve(shocks, weights)[BURN_IN : BURN_IN + whole]
    for term in added:
        known += term(rng, np.arange(whole), length)
    to_come = scales[-1] * draw(N_FUTURES, HORIZON) @ weights[:HORIZON] + noise * draw(N_FUTURES)
    return Sample(known[:length] + noise * draw(length), d, known[-1] + to_come)


def simple_memory(rng):
    """Return none, an AR(1), an MA(1) or both."""
    has_ar, has_ma = [(0, 0), (1, 0), (0, 1), (1, 1)][rng.choice(4, p=[0.3, 0.4, 0.15, 0.15])]
    return [1, has_ma * rng.uniform(-0.7, 0.7)], [1, -has_ar * rng.uniform(-0.6, 0.8)]


def rich_memory(rng):
    """Return a cycle, a seasonal AR, or an AR or MA of order two to four."""
    kind = rng.integers(4)
    if kind == 0:
        radius, period = rng.uniform(0.6, 0.93), log_uniform(rng, 3, 30)
        return [1], [1, -2 * radius * np.cos(2 * np.pi / period), radius**2]
    if kind == 1:
        return [1], np.r_[1, np.zeros(rng.choice([4, 7, 12]) - 1), -rng.uniform(0.3, 0.7)]
    polynomial = np.ones(1)
    for partial in rng.uniform(-0.6, 0.6, rng.integers(2, 5)):
        polynomial = np.append(polynomial, 0) - partial * np.append(polynomial, 0)[::-1]
    return ([1], polynomial) if kind == 2 else (polynomial, [1])


def drift(rng, time, length):
    return signed(rng, 0.1, 0.6) * time


def season(rng, time, length):
    period = rng.choice([4, 7, 12, 24, rng.uniform(5, 60)])
    turns = time / min(period, length // 5)
    first, second = (np.cos(2 * np.pi * (k * turns + rng.random())) for k in (1, 2))
    return rng.uniform(1, 6) * (first + rng.uniform(0, 0.6) * second)


def scheduled_spikes(rng, time, length):
    period, slips_at = round(log_uniform(rng, 6, min(300, length / 12))), rng.uniform(0, 2) * length
    sizes = signed(rng, 1, 1) * log_uniform(rng, 5, 200)
    sizes *= np.exp(rng.choice([0, 0.3]) * rng.standard_normal(len(time)))
    return sizes * ((time + (time > slips_at)) % period == rng.integers(period))


def slow_cycle(rng, time, length):
    return rng.uniform(1, 6) * np.cos(
        2 * np.pi * (rng.uniform(2.5, 5) * time / length + rng.random())
    )


def shifts(rng, time, length):
    starts = rng.uniform(0.1, 0.9, rng.integers(1, 5)) * length
    return (time[:, None] > starts) @ signed(rng, 2, 10, len(starts))


def outliers(rng, time, length):
    count = rng.integers(1, 7)
    return np.bincount(rng.choice(length, count), signed(rng, 5, 20, count), len(time))


def wars(rng, time, length):
    added = np.zeros(len(time))
    for start in rng.choice(length - 7, rng.integers(1, 3)):
        years = rng.integers(2, 7)
        added[start : start + years] += rng.uniform(5, 15, years)
    return added


def curve(rng, time, length):
    across = 2 * np.minimum(time / length, 1) - 1
    return signed(rng, 3, 8) * across**2 + rng.normal(0, 2) * across**3


def slope(rng, time, length):
    after = np.maximum(time - rng.uniform(0.25, 0.75) * length, 0)
    return signed(rng, 2, 8) * after / np.sqrt(length)


def volatility(rng, length):
    """Return scales that fall, break once, have a stormy spell, or wander."""
    across, ratio, start = np.linspace(0, 1, length), log_uniform(rng, 2, 10), rng.uniform(0.2, 0.7)
    wandering = signal.lfilter([np.sqrt(1 - 0.97**2)], [1, -0.97], rng.standard_normal(length))
    shapes = [1 - across, across > start, (across > start) & (across < start + 0.15), wandering / 4]
    scales = ratio ** shapes[rng.integers(4)]
    return scales / np.median(scales)


def as_curves(rng, sample):
    """Leave half of the series alone, and give the rest weaker components with no more memory."""
    if rng.random() < 0.5:
        return sample
    length, n_points = len(sample.X), round(log_uniform(rng, 2, 60))
    scores = [sample.X]
    for rank in range(1, min(n_points, 5)):
        other = arfima(rng, length, sample.d - rng.uniform(0, 0.5)).X
        scores.append(other * rng.uniform(0.2, 0.5) / rank)
    angles = np.pi * (np.arange(n_points) + 0.5) / n_points
    functions = np.cos(np.arange(len(scores))[:, None] * angles)
    return Sample(np.column_stack(scores) @ functions, sample.d)


def with_gaps(rng, sample):
    X = sample.X.copy()
    missing = rng.random(len(X)) < rng.choice([0, 0.05, 0.15])
    start = rng.integers(1, len(X) * 4 // 5)
    missing[start : start + rng.integers(1, len(X) // 8)] = True
    missing[[0, -1]] = False
    X[missing] = np.nan
    return sample._replace(X=X)
