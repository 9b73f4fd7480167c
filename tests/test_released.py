"""Version 0.1's numbers return, and its pickles open."""

import gzip
import json
import pickle

import numpy as np
import pytest
from released_results import NUMBERS, PICKLES, dependencies, models, results, samples
from sklearn.base import clone

import fdlongmem as fd

EXPECTED = json.loads(NUMBERS.read_text())
PICKLED_WITH = EXPECTED.pop("dependencies")
AS_RELEASED = {"detrend": None, "robust": False}, {"detrend": None, "adaptive": False}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def assert_as_released(model, case):
    tolerance = 1e-4 if case.startswith("BC-") else 1e-5
    found = results(model, samples()[case.split()[-1]])
    np.testing.assert_allclose(found, EXPECTED[case], atol=tolerance, rtol=tolerance)


@pytest.fixture(scope="module")
def pickled():
    if dependencies()["pandas"].split(".")[0] != PICKLED_WITH["pandas"].split(".")[0]:
        pytest.skip(f"the models were pickled with {PICKLED_WITH}")
    return pickle.loads(gzip.decompress(PICKLES.read_bytes()))


@pytest.mark.parametrize("case", EXPECTED)
def test_the_documented_arguments_give_the_released_numbers(case):
    name, _, kind = case.split()
    assert_as_released(models(*AS_RELEASED)[name].fit(samples()[kind]), case)


@pytest.mark.parametrize("case", EXPECTED)
def test_a_released_pickle_keeps_its_results_and_its_behaviour(pickled, case):
    model = pickled[case]
    assert type(model).__name__ in model._repr_html_()
    assert_as_released(model, case)
    assert_as_released(clone(model).fit(samples()[case.split()[-1]]), case)


def test_released_pickles_take_the_new_methods(pickled):
    assert pickled["AutoMemory on stationary"].findings_.empty
    assert pickled["FARFIMA on stationary"].sample(2, 5, random_state=0).shape == (5, 2, 8)
    assert len(pickled["FARFIMA on drifting"].forecast_table(2)) == 16


def test_todays_defaults_differ():
    found = fd.AutoMemory().fit(samples()["stationary"]).d_
    assert abs(found - EXPECTED["AutoMemory on stationary"][0]) > 0.01
