"""Each mechanism has a case that goes wrong without it."""

import numpy as np
import pytest
from card.mechanisms import MECHANISMS, take_away
from card.simulated import interval_score
from scipy.signal import fftconvolve, lfilter

from fdlongmem import AutoMemory, PooledMemory
from fdlongmem._model.bands import trusted
from fdlongmem._model.prior import cached_table
from fdlongmem._numerics.filter import filter_weights

ROWS = np.arange(600)
TIMES = ROWS / 600


def integrated(shocks, d):
    weights = filter_weights(-d, len(shocks)).reshape(-1, *[1] * (shocks.ndim - 1))
    return fftconvolve(shocks, weights, axes=0)[: len(shocks)]


def fractional(rng, d, shape=600):
    return integrated(rng.standard_normal(shape), d)


def under_sampling_noise(rng):
    signal = 0.05 * fractional(rng, 1, 60) - 0.05 * ROWS[:60]
    return signal[:, None] + rng.standard_normal((60, 80)) * np.geomspace(3, 0.4, 80), 1


def with_noisy_columns(rng):
    curves = fractional(rng, 0.4)[:, None] + 0.1 * rng.standard_normal((600, 10))
    curves[:, 3] += 20 * rng.standard_normal(600)
    return curves, 0.4


def filled_by_a_line(rng):
    kept = ROWS[(ROWS < 150) | (ROWS > 390)]
    series = fractional(rng, 0)
    series[[149, 391]] = -3, 3
    return np.interp(ROWS, kept, series[kept]), 0


CASES = {
    "near-unit-roots": lambda rng: (lfilter([1], [1, -0.97], rng.standard_normal(2500)), 0),
    "noise": lambda rng: (fractional(rng, 1, 2000) + 30 * rng.standard_normal(2000), 1),
    "higher-orders": lambda rng: (lfilter([1], [1, -0.5, 0.5], fractional(rng, 0.3)), 0.3),
    "sampling-noise": under_sampling_noise,
    "noisy-columns": with_noisy_columns,
    "outliers": lambda rng: (fractional(rng, 0.4) + 60 * (ROWS % 97 == 50) * rng.random(600), 0.4),
    "shocks": lambda rng: (np.cumsum(rng.standard_t(1.5, 600)), 1),
    "volatility": lambda rng: (integrated(rng.standard_normal(600) * 50**TIMES, 0.3), 0.3),
    "shifts": lambda rng: (fractional(rng, 0) + 4 * (ROWS > 200), 0),
    "slopes": lambda rng: (fractional(rng, 0) + 80 * np.abs(TIMES - 0.4), 0),
    "curves": lambda rng: (fractional(rng, 0) + 200 * (TIMES - 0.3) ** 3, 0),
    "seasons": lambda rng: (fractional(rng, 0.3) + 5 * np.sin(ROWS / 9), 0.3),
    "filled-rows": filled_by_a_line,
    "shared-spectrum": lambda rng: (
        lfilter([1], [1, -0.85], fractional(rng, 0, (150, 8)), axis=0),
        0,
    ),
}


def mean_score(name):
    cached_table.cache_clear()
    estimator, scores = PooledMemory() if MECHANISMS[name].section == "pooled" else AutoMemory(), []
    for seed in range(6):
        X, d = CASES[name](np.random.default_rng(seed))
        scores.append(interval_score(*estimator.fit(X).conf_int(), d))
    cached_table.cache_clear()
    return np.mean(scores)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", CASES)
def test_the_interval_is_worse_without(name, monkeypatch):
    whole = mean_score(name)
    take_away(name, monkeypatch.setattr, monkeypatch.setitem)
    assert mean_score(name) > 1.1 * whole


def test_misfit_stops_a_long_series_from_being_sure_of_a_wrong_model():
    """However many coefficients a band has, its log spectrum is known only to within the misfit."""
    assert np.sqrt(2 / trusted(np.array([2.0, 1e9]))) == pytest.approx([np.hypot(1, 0.2), 0.2])
