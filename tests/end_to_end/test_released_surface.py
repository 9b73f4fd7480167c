"""Whatever a program could reach from a release's objects, it can reach today."""

import gzip
import json
import pickle

import numpy as np
import pytest
from released_results import RELEASES
from released_surface import fixture_of, lost, makers
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

import fdlongmem as fd

SURFACES = {one: json.loads(gzip.decompress(fixture_of(one).read_bytes())) for one in RELEASES}
OF_A_NEWER_NUMPY = tuple(
    f".{name}" for name in ("device", "mT", "to_device") if not hasattr(np.ndarray, name)
)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("name", SURFACES[RELEASES[-1]])
def test_nothing_that_a_release_offered_is_lost(name):
    today = makers()[name]()
    for release in RELEASES:
        paths = lost(today, SURFACES[release].get(name, {}))
        assert [path for path in paths if not path.endswith(OF_A_NEWER_NUMPY)] == [], release


@pytest.mark.parametrize(
    "wrap", [lambda one: one, lambda one: make_pipeline(fd.CurveImputer(), one)]
)
def test_an_estimator_that_compare_did_not_correct_is_corrected_when_asked(curves, wrap):
    options = {"n_bootstrap": 9, "random_state": 0, "return_estimators": True}
    late, at_once = (
        fd.compare(curves, [wrap(fd.AutoMemory())], own_intervals=own, **options)[1]
        for own in (None, False)
    )
    late, at_once = pickle.loads(pickle.dumps(late))["AutoMemory"], at_once["AutoMemory"]
    assert isinstance(late, type(wrap(fd.AutoMemory())))
    assert type(clone(late)) is type(wrap(fd.AutoMemory()))
    assert late.d_ == late.d_raw_ == at_once.d_raw_
    assert late.conf_int() == fd.AutoMemory().fit(curves).conf_int()
    assert late.conf_int(0.8, "basic") == at_once.conf_int(0.8, "basic")
    np.testing.assert_array_equal(late.replicates_, at_once.replicates_)


def test_a_forecasters_estimator_gives_its_posterior_and_serves_as_an_estimator(curves):
    model = fd.FARFIMA().fit(curves)
    memory = pickle.loads(pickle.dumps(model)).estimator_
    row = memory.summary().iloc[0]
    assert (row["d"], row["lower_95"], row["upper_95"]) == (model.d_, *memory.conf_int())
    assert abs(np.corrcoef(memory.scores_, fd.LocalWhittle().fit(curves).scores_)[0, 1]) > 0.99
    expected = fd.ExactLocalWhittle().fit(curves[:100]).conf_int()
    assert clone(memory).fit(curves[:100]).conf_int() == expected
    assert memory.fit(curves[:100]).conf_int() == expected
