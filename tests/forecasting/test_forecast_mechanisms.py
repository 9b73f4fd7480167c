"""Each of the forecaster's mechanisms has a case that goes wrong without it."""

import numpy as np
import pytest
from card import series
from card.mechanisms import MECHANISMS, take_away
from card.simulated import interval_score

from fdlongmem import FARFIMA
from fdlongmem.forecasting._spectra import _table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROWS = np.arange(300)


def lagging(rng):
    shocks = rng.standard_normal((301, 2))
    return np.column_stack([shocks[1:, 0], shocks[:-1, 0] + 0.2 * shocks[1:, 1]]), 100


def spread_event(rng):
    steps = rng.standard_normal((80, 8))
    curves = steps.cumsum(axis=0)
    curves[-2] += 3.3 * (-1) ** np.arange(8)
    return curves, 1


CASES = {  # curves, and the number of their last rows to forecast
    "fractional-d": lambda rng: (series.arfima(rng, 300, 0.2).X, 150),
    "short-memory": lambda rng: (series.arfima(rng, 300, 0, ([1], [1, -1, 0.9])).X, 1),
    "passing-noise": lambda rng: (series.arfima(rng, 300, 1, noise=6).X, 150),
    "absent-drift": lambda rng: (series.arfima(rng, 400, 1).X, 340),
    "constant-drift": lambda rng: (rng.standard_normal(300) + 0.05 * ROWS, 150),
    "changing-drift": lambda rng: (((ROWS[:100] >= 55) + rng.normal(size=100)).cumsum(), 20),
    "smooth-directions": lambda rng: (rng.normal(0, 1, (25, 60)) - 0.1 * ROWS[:25, None], 10),
    "cross-effects": lagging,
    "recent-scale": lambda rng: (
        (rng.standard_normal(300) * np.where(ROWS < 200, 8, 1)).cumsum(),
        1,
    ),
    "events": lambda rng: (rng.standard_normal(300).cumsum() + 30 * (ROWS // 3 == 80), 20),
    "hidden-events": spread_event,
}

SETTINGS = {
    "passing-noise": {"memory": 1, "order": 1},
    "cross-effects": {"memory": 0},
}  # judged one step on


def mean_score(name):
    _table.cache_clear()
    scores = []
    for seed in range(6):
        X, horizon = CASES[name](np.random.default_rng(seed))
        model = FARFIMA(**SETTINGS.get(name, {"max_order": 2})).fit(X[:-horizon])
        band, later = model.forecast_interval(horizon), X[-horizon:]
        scores.append(
            -model.score(later) if name in SETTINGS else interval_score(*band, later).mean()
        )
    _table.cache_clear()
    return np.array(scores)


def test_every_mechanism_has_a_case():
    theirs = {name for name, one in MECHANISMS.items() if one.section not in ("memory", "pooled")}
    assert set(CASES) == theirs


@pytest.mark.parametrize("name", CASES)
def test_the_forecast_is_worse_without(name, monkeypatch):
    whole = mean_score(name)
    take_away(name, monkeypatch.setattr, monkeypatch.setitem)
    assert np.mean(mean_score(name) / whole) > 1.05
