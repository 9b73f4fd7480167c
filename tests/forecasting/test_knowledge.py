"""What a user can tell a forecaster: the long run, whether shocks last, and the bounds."""

import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from fdlongmem import FARFIMA, AutoMemory, JointFARFIMA, Prior
from fdlongmem.cli import main
from fdlongmem.datasets import load_us_mortality, read_hmd
from fdlongmem.forecasting._readings import chance_of_lasting

WALK = np.random.default_rng(0).normal(size=200).cumsum()


def test_the_drift_goes_half_way_in_a_half_life():
    prior = Prior(
        d=1, short_memory=["white"], drift=["absent"], long_run_drift=2, drift_half_life=10
    )
    steps = np.diff(FARFIMA(prior=prior).fit(WALK).forecast(200))
    assert steps[[9, 19, -1]] == pytest.approx([1, 1.5, 2], abs=0.01)


def test_a_long_run_drift_is_matched_to_the_columns():
    curves = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)), columns=[10, 20, 30])
    for drift in ([1, 2, 3], pd.Series({30: 3, 10: 1, 20: 2}), pd.Series({0: 0, 40: 4})):
        model = FARFIMA(prior=Prior(long_run_drift=drift, drift_half_life=1)).fit(curves)
        assert model.forecast(30).diff().iloc[-1].tolist() == pytest.approx([1, 2, 3])
    with pytest.raises(ValueError, match="2 numbers, and X has 3"):
        FARFIMA(prior=Prior(long_run_drift=[1, 2])).fit(curves)


@pytest.mark.parametrize("part", [{"lasting": 2}, {"drift_half_life": 0}, {"long_run_drift": "a"}])
def test_an_impossible_part_is_named(part):
    with pytest.raises(ValueError, match=next(iter(part))):
        FARFIMA(prior=Prior(**part)).fit(WALK)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("lasting", [0, 0.3, 0.7, 1])
def test_the_forecast_is_the_median_of_paths_that_last_as_stated(lasting):
    model = FARFIMA(prior=Prior(lasting=lasting)).fit(np.append(WALK, WALK[-1] + 20))
    paths = model.sample(40, 4000, random_state=0)[..., 0]
    assert np.mean(paths[:, 0] > WALK[-1] + 10) == pytest.approx(lasting, abs=0.03)
    assert np.mean(paths < model.forecast(40), axis=0) == pytest.approx([0.5] * 40, abs=0.06)


def test_earlier_shocks_count_by_their_shape_and_size():
    curves = np.random.default_rng(0).normal(0, 0.1, (300, 2))
    curves[20::40, 0] += 3
    curves[:, 1] += 3 * (np.arange(300) // 40)
    passes, lasts, unlike = (
        chance_of_lasting(curves, np.array(one)) for one in ([3, 0], [0, 3], [0, 300])
    )
    assert passes < 0.1 < 0.85 < lasts
    assert unlike == pytest.approx(0.25, abs=0.01)


def test_a_recovery_is_never_the_outlier():
    for seed in range(4):
        rng = np.random.default_rng(seed)
        calm = rng.normal(-0.02, 0.01, (80, 1)).cumsum(axis=0) + rng.normal(0, 0.003, (80, 8))
        curves = calm + np.pad([0.025, 0.05, 0.075, 0.1], (75, 1))[:, None]
        with warnings.catch_warnings(action="ignore"):
            model = FARFIMA().fit(curves)
        assert model.forecast(1).mean() == pytest.approx(calm[-1].mean() - 0.02, abs=0.04)


def test_a_lasting_change_of_slope_is_followed():
    months = np.arange(1500)
    noise = np.random.default_rng(0).normal(0, 0.15, 1500)
    model = FARFIMA().fit(0.002 * np.maximum(months - 1000, 0) + noise)
    assert np.diff(model.forecast(200))[-1] == pytest.approx(0.002, rel=0.15)
    assert model.findings_.set_index("kind")["start"]["slope"] == pytest.approx(1000, abs=50)


def test_the_prior_for_mortality_makes_rates_that_have_stalled_fall():
    stalled = load_us_mortality("male").loc[1930:1970, 40:80]
    named, general = (FARFIMA(prior=one).fit(stalled).forecast(60) for one in ("mortality", None))
    assert named.diff().iloc[-1].between(-0.02, -0.012).all()
    assert general.diff().iloc[-1][70] > -0.01
    halves = stalled.set_axis(pd.date_range("1930", periods=41, freq="6MS"))
    by_halves = FARFIMA(prior="mortality").fit(halves).forecast(240).diff().iloc[-1]
    assert by_halves[80] == pytest.approx(-0.0075, abs=0.0005)
    joint = JointFARFIMA(prior="mortality").fit({"a": stalled, "b": stalled + 0.1}).forecast(120)
    assert joint["b"].diff().iloc[-1][[40, 80]].tolist() == pytest.approx(
        [-0.0174, -0.015], abs=3e-4
    )
    with pytest.raises(ValueError, match="Take logs first"):
        FARFIMA(prior="mortality").fit(np.exp(stalled))


def test_a_named_prior_is_data():
    model = clone(FARFIMA(prior="yields")).set_params(prior__lasting=0.5).fit(WALK)
    assert (model.prior_.lasting, model.prior_.drift, model.drift_[0]) == (0.5, ["absent"], 0)
    assert AutoMemory(prior="yields").fit(WALK).conf_int()[1] <= 1
    with pytest.raises(ValueError, match="'mortality', 'yields' or a Prior"):
        FARFIMA(prior="weather").fit(WALK)


def test_the_command_chooses_a_prior_and_says_so(tmp_path, capsys):
    rates = 4 + 0.1 * WALK[:, None] + np.random.default_rng(0).normal(0, 0.02, (200, 3))
    table = pd.DataFrame(
        rates, pd.date_range("2000", periods=200, freq="ME"), ["3 Mo", "2 Yr", "10 Yr"]
    )
    table.to_csv(path := tmp_path / "rates.csv")
    for words, is_said in [([path], True), ([path, "--prior", "general"], False)]:
        assert main(["forecast", *map(str, words), "--horizon", "1"]) == 0
        assert ("The file shows yields" in "".join(capsys.readouterr())) == is_said


def test_bounds_hold_everything_and_change_nothing_inside():
    x = WALK - WALK.min()
    x = x[: x.argmin() + 1] if x.argmin() > 50 else x[x.argmin() :][::-1]
    with pytest.warns(UserWarning, match="bounds=.0, None."):
        free = FARFIMA().fit(x).forecast_table(20)
    bounded = FARFIMA(bounds=(0, None)).fit(x)
    pd.testing.assert_frame_equal(bounded.forecast_table(20), free.clip(0))
    assert bounded.sample(20, 50, 0).min() == 0
    for bounds, cause in [((1, None), "outside the bounds"), ((3, 1), "in order"), (0, "in order")]:
        with pytest.raises(ValueError, match=cause):
            FARFIMA(bounds=bounds).fit(x)


def test_a_band_far_beyond_any_move_and_a_reversed_trend_warn():
    noise = np.random.default_rng(0).normal(size=200)
    with pytest.warns(UserWarning, match="times as far as the series has ever moved"):
        FARFIMA(1.5, order=1, drift=False).fit(noise.cumsum()).forecast_interval(60)
    with pytest.warns(UserWarning, match="risen steadily.*long_run_drift=0.0"):
        FARFIMA(0.2, order=1, drift=False).fit(0.02 * np.arange(200) + noise).forecast(30)


@pytest.mark.parametrize("country", ["SWE.Mx_1x1.txt", "FRATNP.Mx_1x1.txt.gz"])
def test_a_fall_that_quickened_in_calm_times_is_continued(country, data):
    rates = read_hmd(data / country, sex="male").loc[:2004, 55:]
    change = FARFIMA().fit(rates).forecast(15).loc[2019] - rates.loc[2004]
    assert change.mean() < (rates.loc[2004] - rates.loc[1989]).mean() / 2
