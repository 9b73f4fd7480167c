"""Shocks that pass and shocks that last, up to the last row."""

import warnings

import numpy as np
import pandas as pd
import pytest

from fdlongmem import FARFIMA, AutoMemory
from fdlongmem.datasets import read_hmd
from fdlongmem.demography import life_expectancy

YEARS = pd.Index(np.arange(1940, 2024), name="year")


def falling(seed=0, noise=0.02):
    rng = np.random.default_rng(seed)
    level = rng.normal(-0.02, 0.01, (len(YEARS), 1)).cumsum(axis=0)
    return pd.DataFrame(level + noise * rng.standard_normal((len(YEARS), 30)), YEARS)


def with_shock(curves, first, last):
    return curves + 0.3 * ((first <= YEARS) & (last >= YEARS))[:, None]


def end(model, horizon=20):
    return model.forecast(horizon).iloc[-1].mean()


@pytest.mark.parametrize(("first", "chance"), [(2021, 4 / 7), (2022, 2 / 5), (2023, 1 / 4)])
def test_a_shock_in_the_last_rows_warns_and_the_paths_hold_both_readings(first, chance):
    calm = FARFIMA().fit(falling().loc[: first - 1])
    with pytest.warns(UserWarning, match=f"exceptional .{first}.*{chance:.0%}"):
        model = FARFIMA().fit(with_shock(falling(), first, 2023))
    paths = model.sample(20, 2000, random_state=0).mean(axis=2)
    moved = paths[:, 0] - end(calm, 2025 - first)
    assert np.mean(moved > 0.15) == pytest.approx(chance, abs=0.05)
    assert end(model) == pytest.approx(np.median(paths[:, -1]), abs=0.03)
    assert model.findings_["start"].tolist() == [first]


@pytest.mark.filterwarnings("error")
def test_a_shock_that_passed_is_forgotten_and_one_that_lasts_is_followed():
    calm = end(FARFIMA().fit(falling()))
    passed, lasted = (FARFIMA().fit(with_shock(falling(), 2020, last)) for last in (2021, 2023))
    assert (end(passed), end(lasted)) == pytest.approx((calm, calm + 0.3), abs=0.04)
    assert "outliers in 2020 to 2021" in passed.summary()["set_aside"].item()
    assert "a level shift in 2020" in lasted.summary()["set_aside"].item()


def test_a_shift_in_stationary_curves_is_followed_too():
    curves = np.random.default_rng(0).standard_normal((200, 3))
    curves[-4:] += 8
    assert FARFIMA().fit(curves).forecast(5).mean() == pytest.approx(8, abs=1)


def test_an_event_that_is_spread_over_the_directions_warns_and_the_advice_works():
    steps = np.random.default_rng(0).standard_normal((len(YEARS), 8))
    steps[-1] = 2.9 * (-1) ** np.arange(8)
    curves = pd.DataFrame(steps.cumsum(axis=0), YEARS)
    with pytest.warns(UserWarning, match="exceptional .2023"):
        FARFIMA().fit(curves)
    curves.loc[2023] = np.nan
    with warnings.catch_warnings(action="error"):
        assert FARFIMA().fit(curves).forecast(1).index.tolist() == [2024]


@pytest.mark.parametrize("seed", [2, 5, 7])
def test_both_classes_find_a_large_event_just_before_the_end(seed):
    for model in FARFIMA(), AutoMemory():
        found = model.fit(with_shock(falling(seed), 2020, 2021)).findings_.query("kind != 'trend'")
        assert found[["kind", "start", "end"]].values.tolist() == [["outlier", 2020, 2021]]


def test_wars_are_not_forecast():
    wars = with_shock(with_shock(falling(), 1950, 1954), 1980, 1985)
    widths = [np.ptp(FARFIMA().fit(X).forecast_interval(30), axis=0)[-1] for X in (wars, falling())]
    assert np.median(np.divide(*widths)) < 1.3


def test_clean_curves_seldom_warn():
    with warnings.catch_warnings(record=True, action="always") as caught:
        for seed in range(20):
            FARFIMA().fit(falling(seed).iloc[:, :12])
    assert len(caught) <= 1


def test_noise_is_not_integrated():
    model = FARFIMA().fit(falling(noise=0.5))
    lower, upper = model.forecast_interval(30)
    assert (upper - lower).iloc[-1].mean() < 1.5 * (upper - lower).iloc[0].mean()


@pytest.mark.parametrize("years", [[2020, 2021], [2022, 2023], [1940, 1970]])
def test_missing_rows(years):
    curves = falling()
    gappy = curves.mask(pd.Series(YEARS.isin(years), YEARS), axis=0)
    model = FARFIMA().fit(gappy)
    assert model.forecast(1).index.tolist() == [2024]
    assert end(model) == pytest.approx(end(FARFIMA().fit(curves)), abs=0.06)
    assert model.predict(gappy).notna().all(axis=None)
    assert gappy.loc[years].isna().all(axis=None)
    with pytest.raises(ValueError, match="missing value"):
        FARFIMA(adaptive=False).fit(gappy)


def test_rows_left_out_of_the_index_are_missing_rows():
    blank = falling().mask(pd.Series(YEARS.isin([2020, 2021]), YEARS), axis=0)
    np.testing.assert_allclose(*(FARFIMA().fit(X).forecast(3) for X in (blank, blank.dropna())))


def test_the_messages():
    model = FARFIMA(1).fit(np.abs(np.random.default_rng(0).standard_normal(200).cumsum()))
    with pytest.raises(ValueError, match=r"forecast\(10\)"):
        model.predict(10)
    with pytest.warns(UserWarning, match="below zero"):
        model.forecast_interval(500)
    short = FARFIMA().fit(np.random.default_rng(0).standard_normal(30).cumsum())
    with pytest.warns(UserWarning, match="too wide to use.*Lower the horizon"):
        short.forecast_interval(500)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("prior", "years"), [(None, 1.5), ("mortality", 1)])
def test_the_pandemic_hardly_moves_american_mens_life_expectancy(prior, years, data):
    rates = read_hmd(*(data / f"USA.{k}_1x1.txt.gz" for k in ("Mx", "Exposures")), sex="male")
    medians = []
    for last in (2019, 2021):
        model = FARFIMA(prior=prior).fit(rates.loc[:last])
        paths = model.sample(2050 - last, 400, random_state=0)
        lower, median, upper = np.quantile(life_expectancy(paths)[:, -1], [0.025, 0.5, 0.975])
        assert 65 < lower < median < upper < 88
        medians.append(median)
    assert abs(medians[1] - medians[0]) < years
