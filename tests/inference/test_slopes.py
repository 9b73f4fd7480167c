"""A slope's standard error, against dense Gaussian computations."""

import numpy as np
import pytest
from scipy import linalg, signal
from scipy.special import gammaln

from fdlongmem import Prior, inference

WHITE = {"short_memory": ["white"], "terms": []}


def step_covariance(d, length):
    small, lags = d - 1, np.arange(1, length)
    correlations = np.append(1, np.cumprod((lags - 1 + small) / (lags - small)))
    return linalg.toeplitz(correlations) * np.exp(gammaln(1 - 2 * small) - 2 * gammaln(1 - small))


@pytest.mark.parametrize("d", [0.6, 1.0, 1.3])
def test_the_slope_and_its_error_are_those_of_dense_least_squares(d):
    root = np.linalg.cholesky(step_covariance(d, 300))
    shocks = np.random.default_rng(0).standard_normal(300)
    ones = linalg.solve_triangular(root, np.ones(300), lower=True)
    slope = ones @ shocks / (ones @ ones)
    error = np.std(shocks - slope * ones, ddof=1) / np.linalg.norm(ones)
    found = inference.trend(np.append(0, np.cumsum(root @ shocks)), prior=Prior(d=d, **WHITE))
    assert found.slope == pytest.approx(slope, abs=0.3 * error)
    assert found.upper - found.lower == pytest.approx(2 * 1.96 * error, rel=0.04)


def test_volatile_ends_widen_the_interval_as_the_sandwich_says():
    times = np.linspace(-1, 1, 1000)
    scale = np.where(np.abs(times) > 0.7, 6, 1)
    series = scale * np.random.default_rng(0).standard_normal(1000)
    weights = times / (times @ times) * (times[1] - times[0])
    found = inference.trend(series, prior=Prior(d=0, short_memory=["white"]))
    assert found.slope == pytest.approx(weights @ series, abs=0.1 * np.linalg.norm(weights * scale))
    width = 2 * 1.96 * np.linalg.norm(weights * series)
    assert found.upper - found.lower == pytest.approx(width, rel=0.12)


def test_the_slope_describes_the_volatile_rows_too():
    is_calm = np.arange(2000) % 500 < 400
    noise = np.random.default_rng(0).standard_normal(2000)
    walk = np.cumsum(np.where(is_calm, 0.05 + 0.3 * noise, -0.6 + 3 * noise))
    found = inference.trend(walk, prior=Prior(d=1, terms=["volatility"]))
    assert found.change == pytest.approx(walk[-1] - walk[0])
    assert found.slope == pytest.approx(found.change / 2000, rel=0.05)


def test_the_sentences_lead_with_what_happened_and_never_deny_a_trend():
    walk = np.cumsum(signal.lfilter([1], [1, -0.5], np.random.default_rng(0).standard_normal(100)))
    found, under_a_unit_root = inference.trend(walk), inference.trend(walk, prior=Prior(d=1))
    assert found.sentences[0].startswith(
        f"From row 0 to row 99, the series rose by {found.change:.3g}"
    )
    assert "cannot be told from slow wandering" in found.sentences[1]
    said = float(found.sentences[1].partition("Under a unit root, the drift is ")[2].split()[0])
    assert said == pytest.approx(under_a_unit_root.slope, rel=0.05)


def test_a_slope_against_the_observed_change_says_why():
    rows = np.arange(200)
    series = 0.02 * rows - 12 * (rows >= 100) + np.random.default_rng(0).standard_normal(200)
    found = inference.trend(series)
    assert found.change < 0 < found.lower
    assert "differ in sign, because the change includes those shifts" in found.sentences[-1]
