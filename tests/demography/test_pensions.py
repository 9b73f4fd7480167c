"""Cohorts, annuities, closing and the ages of paths, against closed forms and plain loops."""

import json
import pickle
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from fdlongmem import FARFIMA
from fdlongmem.analysis import _outlook
from fdlongmem.cli import main
from fdlongmem.datasets import load_us_mortality, read_hmd
from fdlongmem.demography import annuity, life_expectancy

AGES = np.arange(20, 101)


@pytest.fixture(scope="module")
def rates():
    rng = np.random.default_rng(0)
    logs = -10.3 + 0.095 * AGES + rng.normal(-0.015, 0.01, (60, 1)).cumsum(axis=0)
    return pd.DataFrame(logs + rng.normal(0, 0.01, logs.shape), range(1960, 2020), AGES)


@pytest.fixture(scope="module")
def paths(rates):
    return FARFIMA().fit(rates).sample(4, 30, random_state=0)


def survival(rates, row, age, cohort):
    alive = [1.0]
    for years in range(3000):
        older = min(years, 100 - age)  # the open group keeps the rate at which it is entered
        rate = np.exp(rates[min(row + cohort * older, len(rates) - 1), age - 20 + older])
        alive.append(alive[-1] * (1 - rate / (1 + rate / 2)))
    return np.array(alive)


@pytest.mark.parametrize("cohort", [False, True])
def test_both_measures_match_a_plain_loop_on_tables_and_on_paths(rates, paths, cohort):
    for curves, table in ((rates, rates.to_numpy()), (paths, np.asarray(paths[-1]))):
        years = np.atleast_2d(life_expectancy(curves, age=65, cohort=cohort))[-1]
        value = np.atleast_2d(annuity(curves, age=65, interest=0.03, cohort=cohort))[-1]
        for row in (0, 2, len(table) - 1):
            alive = survival(table, row, 65, cohort)
            assert years[row] == pytest.approx(alive.sum() - 0.5)
            assert value[row] == pytest.approx(alive @ 1.03 ** -np.arange(len(alive)))


@pytest.mark.parametrize("ages", [range(40, 100), range(40, 100, 5)])
def test_a_constant_chance_of_dying_gives_a_geometric_series(ages):
    chances = np.append(1 - 0.95 ** np.diff(ages), 0.05)
    found = annuity(chances, age=60, interest=0.02, ages=ages, log=False, probabilities=True)
    assert found == pytest.approx(1 / (1 - 0.95 / 1.02))


def test_a_cohort_crosses_five_year_rows_and_missing_ones(rates):
    yearly = life_expectancy(rates, age=65, cohort=True)
    assert life_expectancy(rates[::5], age=65, cohort=True)[1970] == pytest.approx(
        yearly[1970], abs=0.4
    )
    gappy = life_expectancy(rates.drop(1975).reindex(rates.index), age=65, cohort=True)
    assert gappy.isna().tolist() == (rates.index == 1975).tolist()
    assert gappy[1970] == pytest.approx(yearly[1970], abs=0.02)


@pytest.mark.parametrize(
    "change",
    [
        lambda paths: paths + np.log(0.8),
        lambda paths: np.log(0.8 * np.exp(paths)),
        lambda paths: np.median(paths, axis=0),
        lambda paths: np.quantile(paths, [0.005, 0.5], axis=0),
        lambda paths: paths.mean(axis=0),
        lambda paths: np.concatenate([paths, paths]),
        lambda paths: np.stack([paths[0], paths[1]]),
        lambda paths: np.where(paths < -1, paths, -1),
        lambda paths: pickle.loads(pickle.dumps(paths)),
        lambda paths: paths[:, -1].copy(),
        lambda paths: paths[paths[:, 0, 0] > np.median(paths[:, 0, 0])],
    ],
)
def test_paths_keep_their_ages(paths, change):
    expected = life_expectancy(change(np.asarray(paths)), age=65, ages=AGES)
    np.testing.assert_allclose(life_expectancy(change(paths), age=65), expected)


def test_paths_keep_their_quantity_and_slices_take_their_ages_along():
    paths = FARFIMA(n_components=2).fit(load_us_mortality()).sample(2, 5, random_state=0)
    expected = life_expectancy(np.asarray(paths) - 0.2, age=65, probabilities=True)
    np.testing.assert_allclose(life_expectancy(paths[..., 30:] - 0.2, age=65), expected)


def test_ages_and_times_are_never_guessed(paths):
    with pytest.raises(ValueError, match="Pass ages="):
        life_expectancy(np.concatenate([paths, paths[..., -1:]], axis=-1), age=65)
    with pytest.warns(UserWarning, match="look like adults'. Pass ages="):
        life_expectancy(np.asarray(paths), age=65)
    with pytest.raises(ValueError, match="successive times"):
        life_expectancy(paths[:, -1], age=65, cohort=True)


def test_closing_continues_a_logistic_law_and_warns_of_a_young_table():
    law = expit(-10.5 + 0.1 * (np.arange(121) + 0.5))
    full = life_expectancy(law, log=False)
    assert life_expectancy(law[:90], log=False, close=True) == pytest.approx(full)
    assert life_expectancy(law[:90], log=False, close=False) > full + 0.1
    with pytest.warns(UserWarning, match="stop before age 75"):
        assert life_expectancy(law[:75], log=False, close=True) == pytest.approx(full, abs=0.01)
    with pytest.warns(UserWarning, match="outlive the last age, 69"):
        life_expectancy(law[:70], log=False, close=False)
    with pytest.warns(UserWarning, match="stop before age 81"):
        young = life_expectancy(load_us_mortality().loc[1950:, :80])
    np.testing.assert_allclose(young, life_expectancy(load_us_mortality().loc[1950:]), atol=0.8)

    ages, alive = [0, 1, *range(5, 86, 5)], np.cumprod(np.append(1, 1 - law / (1 + law / 2)))
    chances = np.append(1 - alive[ages[1:]] / alive[ages[:-1]], 1)
    abridged = life_expectancy(chances, ages=ages, log=False, probabilities=True)
    assert abridged == pytest.approx(full, abs=0.1)


def test_deaths_with_exposures_give_the_rates(invented):
    deaths, rates, exposures = (
        invented / f"findings/X.{k}_5x1.txt" for k in ("Deaths", "Mx", "Exposures")
    )
    np.testing.assert_allclose(read_hmd(deaths, exposures), read_hmd(rates, exposures), atol=0.01)
    with pytest.raises(ValueError, match="exposures too"):
        read_hmd(deaths)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("X.Mx_5x1.txt --life-expectancy 0", 82.0),
        ("X.Deaths_5x1.txt --life-expectancy 0", 82.0),
        ("adult_rates.csv --life-expectancy 65", 20.1),
        ("adult_rates.csv --max-age 90 --life-expectancy 65", 20.1),
        ("adult_rates.csv --annuity 0", 20.6),
    ],
)
def test_the_command(invented, monkeypatch, capsys, line, expected):
    monkeypatch.chdir(invented / "findings")
    assert main(["forecast", *line.split(), "--horizon", "1", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["forecast"] == pytest.approx(expected, abs=0.2)


def test_the_command_closes_the_past_that_it_draws(tmp_path, monkeypatch):
    noise = 0.02 * np.random.default_rng(0).standard_normal((40, 101))
    rates = pd.DataFrame(3e-5 * np.exp(0.095 * np.arange(101) + noise), range(1980, 2020))
    rates.loc[2000, 100] = 1e-4
    rates.rename_axis("year").to_csv(tmp_path / "rates.csv")
    monkeypatch.setattr(_outlook, "draw_forecast", drawing := Mock(wraps=_outlook.draw_forecast))
    monkeypatch.chdir(tmp_path)
    line = "forecast rates.csv --horizon 2 --life-expectancy 0 -o page.html"
    assert main(line.split()) == 0
    past, _, quantity, *_ = drawing.call_args_list[0].args
    assert quantity == "life expectancy at 0"
    assert np.ptp(past.to_numpy()) < 0.5


def test_the_command_warns_of_a_table_that_is_too_young(capsys):
    assert main(["forecast", "--horizon", "1", "--max-age", "70", "--life-expectancy", "0"]) == 0
    assert "Pass --max-age 90" in capsys.readouterr().err


@pytest.mark.parametrize(("interest", "cause"), [(3, "such as 0.03"), (-0.2, "infinite")])
def test_bad_interest(interest, cause):
    with pytest.raises(ValueError, match=cause):
        annuity(np.full(90, -3.0), age=65, interest=interest)


@pytest.mark.parametrize(("slope", "kept"), [(-0.1, 0.05), (0.4, 0.2)])
def test_a_slope_that_chance_gave_is_kept_within_human_ones(slope, kept):
    ages = np.arange(80, 121) + 0.5
    seen, continued = (expit(-2 + one * (ages - 85)) for one in (slope, kept))
    whole = np.where(ages < 90, seen, continued)
    expected = life_expectancy(whole, age=80, ages=range(80, 121), log=False, close=False)
    found = life_expectancy(seen[:10], age=80, ages=range(80, 90), log=False, close=True)
    assert found == pytest.approx(expected, abs=0.25)
