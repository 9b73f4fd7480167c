"""Further steps that set an interval's width, each against a direct computation."""

import numpy as np
import pytest
from scipy import linalg, signal, stats
from scipy.special import logsumexp

from fdlongmem import FARFIMA, AutoMemory, Prior
from fdlongmem._model.bands import bands_of, cosines
from fdlongmem._model.draws import PERSISTENCE, Models
from fdlongmem._model.prior import FAMILIES, table_of
from fdlongmem.diagnostics import prior_sensitivity
from fdlongmem.forecasting import _prior
from fdlongmem.forecasting._spectra import Posterior
from fdlongmem.inference._slopes import slopes_under

WHITE = Prior(short_memory=["white"], terms=[])


def one_model(d, root=0.0, ma=0.0):
    return Models(*(np.array([value]) for value in (1.0, d, [1, -root], 0.0, 0.0, True, ma)))


def test_a_response_has_its_moving_average():
    expected = signal.lfilter([1, -0.4], [1, -0.7], np.arange(10) == 0)
    assert one_model(0.0, 0.7, 0.4).responses(10)[0] == pytest.approx(expected)


def test_noise_that_could_hide_no_signal_gives_its_prior_to_white_noise():
    table = table_of(500)
    families = np.exp(table.log_prior[table.d < -0.9]) @ table.is_in_family
    assert families[0, 0] > FAMILIES["white"] + FAMILIES["noise"] / 2
    assert families[0, 1] == pytest.approx(FAMILIES["ar"], rel=0.01)


def test_a_slopes_variance_is_whites():
    rows = np.arange(2000.0)
    scale = np.where(rows < 400, 3.0, 0.5)
    series = scale * np.random.default_rng(0).standard_normal(2000)
    found = slopes_under(one_model(0.0), series, rows, np.empty((0, 2000)), scale, 0)
    influences = np.linalg.pinv(np.column_stack([rows, rows**0]))[0]
    assert found[1].item() == pytest.approx(np.sqrt(influences**2 @ scale**2), rel=0.08)


def test_the_evidence_of_a_range_of_d_is_its_posterior_odds_over_its_prior_odds():
    walk = np.random.default_rng(0).standard_normal(40).cumsum()
    wide = AutoMemory(prior=WHITE).fit(walk)
    prior = stats.norm(0.6, 0.8)
    narrow = Prior(**WHITE.get_params() | {"d": (-1, wide.conf_int(0.5)[0])})
    expected = 0.25 * np.diff(prior.cdf([-1, 3])) / np.diff(prior.cdf(narrow.d))
    table = prior_sensitivity(walk, {"wide": WHITE, "narrow": narrow})
    assert np.exp(table["log_evidence"].diff().iloc[-1]) == pytest.approx(expected[0], rel=0.1)


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_the_memory_of_fractional_noise_between_any_periods_has_the_interval_of_d(level):
    fitted = AutoMemory(prior=WHITE).fit(np.random.default_rng(0).standard_normal(200))
    assert fitted.memory_between(level=level)[1:] == pytest.approx(fitted.conf_int(level), abs=0.01)


def dense_evidence(steps, change):
    """Sum out the scale, and the mean step under its Cauchy prior in units of that scale."""
    count = len(steps)
    covariance = np.eye(count) + change * linalg.toeplitz(PERSISTENCE ** np.arange(count))
    inverse, scales = np.linalg.inv(covariance), np.geomspace(0.2, 5, 200)[:, None]
    drifts = _prior.drift_scales(change) * np.tan(np.pi * ((np.arange(2000) + 0.5) / 2000 - 0.5))
    squares = steps @ inverse @ steps / scales**2 + drifts**2 * inverse.sum()
    squares -= 2 * drifts * (steps @ inverse).sum() / scales
    return logsumexp(-squares / 2 - count * np.log(scales)) - np.linalg.slogdet(covariance)[1] / 2


def test_the_evidence_for_a_changing_drift_is_near_the_exact_one():
    prior = Prior(d=1, short_memory=["white"], drift=["constant", "changing"], terms=[])
    errors = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        series = (rng.standard_normal(50) + np.linspace(0, 2, 50)).cumsum()
        grid = FARFIMA(prior=prior).fit(series)._grid
        weights = Posterior(series[None], cosines, bands_of(50).sizes, grid, 1).weights
        odds = weights[1].sum(axis=(1, 2, 3)) / _prior.drift_weights(grid.assumptions.drift, 1)[1]
        exact = [dense_evidence(np.diff(series), change) for change in _prior.CHANGES]
        errors.append(np.diff(np.log(odds[:2])) - np.diff(exact[:2]))
    assert abs(np.mean(errors)) < 0.25
