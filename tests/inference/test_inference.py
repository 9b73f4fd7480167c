"""The published tests and estimators against other programs, and the joint bootstrap."""

from pathlib import Path

import naive
import numpy as np
import pandas as pd
import pytest

import fdlongmem as fd
from fdlongmem.inference import (
    integration_test,
    memory_change_test,
    memory_difference,
    spurious_memory_test,
)
from fdlongmem.inference._integration import limit_below
from fdlongmem.inference._spurious_memory import qu_pvalue

FIXTURES = Path(__file__).parents[1] / "fixtures"
SERIES = {
    **pd.read_csv(FIXTURES / "reference_series.csv.gz"),
    **pd.read_csv(FIXTURES / "reference_contaminated.csv.gz"),
}
SERIES["curves:system"] = np.column_stack([SERIES[f"system_{k}"] for k in range(1, 9)])
SERIES["curves:s000_to_s011"] = np.column_stack([SERIES[f"s{k:03}"] for k in range(12)])
REFERENCE = pd.read_csv(FIXTURES / "reference_tests.csv")


def reference(method, settings=""):
    rows = REFERENCE[REFERENCE["method"].eq(method) & REFERENCE["settings"].str.contains(settings)]
    assert len(rows) > 10
    return [(SERIES[row.series], row.settings, row.value) for row in rows.itertuples()]


def bandwidth(settings):
    return int(settings.split(";")[0].removeprefix("m="))


@pytest.mark.filterwarnings("ignore::UserWarning")
class TestAgainstOtherPrograms:
    @pytest.mark.parametrize("order", [0, 1, 2])
    def test_integration(self, order):
        for series, _, value in reference(f"integer_V{order}", "demeaned" * (order < 2)):
            if order < 2 or series.ndim == 1:  # V2 is listed only for the other centring
                assert integration_test(series, order).statistic == pytest.approx(value, rel=1e-3)

    @pytest.mark.parametrize("trim", [0.02, 0.05])
    def test_spurious_memory(self, trim):
        for series, _, value in reference("qu_W", f"prewhiten=0;eps={trim}"):
            result = spurious_memory_test(series, prewhiten=False, trim=trim)
            assert result.statistic == pytest.approx(value, abs=1e-3)

    def test_change(self):
        both = zip(
            *(reference(f"mr_{way}", "Whittle") for way in ("forward", "reverse")), strict=True
        )
        for (series, _, forward), (_, _, back) in both:
            assert memory_change_test(series).statistic == pytest.approx(
                max(forward, back), rel=1e-3
            )

    def test_hou_perron(self):
        for series, settings, value in reference("hou_perron_d", ";global minimum"):
            fit = fd.HouPerron().fit(series)
            assert (fit.bandwidth_, fit.d_) == (bandwidth(settings), pytest.approx(value, abs=1e-3))

    def test_taper(self):
        both = zip(reference("lw_hc_d"), reference("lw_hc_se"), strict=True)
        for (series, settings, d), (_, _, error) in both:
            fit = fd.LocalWhittle(taper="hurvich-chen", bandwidth=bandwidth(settings)).fit(series)
            assert (fit.d_, fit.std_error_) == pytest.approx((d, error), abs=1e-3)


def test_limits_match_the_published_points():
    motion, bridge = np.empty((0, 500)), np.ones((1, 500)) / 500**0.5
    points = [(0.04442, motion), (2.13472, motion), (0.03035, bridge), (0.58061, bridge)]
    assert [limit_below(*point) for point in points] == pytest.approx([0.025, 0.975] * 2, abs=5e-4)
    pvalues = [qu_pvalue(point, 0.02) for point in (1.118, 1.374, 1.517)]
    assert pvalues == pytest.approx([0.1, 0.025, 0.01], rel=0.3)


def test_a_drift_is_allowed_for_by_detrend():
    walks = np.cumsum(0.2 + np.random.default_rng(0).standard_normal((150, 300)), axis=1)
    assert np.mean([integration_test(walk).rejects for walk in walks[:20]]) > 0.6
    rejected = [integration_test(walk, detrend=fd.Detrender()).rejects for walk in walks]
    assert 0.01 < np.mean(rejected) < 0.1


def test_prewhitening_keeps_short_memory_from_rejecting():
    samples = [naive.arfima(500, 0.2, seed, ar=0.8) for seed in range(40)]
    with pytest.warns(UserWarning, match="near 1"):
        plain = [spurious_memory_test(one, prewhiten=False).rejects for one in samples]
    assert np.mean([spurious_memory_test(one).rejects for one in samples]) < 0.1 < np.mean(plain)


def test_a_change_is_dated_and_printed():
    series = pd.Series(SERIES["change_d1_d03"].to_numpy(), pd.RangeIndex(1001, 2001))
    result = memory_change_test(series)
    assert abs(result.when - 1601) < 60
    assert tuple(result) == (result.statistic, result.pvalue)
    assert all(part in str(result) for part in ("d is constant", "Rejected", str(result.when)))


def test_the_robust_change_test_is_not_fooled_by_a_shift():
    shifted = [naive.arfima(500, 0.1, seed) + np.repeat([0, 3], 250) for seed in range(20)]
    rates = [
        np.mean([memory_change_test(x, robust=r).rejects for x in shifted]) for r in (True, False)
    ]
    assert rates[0] <= 0.15 < rates[1]


def test_shared_shocks_narrow_the_difference_which_covers():
    covers, widths = [], {}
    for seed in range(30):
        own, other = (naive.arfima(400, 0.0, [seed, k]) for k in range(2))
        for name, shocks in {"independent": other, "shared": own + 0.2 * other}.items():
            X, Y = naive.difference(own, -0.6), naive.difference(shocks, -0.3)
            result = memory_difference(X, Y, fd.LocalWhittle(), n_bootstrap=99, random_state=seed)
            covers.append(result.lower < 0.3 < result.upper)
            widths.setdefault(name, []).append(result.upper - result.lower)
    assert np.mean(covers) >= 0.88
    assert np.mean(widths["shared"]) < 0.6 * np.mean(widths["independent"])


def test_bad_input_is_named(curves):
    frame = pd.DataFrame(curves, range(1800, 2000))
    with pytest.raises(ValueError, match="same times"):
        memory_difference(frame.iloc[1:], frame.iloc[:-1])
    with pytest.raises(ValueError, match="at least 50"):
        memory_change_test(curves[:40])
    with pytest.raises(ValueError, match="deterministic"):
        integration_test(np.arange(100.0))
    with pytest.warns(UserWarning, match="only for stationary"):
        fd.HouPerron().fit(curves.cumsum(axis=0))
