"""Residuals, and the checks on them."""

import naive
import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import fdlongmem as fd
from fdlongmem import diagnostics, plot

NOISE = np.random.default_rng(0).standard_normal(400)


class Holding:
    def __init__(self, residuals):
        self.residuals_ = residuals


@pytest.mark.parametrize(
    "model",
    [
        fd.AutoMemory(),
        fd.AutoMemory(robust=False),
        fd.PooledMemory(),
        fd.ARFIMA((1, 0)),
        fd.FARFIMA(),
        fd.FARFIMA(adaptive=False),
    ],
)
def test_the_residuals_are_the_innovations(model):
    series = pd.Series(naive.arfima(400, 0.9, seed=0, ar=-0.4), range(1600, 2000))
    residuals = model.fit(50 * series).residuals_
    assert residuals.index.equals(series.index) and np.isnan(residuals.iloc[0])
    assert np.sqrt(np.mean((residuals - NOISE)[5:] ** 2)) < 0.25
    assert len(plot.check(model).flat) == len(diagnostics.check(model)) == 4


@pytest.mark.parametrize("kind", [fd.AutoMemory, fd.FARFIMA])
def test_missing_rows_and_outliers_have_none(kind):
    series = NOISE + 30 * (np.arange(400) == 200)
    series[50:53] = np.nan
    is_missing = np.isnan(np.asarray(kind().fit(series).residuals_))
    assert is_missing[[50, 51, 52, 200]].all() and is_missing.sum() <= 7


def test_the_statistics_are_the_textbooks():
    table, centred = diagnostics.check(Holding(NOISE)), NOISE - NOISE.mean()
    lags = np.arange(1, 25)
    correlations = np.correlate(centred, centred, "full")[399 + lags] / (centred @ centred)
    expected = 400 * 402 * np.sum(correlations**2 / (400 - lags))
    assert table.loc["autocorrelation"].tolist() == pytest.approx(
        [expected, stats.chi2.sf(expected, 24)]
    )
    assert table["statistic"]["heavy tails"] == pytest.approx(stats.kurtosis(NOISE))


def test_each_check_has_its_size():
    samples = np.random.default_rng(1).standard_normal((400, 200))
    rates = pd.DataFrame([diagnostics.check(Holding(one))["p_value"] < 0.05 for one in samples])
    assert rates.mean().between(0.02, 0.08).all()


@pytest.mark.parametrize(
    ("name", "residuals"),
    [
        ("autocorrelation", signal.lfilter([1], [1, 0, 0.4], NOISE)),
        ("changing variance", NOISE * np.linspace(1, 2.5, 400)),
        ("heavy tails", np.random.default_rng(0).standard_t(3, 400)),
        ("recent errors", NOISE + 1.0 * (np.arange(400) >= 380)),
    ],
)
def test_each_fault_fails_its_own_check(name, residuals):
    pvalues = diagnostics.check(Holding(residuals))["p_value"]
    assert pvalues.idxmin() == name and pvalues.min() < 0.01


def test_a_report_says_when_a_check_fails():
    series, prior = (
        signal.lfilter([1], [1, -1, 0.8], NOISE),
        fd.Prior(short_memory=["ar"], terms=[]),
    )
    with pytest.warns(UserWarning, match="reject the prior"):
        missed = fd.analyze(series, estimators=[fd.AutoMemory()], prior=prior)
    assert "errors are autocorrelated" in missed.to_html()
    assert "fail" not in str(fd.analyze(series, estimators=[fd.AutoMemory()]))


def test_an_estimator_with_no_model_is_refused():
    with pytest.raises(ValueError, match="LocalWhittle has no residuals_"):
        diagnostics.check(fd.LocalWhittle().fit(NOISE))
