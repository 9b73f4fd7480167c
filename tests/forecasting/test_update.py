"""Taking in later rows, against a refit and against one-step predictions."""

import pickle
from copy import copy

import numpy as np
import pandas as pd
import pytest

from fdlongmem import FARFIMA, JointFARFIMA, backtest

DAYS = pd.date_range("2020", periods=300)
RNG = np.random.default_rng(0)
LEVEL = RNG.normal(size=(300, 1)).cumsum(axis=0)
CURVES = pd.DataFrame(LEVEL * np.linspace(1, 2, 6) + RNG.normal(0, 0.2, (300, 6)), DAYS)


@pytest.fixture(scope="module")
def fitted():
    return FARFIMA().fit(CURVES[:280])


@pytest.mark.filterwarnings("error")
def test_it_is_near_a_refit_however_the_rows_arrive(fitted):
    before, refitted = fitted.forecast(5), FARFIMA().fit(CURVES)
    at_once, one_by_one = copy(fitted).update(CURVES), pickle.loads(pickle.dumps(fitted))
    for row in range(280, 300):
        assert one_by_one.update(CURVES[row : row + 1]) is one_by_one
    lower, upper = refitted.forecast_interval(5)
    assert ((at_once.forecast(5) - refitted.forecast(5)) / (upper - lower)).abs().max().max() < 0.03
    pd.testing.assert_frame_equal(one_by_one.forecast(5), at_once.forecast(5))
    assert at_once.residuals_.index.equals(DAYS)
    assert fitted.forecast(5).equals(before)


def test_skipped_times_are_missing_rows(fitted):
    later = CURVES[280:290].copy()
    later.iloc[3:5] = np.nan
    one, other = (copy(fitted).update(rows).forecast(2) for rows in (later, later.dropna()))
    pd.testing.assert_frame_equal(one, other)


def test_a_curve_can_be_given_in_parts(fitted):
    model, today = copy(fitted), CURVES[280:281]
    first, second = (
        model.update(today.where(today * 0 + range(6) < seen)).nowcast() for seen in (1, 4)
    )
    assert first["forecast"][0] == first["upper"][0] == today.iloc[0, 0]
    assert (second["upper"] - second["lower"])[5] < (first["upper"] - first["lower"])[5]
    assert second["lower"][5] < today.iloc[0, 5] < second["upper"][5]
    whole = copy(fitted).update(today).forecast(2)
    pd.testing.assert_frame_equal(model.update(today).forecast(2), whole)


def test_a_shock_stays_open_and_then_calls_for_a_refit(fitted):
    model, later = copy(fitted), CURVES[280:290] + 30
    with pytest.warns(UserWarning, match="last row looks exceptional"):
        model.update(later[:1])
    assert np.ptp(model.forecast_interval(1), axis=0).min() > 25
    with pytest.warns(UserWarning, match="refit is due: some"):
        model.update(later[1:])


def test_what_cannot_be_taken_in_is_refused(fitted):
    for rows, cause in [(CURVES[:280], "no rows after"), (CURVES + 9, "contradicts")]:
        with pytest.raises(ValueError, match=cause):
            fitted.update(rows)
    with pytest.warns(UserWarning, match="refit is due: the model was fitted to 100"):
        FARFIMA().fit(CURVES[:100]).update(CURVES[100:130])
    assert not hasattr(FARFIMA(adaptive=False), "update")


@pytest.mark.parametrize("as_given", [lambda table: table, np.asarray])
def test_a_group_is_updated_too(as_given):
    group = {name: CURVES[:100] + RNG.normal(at, 0.3, (100, 6)) for at, name in enumerate("ab")}
    parts = [
        {name: as_given(one[rows]) for name, one in group.items()} for rows in np.s_[:95, 95:, :]
    ]
    updated, refitted = JointFARFIMA().fit(parts[0]).update(parts[1]), JointFARFIMA().fit(parts[2])
    for name in group:
        assert np.asarray(updated.forecast(2)[name]) == pytest.approx(
            np.asarray(refitted.forecast(2)[name]), abs=0.4
        )


def test_a_backtest_that_updates_scores_as_one_that_refits():
    options = {"horizon": 2, "origins": list(DAYS[280:288])}
    refitted, updated = (backtest(CURVES, refit=every, **options) for every in (1, 8))
    assert not updated.equals(refitted)
    assert updated["rmse"].tolist() == pytest.approx(refitted["rmse"].tolist(), rel=0.03)
