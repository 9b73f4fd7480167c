"""FARFIMA."""

import naive
import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit

from fdlongmem import FARFIMA, Detrender, FractionalDifferencer
from fdlongmem.datasets import make_farfima


@pytest.mark.parametrize("d", [0.3, 1.2])
def test_predict_never_looks_ahead_and_continues_the_training_curves(curves, d):
    model = FARFIMA(d).fit(curves[:150])
    whole, changed = model.predict(curves), curves.copy()
    changed[170:] += 100
    np.testing.assert_allclose(model.predict(changed)[:171], whole[:171], atol=1e-9)
    np.testing.assert_allclose(model.predict(curves[150:]), whole[150:], atol=1e-9)
    np.testing.assert_allclose(model.predict(curves[:90]), whole[:90], atol=1e-9)
    assert model.score(curves[150:]) == pytest.approx(-np.mean((whole - curves)[150:] ** 2))


@pytest.mark.parametrize("d", [0.3, 1.2])
def test_forecast_is_predict_fed_its_own_output(curves, d):
    model = FARFIMA(d, order=2, drift=True).fit(curves)
    future = model.forecast(6)
    np.testing.assert_allclose(model.predict(future), future, atol=1e-9)


def test_a_scalar_series_follows_the_true_arfima():
    series = naive.arfima(2005, 0.3, seed=0, ar=0.5)
    short = naive.difference(series[:2000], 0.3)
    ideal = naive.difference(np.append(short, short[-1] * 0.5 ** np.arange(1, 6)), -0.3)[-5:]
    np.testing.assert_allclose(FARFIMA(0.3).fit(series[:2000]).forecast(5), ideal, atol=0.15)


def test_cross_effects_that_are_real_are_kept():
    shocks = np.random.default_rng(0).standard_normal((1001, 2))
    curves = np.column_stack([2 * shocks[1:, 0], 2 * shocks[:-1, 0] + 0.3 * shocks[1:, 1]])
    errors = FARFIMA(0, n_components=2).fit(curves[:800]).predict(curves[800:]) - curves[800:]
    assert errors[:, 1].std() < 0.4


@pytest.mark.parametrize("d", [0.2, 0.45, 0.6, 1.0])
def test_level_and_drift_on_both_sides_of_one_half(d):
    line = 1000 + np.outer(np.arange(520), [0.5, -0.8])
    curves = line + make_farfima(520, d, n_points=3, random_state=1)[:, 1:]
    model = FARFIMA(d).fit(curves[:500])
    np.testing.assert_allclose(model.drift_, [0.5, -0.8], atol=0.12)
    np.testing.assert_allclose(model.forecast(20)[-1], curves[-1], atol=3 + 6 * d)
    assert not FARFIMA(d, drift=False).fit(curves).drift_.any()


def test_it_beats_both_whole_orders_at_horizon_ten_and_its_bands_cover():
    errors, inside = {None: [], 0: [], 1: []}, []
    for seed in range(100):
        curves = make_farfima(410, 0.4, n_points=1, random_state=seed)
        models = {memory: FARFIMA(memory).fit(curves[:400]) for memory in errors}
        for memory, model in models.items():
            errors[memory].append((model.forecast(10)[-1] - curves[-1]) ** 2)
        lower, upper = models[None].forecast_interval(10, 0.8)
        inside.append((lower < curves[400:]) & (curves[400:] < upper))
    assert np.mean(errors[None]) < min(np.mean(errors[0]), np.mean(errors[1]))
    assert np.mean(inside) == pytest.approx(0.8, abs=0.04)


def test_bands_follow_the_latest_volatility():
    steps = np.random.default_rng(0).standard_normal(600) * np.repeat([5, 1], 300)
    lower, upper = FARFIMA(1).fit(steps.cumsum()).forecast_interval(1)
    assert (upper - lower).item() == pytest.approx(2 * 1.96, rel=0.25)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(np.arange(1000, 2015, 5), name="year"),
        pd.Index(np.arange(203) / 4),
        pd.DatetimeIndex(pd.date_range("2001", periods=203, freq="ME").to_numpy()),
        pd.bdate_range("2001", periods=203),
        pd.period_range("2001", periods=203, freq="Q"),
    ],
    ids=["years", "fractions", "months", "weekdays", "quarters"],
)
def test_forecast_continues_a_regular_index(curves, index):
    frame = pd.DataFrame(curves, index[:200], columns=list("abcdefghijkl"))
    model = FARFIMA(0.3).fit(frame)
    assert model.forecast(3).index.equals(index[200:])
    assert model.forecast_interval(3)[0].columns.equals(frame.columns)
    assert FARFIMA(0.3).fit(frame["l"]).forecast(3).name == "l"
    assert FARFIMA(0.3).fit(frame.drop(index[5])).forecast(3).index.equals(index[200:])


def test_grid_search_finds_the_memory():
    curves = make_farfima(900, 1.0, n_points=5, random_state=0)
    search = GridSearchCV(FARFIMA(max_order=1), {"memory": [0.2, 1.0, 1.8]}, cv=TimeSeriesSplit(3))
    assert search.fit(curves).best_params_ == {"memory": 1.0}


def test_a_horizon_below_one_is_refused(curves):
    with pytest.raises(ValueError, match=r"horizon.*at least 1"):
        FARFIMA(0).fit(curves).forecast(0)


@pytest.fixture
def years(curves):
    return pd.DataFrame(curves.cumsum(axis=0), pd.RangeIndex(1800, 2000, name="year"))


def test_labels_place_the_rows(years):
    model = FARFIMA(1.0).fit(years[:150])
    whole = model.predict(years)
    np.testing.assert_allclose(model.predict(years[:150].round(6)), whole[:150], atol=1e-4)
    np.testing.assert_allclose(model.predict(years[60:90]), whole[60:90], atol=1e-9)
    np.testing.assert_allclose(model.predict(years[155:])[:1], model.forecast(6)[-1:], atol=1e-9)
    with pytest.raises(ValueError, match="contradicts"):
        model.predict(years[60:90] + 5)


@pytest.mark.parametrize("start", [150, 155])
def test_the_differencer_continues_its_history_and_inverts(years, start):
    differencer = FractionalDifferencer(0.8, continue_history=True).fit(years[:150])
    later = differencer.transform(years[start:])
    np.testing.assert_allclose(differencer.inverse_transform(later), years[start:], atol=1e-8)
    whole = naive.difference((years - years.iloc[0]).to_numpy(), 0.8)
    assert np.allclose(later, whole[start:]) == (start == 150)


def test_the_drift_follows_recent_history_and_ignores_a_war():
    steps = np.repeat([0.0, -1.0], [200, 80]) + 0.5 * np.random.default_rng(0).standard_normal(280)
    peace = steps.cumsum()
    war = peace + 40 * np.isin(np.arange(280), range(262, 266))
    models = [FARFIMA().fit(series) for series in (peace, war)]
    falls = [peace[-1] - model.forecast(20)[-1] for model in models]
    assert falls[0] > 12  # the mean step of the whole history would give 6
    assert falls[1] == pytest.approx(falls[0], rel=0.05)
    assert np.divide(*(np.ptp(model.forecast_interval(1)) for model in models)) > 0.7
    assert FARFIMA(1, adaptive=False).fit(peace).drift_ > -0.5


def test_seasons_and_known_shifts_are_continued():
    days = pd.date_range("2015", periods=1500)
    fixed = 4 * np.cos(2 * np.pi * np.arange(1500) / 365.25) - 3 * (days.day_of_week > 4)
    fixed += 10 * (days >= "2017-06-01")
    series = pd.Series(fixed + 0.3 * np.random.default_rng(0).standard_normal(1500), days)
    model = FARFIMA(detrend=Detrender(breaks=["2017-06-01"])).fit(series[:1400])
    np.testing.assert_allclose(model.forecast(100), fixed[1400:], atol=0.3)


def test_paths_table_and_bands_agree_and_keep_the_skew():
    model = FARFIMA(1, drift=False).fit(
        (np.random.default_rng(0).exponential(size=800) - 1).cumsum()
    )
    table, paths = model.forecast_table(3), model.sample(3, 4000, random_state=1)[:, :, 0]
    np.testing.assert_array_equal(paths, model.sample(3, 4000, random_state=1)[:, :, 0])
    np.testing.assert_allclose(table[["lower_95", "upper_95"]].T, model.forecast_interval(3))
    quantiles = np.quantile(paths, [0.1, 0.9], axis=0)
    np.testing.assert_allclose(table[["lower_80", "upper_80"]].T, quantiles, atol=0.25)
    first = table.iloc[0]
    assert first["upper_95"] - first["forecast"] > 1.8 * (first["forecast"] - first["lower_95"])
    with pytest.raises(ValueError, match="n_paths"):
        model.sample(1000, 10**8)


def test_simultaneous_bands_hold_whole_curves():
    held = []
    for seed in range(25):
        curves = make_farfima(303, 0.4, n_points=7, random_state=seed)[:, 1:]
        lower, upper = FARFIMA().fit(curves[:300]).forecast_interval(3, simultaneous=True)
        held.append(((lower < curves[300:]) & (curves[300:] < upper)).all(axis=1))
    assert np.mean(held) >= 0.88


def test_an_oversize_request_is_refused_before_any_forecast_is_made(curves, monkeypatch):
    model = FARFIMA().fit(curves[:, :3])
    monkeypatch.setattr(type(model._engine), "forecast", None)
    for method in (model.forecast_interval, model.forecast_table, lambda h: model.sample(h, 1000)):
        with pytest.raises(ValueError, match="the limit is"):
            method(10**6)


def test_reaching_into_a_default_that_is_no_estimator_gets_a_warning():
    with pytest.warns(UserWarning, match="makes this another model"):
        assert FARFIMA().set_params(memory__bandwidth=0.5).memory.bandwidth == 0.5


def test_every_second_row_may_be_missing(curves):
    holed = np.where(np.arange(len(curves))[:, None] % 2, np.nan, curves)
    assert np.isfinite(FARFIMA().fit(holed).predict(holed)).all()
