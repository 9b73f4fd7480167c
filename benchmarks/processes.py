"""Processes away from the paper's design, on which the estimators are also measured."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.signal import fftconvolve, lfilter

BURN_IN = 300
N_COMPONENTS = 8


class Process(NamedTuple):
    """An ARFIMA series, with what else is added to it."""

    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()
    length: int = 500
    degrees_of_freedom: float | None = None
    added: Callable[[np.ndarray, np.random.Generator], np.ndarray] | None = None
    later_memory: float | None = None

    def curves(self, d: float, rng: np.random.Generator) -> np.ndarray:
        """Return independent series as the scores of curves, with a Brownian motion's variances."""
        later = d if self.later_memory is None else self.later_memory
        series = [self.series(memory, rng) for memory in [d] + [later] * (N_COMPONENTS - 1)]
        return np.column_stack(series) / (np.arange(N_COMPONENTS) + 0.5)

    def series(self, d: float, rng: np.random.Generator) -> np.ndarray:
        size = self.length + BURN_IN
        heavy = self.degrees_of_freedom
        shocks = rng.standard_t(heavy, size) if heavy else rng.standard_normal(size)
        short = lfilter([1, *self.ma], [1, *(-np.array(self.ar))], shocks)[BURN_IN:]
        series = integrate(short[:, None], d)[:, 0]
        return series + self.added(np.arange(self.length), rng) if self.added else series


def integrate(columns: np.ndarray, d: float) -> np.ndarray:
    lags = np.arange(1, len(columns))
    weights = np.cumprod(np.append(1, (lags - 1 + d) / lags))
    return fftconvolve(columns, weights[:, None], axes=0)[: len(columns)]


def cycle(period: float, radius: float) -> tuple[float, float]:
    return 2 * radius * np.cos(2 * np.pi / period), -(radius**2)


def noise(scale: float) -> Callable[[np.ndarray, np.random.Generator], np.ndarray]:
    return lambda time, rng: scale * rng.standard_normal(len(time))


HARD = {
    "no short memory": Process(),
    "AR -0.7": Process(ar=(-0.7,)),
    "AR 0.65": Process(ar=(0.65,)),
    "AR 0.9": Process(ar=(0.9,)),
    "AR(2) 0.5, 0.3": Process(ar=(0.5, 0.3)),
    "AR(3) 0.4, -0.3, 0.5": Process(ar=(0.4, -0.3, 0.5)),
    "MA -0.5": Process(ma=(-0.5,)),
    "MA -0.8": Process(ma=(-0.8,)),
    "MA(2) 0.6, 0.5": Process(ma=(0.6, 0.5)),
    "cycle of 6": Process(ar=cycle(6, 0.9)),
    "cycle of 12": Process(ar=cycle(12, 0.8)),
    "cycle of 30": Process(ar=cycle(30, 0.9)),
    "seasonal AR 0.6 at lag 12": Process(ar=(0,) * 11 + (0.6,)),
    "sine of period 12": Process(added=lambda time, rng: 2 * np.sin(2 * np.pi * time / 12 + 1)),
    "t(3) shocks, AR 0.4": Process(ar=(0.4,), degrees_of_freedom=3),
    "noise, s.d. 1": Process(added=noise(1)),
    "noise, s.d. 2": Process(added=noise(2)),
    "noise, s.d. 1, AR 0.6": Process(ar=(0.6,), added=noise(1)),
    "drift 0.05 a step": Process(added=lambda time, rng: 0.05 * time),
    "only the leading component has memory": Process(later_memory=0),
    "curved trend": Process(added=lambda time, rng: 5 * (2 * time / len(time) - 1) ** 2),
    "level shift of 2": Process(added=lambda time, rng: 2.0 * (time > len(time) / 2)),
    "T = 100": Process(length=100),
    "T = 100, AR 0.5": Process(ar=(0.5,), length=100),
    "T = 100, AR 0.8": Process(ar=(0.8,), length=100),
}
