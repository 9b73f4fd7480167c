"""Series that stand still between their moves, as policy rates do."""

import numpy as np
import pandas as pd
import pytest

from fdlongmem import FARFIMA, AutoMemory

LENGTH, HORIZON, RATE, MOVE = 300, 12, 0.06, 0.25
TRUE_DEVIATION = MOVE * np.sqrt(RATE * HORIZON)


def staircase(seed, drift=0.0, noise=0.0):
    rng = np.random.default_rng(seed)
    moves = rng.choice([-MOVE, 0, MOVE], (LENGTH, 1), p=[RATE / 2, 1 - RATE, RATE / 2])
    return np.cumsum(moves + drift, axis=0) + [0, 0.5, 1] + noise * rng.standard_normal((LENGTH, 3))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_the_moves_are_a_random_walk_and_not_shifts(seed):
    weeks = pd.date_range("2015-01-04", periods=LENGTH, freq="W")
    fitted = AutoMemory().fit(pd.DataFrame(staircase(seed), weeks))
    lower, upper = fitted.conf_int()
    assert lower < 1 < upper
    assert fitted.findings_.empty


def test_a_typing_error_in_a_staircase_is_still_an_outlier():
    curves = staircase(0)
    curves[150] += 20
    assert AutoMemory().fit(curves).findings_[["kind", "start"]].values.tolist() == [
        ["outlier", 150]
    ]


def test_rare_counts_are_no_staircase_so_their_shift_is_set_aside():
    counts = np.random.default_rng(0).poisson(0.08, LENGTH) + 3.0 * (np.arange(LENGTH) >= 150)
    assert "shift" in AutoMemory().fit(counts).findings_["kind"].tolist()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("drift", "noise"), [(0, 0), (0.02, 0), (0, 0.01)])
def test_paths_allow_for_more_moves(drift, noise):
    models = [FARFIMA().fit(staircase(seed, drift, noise)) for seed in range(5)]
    deviations = [model.sample(HORIZON, 500, random_state=0)[:, -1, 0].std() for model in models]
    np.testing.assert_allclose(deviations, TRUE_DEVIATION, rtol=0.5)
