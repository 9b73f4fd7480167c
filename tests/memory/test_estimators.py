"""The estimators against naive versions, and the properties that they share."""

import naive
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import minimize
from sklearn.base import clone

import fdlongmem as fd
from fdlongmem.datasets import make_farfima

ESTIMATORS = [
    fd.LocalWhittle(),
    fd.DFA(),
    fd.LPWN(order=1),
    fd.ExactLocalWhittle(),
    fd.LogPeriodogram(),
    fd.RescaledRange(),
    fd.AutoMemory(),
    fd.PooledMemory(),
]
each_estimator = pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)


@each_estimator
@pytest.mark.parametrize("d", [0.0, 0.3, 1.0, 1.3])
def test_recovers_the_memory_of_the_data_as_passed(estimator, d):
    samples = (make_farfima(2000, d, n_points=5, random_state=seed) for seed in range(8))
    estimates = [estimator.fit(sample).d_ for sample in samples]
    assert np.mean(estimates) == pytest.approx(d, abs=0.1)
    assert estimator.hurst_ == estimator.d_ + 0.5
    assert estimator.summary()["d"].item() == estimator.d_


@each_estimator
@settings(max_examples=6)
@given(exponent=st.integers(-150, 150), sign=st.sampled_from([-1, 1]), seed=st.integers(0, 99))
def test_units_and_a_fixed_curve_change_nothing(estimator, curves, exponent, sign, seed):
    level = 100 * np.random.default_rng(seed).standard_normal(curves.shape[1])
    changed = (curves + level) * sign * 10.0**exponent
    assert estimator.fit(changed).d_ == pytest.approx(estimator.fit(curves).d_, abs=1e-6)


@pytest.mark.parametrize(("covariance", "window"), [("sample", 1), ("long_run", 6)])
@pytest.mark.parametrize("shape", [(200, 12), (200, 300)])
def test_leading_score_under_a_grid_and_either_covariance(covariance, window, shape):
    curves = make_farfima(shape[0], n_points=shape[1], random_state=1)
    grid = np.linspace(1, 3, shape[1]) ** 2
    weights = np.gradient(grid) * np.r_[0.5, np.ones(shape[1] - 2), 0.5]
    fit = fd.LocalWhittle(grid=grid, covariance=covariance).fit(curves)
    expected = naive.leading_score(curves, weights, window)
    np.testing.assert_allclose(fit.scores_ * np.sign(fit.scores_ @ expected), expected, atol=1e-8)
    assert fit.component_**2 @ weights == pytest.approx(1)
    assert fit.component_.max() >= -fit.component_.min()


def test_recursive_differencing_keeps_the_original_bandwidth_and_warns_at_its_end():
    noise = naive.arfima(400, 0.2, seed=3)
    twice = fd.LocalWhittle().fit(noise.cumsum().cumsum())
    direct = fd.LocalWhittle(bandwidth=50).fit(noise[2:])
    assert (twice.n_diff_, twice.bandwidth_) == (2, 50)
    assert twice.d_ == pytest.approx(direct.d_ + 2)
    with pytest.warns(UserWarning, match="Raise max_diff"):
        fd.LocalWhittle(max_diff=1).fit(noise.cumsum().cumsum())


@pytest.mark.parametrize("form", ["exponential", "linear"])
@pytest.mark.parametrize("noise", [True, False])
@pytest.mark.parametrize("order", [0, 1, 2, 3])
def test_lpwn_ends_at_a_minimum_of_the_written_objective(order, noise, form):
    series = naive.arfima(500, 0.3, seed=4, ar=0.6)
    series /= series.std()
    fit = fd.LPWN(order=order, noise=noise, form=form, max_diff=0).fit(series)
    frequencies, power = naive.periodogram(series, 57)

    def objective(point):
        d, theta = point[0], point[1:]
        polynomial = sum(theta[k] * frequencies ** (2 * k + 2) for k in range(order))
        factor = np.exp(polynomial) if form == "exponential" else 1 + polynomial
        spectrum = frequencies ** (-2 * d) * factor + (theta[-1] if noise else 0)
        if spectrum.min() <= 0:
            return np.inf
        return np.log(np.mean(power / spectrum)) + np.log(spectrum).mean()

    found = np.r_[fit.d_, fit.theta_]
    bounds = [(0.01, 0.99), *[(-50, 50)] * order, *[(1e-6, 1e6)] * noise]
    polished = minimize(
        objective, found.clip(*np.transpose(bounds)), method="Nelder-Mead", bounds=bounds
    )
    assert objective(found) == pytest.approx(fit.objective_)
    assert objective(found) < polished.fun + 1e-6


def test_more_starts_never_raise_the_objective_and_sometimes_lower_it():
    gains = [
        np.subtract(*(fd.LPWN(n_starts=n, max_diff=0).fit(series).objective_ for n in (1, 6)))
        for series in (naive.arfima(300, 0.3, seed) for seed in range(20))
    ]
    assert min(gains) > -1e-9
    assert max(gains) > 1e-4


@pytest.mark.parametrize(
    "estimator",
    [fd.LocalWhittle(), fd.LPWN(order=1, noise=False, bounds=(-0.5, 1)), fd.LogPeriodogram()],
    ids=repr,
)
def test_standard_error_matches_the_spread_of_the_estimates(estimator):
    samples = (make_farfima(1000, 0.2, n_points=2, random_state=seed) for seed in range(200))
    estimates = [estimator.fit(sample).d_ for sample in samples]
    assert estimator.std_error_ == pytest.approx(np.std(estimates), rel=0.15)
    assert np.ptp(estimator.conf_int(0.95)) == pytest.approx(2 * 1.959964 * estimator.std_error_)


def test_an_estimate_on_a_bound_points_to_the_bootstrap():
    fit = fd.LPWN().fit(naive.arfima(400, -0.4, seed=0))
    assert fit.at_bound_
    with pytest.warns(UserWarning, match="on a bound.*bootstrap"):
        assert np.isnan(fit.conf_int()).all()


def test_log_periodogram_equals_a_regression():
    series = naive.arfima(500, 0.3, seed=5)
    frequencies, power = naive.periodogram(series, 23)
    slope = np.polyfit(np.log(4 * np.sin(frequencies / 2) ** 2), np.log(power), 1)[0]
    assert fd.LogPeriodogram().fit(series).d_ == pytest.approx(-slope)


def test_rescaled_ranges_equal_a_loop():
    series = naive.arfima(200, 0.1, seed=6)
    expected = [
        np.mean([np.ptp(np.cumsum(b - b.mean())) / b.std() for b in series.reshape(-1, size)])
        for size in (10, 40)
    ]
    fit = fd.RescaledRange(scales=[10, 40], max_diff=0).fit(series)
    assert fit.rescaled_ranges_ == pytest.approx(expected)


@each_estimator
def test_one_varying_column_is_that_series(estimator, curves):
    padded = np.column_stack([np.full(200, 3.0), curves[:, -1], np.zeros(200)])
    assert clone(estimator).fit(padded).d_ == pytest.approx(estimator.fit(curves[:, -1]).d_)
