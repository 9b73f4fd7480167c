"""What a sample can tell, and the samples that mislead a plain reading."""

import naive
import numpy as np
import pandas as pd
import pytest
from card.identified import true_slope
from scipy import signal

from fdlongmem import AutoMemory, PooledMemory, analyze, inference, plot
from fdlongmem.datasets import make_farfima

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def autoregression(root, length, seed):
    return signal.lfilter([1], [1, -root], np.random.default_rng(seed).standard_normal(length))


def test_the_memory_between_two_periods_is_the_spectrums_slope():
    fits = [AutoMemory().fit(autoregression(0.98, 420, seed)) for seed in range(20)]
    found, truth = (
        np.array([one.memory_between() for one in fits]),
        true_slope(0, ([1], [1, -0.98]), 0, 420),
    )
    assert found[:, 0].mean() == pytest.approx(truth, abs=0.03)
    assert np.mean(found[:, 2] - found[:, 1]) == pytest.approx(3.92 * found[:, 0].std(), rel=0.35)
    assert np.mean([one.hypotheses()["short memory"] > 0.1 for one in fits]) > 0.7
    assert np.mean([one.impulse_response(60)["lower"][60] < 0.98**60 for one in fits]) > 0.7


def test_noise_counts_at_short_periods():
    series = naive.arfima(3000, 1, seed=0) + 5 * np.random.default_rng(1).standard_normal(3000)
    fitted = AutoMemory().fit(series)
    assert fitted.memory_between(2, 8).upper < 0.15 < 0.7 < fitted.memory_between(200).d
    assert plot.memory_by_period(fitted).lines[0].get_ydata()[0] == fitted.memory_between(2, 8).d


@pytest.mark.parametrize(
    ("d", "truth"), [(0, "short memory"), (1, "unit root"), (0.5, "fractional")]
)
def test_the_true_hypothesis_is_the_likeliest(d, truth):
    chances = AutoMemory().fit(naive.arfima(1500, d, seed=0)).hypotheses()
    assert (chances.idxmax(), chances.sum()) == (truth, pytest.approx(1))


@pytest.mark.parametrize("periods", [(1, 10), (10, 10), (4, 101), ("a", 10)])
def test_periods_that_the_sample_lacks_are_refused(periods):
    with pytest.raises(ValueError, match="periods in rows"):
        AutoMemory().fit(naive.arfima(100, 0.3, seed=0)).memory_between(*periods)


def test_choosing_among_like_columns_adds_no_memory():
    samples = naive.difference(np.random.default_rng(0).standard_normal((200, 500)), -0.3)
    estimates = [AutoMemory().fit(one).d_ for one in np.split(samples, 10, axis=1)]
    assert np.mean(estimates) == pytest.approx(0.3, abs=0.1)


@pytest.mark.parametrize(
    ("period", "slips", "varies"), [(12, 0, 0), (12, 1, 0), (7, 0, 1), (90, 1, 1)]
)
def test_a_scheduled_spike_is_no_memory(period, slips, varies):
    rng, rows = np.random.default_rng(0), np.arange(1500)
    spikes = ((rows + slips * (rows > 600)) % period == 3) * rng.lognormal(5, 0.3 * varies, 1500)
    fitted = AutoMemory().fit(rng.standard_normal(1500) + spikes)
    assert abs(fitted.d_) < 0.1
    assert fitted.findings_.query("kind == 'season'")["period"].tolist() == [period]


def test_a_cycle_seen_three_times_is_not_taken_as_certain():
    noise = np.random.default_rng(0).standard_normal(74)
    series = noise + 1.5 * np.sin(np.arange(74) * 2 * np.pi / 26)
    with_it, without = inference.trend(series), inference.trend(series, detrend=None)
    assert with_it.upper - with_it.lower == pytest.approx(without.upper - without.lower)


def test_pooling_reports_its_posteriors_mean_and_deviation():
    fitted = PooledMemory().fit(make_farfima(300, 0.3, ar_strength=0.6, random_state=0))
    density = fitted.posterior_
    mean = np.average(density.index, weights=density)
    deviation = np.average((density.index - mean) ** 2, weights=density) ** 0.5
    assert (fitted.d_, fitted.std_error_) == pytest.approx((mean, deviation))


def test_a_report_states_the_assumption_and_stays_within_the_sample():
    months = pd.period_range("1990-01", periods=420, freq="M")
    result = analyze(pd.Series(naive.arfima(420, 1.2, seed=0), months), estimators=[AutoMemory()])
    for text in (" ".join(repr(result).split()), result.to_html()):
        assert "halves within 14 months (a root of at most 0.952)" in text
        assert "Between periods of 4 months and 17 years" in text
        assert "longer than the sample" in text
