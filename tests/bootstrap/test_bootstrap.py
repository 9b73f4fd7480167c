"""The sieve, the corrector and compare."""

import warnings

import joblib
import naive
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from sklearn.base import BaseEstimator, clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from threadpoolctl import threadpool_info

import fdlongmem as fd
from fdlongmem import FunctionalSieveBootstrap, SieveBootstrapBiasCorrector as Corrector
from fdlongmem.datasets import make_farfima


class Custom(BaseEstimator):
    def __init__(self, rule=None):
        self.rule = rule

    def fit(self, X, y=None):
        self.d_ = self.rule(X)
        return self


def replicates(estimator, curves, **options):
    options = {"n_bootstrap": 12, "random_state": 0} | options
    return Corrector(estimator, **options).fit(curves).replicates_


def naive_replicates(estimator, curves):
    d = estimator.fit(curves).d_
    level = curves.mean(axis=0) if d < 0.5 else curves[0]
    short = naive.difference(curves - level, d)[int(d >= 0.5) :]
    sieve = FunctionalSieveBootstrap().fit(short)
    seeds = np.random.default_rng(0).integers(2**63, size=12)
    draws = sieve._sieve.draw(seeds, len(curves), 100)
    whole = (naive.difference(sieve._sieve.curves(draws, b), -d) for b in range(12))
    return [estimator.fit(replicate).d_ for replicate in whole]


@pytest.mark.parametrize(
    "estimator",
    [
        fd.LocalWhittle(),
        fd.LocalWhittle(covariance="long_run", grid=np.arange(12) ** 2),
        fd.DFA(covariance="long_run"),
        fd.LPWN(),
        fd.ExactLocalWhittle(),
        fd.LogPeriodogram(),
        fd.RescaledRange(),
        fd.AutoMemory(robust=False, detrend=None),
        fd.HouPerron(),
        fd.LocalWhittle(taper="hurvich-chen"),
    ],
    ids=lambda estimator: type(estimator).__name__,
)
@pytest.mark.parametrize("d", [0.2, 1.1])
def test_batched_path_equals_a_naive_loop(estimator, d):
    curves = make_farfima(150, d, ar_strength=0.3, n_points=12, random_state=1)
    expected = naive_replicates(estimator, curves)
    tolerance = 1e-3 if isinstance(estimator, fd.HouPerron) else 1e-4  # its objective is flat
    np.testing.assert_allclose(replicates(estimator, curves), expected, atol=tolerance)


@pytest.mark.parametrize("n_points", [2, 150])
def test_batched_path_holds_where_the_leading_eigenvalues_are_close(n_points):
    orthonormal = np.linalg.qr(np.random.default_rng(0).standard_normal((400, n_points)))[0]
    curves = orthonormal * np.linspace(1, 0.99, n_points)  # an exact tie has no leading component
    expected = naive_replicates(fd.LocalWhittle(), curves)
    np.testing.assert_allclose(replicates(fd.LocalWhittle(), curves), expected, atol=1e-3)


def test_general_path_gives_the_batched_paths_replicates(curves):
    own = Custom(lambda X: fd.LocalWhittle().fit(X).d_)
    np.testing.assert_allclose(
        replicates(own, curves), replicates(fd.LocalWhittle(), curves), atol=1e-5
    )


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_one_seed_gives_one_answer_for_any_jobs_and_backend(curves, backend):
    for estimator, count in [(fd.LPWN(), 250), (Corrector(fd.DFA(), n_bootstrap=4), 6)]:
        expected = replicates(estimator, curves, n_bootstrap=count)
        with joblib.parallel_config(backend=backend, n_jobs=2):
            found = replicates(estimator, curves, n_bootstrap=count)
        # With the lowest dependency versions, the last bit can differ between processes.
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("make", [int, np.random.default_rng, np.random.RandomState])
def test_each_kind_of_seed_repeats_and_differs(curves, make):
    first, again, other = (replicates(fd.DFA(), curves, random_state=make(k)) for k in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


@settings(max_examples=10)
@given(exponent=st.integers(-100, 100), d=st.sampled_from([0.2, 1.2]), seed=st.integers(0, 99))
def test_units_and_a_fixed_curve_change_no_replicate(exponent, d, seed):
    curves = make_farfima(120, d, n_points=8, random_state=seed)
    changed = (curves + 50 * np.arange(8)) * 10.0**exponent
    with warnings.catch_warnings(action="ignore"):
        pair = [replicates(fd.LocalWhittle(), values) for values in (curves, changed)]
    np.testing.assert_allclose(*pair, atol=1e-6)


def test_correction_intervals_and_summary_follow_their_formulas(curves):
    fit = Corrector(n_bootstrap=99, random_state=0).fit(curves)
    raw, draws = fd.LPWN().fit(curves).d_, fit.replicates_
    low, high = np.percentile(draws, [10, 90])
    reach = 1.2815516 * draws.std(ddof=1)
    assert fit.d_ == pytest.approx(2 * raw - draws.mean())
    assert fit.conf_int(0.8) == pytest.approx((fit.d_ - reach, fit.d_ + reach))
    assert fit.conf_int(0.8, "percentile") == pytest.approx((low, high))
    assert fit.conf_int(0.8, "basic") == pytest.approx((2 * raw - high, 2 * raw - low))
    row = fit.summary().iloc[0]
    assert " ".join(row.index) == (
        "d_raw bias d_corrected std_error lower_80 upper_80 lower_95 upper_95 share_at_bound"
    )
    on_bound = np.isclose(draws % 1, 0.01) | np.isclose(draws % 1, 0.99)
    assert row["share_at_bound"] == pytest.approx(on_bound.mean())


def test_a_known_bias_is_found_and_removed():
    series = naive.arfima(1500, 0.1, seed=0)
    shifted = Custom(lambda X: fd.LocalWhittle().fit(X).d_ + 0.15)
    assert Corrector(shifted, n_bootstrap=60, random_state=0).fit(series).bias_ > 0.07


def test_a_pipelines_transformers_run_once(curves):
    calls = []
    summing = FunctionTransformer(lambda X: calls.append(1) or np.cumsum(X, axis=0))
    piped = replicates(make_pipeline(summing, fd.LocalWhittle()), curves)
    np.testing.assert_array_equal(piped, replicates(fd.LocalWhittle(), curves.cumsum(axis=0)))
    assert len(calls) == 1


def test_nested_bootstrap_is_prefiltered_by_the_corrected_estimate(curves):
    inner = Corrector(fd.LocalWhittle(), n_bootstrap=9, random_state=3)
    nested = Corrector(inner, n_bootstrap=8, random_state=0).fit(curves)
    assert nested.d_raw_ == clone(inner).fit(curves).d_
    assert len(set(nested.replicates_)) == 8


def failing_on(calls):
    seen = []

    def rule(X):
        seen.append(1)
        if len(seen) in calls:
            raise ArithmeticError("no estimate")
        return 0.3

    return Custom(rule)


def test_failures_are_counted_and_over_five_percent_is_an_error(curves):
    with pytest.warns(UserWarning, match="2 of 40 replicates failed.*no estimate"):
        fit = Corrector(failing_on({5, 9}), n_bootstrap=40).fit(curves)
    assert (fit.n_failed_, len(fit.replicates_)) == (2, 38)
    with pytest.raises(RuntimeError, match="3 of 40"):
        Corrector(failing_on({5, 9, 11}), n_bootstrap=40).fit(curves)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_repeated_warning_is_shown_once_with_its_count(curves, n_jobs):
    noisy = Custom(lambda X: warnings.warn(f"odd value {X[1, 1]}", stacklevel=1) or 0.3)
    with pytest.warns(UserWarning, match="odd value.*in 12 of 12 replicates") as shown:
        replicates(Corrector(noisy, n_bootstrap=2), curves, n_jobs=n_jobs)
    assert [str(warning.message).count("Raised") for warning in shown] == [1]


def test_a_nested_bootstrap_does_not_blame_the_data_for_its_replicates(recwarn):
    walk = make_farfima(150, 1.0, n_points=5, random_state=0)
    nested = Corrector(Corrector(n_bootstrap=2), n_bootstrap=40, random_state=0).fit(walk)
    assert nested.replicates_.max() > 1.75  # some replicates ran away
    assert not [warning for warning in recwarn if "is unreliable here: " in str(warning.message)]


def test_replicates_run_on_one_blas_thread_with_progress_on_request(curves, capsys):
    def threads(X):
        return max(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")

    assert set(replicates(Custom(threads), curves, n_bootstrap=3, verbose=True)) == {1}
    assert "3/3" in capsys.readouterr().err


def test_sieve_chooses_and_fits_the_var_as_least_squares_does():
    curves = make_farfima(400, 0, ar_strength=[0.3, 0.55], n_points=10, random_state=2)
    sieve = FunctionalSieveBootstrap().fit(curves)
    variances = np.linalg.eigvalsh(np.cov(curves.T))[::-1]
    assert sieve.n_components_ == np.argmax(variances.cumsum() >= 0.95 * variances.sum()) + 1
    scores = (curves - sieve.mean_) @ sieve.components_.T
    fits = [naive.var_fit(scores, order) for order in range(1, 10)]
    assert sieve.var_order_ == 1 + np.argmin([aicc for _, aicc in fits]) == 2
    np.testing.assert_allclose(np.hstack(sieve.coef_).T, fits[1][0], atol=1e-9)


def test_sieve_replicates_have_the_datas_covariances_and_mean_zero():
    curves = 7 + make_farfima(1500, 0, ar_strength=0.7, n_points=6, random_state=3)
    sample = FunctionalSieveBootstrap().fit(curves).sample(60, random_state=0)
    centred = curves - curves.mean(axis=0)
    assert np.abs(sample.mean(axis=(0, 1))).max() < 0.03
    for lag in (0, 1, 3):
        expected = centred[lag:].T @ centred[: 1500 - lag] / 1500
        found = np.mean([one[lag:].T @ one[: 1500 - lag] / 1500 for one in sample], axis=0)
        np.testing.assert_allclose(found, expected, atol=0.1)


def test_an_explosive_fit_is_replaced_by_a_stable_one():
    growing = 1.05 ** np.arange(120) + np.random.default_rng(0).standard_normal(120)
    with pytest.warns(UserWarning, match="Yule-Walker"):
        sieve = FunctionalSieveBootstrap(burn_in=2000).fit(growing)
    assert np.abs(sieve.sample(5, random_state=0)).max() < 10 * growing.max()


def test_too_many_components_are_lowered_with_a_warning():
    with pytest.warns(UserWarning, match="lowered to"):
        sieve = FunctionalSieveBootstrap().fit(np.random.default_rng(0).standard_normal((30, 200)))
    assert 30 - 2 * sieve.n_components_ - 1 > 0


def test_compare_stacks_each_correctors_summary(curves):
    table, fits = fd.compare(curves, n_bootstrap=19, random_state=4, return_estimators=True)
    assert list(table.index) == list(fits) == ["LW", "DFA", "LPWN1", "LPWN2"]
    alone = Corrector(fd.LPWN(order=1), n_bootstrap=19, random_state=4).fit(curves).summary()
    pd.testing.assert_frame_equal(table.loc[["LPWN1"]], alone)
    twice = fd.compare(curves, [fd.DFA(), fd.DFA(ddof=0)], n_bootstrap=5, levels=[0.9])
    assert list(twice.index) == ["DFA (ddof=1)", "DFA (ddof=0)"]
    assert "lower_90" in twice
