"""Memory along the grid, and through time."""

import naive
import numpy as np
import pandas as pd
import pytest

import fdlongmem as fd
from fdlongmem.diagnostics import memory_profile, rolling_memory

MEMORIES = [0.0, 0.4, 0.9]


@pytest.fixture(scope="module")
def frame():
    columns = {f"d={d}": naive.arfima(1000, d, seed=seed) for seed, d in enumerate(MEMORIES)}
    return pd.DataFrame(columns, pd.RangeIndex(1000, 2000, name="year"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("estimator", [fd.LocalWhittle(), fd.DFA(), fd.AutoMemory(robust=False)])
def test_the_batches_equal_separate_fits(frame, estimator):
    profile, rolling = (
        memory_profile(frame, estimator),
        rolling_memory(frame, 400, estimator, step=300),
    )
    assert (list(profile.index), list(rolling.index)) == (list(frame), [1399, 1699, 1999])
    parts = [
        *(frame[name] for name in frame),
        *(frame.loc[end - 399 : end] for end in rolling.index),
    ]
    expected = [estimator.fit(part).d_ for part in parts]
    np.testing.assert_allclose([*profile["d"], *rolling["d"]], expected, atol=1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_each_points_interval_holds_its_memory(frame):
    profile = memory_profile(frame, level=0.99)
    assert ((profile["lower"] < MEMORIES) & (profile["upper"] > MEMORIES)).all()
    assert (profile["upper"] - profile["lower"]).max() < 1.2


def test_a_change_shows_in_the_windows():
    series = np.append(naive.arfima(600, 0.0, seed=0), naive.arfima(600, 0.8, seed=1))
    first, last = rolling_memory(series, 600, step=600).itertuples()
    assert first.upper < last.lower
    with pytest.raises(ValueError, match="window"):
        rolling_memory(series, 2000)


@pytest.mark.filterwarnings("ignore:Column 0 moves")
@pytest.mark.parametrize("spike", [0, 40])
def test_a_long_column_with_its_own_volatility_and_spikes_gets_its_own_fits_estimate(spike):
    rng, rows = np.random.default_rng(0), np.arange(1500)
    curves = 5 * rng.standard_normal((1500, 2)) + 20 * np.sin(2 * np.pi * rows / 7)[:, None]
    curves[:, 1] = np.cumsum(rng.standard_normal(1500) * np.geomspace(0.01, 0.2, 1500))
    curves[[200, 700, 1300], 1] += spike
    own = fd.AutoMemory().fit(curves[:, 1])
    np.testing.assert_allclose(memory_profile(curves).loc[1], [own.d_, *own.conf_int()], atol=0.04)
