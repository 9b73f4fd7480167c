"""Life expectancy, against a published life table and exact cases."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest

from fdlongmem import FARFIMA
from fdlongmem.datasets import load_us_mortality, read_hmd
from fdlongmem.demography import life_expectancy


@pytest.fixture(scope="module")
def table(data):
    return pd.read_csv(data / "SWE.fltper_1x1_2017.txt", sep=r"\s+", skiprows=2)


def column(table, name):
    return table[name].to_numpy().reshape(-1, 111)


@pytest.mark.parametrize("age", [0, 65])
def test_it_matches_the_human_mortality_databases_table(table, age):
    found = life_expectancy(column(table, "mx"), age=age, log=False)
    np.testing.assert_allclose(found, column(table, "ex")[:, age], atol=0.03)


def test_abridged_ages(table):
    ages = [0, 1, *range(5, 96, 5)]
    deaths, lived = (np.add.reduceat(column(table, k), ages, axis=1)[-100:] for k in ("dx", "Lx"))
    found = life_expectancy(pd.DataFrame(deaths / lived, columns=ages), log=False)
    np.testing.assert_allclose(found, column(table, "ex")[-100:, 0], atol=0.06)
    with pytest.raises(ValueError, match="abridged"):
        life_expectancy(deaths / lived, log=False)


def test_a_constant_rate_gives_its_inverse_along_any_leading_axes():
    with pytest.warns(UserWarning, match="live beyond 120"):
        found = life_expectancy(np.full((2, 3, 90), np.log(0.02)), age=10)
    np.testing.assert_allclose(found, np.full((2, 3), 50), rtol=1e-3)


def test_an_open_group_in_which_nobody_died_is_named_and_closing_mends_it():
    rates = np.tile(3e-5 * np.exp(0.095 * np.arange(101)), (3, 1))
    with warnings.catch_warnings(action="error"):
        right = life_expectancy(rates, log=False)
        rates[1, -1] = 1e-4
        np.testing.assert_allclose(life_expectancy(rates, log=False, close=True), right, atol=0.1)
    with pytest.warns(UserWarning, match="nobody of that age died.*close=True"):
        assert life_expectancy(rates, log=False)[1] > right[1] + 30


def test_the_bundled_probabilities_are_known_as_such_even_in_forecasts():
    curves = load_us_mortality("male")
    alive = np.cumprod(1 - np.exp(curves.loc[1990, 30:]))
    assert life_expectancy(curves, age=30)[1990] == pytest.approx(0.5 + alive.sum(), abs=0.03)
    model = FARFIMA().fit(curves)
    for future in (model.forecast(2), model.sample(2, 5, random_state=0)[:, -1]):
        expected = life_expectancy(np.array(future), probabilities=True)
        np.testing.assert_allclose(life_expectancy(future), expected)


def test_rates_that_stop_at_89_are_closed_to_the_full_table(data):
    errors = []
    paths = [path for path in data.glob("*.Mx_1x1.txt*") if path.name[:3] not in ("ISL", "LUX")]
    for path, sex in product(paths, ["female", "male"]):
        with warnings.catch_warnings(action="ignore"):
            cut = read_hmd(path, sex=sex, years=(2000, 2019))
            full = read_hmd(
                path, str(path).replace("Mx", "Exposures"), sex=sex, max_age=100, years=(2000, 2019)
            ).interpolate(axis=1)
        for age in (0, 65):
            excess = life_expectancy(cut, age=age) - life_expectancy(full, age=age)
            errors += excess.groupby(excess.index // 5).mean().tolist()
    assert np.abs(errors).max() < 0.15


@pytest.mark.parametrize(
    ("value", "options", "cause"),
    [(0.01, {}, "log=False"), (-3, {"log": False}, "log=True"), (-3, {"age": 95}, "age=95")],
)
def test_bad_input(value, options, cause):
    with pytest.raises(ValueError, match=cause):
        life_expectancy(np.full(90, value), **options)
