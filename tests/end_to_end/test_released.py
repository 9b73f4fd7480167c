"""Each release's numbers return, its pickles open, and its names import."""

import gzip
import json
import pickle
from functools import cache
from importlib import import_module

import numpy as np
import pytest
import released_results as released
from released_results import (
    FIRST,
    FIXTURES,
    FOURTH,
    RELEASES,
    SECOND,
    THIRD,
    results,
    sample_of,
    samples,
)
from sklearn.base import clone

import fdlongmem as fd

STORED = {
    release: json.loads((FIXTURES / f"released_{release}.json").read_text()) for release in RELEASES
}
CASES = [(release, case) for release in STORED for case in STORED[release] if " on " in case]
AS_IN_THE_FIRST = {"detrend": None, "robust": False}, {"detrend": None, "adaptive": False}
EXPORTED = {
    "analysis": "Analysis analyze",
    "bootstrap": "FunctionalSieveBootstrap SieveBootstrapBiasCorrector",
    "cli": "main",
    "comparison": "compare",
    "datasets": "grid_positions load_us_mortality make_farfima read_curves read_hmd",
    "detrending": "Detrender",
    "diagnostics": "bandwidth_sensitivity functional_acf memory_profile rolling_memory",
    "forecasting": "FARFIMA",
    "inference": "integration_test memory_change_test memory_difference spurious_memory_test",
    "memory": "DFA LPWN AutoMemory ExactLocalWhittle HouPerron LocalWhittle LogPeriodogram "
    "MemoryEstimator PooledMemory RescaledRange",
    "plot": "accuracy acf bootstrap_distributions fluctuations forecast leading_score periodogram "
    "profile rainbow rolling sensitivity",
    "preprocessing": "CurveImputer FractionalDifferencer FunctionalPCA",
    "study": "load_study run_study summarize write_report",
}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def assert_as_released(model, release, case):
    tolerance = 1e-4 if case.startswith("BC-") else 1e-5
    found = results(model, sample_of(release, case))
    np.testing.assert_allclose(found, STORED[release][case], atol=tolerance, rtol=tolerance)


@cache
def pickled(release):
    then, now = STORED[release]["dependencies"], released.dependencies()
    if now["pandas"].split(".")[0] != then["pandas"].split(".")[0]:
        pytest.skip(f"the models were pickled with {then}")
    return pickle.loads(gzip.decompress((FIXTURES / f"released_{release}.pickle.gz").read_bytes()))


@pytest.mark.parametrize(("release", "case"), [one for one in CASES if "default" not in one[1]])
def test_the_documented_arguments_give_the_released_numbers(release, case):
    models = (
        released.first_models(*AS_IN_THE_FIRST) if release == FIRST else released.models_of(release)
    )
    assert_as_released(models[case.split()[0]].fit(sample_of(release, case)), release, case)


@pytest.mark.parametrize("release", RELEASES[1:])
@pytest.mark.parametrize("kind", STORED[SECOND]["functions"])
def test_the_published_tests_give_the_released_numbers(release, kind):
    found = released.other_results(samples(release)[kind])
    np.testing.assert_allclose(found, STORED[release]["functions"][kind], atol=1e-4)


@pytest.mark.parametrize(("release", "case"), CASES)
def test_a_released_pickle_keeps_its_results_and_its_behaviour(release, case):
    model = pickled(release)[case]
    assert type(model).__name__ in model._repr_html_()
    assert_as_released(model, release, case)
    if release == FIRST:
        assert_as_released(clone(model).fit(sample_of(release, case)), release, case)


@pytest.mark.parametrize("release", STORED)
def test_released_pickles_take_the_new_methods(release):
    models = pickled(release)
    assert models["AutoMemory on stationary"].findings_.empty
    assert models["FARFIMA on stationary"].sample(2, 5, random_state=0).shape == (5, 2, 8)
    assert len(models["FARFIMA on drifting"].forecast_table(2)) == 16


def test_released_answers_are_still_given():
    objects = pickled(FOURTH)
    assert all("tabular" in objects[name].to_latex() for name in released.ANSWERS)
    np.testing.assert_allclose(objects["trend"].by_point["slope"], STORED[FOURTH]["slopes"], 0.01)
    assert len(objects["default-FARFIMA on noisy"].estimator_.scores_) == 90


@pytest.mark.parametrize("release", [THIRD, FOURTH])
def test_a_released_group_analysis_is_still_written(release):
    result, then = pickled(release)["GroupAnalysis"], STORED[release]["GroupAnalysis"]
    written = json.loads(result.to_json())
    assert {key: written[key] for key in then} == then
    assert all(f"{result.d:.2f}" in text for text in (result.to_html(), repr(result)))


@pytest.mark.parametrize("release", RELEASES[1:])
def test_a_released_analysis_is_still_written(release):
    objects = pickled(release)
    written, then = json.loads(objects["Analysis"].to_json()), STORED[release]["Analysis"]
    for key in ("d", "interval", "verdict", "table", "findings", "record"):
        assert written[key] == then[key]
    for name in ("Analysis", "cautious Analysis"):
        result = objects[name]
        for text in (result.to_html(), repr(result), result.to_latex()):
            assert f"{result.d:.2f}" in text
    assert objects["InputError"].remedies == [{"time": "Date"}]
    assert all("p-value" in repr(objects[name]) for name in (*released.TESTS, "difference"))


@pytest.mark.parametrize("package", EXPORTED)
def test_released_names_import_from_their_packages(package):
    assert set(EXPORTED[package].split()) <= set(import_module(f"fdlongmem.{package}").__all__)
    assert getattr(fd, package).__name__ == f"fdlongmem.{package}"


@pytest.mark.parametrize("kind", samples(THIRD))
def test_todays_default_forecast_lies_in_the_band_that_a_release_gave(kind):
    forecast = np.ravel(fd.FARFIMA().fit(samples(THIRD)[kind]).forecast(3))
    then = STORED[THIRD][f"default-FARFIMA on {kind}"][: 3 * len(forecast)]
    _, lower, upper = np.reshape(then, (3, -1))
    margin = 0.05 * np.ptp(forecast)  # for a column that is an exact line
    assert np.all((lower - margin < forecast) & (forecast < upper + margin))
