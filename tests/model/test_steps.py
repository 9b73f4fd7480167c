"""Each step of the core, against its stated formula."""

import naive
import numpy as np
import pytest
from scipy import integrate, signal, stats
from scipy.special import softmax

from fdlongmem._model.assumptions import DEFAULT
from fdlongmem._model.autoregression import is_stable
from fdlongmem._model.bands import Power, bands_of
from fdlongmem._model.cleaning import Series
from fdlongmem._model.description import Evidence
from fdlongmem._model.draws import draws_of
from fdlongmem._model.least_squares import LeastSquares
from fdlongmem._model.posterior import Posterior
from fdlongmem._model.prior import FAMILIES, table_of
from fdlongmem._model.regression import log_size_prior
from fdlongmem._model.search import Proposal, Search, explain
from fdlongmem._model.tails import shock_gains
from fdlongmem._model.terms import Term
from fdlongmem._numerics.memory_grid import MEMORY_GRID


def searched(values, kinds):
    values = (values - values.mean()) / values.std()
    series = Series(values, np.empty((0, len(values))), np.zeros(len(values), bool))
    return explain(series, kinds=frozenset(kinds))


def test_least_squares_is_numpys_even_with_a_column_of_zeros():
    rng = np.random.default_rng(0)
    columns, series = rng.standard_normal((3, 40)) * [[1e6], [1], [1e-6]], rng.standard_normal(40)
    solution = LeastSquares(np.vstack([columns, np.zeros(40)]))
    inverse = np.linalg.inv(columns @ columns.T)
    np.testing.assert_allclose(solution.coefficients(series), [*inverse @ columns @ series, 0])
    np.testing.assert_allclose(solution.variances, [*np.diag(inverse), 0])
    assert solution.log_determinant == pytest.approx(-np.linalg.slogdet(inverse)[1])


def test_the_prior_of_d_is_the_stated_one_whatever_the_short_memory():
    for allowed in (DEFAULT.short_memory, frozenset({"noise", "ar"})):
        table = table_of(500, DEFAULT._replace(short_memory=allowed))
        np.testing.assert_allclose(np.exp(table.log_prior).sum(axis=1), 1, rtol=1e-5)
    at_two = np.exp(table_of(500).log_prior[-10]) @ table_of(500).is_in_family
    np.testing.assert_allclose(at_two, list(FAMILIES.values()), rtol=1e-3)


def test_a_roots_prior_has_the_stated_density():
    table = table_of(2000, DEFAULT._replace(short_memory=frozenset({"ar"})))
    total = integrate.quad(lambda root: (1 - root) ** -0.4, -0.85, 0.99)[0]
    first = integrate.quad(lambda root: root * (1 - root) ** -0.4, -0.85, 0.99)[0]
    assert np.exp(table.log_prior[0, :-1]) @ table.ar == pytest.approx(first / total, abs=0.005)


def test_the_laplace_constant_integrates_a_cauchy_prior():
    size, error = 3.0, 0.2
    exact = integrate.quad(
        lambda b: np.exp(-(((b - size) / error) ** 2) / 2) * stats.cauchy.pdf(b, 0, 2), 0, 6
    )
    ours = error * np.exp(log_size_prior(np.array(size), np.array(error**2), 1.0))
    assert ours == pytest.approx(exact[0], rel=0.02)


def test_a_shock_gains_what_a_cauchy_tail_adds():
    innovations = np.append(np.zeros(99), 5.0)
    ratio = 0.075 / 100 * stats.cauchy.pdf(5, 0, 3.5) / stats.norm.pdf(5)
    assert shock_gains(innovations)[-1] == pytest.approx(np.log1p(ratio))


def test_stability_is_that_of_the_roots():
    polynomials = np.insert(np.random.default_rng(0).uniform(-1, 1, (200, 3)), 0, 1, axis=1)
    assert is_stable(polynomials).tolist() == [max(abs(np.roots(one))) < 1 for one in polynomials]


def test_measured_noise_rules_out_the_models_that_lack_it():
    bands = bands_of(80)
    walk = 1 / (2 * np.sin(bands.frequencies / 2)) ** 2
    power = Power(80, walk + 3, bands.sizes * 1.0)
    told, not_told = Posterior(power._replace(noise=3.0)), Posterior(power)
    assert told.families[-1] > 0.9 > not_told.families[-1]


def test_the_posterior_of_d_averages_over_the_explanations():
    rows = np.arange(150)
    search = searched(np.random.default_rng(1).standard_normal(150) + 0.85 * (rows > 70), {"shift"})
    weights = softmax([one.log_weight for one in search.explanations])
    each = np.array([one.fit.posterior.d for one in search.explanations])
    assert 0.1 < weights.max() < 0.9
    assert search.mass() @ MEMORY_GRID == pytest.approx(weights @ each)
    assert abs(weights @ each - each[weights.argmax()]) > 0.01


def test_a_term_that_later_ones_make_needless_is_dropped(monkeypatch):
    """The search is offered a misdated shift first, and the true one only then."""
    rows = np.arange(300)

    def offered(self, explanation):
        for at in (147, 150)[len(explanation.terms) :][:1]:
            yield Proposal(Term("shift", at), (rows >= at)[None] * 1.0, np.log(1e-3), 10.0)

    monkeypatch.setattr(Search, "_proposals", offered)
    search = searched(np.random.default_rng(0).standard_normal(300) + 6 * (rows >= 150), {"shift"})
    assert search.best.terms == [Term("shift", 150)]


def test_draws_follow_the_posterior_and_give_their_own_responses():
    search = searched(naive.arfima(600, 0.3, seed=0, ar=0.5), set())
    models = draws_of(search.best.fit.posterior, 200)
    assert models.d.mean() == pytest.approx(search.best.fit.posterior.d, abs=0.003)
    impulse = naive.difference(np.arange(9) == 0, -models.d[50])
    expected = signal.lfilter([1, -models.ma[50]], models.polynomials[50], impulse)
    np.testing.assert_allclose(models.responses(9)[50], expected, atol=1e-9)


def test_the_wider_prior_reweighs_the_explanations():
    series = signal.lfilter([1], [1, -0.97], np.random.default_rng(2).standard_normal(300))
    first = Evidence.of(searched(series, set())).powers[0]
    second = first._replace(means=first.means * bands_of(300).frequencies ** -1.0)
    posteriors, weights = Evidence([first, second], np.array([0.5, 0.5])).widened((0.3, 0.1))
    rises = [
        one.log_evidence - Posterior(old).log_evidence
        for one, old in zip(posteriors, (first, second), strict=True)
    ]
    np.testing.assert_allclose(weights, softmax(rises))
    assert abs(weights[0] - 0.5) > 0.02
