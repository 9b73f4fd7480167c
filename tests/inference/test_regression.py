"""Regressors, in every method that takes them."""

import json
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from sklearn import config_context
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.pipeline import make_pipeline

import fdlongmem as fd
from fdlongmem import inference
from fdlongmem.cli import main
from fdlongmem.datasets import make_farfima

MONTHS = pd.date_range("1990", periods=245, freq="MS", name="month")
RNG = np.random.default_rng(0)
EXOG = pd.DataFrame({"price": RNG.normal(size=245), "sale": RNG.random(245) < 0.1}, MONTHS)
ERRORS = pd.Series(RNG.normal(size=245).cumsum(), MONTHS)
Y = (ERRORS + 4 * EXOG["price"] - 6 * EXOG["sale"]).rename("y")
PAST = Y[:240]
MODELS = [fd.AutoMemory(), fd.ARFIMA((0, 0)), fd.FARFIMA()]


def test_under_a_stated_walk_it_is_least_squares_on_the_differences():
    prior = fd.Prior(d=1, short_memory=["white"], terms=[], drift=["constant"])
    table = inference.regression(Y, EXOG, prior=prior, detrend=None).table
    design = np.column_stack([np.diff(EXOG.to_numpy(float), axis=0), np.ones(244)])
    sizes, squares = np.linalg.lstsq(design, np.diff(Y), rcond=None)[:2]
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / 241)[:2]
    assert (table["coefficient"] - sizes[:2]).tolist() == pytest.approx([0, 0], abs=0.1 * errors[0])
    assert (table["upper"] - table["lower"]).tolist() == pytest.approx(3.92 * errors, rel=0.02)


def test_independent_walks_are_seldom_called_related():
    walks = np.random.default_rng(1).normal(size=(40, 2, 150)).cumsum(axis=2)
    tables = [inference.regression(x, z).table.iloc[0] for x, z in walks]
    assert np.mean([one["lower"] * one["upper"] > 0 for one in tables]) <= 0.15
    assert np.mean([abs(np.corrcoef(*pair)[0, 1]) > 0.16 for pair in walks]) > 0.6


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_d_is_that_of_the_errors_and_labels_align_the_rows(model):
    alone = model.fit(ERRORS[:240]).d_
    assert not hasattr(model, "coefficients_")
    shuffled = EXOG.sample(frac=1, random_state=0).to_period("M")
    table = model.fit(PAST, exog=shuffled).coefficients_
    assert model.d_ == pytest.approx(alone, abs=0.05)
    assert np.all((table["lower"] < [4.1, -5.8]) & (table["upper"] > [3.9, -6.2]))
    plain = model.fit(PAST.to_numpy(), exog=EXOG[:240].to_numpy(float)).coefficients_
    assert plain.to_numpy()[:, :3] == pytest.approx(table.to_numpy()[:, :3], abs=0.02)


@pytest.mark.parametrize("model", MODELS[1:], ids=repr)
def test_a_forecast_follows_its_regressors_and_needs_them(model):
    model.fit(PAST, exog=EXOG)
    dearer = EXOG.assign(price=EXOG["price"] + 1)
    change = model.forecast(5, exog=dearer) - model.forecast(5, exog=EXOG)
    assert change.tolist() == pytest.approx([4] * 5, abs=0.15)
    far = EXOG.assign(price=1000.0)
    widths = [np.ptp(model.forecast_interval(1, exog=one)) for one in (EXOG, far)]
    assert widths[1] > 10 * widths[0]  # since the coefficient is not known exactly
    for exog, cause in [
        (None, "Pass exog"),
        (EXOG[:242], "no row for 2010-03"),
        (EXOG[["price"]], "lacks sale"),
    ]:
        with pytest.raises(ValueError, match=cause):
            model.forecast(5, exog=exog)
    before = model.forecast(2, exog=EXOG)
    with pytest.raises(ValueError, match="Pass exog"):
        model.update(Y[240:241])
    assert model.forecast(2, exog=EXOG).equals(before)
    expected = model.predict(Y[240:242], exog=EXOG).iloc[-1]
    assert model.update(Y[240:241], EXOG).forecast(1, exog=EXOG).item() == pytest.approx(
        expected, abs=0.05
    )


@pytest.mark.parametrize(
    ("exog", "cause"),
    [
        (EXOG[5:], "no row for 1990-01"),
        (EXOG.assign(price=EXOG["price"].mask(MONTHS == "1995")), "'price' is missing.* 1995-01"),
        (EXOG.assign(twice=2 * EXOG["price"] + 1), "'twice' repeats price"),
        (EXOG.assign(time=np.arange(245)), "'time' repeats the line"),
        (EXOG.assign(one=1), "'one' is constant"),
        (pd.concat([EXOG, EXOG[:1]]), "several rows for 1990-01"),
        (np.ones((7, 2)), "has 7 rows, and needs 240"),
        (EXOG.assign(id=list(map(str, range(245)))), "too many"),
    ],
)
def test_bad_regressors_are_named(exog, cause):
    with pytest.raises(ValueError, match=cause):
        fd.AutoMemory().fit(PAST, exog=exog)


def test_a_category_is_measured_from_its_commonest_level():
    kinds = pd.Series(np.random.default_rng(2).choice(list("zzzab"), 245), MONTHS, name="kind")
    y = ERRORS + 5 * (kinds == "a")
    table = inference.regression(y, kinds).table
    assert table["coefficient"].to_dict() == pytest.approx({"kind=a": 5, "kind=b": 0}, abs=0.3)
    with pytest.raises(ValueError, match="level 'new', which the fit never saw"):
        fd.FARFIMA().fit(y[:240], exog=kinds).forecast(1, exog=["new"])


def test_a_weekend_keeps_its_effect_beside_the_weeks_waves():
    days = pd.date_range("2020", periods=700)
    x = np.array([0, 2, -2, 1, -1, -7, -13])[days.day_of_week] + RNG.normal(size=700)
    table = inference.regression(pd.Series(x, days), days.day_of_week > 4).table
    assert table["lower"].item() < -10 < table["upper"].item() < -9.5


def test_smoothing_along_the_grid_lowers_the_error_and_spares_a_rough_effect():
    rng = np.random.default_rng(3)
    z, noise = rng.normal(size=100), signal.lfilter([1], [1, -0.3], rng.normal(size=(30, 100))).T
    plain = np.linalg.lstsq(np.column_stack([z, z**0]), noise, rcond=None)[0][0]
    for effect, most in [(np.linspace(0, 2, 30), 0.7), (3.0 * (np.arange(30) % 2), 1.2)]:
        result = inference.regression(noise + np.outer(z, effect), z)
        error = result.by_point.loc["x1", "coefficient"] - effect
        assert np.linalg.norm(error) < most * np.linalg.norm(plain)
    assert fd.plot.regression(result).get_ylabel() == "coefficient of x1"


@pytest.mark.parametrize("routes", [True, False])
def test_pipelines_and_searches_pass_them_on(routes):
    with config_context(enable_metadata_routing=True) if routes else nullcontext():
        pipeline = make_pipeline(fd.CurveImputer(), fd.AutoMemory())
        pipeline.fit(Y.to_frame(), **{"exog" if routes else "automemory__exog": EXOG})
        assert pipeline[-1].coefficients_.index.tolist() == ["price", "sale"]
        if routes:
            search = GridSearchCV(fd.FARFIMA(), {"memory": [0, 1]}, cv=TimeSeriesSplit(2))
            assert search.fit(Y, exog=EXOG).best_score_ > -2


def test_the_trend_and_the_report_allow_for_them():
    step = pd.Series(np.arange(245) >= 120, MONTHS, name="reform")
    x = pd.Series(make_farfima(245, 0.1, n_points=1, random_state=0).ravel(), MONTHS) + step
    prior = fd.Prior(d=0.1, terms=[])
    assert (
        inference.trend(x, exog=step, prior=prior).lower < 0 < inference.trend(x, prior=prior).lower
    )
    result = fd.analyze(Y, exog=EXOG, estimators=[fd.LocalWhittle()], n_bootstrap=9, random_state=0)
    assert result.table["d"]["LW"] == pytest.approx(fd.LocalWhittle().fit(ERRORS).d_, abs=0.03)
    assert "When sale holds, the series changes by -" in str(result)
    assert json.loads(result.to_json())["regression"][0]["regressor"] == "price"


def test_a_backtest_gives_them_to_those_that_take_them():
    with config_context(enable_metadata_routing=True):
        without = fd.FARFIMA().set_fit_request(exog=False)
    forecasters = {"with": fd.FARFIMA(), "without": without}
    table = fd.backtest(Y[:120], forecasters, horizon=1, exog=EXOG, refit=30, against="without")
    assert len(table.attrs["origins"]) == 59
    assert table["rmse"]["with", 1] < 0.4 * table["rmse"]["without", 1]
    assert table["dm_pvalue"]["with", 1] < 0.01
    assert np.isnan(table["dm_pvalue"]["without", 1])


@pytest.mark.parametrize("is_apart", [True, False])
def test_the_command_takes_columns_or_a_second_file(is_apart, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    EXOG.to_csv("z.csv")
    (PAST if is_apart else EXOG.assign(y=PAST)).to_csv("y.csv")
    flags = ["--exog", "z.csv"] if is_apart else ["--exog", "price", "--exog", "sale"]
    assert main(["forecast", "y.csv", *flags, "--horizon", "5", "--format", "json"]) == 0
    found = [row["forecast"] for row in json.loads(capsys.readouterr().out)]
    assert found == pytest.approx(fd.FARFIMA().fit(PAST, exog=EXOG).forecast(5, exog=EXOG).tolist())
    assert main(["forecast", "y.csv", *flags, "--horizon", "6"]) == 1
    assert "no row for 2010-06" in capsys.readouterr().err


def test_numbers_with_units_are_not_taken_for_categories(tmp_path, capsys):
    PAST.to_csv(tmp_path / "y.csv")
    EXOG["price"].round().map("{:g} mm".format).to_csv(tmp_path / "z.csv")
    assert main(["report", str(tmp_path / "y.csv"), "--exog", str(tmp_path / "z.csv")]) == 1
    assert "mm' is not a number" in capsys.readouterr().err


def test_levels_that_differ_only_in_spelling_are_warned_of():
    kinds = EXOG["sale"].map({True: "sale", False: "none"})
    kinds.iloc[:60] = kinds.iloc[:60].replace("sale", "Sale.")
    with pytest.warns(UserWarning, match="look like one: 'sale', 'Sale.'"):
        inference.regression(Y, kinds)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("model", [fd.AutoMemory(), fd.FARFIMA()], ids=repr)
def test_a_rare_regressor_keeps_its_rows_even_if_they_differ_wildly(model):
    is_feast, errors = np.zeros(300, bool), np.random.default_rng(0).normal(size=300)
    is_feast[[50, 120, 190, 260]] = True
    errors[is_feast] += [-10, -50, -12, -48]
    size, lower, upper, _ = model.fit(errors, exog=is_feast).coefficients_.iloc[0]
    assert -50 < lower < size < upper < -10
