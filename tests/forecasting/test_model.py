"""The forecaster's model, against dense Gaussian computations and its stated properties."""

import naive
import numpy as np
import pytest
from scipy import linalg, signal, stats

from fdlongmem import FARFIMA, AutoMemory, LocalWhittle, Prior
from fdlongmem._model.bands import bands_of, cosines
from fdlongmem._model.draws import PERSISTENCE, Models
from fdlongmem.forecasting import _prior
from fdlongmem.forecasting._memory import LeadingMemory
from fdlongmem.forecasting._process import Process
from fdlongmem.forecasting._spectra import Posterior

pytestmark = pytest.mark.filterwarnings("ignore:The band goes below zero")
MODELS = [
    (1, 0, 0, 0),
    (1, 0.4, 4, 0),
    (0.6, 0, 1, 0),
    (1.2, 0, 0, 0),
    (1, 0, 4, 1),
    (0.3, 0.6, 0, 0),
]


def step_covariance(d, root, noise, change, length):
    """That of the steps, from 4,000 weights of the moving average."""
    impulse = np.arange(4000) == 0
    weights = signal.lfilter([1], [1, -root], naive.difference(impulse * 1.0, 1 - d))
    lags = np.array([weights[lag:] @ weights[: len(weights) - lag] for lag in range(length)])
    lags[:2] += noise * np.array([2, -1])
    return linalg.toeplitz(lags + change * PERSISTENCE ** np.arange(length))


def drawn(covariance, seed):
    steps = linalg.cholesky(covariance).T @ np.random.default_rng(seed).standard_normal(
        len(covariance)
    )
    return np.append(0, np.cumsum(steps + 0.3))


def kriged(series, covariance, horizon, drift_scale):
    """Return the forecast's mean and deviation, and the drift's mean, under its Cauchy prior."""
    count, steps, total = len(series) - 1, np.diff(series), np.ones(horizon)
    inverse, cross = np.linalg.inv(covariance[:count, :count]), covariance[:count, count:] @ total
    information = inverse.sum()
    flat = inverse.sum(axis=0) @ steps / information
    variance = (steps - flat) @ inverse @ (steps - flat) / count
    drifts = flat + np.linspace(-6, 6, 601) * np.sqrt(variance / information)
    weights = np.exp(-information * (drifts - flat) ** 2 / variance / 2)
    weights /= variance * drift_scale**2 + drifts**2
    means = series[-1] + horizon * drifts + (steps - drifts[:, None]) @ inverse @ cross
    mean = np.average(means, weights=weights)
    given_the_drift = variance * (
        total @ covariance[count:, count:] @ total - cross @ inverse @ cross
    )
    deviation = np.sqrt(given_the_drift + np.average((means - mean) ** 2, weights=weights))
    return mean, deviation, np.average(drifts, weights=weights)


@pytest.mark.parametrize("model", MODELS)
def test_the_forecast_and_its_variance_match_kriging_with_an_unknown_drift(model):
    count, horizon, (d, root, noise, change) = 150, 20, model
    covariance = step_covariance(*model, count + horizon)
    series = drawn(covariance, 0)[: count + 1]
    mean, deviation, _ = kriged(series, covariance, horizon, np.sqrt(0.09 + change))

    one = Models(*(np.array([value]) for value in (1.0, d, [1, -root], noise, change, True)))
    process = Process(series[None], one, np.ones(count + 1))
    future = process.future(horizon)
    squares = np.sum(future.responses**2) + np.sum(future.line_responses[0, :, -1] ** 2)
    assert future.mean[0, -1] == pytest.approx(mean, abs=0.2 * deviation)
    assert process.deviations[0] * np.sqrt(squares) == pytest.approx(deviation, rel=0.08)


A_WALK = Prior(d=1, short_memory=["white"], drift=["constant"], terms=[])


@pytest.mark.parametrize("seed", range(3))
def test_a_short_walks_drift_and_paths_are_those_of_the_stated_model(seed):
    """With 25 steps, the errors in the drift and in the scale make most of a long band."""
    covariance = np.eye(25 + 60)
    series = drawn(covariance[:25, :25], seed)
    mean, deviation, drift = kriged(series, covariance, 60, 0.3)
    model = FARFIMA(prior=A_WALK).fit(series)
    assert model.drift_[0] == pytest.approx(drift, abs=0.005)
    paths = model.sample(60, 20_000, random_state=0)[:, -1, 0]
    assert paths.mean() == pytest.approx(mean, abs=0.05 * deviation)
    assert paths.std() == pytest.approx(deviation, rel=0.1)


def test_paths_draw_their_scale_so_that_their_tails_are_students():
    series = drawn(np.eye(12), 0)
    model = FARFIMA(prior=Prior(d=1, short_memory=["white"], drift=["absent"])).fit(series)
    ends = model.sample(200, 20_000, random_state=0)[:, -1, 0]
    assert stats.kurtosis(ends) == pytest.approx(stats.t(12).stats("k"), abs=0.35)


def test_paths_spread_as_their_models_disagree():
    models = Models(
        *map(np.array, ([0.5, 0.5], [0.0, 1.0], [[1.0], [1.0]], [0, 0], [0, 0], [False] * 2))
    )
    series = np.append(np.zeros(99), 10.0)
    future = Process(series[None], models, np.ones(100)).future(1)
    errors = future.errors(np.zeros((1, 2, 1)), np.zeros((1, 2, 2)), np.arange(2), slice(None))
    assert errors.ravel() == pytest.approx([-4.95, 4.95], abs=0.01)


def test_the_odds_of_a_changing_drift_fall_with_the_square_of_the_rank():
    series, grid = (
        drawn(np.eye(60), 0)[None],
        _prior.grid_for(None, 0, 61, range(1, 2), _prior.FORECASTING),
    )
    by_change = [
        Posterior(series, cosines, bands_of(61).sizes, grid, rank).weights.sum(axis=(0, 2, 3, 4))
        for rank in (1, 3)
    ]
    first, third = (one[1:].sum() / one[0] for one in by_change)
    assert first / third == pytest.approx(9)


def test_a_sure_unit_root_is_not_smeared():
    memory = LeadingMemory.of((0.9, 1.0, 1.1, 1.0), np.array([0.01, 0.01, 0.01, 0.97]))
    assert memory.conf_int() == pytest.approx((1, 1), abs=0.003)


@pytest.mark.parametrize("seed", range(3))
def test_the_likelihood_of_the_noise_and_the_changing_drift_matches_the_exact_one(seed):
    count = 99
    series = drawn(step_covariance(1, 0, 4, 1, count), seed)
    assumptions = _prior.FORECASTING._replace(drift=frozenset({"constant", "changing"}))
    prior = _prior.Grid((1.0,), (1.0,), True, range(1, 2), assumptions)
    weights = Posterior(series[None], cosines, bands_of(count + 1).sizes, prior, 1).weights
    ours = weights[1, :, 0, 0] / weights[1, :, 0, 0].sum()

    exact, slopes = np.zeros_like(ours), np.tan(np.pi * ((np.arange(400) + 0.5) / 400 - 0.5))
    for (row, column), _ in np.ndenumerate(exact):
        change, of_change = list(_prior.CHANGES.items())[row]
        noise, of_noise = list(_prior.NOISES.items())[column]
        lower = linalg.cholesky(step_covariance(1, 0, noise, change, count), lower=True)
        x, line = linalg.solve_triangular(
            lower, np.array([np.diff(series), np.ones(count)]).T, lower=True
        ).T
        scales = np.geomspace(0.02, 5, 200)[:, None]
        drifts = slopes * np.sqrt(_prior.DRIFT_SIZE**2 + change)
        squares = x @ x / scales**2 - 2 * drifts * (x @ line) / scales + drifts**2 * (line @ line)
        logs = -squares / 2 - count * np.log(scales) - np.log(np.diag(lower)).sum()
        exact[row, column] = np.exp(logs + 100).mean() * of_noise * of_change / (2 - (change > 0))
    assert np.abs(ours - exact / exact.sum()).sum() / 2 < 0.12


@pytest.fixture(scope="module")
def drifting():
    return np.random.default_rng(0).normal(0.2, 1, (120, 3)).cumsum(axis=0)


def test_an_answer_for_a_given_time_does_not_depend_on_the_horizon(drifting):
    model = FARFIMA().fit(drifting)
    np.testing.assert_allclose(model.forecast(700)[:5], model.forecast(5), atol=1e-9)
    np.testing.assert_allclose(model.forecast_table(40)[:15], model.forecast_table(5), atol=1e-4)
    np.testing.assert_allclose(model.sample(40, 9, 0)[:, :5], model.sample(5, 9, 0), atol=1e-4)


def test_the_forecast_is_continuous_at_one_half(drifting):
    below, above = (FARFIMA(d).fit(drifting) for d in (0.499, 0.501))
    width = np.ptp(below.forecast_interval(20), axis=0)
    assert np.all(np.abs(above.forecast(20) - below.forecast(20)) < 0.02 * width)


def test_a_given_d_is_used_as_given():
    series = naive.arfima(600, 1.5, seed=0) + 0.3 * np.arange(600)
    model = FARFIMA(1.5, drift=True).fit(series)
    widths = np.ptp(model.forecast_interval(32), axis=0)
    response = naive.difference(np.arange(32) == 0, -1.5)
    assert model.d_ == 1.5
    assert widths[-1] / widths[0] == pytest.approx(np.linalg.norm(response), rel=0.2)


def test_walks_without_a_drift_are_given_next_to_none():
    walks = np.random.default_rng(0).standard_normal((20, 200)).cumsum(axis=1)
    moves = [FARFIMA().fit(walk).forecast(40)[-1] - walk[-1] for walk in walks]
    assert np.mean(np.square(moves)) < 0.15 * 40


def test_what_is_reported_of_d(drifting):
    model = FARFIMA().fit(drifting)
    lower, upper = model.estimator_.conf_int()
    assert lower < model.d_ == model.estimator_.d_ < upper < lower + 1.5
    for memory in AutoMemory(), LocalWhittle():
        assert FARFIMA(memory).fit(drifting).d_ == pytest.approx(memory.fit(drifting).d_)


def test_order_fixes_and_max_order_bounds_the_autoregression():
    series = signal.lfilter(
        [1], [1, 0, 0, 0, 0, -0.7], np.random.default_rng(0).standard_normal(500)
    )
    models = FARFIMA(), FARFIMA(max_order=2), FARFIMA(order=7)
    free, bounded, fixed = (model.fit(series[:400]) for model in models)
    assert (free.var_order_, fixed.var_order_) == (5, 7)
    assert bounded.var_order_ <= 2
    assert -free.score(series[400:]) < -0.75 * bounded.score(series[400:])


def test_noisy_curves_get_a_smooth_forecast_and_constant_columns_stay_constant():
    rng, grid = np.random.default_rng(0), np.linspace(0, 4, 60)
    curves = grid + rng.normal(-0.03, 0.02, (60, 1)).cumsum(axis=0) + rng.normal(0, 0.2, (60, 60))
    curves[:, 0] = -3.0
    model = FARFIMA().fit(curves)
    assert np.diff(model.forecast(50)[-1, 1:]).std() < 0.06
    np.testing.assert_allclose(np.array(model.forecast_interval(50))[..., 0], -3.0)
