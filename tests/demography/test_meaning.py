"""What a table means is read from its numbers and labels, since pandas drops its attrs."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from fdlongmem import FARFIMA, CurveImputer
from fdlongmem.datasets import load_us_mortality
from fdlongmem.demography import annuity, life_expectancy

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
AGES = np.arange(60, 111)
FORCE = expit(-10.5 + 0.1 * (AGES + 0.5))
CHANGES = {
    "bare": lambda table: pd.DataFrame(table.to_numpy(), table.index, table.columns),
    "joined": lambda table: pd.concat([table.iloc[:20], CHANGES["bare"](table).iloc[20:]]),
    "rounded": lambda table: CHANGES["bare"](table).round(2),
    "stressed": lambda table: table + np.log(0.8),
    "imputed": CurveImputer().set_output(transform="pandas").fit_transform,
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=list(CHANGES))
@pytest.mark.parametrize("last", [89, 100])
def test_the_bundled_probabilities_stay_probabilities(change, last):
    table = change(load_us_mortality().loc[1950:, :last])
    expected = life_expectancy(table, age=65, probabilities=True, close=last < 100)
    np.testing.assert_allclose(life_expectancy(table, age=65), expected)


def test_rates_made_from_the_bundled_table_are_rates():
    rates = np.log(-np.log1p(-np.exp(load_us_mortality())))
    np.testing.assert_allclose(life_expectancy(rates), life_expectancy(rates, probabilities=False))


@pytest.mark.parametrize("change", CHANGES.values(), ids=list(CHANGES))
def test_a_cut_table_is_closed_and_an_open_group_is_kept(sweden, change):
    whole = change(sweden["female"].loc[1950:])
    np.testing.assert_allclose(life_expectancy(whole), life_expectancy(whole, close=False))
    cut = change(sweden["female"].loc[1950:, :89])
    np.testing.assert_allclose(life_expectancy(cut), life_expectancy(whole), atol=0.3)


def test_a_last_rate_between_the_two_readings_gets_a_warning():
    rates = FORCE[:30].copy()
    rates[-1] *= np.sqrt(1 / life_expectancy(FORCE, age=89, ages=AGES, log=False) / rates[-1])
    with pytest.warns(UserWarning, match="close=False if it does, or close=True"):
        life_expectancy(rates, age=65, ages=AGES[:30], log=False)
    labelled = pd.Series(rates, [*map(str, AGES[:29]), "89+"])
    expected = life_expectancy(labelled, age=65, log=False, close=False)
    assert life_expectancy(labelled, age=65, log=False) == expected


def test_grouping_ages_by_fives_keeps_an_annuity():
    exposure = np.append(1, np.exp(-np.cumsum(FORCE[:-1]))) * -np.expm1(-FORCE) / FORCE
    groups = (AGES - 60) // 5
    grouped = np.bincount(groups, FORCE * exposure) / np.bincount(groups, exposure)
    options = {"age": 65, "interest": 0.03, "log": False}
    expected = annuity(FORCE, ages=AGES, **options)
    assert annuity(grouped, ages=AGES[::5], **options) == pytest.approx(expected, rel=1e-3)


MONTHS = pd.period_range("1960-01", periods=720, freq="M")


@pytest.mark.parametrize(
    "index",
    [
        MONTHS,
        MONTHS.to_timestamp(),
        MONTHS.astype(str),
        pd.Index(MONTHS.year * 100 + MONTHS.month),
        pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month], names=["year", "month"]),
        pd.RangeIndex(720, name="months"),
        pd.to_timedelta(np.arange(720) * 30.4375, "D"),
    ],
)
def test_a_cohort_ages_by_the_labels(index):
    logs = np.log(FORCE) - 0.02 * np.arange(720)[:, None] / 12
    yearly = life_expectancy(pd.DataFrame(logs[6::12], columns=AGES), age=65, cohort=True)
    monthly = life_expectancy(pd.DataFrame(logs, index, AGES), age=65, cohort=True)
    assert monthly.iloc[0] == pytest.approx(yearly.iloc[0], abs=0.03)


def test_a_cohort_that_outlives_the_rows_gets_a_warning():
    future = FARFIMA(n_components=2).fit(load_us_mortality().loc[1950:]).forecast(40)
    life_expectancy(future, age=65, cohort=True)
    with pytest.warns(UserWarning, match="The rows cover 5 years"):
        life_expectancy(future.iloc[:5], age=65, cohort=True)
