"""scikit-learn's common checks, and its conventions and joblib's."""

import threading
import warnings

import joblib
import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError
from sklearn.utils.estimator_checks import parametrize_with_checks
from sklearn.utils.validation import check_is_fitted

import fdlongmem as fd
from fdlongmem import SieveBootstrapBiasCorrector as Corrector

ESTIMATORS = [
    fd.LocalWhittle(),
    fd.DFA(),
    fd.LPWN(),
    fd.ExactLocalWhittle(),
    fd.LogPeriodogram(),
    fd.RescaledRange(),
    fd.HouPerron(),
    fd.Detrender(),
    fd.AutoMemory(),
    fd.PooledMemory(),
    fd.FunctionalSieveBootstrap(),
    fd.SieveBootstrapBiasCorrector(fd.LocalWhittle(), n_bootstrap=5),
    fd.FunctionalPCA(),
    fd.FractionalDifferencer(),
    fd.CurveImputer(),
    fd.FARFIMA(),
]


def expected_failures(estimator):
    failures = {"check_fit1d": "a 1-D array is a scalar series"}
    if isinstance(estimator, fd.FractionalDifferencer | fd.FARFIMA | fd.Detrender):
        reason = "each row's result depends on its place in time"
        failures["check_methods_sample_order_invariance"] = reason
        failures["check_methods_subset_invariance"] = reason
    return failures


@pytest.mark.filterwarnings("ignore::UserWarning")
@parametrize_with_checks(ESTIMATORS, expected_failed_checks=expected_failures)
def test_common_checks(estimator, check):
    check(estimator)


class Acting(BaseEstimator):
    def __init__(self, act=None):
        self.act = act

    def fit(self, X, y=None):
        self.d_ = self.act() or 0.25
        return self


@pytest.mark.parametrize("kind", [fd.FractionalDifferencer, fd.CurveImputer, fd.Detrender])
def test_transformers_display_and_set_their_output(kind):
    rates = fd.datasets.load_us_mortality()
    assert kind.__name__ in kind().fit(rates)._repr_html_()
    assert kind().set_output(transform="polars").fit_transform(rates).columns[:2] == ["0", "1"]
    table = kind().set_output(transform="pandas").fit_transform(rates)
    pd.testing.assert_index_equal(table.columns, rates.columns)
    pd.testing.assert_index_equal(table.index, rates.index)


@pytest.mark.parametrize("options", [{"backend": "loky"}, {"require": "sharedmem"}])
def test_the_configuration_reaches_the_workers(curves, options):
    estimator = Acting(lambda: sklearn.get_config()["working_memory"] / 1000)
    with sklearn.config_context(working_memory=321), joblib.parallel_config(**options):
        corrector = Corrector(estimator, n_bootstrap=4, n_jobs=2).fit(curves)
    assert corrector.replicates_.tolist() == [0.321] * 4


def test_no_random_state_follows_numpys_seed(curves):
    def after_seeding(seed):
        np.random.seed(seed)  # noqa: NPY002
        return Corrector(fd.DFA(), n_bootstrap=5).fit(curves).d_

    assert after_seeding(1) == after_seeding(1) != after_seeding(2)


@pytest.mark.parametrize("estimator", [fd.LPWN(), Corrector(), fd.FARFIMA(), fd.AutoMemory()])
def test_a_failed_fit_leaves_it_unfitted(estimator):
    with pytest.raises(ValueError, match="constant"):
        estimator.fit(np.ones((50, 3)))
    with pytest.raises(NotFittedError):
        check_is_fitted(estimator)


def test_the_default_estimator_takes_nested_parameters():
    assert Corrector().set_params(estimator__order=1).estimator.order == 1


def test_other_threads_keep_their_filters(curves):
    raised = []

    def elsewhere():
        warnings.filterwarnings("error", "added meanwhile")
        try:
            warnings.warn("added meanwhile", stacklevel=1)
        except UserWarning as warning:
            raised.append(warning)

    def act():
        (thread := threading.Thread(target=elsewhere)).start()
        thread.join()

    Corrector(Acting(act), n_bootstrap=2).fit(curves)
    assert len(raised) == 3
    with pytest.raises(UserWarning, match="added meanwhile"):
        warnings.warn("added meanwhile", stacklevel=1)


def test_a_warning_keeps_its_class_and_its_module(curves):
    class Paired(UserWarning):
        def __init__(self, first, second):
            super().__init__(f"{first} and {second}")

    corrector = Corrector(
        Acting(lambda: warnings.warn(Paired("a", "b"), stacklevel=1)), n_bootstrap=2
    )
    with pytest.warns(Paired, match="a and b"):
        corrector.fit(curves)
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", module=__name__)
        assert corrector.fit(curves).d_ == 0.25


def test_a_users_function_of_scores_gets_the_batched_path(curves):
    sizes = []

    class LagOne(fd.MemoryEstimator):
        def estimate_scores(self, scores):
            sizes.append(len(scores))
            return np.mean(scores[:, 1:] * scores[:, :-1], axis=1) / 2

    class OneByOne(LagOne):
        def fit(self, X, y=None):
            return super().fit(X)

    fast, slow = (
        Corrector(kind(), n_bootstrap=30, random_state=0).fit(curves) for kind in (LagOne, OneByOne)
    )
    assert sizes[:2] == [1, 30]
    np.testing.assert_allclose(fast.replicates_, slow.replicates_, atol=1e-4)
