"""The model's fast arithmetic, against dense matrices."""

import numpy as np
import pytest
from scipy import fft, linalg
from scipy.special import gammaln, softmax

from fdlongmem._model import bands, prior
from fdlongmem._model.assumptions import DEFAULT
from fdlongmem._model.bands import bands_of, cosines
from fdlongmem._model.filling import Filling, Precision
from fdlongmem._model.regression import TERM_SIZE, Data, fit_of
from fdlongmem._model.whitening import Whitening
from fdlongmem._numerics.memory_grid import MEMORY_GRID, log_memory_prior

LENGTH = 120
ROWS = np.arange(LENGTH)
NO_TERMS = np.empty((0, LENGTH))
MEMORIES = np.linspace(-0.3, 1.4, 69)


def covariance(d):
    """The exact covariance of fractional noise, summed once if d is a half or more."""
    small, lags = d - (d > 0.499), ROWS[1:]
    values = np.append(1, np.cumprod((lags - 1 + small) / (lags - small)))
    small = max(small, -0.499)
    matrix = linalg.toeplitz(values) * np.exp(gammaln(1 - 2 * small) - 2 * gammaln(1 - small))
    return matrix.cumsum(axis=0).cumsum(axis=1) if d > 0.499 else matrix


def draw(d, seed):
    return np.linalg.cholesky(covariance(d)) @ np.random.default_rng(seed).standard_normal(LENGTH)


def dense_log_likelihood(series, d):
    """Return it with a line and the scale summed out, and the scale's estimate."""
    root = np.linalg.cholesky(covariance(d))
    design, white = np.linalg.solve(root, np.vander(ROWS, 2)), np.linalg.solve(root, series)
    squares = np.linalg.lstsq(design, white, rcond=None)[1].item()
    determinants = np.log(np.diag(root)).sum() + np.linalg.slogdet(design.T @ design)[1] / 2
    return -(LENGTH - 2) / 2 * np.log(squares) - determinants, np.sqrt(squares / (LENGTH - 2))


@pytest.fixture
def only_fractional_noise(monkeypatch):
    monkeypatch.setattr(bands, "MISFIT", 0)
    prior.cached_table.cache_clear()
    yield DEFAULT._replace(short_memory=frozenset({"white"}))
    prior.cached_table.cache_clear()


@pytest.mark.parametrize("d", [0.0, 0.3, 0.8, 1.0])
def test_the_posterior_is_the_exact_one(only_fractional_noise, d):
    series = draw(d, 1)
    logs = [dense_log_likelihood(series, one)[0] for one in MEMORIES]
    exact = softmax(logs + log_memory_prior(MEMORIES))
    mean, ours = (
        exact @ MEMORIES,
        fit_of(Data.of(series, NO_TERMS, 0, only_fractional_noise)).posterior,
    )
    assert ours.d == pytest.approx(mean, abs=0.025)
    variance = ours.mass @ (MEMORY_GRID - ours.d) ** 2
    assert variance == pytest.approx(exact @ (MEMORIES - mean) ** 2, rel=0.2)


@pytest.mark.parametrize(("d", "size"), [(0.1, 0.0), (0.1, 2.0), (0.4, 4.0), (0.9, 5.0)])
def test_the_bayes_factor_of_a_shift_is_the_exact_one(only_fractional_noise, d, size):
    shift, sizes = 1.0 * (ROWS >= 70), np.linspace(size - 4, size + 4, 33)
    series, memories = draw(d, 2) + size * shift, MEMORIES[::2]
    without = [dense_log_likelihood(series, one)[0] for one in memories]
    logs, scales = np.transpose(
        [[dense_log_likelihood(series - each * shift, one) for each in sizes] for one in memories]
    )
    cauchy = TERM_SIZE * scales / np.pi / ((TERM_SIZE * scales) ** 2 + sizes[:, None] ** 2)
    weights = np.exp(log_memory_prior(memories) - max(without))
    exact = (np.exp(logs) * cauchy).sum(axis=0) @ weights * 0.25 / (np.exp(without) @ weights)

    fit = fit_of(Data.of(series, NO_TERMS, 0, only_fractional_noise))
    ours = fit.adding(cosines(shift[None])).settled().log_evidence - fit.log_evidence
    assert ours == pytest.approx(np.log(exact), abs=0.7)


def test_the_gains_of_all_shifts_and_slopes_are_those_of_each():
    fit = fit_of(Data.of(draw(0.6, 3), NO_TERMS))
    distances = (ROWS - ROWS[:-1, None])[:, None] * 1.0
    np.testing.assert_allclose(fit.shift_gains(), fit.gains(cosines(distances > 0)), atol=1e-5)
    slopes = fit.gains(cosines(np.maximum(distances, 0)))
    np.testing.assert_allclose(fit.slope_gains()[3:], slopes[3:], atol=1e-4)


def test_filling_gives_the_conditional_mean_and_spends_a_coefficient_a_row():
    precision = Precision(bands_of(LENGTH).frequencies ** 1.4, LENGTH)
    basis = fft.dct(np.eye(LENGTH), norm="ortho", axis=0)[1:]
    dense, series = basis.T * precision.weights @ basis, draw(0.7, 4)
    out = np.isin(ROWS, [0, 5, 40, 41, 42, 43, 119])
    filling = Filling(out, precision)
    expected = -np.linalg.solve(dense[out][:, out], dense[out][:, ~out] @ series[~out])
    np.testing.assert_allclose(filling(series)[out], expected)
    assert filling.counts.sum() == pytest.approx(LENGTH - 1 - out.sum())


def test_whitening_recovers_the_innovations_of_an_autoregression():
    frequencies = bands_of(1000).frequencies
    whitening = Whitening(1.36 - 1.2 * np.cos(frequencies), 0.0, 1000)
    np.testing.assert_allclose(whitening.weights()[:4], [1, -0.6, 0, 0], atol=0.01)
    np.testing.assert_allclose(whitening.weights(-1)[:6], 0.6 ** np.arange(6), atol=0.01)
