"""A study does not resume with rows that edited code would not give."""

import importlib
import json
import sys

import pytest

from fdlongmem.study import run_study

CODE = """
import numpy as np
SHIFT = 0.1
def noise(n, seed):
    return np.random.default_rng(seed).standard_normal(n)
def simulate(n, d, seed):
    return noise(n, seed).cumsum() if d else noise(n, seed)
def correlation(x):
    return np.corrcoef(x[1:], x[:-1])[0, 1]
def estimate(x):
    return correlation(x) + SHIFT
"""
EDITS = [(".cumsum()", ""), ("0.1", "0.2"), ("x[1:], x[:-1]", "x[2:], x[:-2]")]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(code):
        (tmp_path / "my_study.py").write_text(code)
        sys.modules.pop("my_study", None)
        importlib.invalidate_caches()
        mine = importlib.import_module("my_study")
        options = {"estimators": [mine.estimate], "simulator": mine.simulate, "n_bootstrap": 0}
        design = {"n_curves": [60], "d": [0.0, 1.0], "n_replications": 2, "random_state": 0}
        return run_study(**design, **options, directory=tmp_path / "study")

    return run


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_is_refused_and_a_comment_is_not(run, edit):
    rows = run(CODE)
    assert run("# A comment\n" + CODE).equals(rows)
    with pytest.raises(ValueError, match="had other code"):
        run(CODE.replace(*edit))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("edit", EDITS)
def test_a_study_with_no_record_of_its_code_is_checked_by_its_rows(run, tmp_path, edit):
    rows, path = run(CODE), tmp_path / "study" / "study.json"
    path.write_text(
        json.dumps({k: v for k, v in json.loads(path.read_text()).items() if k != "code"})
    )
    assert run(CODE).equals(rows)
    with pytest.warns(UserWarning, match="may be stale"):
        run(CODE.replace(*edit))
