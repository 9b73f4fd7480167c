"""scikit-learn's common checks."""

import pytest
from sklearn.utils.estimator_checks import parametrize_with_checks

import fdlongmem as fd

ESTIMATORS = [
    fd.LocalWhittle(),
    fd.DFA(),
    fd.LPWN(),
    fd.ExactLocalWhittle(),
    fd.LogPeriodogram(),
    fd.RescaledRange(),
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
    if isinstance(estimator, fd.FractionalDifferencer | fd.FARFIMA):
        reason = "each row's result depends on the rows before it"
        failures["check_methods_sample_order_invariance"] = reason
        failures["check_methods_subset_invariance"] = reason
    return failures


@pytest.mark.filterwarnings("ignore::UserWarning")
@parametrize_with_checks(ESTIMATORS, expected_failed_checks=expected_failures)
def test_common_checks(estimator, check):
    check(estimator)
