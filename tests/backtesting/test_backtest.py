"""backtest, against sums worked by hand."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator

from fdlongmem import FARFIMA, backtest, plot


@pytest.fixture
def years(curves):
    return pd.DataFrame(curves[:80, 1:].cumsum(axis=0), pd.RangeIndex(1900, 1980))


def test_the_scores_are_those_of_a_plain_loop(years, capsys):
    table = backtest(years, horizon=3, origins=[1950, 1970], level=0.8, verbose=True)
    squares, walks, scores = [], [], []
    for origin in (1950, 1970):
        past, actual = years.loc[:origin], years.loc[origin + 3]
        model = FARFIMA().fit(past)
        lower, upper = (end.iloc[-1] for end in model.forecast_interval(3, 0.8))
        squares.append((model.forecast(3).iloc[-1] - actual) ** 2)
        walks.append((past.iloc[-1] + 3 * past.diff().mean() - actual) ** 2)
        scores.append(upper - lower + 10 * ((lower - actual).clip(0) + (actual - upper).clip(0)))
    assert table.loc[("FARFIMA", 3), "rmse"] == pytest.approx(np.mean(squares) ** 0.5)
    assert table.loc[("FARFIMA", 3), "interval_score"] == pytest.approx(np.mean(scores))
    assert table.loc[("walk with drift", 3), "rmse"] == pytest.approx(np.mean(walks) ** 0.5)
    assert "6/6" in capsys.readouterr().err
    assert len(plot.backtest(table).lines) == 3


class Spy(BaseEstimator):
    def fit(self, X, y=None):
        self.seen_ = (X if X.base is None else X.base).max()
        X[:] = 0
        return self

    def forecast(self, horizon):
        return np.full(horizon, self.seen_)


def test_a_forecaster_sees_nothing_past_its_origin_and_changes_nothing():
    rows = np.arange(60.0)
    table = backtest(rows, Spy(), horizon=2, origins=[20, 40])
    assert table.loc["Spy", "rmse"].tolist() == [1, 2]
    assert rows.tolist() == list(range(60))


def test_a_season_adds_its_baseline():
    days = pd.date_range("2020", periods=200)
    week = pd.Series(5.0 * (days.day_of_week > 4) + np.random.default_rng(0).random(200), days)
    errors = backtest(week, horizon=7, origins="2020-06-01")["rmse"].groupby(level=0).mean()
    assert errors["last season"] < errors["walk"] / 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"origins": [1903]}, "fewer than 10 rows up to it.*1909 to 1974"),
        ({"origins": [1977]}, "fewer than 5 rows after it"),
        ({"origins": ["soon"]}, "not the label"),
        ({"horizon": 75}, "Lower the horizon"),
    ],
)
def test_bad_origins(years, options, cause):
    with pytest.raises(ValueError, match=cause):
        backtest(years, **{"horizon": 5} | options)
