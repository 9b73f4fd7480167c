"""Agreement with other programs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyelw
import pytest
from naive import arfima

from fdlongmem import (
    DFA,
    LPWN,
    ExactLocalWhittle,
    LocalWhittle,
    LogPeriodogram,
    SieveBootstrapBiasCorrector,
)
from fdlongmem.datasets import read_curves
from fdlongmem.diagnostics import functional_acf

FIXTURES = Path(__file__).parents[1] / "fixtures"
SERIES = pd.read_csv(FIXTURES / "reference_series.csv.gz")
ESTIMATES = pd.read_csv(FIXTURES / "reference_estimates.csv", index_col="series")


def gaps(estimator, column):
    return (SERIES.apply(lambda series: estimator.fit(series).d_) - ESTIMATES[column]).abs()


def assert_four_estimates(curves, expected, bandwidth=0.65):
    lw, dfa, lpwn1, lpwn2 = expected
    assert LocalWhittle(bandwidth=bandwidth).fit(curves).d_ == pytest.approx(lw, abs=2e-6)
    assert DFA().fit(curves).d_ == pytest.approx(dfa, abs=2e-6)
    assert LPWN(order=1, bandwidth=bandwidth).fit(curves).d_ == pytest.approx(lpwn1, abs=1e-3)
    assert LPWN(order=2, bandwidth=bandwidth).fit(curves).d_ == pytest.approx(lpwn2, abs=1e-3)


@pytest.mark.parametrize(("estimator", "column"), [(LocalWhittle(), "lw"), (DFA(), "dfa")])
def test_lw_and_dfa_on_the_simulated_series(estimator, column):
    assert gaps(estimator, column).max() < 1e-6


@pytest.mark.parametrize(("order", "share"), [(1, 0.9), (2, 0.7)])
def test_lpwn_on_the_simulated_series(order, share):
    gap = gaps(LPWN(order=order), f"lpwn{order}")
    assert (gap < 0.01).mean() >= share
    assert gap.median() < 1e-3


def test_log_periodogram_equals_fdgph_at_its_22_frequencies():
    ours = [LogPeriodogram(bandwidth=22, max_diff=0).fit(SERIES.iloc[:, k]) for k in range(3)]
    from_fracdiff_1_5_2 = [0.07312177, 0.08563486, 0.31829788]
    assert [fit.d_ for fit in ours] == pytest.approx(from_fracdiff_1_5_2, abs=1e-7)
    assert ours[0].std_error_ == pytest.approx(0.17037955, abs=1e-7)


@pytest.mark.parametrize("d", [-0.3, 0.2, 0.7])
def test_local_whittle_equals_pyelw(d):
    series = arfima(600, d, seed=1)
    ours = LocalWhittle(max_diff=0).fit(series)
    assert ours.d_ == pytest.approx(pyelw.LW().fit(series, m=ours.bandwidth_).d_hat_, abs=1e-6)


@pytest.mark.parametrize("trend_order", [0, 1, 2])
@pytest.mark.parametrize("d", [-0.4, 0.2, 0.5, 0.62, 0.8, 1.0, 1.4, 1.9])
def test_exact_local_whittle_equals_pyelw(d, trend_order):
    for seed in range(3):
        series = 5 + arfima(300, d, seed, ar=0.3)
        ours = ExactLocalWhittle(trend_order=trend_order).fit(series)
        theirs = pyelw.TwoStepELW(trend_order=trend_order).fit(series, m=ours.bandwidth_)
        assert ours.d_ == pytest.approx(theirs.d_hat_, abs=1e-3)


def test_dfa_equals_fathon():
    fathon = pytest.importorskip("fathon")
    series, scales = arfima(900, 0.3, seed=2), np.array([6, 10, 17, 40, 95, 200])
    theirs = fathon.DFA(fathon.fathonUtils.toAggregated(series))
    theirs.computeFlucVec(scales, revSeg=False, polOrd=1)
    ours = DFA(scales=scales, ddof=0).fit(series)
    assert ours.hurst_ == pytest.approx(theirs.fitFlucVec()[0], abs=1e-10)


SWEDEN = {
    "female": ((0.868173, 0.698144, 1.10197, 1.4901), (1.25, 0.30, 37, 2)),
    "male": ((0.789735, 0.653657, 1.01, 1.3905), (1.22, 0.31, 38, 1)),
}
SWEDISH_ACF = {"female": [0.958097, 0.868634, 0.519482], "male": [0.950825, 0.854584, 0.518163]}


@pytest.mark.parametrize("sex", SWEDEN)
def test_sweden(sweden, sex):
    estimates, (corrected, deviation, n_components, order) = SWEDEN[sex]
    assert_four_estimates(sweden[sex], estimates)
    fit = SieveBootstrapBiasCorrector(random_state=0).fit(sweden[sex])
    assert (fit.d_, fit.std_error_) == pytest.approx((corrected, deviation), abs=0.08)
    assert (fit.n_components_, fit.var_order_) == (n_components, order)
    acf = functional_acf(sweden[sex])["acf"]
    assert acf[[1, 10, 40]].tolist() == pytest.approx(SWEDISH_ACF[sex], abs=1e-6)


def test_canada(data):
    with pytest.warns(UserWarning, match="45 wholly empty"):
        yields = read_curves(data / "canada_yield_curves.csv")
    assert_four_estimates(yields.tail(545), (0.975015, 0.985288, 1.01, 1.01))


def test_france(data):
    rates = read_curves(data / "france_female_smoothed.csv").loc[:1963]
    assert_four_estimates(rates, (0.898475, 0.974094, 1.01, 1.01), bandwidth=0.75)


@pytest.mark.parametrize(
    ("file", "column", "count", "stata"),
    [
        ("nile", "nile", 49, 0.459277),
        ("nile", "nile", 94, 0.385763),
        ("sealevel", "Sea", 118, 0.859211),
    ],
)
def test_local_whittle_equals_stata(data, file, column, count, stata):
    series = read_curves(data / f"{file}.csv")[column]
    assert LocalWhittle(bandwidth=count, max_diff=0).fit(series).d_ == pytest.approx(
        stata, abs=2e-6
    )
