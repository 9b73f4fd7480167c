"""The sentences that go with an estimate, and data that are easily misread."""

import numpy as np
import pytest
from scipy.signal import lfilter

from fdlongmem import AutoMemory, PanelMemory
from fdlongmem._model.description import two_modes
from fdlongmem._numerics.memory_grid import MEMORY_GRID
from fdlongmem.diagnostics import memory_profile

pytestmark = pytest.mark.filterwarnings("error")


def notes_of(X):
    return " ".join(AutoMemory().fit(X).notes_)


def bump(mean):
    return np.exp(-(((MEMORY_GRID - mean) / 0.1) ** 2) / 2) / 50.13


def test_modes_are_split_at_the_trough_if_both_matter():
    below, _ = two_modes(0.3 * bump(0) + 0.7 * bump(1))
    assert 0.4 < MEMORY_GRID[below][-1] < 0.6
    assert not two_modes(0.03 * bump(0) + 0.97 * bump(1))
    assert not two_modes(0.5 * bump(0) + 0.5 * bump(0.2))


def test_a_root_near_one_is_named_beside_a_unit_root():
    shocks = np.random.default_rng(0).standard_normal((8, 1500))
    notes = list(map(notes_of, lfilter([1], [1, -0.985], shocks)))
    assert any("short memory with a root near 0.9" in one and "a unit root" in one for one in notes)


def test_plain_series_need_no_note():
    shocks = np.random.default_rng(0).standard_normal((10, 1000))
    assert sum(bool(notes_of(one)) for one in shocks) <= 1


def test_d_with_nothing_set_aside_is_given_where_it_differs():
    series = np.random.default_rng(0).standard_normal(1000) + 5 * (np.arange(1000) > 300)
    assert "With nothing set aside, d would be" in notes_of(series)


def test_deep_sampling_noise_is_said_to_leave_little_to_learn():
    rng = np.random.default_rng(0)
    signal = np.cumsum(0.005 * rng.standard_normal(60) - 0.03)
    assert "say little about d" in notes_of(signal[:, None] + rng.standard_normal((60, 50)))


def test_unrelated_white_columns_are_not_taken_for_sampling_noise():
    lower, upper = AutoMemory().fit(np.random.default_rng(0).standard_normal((800, 30))).conf_int()
    assert -0.5 < lower < 0 < upper < 0.5


def test_smooth_rows_that_were_observed_are_not_called_filled():
    rng = np.random.default_rng(0)
    steps = rng.standard_normal(400) * np.where(np.abs(np.arange(400) - 200) < 15, 1e-3, 1)
    assert "filled" not in AutoMemory().fit(np.cumsum(steps + 1)).findings_["kind"].tolist()


def test_a_components_profile_is_its_own_fit():
    rng = np.random.default_rng(0)
    series = rng.standard_normal(300).cumsum() + 30 * (np.arange(300) == 90)
    profile = memory_profile(np.outer(series, [1, 2, 3]), by="component")
    assert profile["d"][1] == pytest.approx(AutoMemory().fit(series).d_, abs=1e-4)


def test_a_group_says_why_its_mean_may_lie_beyond_every_member():
    rng = np.random.default_rng(0)
    panel = PanelMemory().fit({name: rng.standard_normal(60).cumsum() for name in "ABCD"})
    assert not panel.notes_
    panel.d_ = 2.5
    assert "above every population's own" in panel.notes_[0]
