"""Shocks that pass and shocks that last, up to the last row."""

import warnings

import numpy as np
import pandas as pd
import pytest

from fdlongmem import FARFIMA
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


@pytest.mark.parametrize("first", [2021, 2022, 2023])
def test_a_shock_in_the_last_rows_warns_and_the_paths_hold_both_readings(first):
    calm = FARFIMA().fit(falling().loc[: first - 1])
    with pytest.warns(UserWarning, match=f"exceptional .{first}"):
        model = FARFIMA().fit(with_shock(falling(), first, 2023))
    assert end(model) == pytest.approx(end(calm, 2044 - first), abs=0.03)
    assert model.findings_[["kind", "start", "end"]].values.tolist() == [["outlier", first, 2023]]
    moved = (model.sample(1, 1000, random_state=0)[:, 0] - model.forecast(1).to_numpy()).mean(
        axis=1
    )
    assert 0.1 < np.mean(moved > 0.15) < 0.4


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


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sign", [1, -1])
def test_a_last_step_that_old_swings_hide_warns_and_the_advice_works(sign):
    steps = np.random.default_rng(0).normal(0, 0.03, len(YEARS))
    steps[-22:] /= 2
    steps[-1] = sign * 3.5 * steps[-21:-1].std()
    series = pd.Series((steps - 0.03).cumsum(), YEARS)
    with pytest.warns(UserWarning, match="exceptional .2023. beside the recent ones"):
        FARFIMA().fit(series)
    assert FARFIMA().fit(series.mask(YEARS == 2023)).forecast(1).index.tolist() == [2024]
    FARFIMA(drift=False).fit(series)  # nothing then extrapolates the step


def test_clean_curves_seldom_warn():
    with warnings.catch_warnings(record=True, action="always") as caught:
        for seed in range(20):
            FARFIMA().fit(falling(seed))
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


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_pandemic_hardly_moves_american_mens_life_expectancy(data):
    rates = read_hmd(*(data / f"USA.{k}_1x1.txt.gz" for k in ("Mx", "Exposures")), sex="male")
    medians = []
    for last in (2019, 2021):
        paths = FARFIMA().fit(rates.loc[:last]).sample(2050 - last, 400, random_state=0)
        lower, median, upper = np.quantile(life_expectancy(paths)[:, -1], [0.025, 0.5, 0.975])
        assert 68 < lower < median < upper < 88
        medians.append(median)
    assert abs(medians[1] - medians[0]) < 1
