"""backtest, against sums worked by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import BaseEstimator
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer, StandardScaler

from fdlongmem import FARFIMA, CurveImputer, Detrender, backtest, plot
from fdlongmem.backtesting._scores import diebold_mariano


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


def test_a_measure_is_scored_in_place_of_the_curves(years):
    def spread(curves):
        return curves[8] - curves[2]

    table, errors = backtest(years, horizon=2, origins=1960, measure=spread, return_errors=True)
    model, truth = FARFIMA().fit(years.loc[:1960]), spread(years).loc[1961:1962]
    np.testing.assert_allclose(errors.loc["FARFIMA", 0], spread(model.forecast(2)) - truth)
    np.testing.assert_allclose(table.loc["walk", "rmse"], abs(truth - spread(years)[1960]))
    paths = model.sample(2, 500, random_state=0)
    lower, upper = np.quantile(paths[..., 8] - paths[..., 2], [0.025, 0.975], axis=0)
    score = upper - lower + 40 * ((lower - truth).clip(0) + (truth - upper).clip(0))
    np.testing.assert_allclose(table.loc["FARFIMA", "interval_score"], score)


def test_a_measure_that_joins_rows_is_applied_to_each_path_alone(years):
    table = backtest(years[3], horizon=3, origins=1960, measure=np.cumsum)
    paths = FARFIMA().fit(years.loc[:1960, 3]).sample(3, 500, random_state=0)[..., 0]
    width = np.ptp(np.quantile(paths.cumsum(axis=1), [0.025, 0.975], axis=0), axis=0)
    assert table.loc["FARFIMA", "interval_score"].tolist() == pytest.approx(width)


def test_one_step_apart_the_test_against_the_walk_is_a_paired_t_test(years):
    options = {"horizon": 1, "origins": range(1950, 1979), "return_errors": True}
    table, errors = backtest(years, FARFIMA(0, adaptive=False), **options)
    losses = (errors**2).mean(axis=1)
    expected = stats.ttest_rel(losses["FARFIMA"], losses["walk"]).pvalue
    assert table.loc[("FARFIMA", 1), "dm_pvalue"] == pytest.approx(expected)
    assert np.isnan(table.loc[("walk", 1), "dm_pvalue"])


def test_the_test_keeps_its_size_when_forecasts_overlap():
    noise = np.random.default_rng(0).standard_normal((600, 63))
    overlapping = sum(noise[:, lag : lag + 60] for lag in range(4))
    pvalues = [diebold_mariano(one, np.arange(60), 4) for one in overlapping]
    assert 0.02 < np.mean(np.less(pvalues, 0.05)) < 0.1


def test_default_origins_allow_for_later_breaks_and_early_gaps(years):
    late = backtest(years[3], FARFIMA(detrend=Detrender(breaks=[1970])), horizon=3)
    gappy = backtest(years[3].mask(years.index.isin(range(1905, 1940))), horizon=3)
    assert late["rmse"].notna().all()
    assert gappy.attrs["origins"][0] == "1969"


class Transposed(Spy):
    def forecast(self, horizon):
        return np.zeros((3, horizon))


def test_an_answer_of_the_wrong_shape_is_refused(years):
    with pytest.raises(ValueError, match=r"shape \(3, 2\), and needs \(2, 3\)"):
        backtest(years.to_numpy()[:, :3].copy(), Transposed(), horizon=2, origins=60)
    with pytest.raises(ValueError, match="for each of 2 curves"):
        backtest(years, horizon=2, origins=1960, measure=lambda curves: 1.0)


class LastRow:
    def fit(self, X):
        self.last = np.asarray(X)[-1]

    def forecast(self, horizon):
        return np.tile(self.last, (horizon, 1))


def test_any_object_forecasts_and_a_pipeline_is_scored_in_the_datas_units(curves):
    walk = pd.DataFrame(100 + 7 * curves.cumsum(axis=0), range(1800, 2000)).iloc[:, 1:]
    forecasters = {
        "plain": LastRow(),
        "scaled": make_pipeline(CurveImputer(), StandardScaler(), LastRow()),
        "detrended": make_pipeline(Detrender(), LastRow()),
        "FARFIMA": FARFIMA(),
        "piped": make_pipeline(StandardScaler(), FARFIMA()),
    }
    table, errors = backtest(walk, forecasters, horizon=3, origins=[1990], return_errors=True)
    for name in ("plain", "scaled"):
        np.testing.assert_allclose(errors.loc[name], errors.loc["walk"])
    slopes = np.polyfit(range(191), walk.loc[:1990], 1)[0]
    expected = errors.loc["walk"] + np.outer([1, 2, 3], slopes)
    np.testing.assert_allclose(errors.loc["detrended"], expected)
    np.testing.assert_allclose(table.loc["piped"], table.loc["FARFIMA"], rtol=0.2)


def test_a_step_that_cannot_be_undone_is_refused(curves):
    with pytest.raises(ValueError, match="Normalizer has no inverse_transform"):
        backtest(curves, make_pipeline(Normalizer(), FARFIMA()), horizon=1)
