"""AutoMemory and PooledMemory on trending, noisy and gappy curves."""

import naive
import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import make_interp_spline

import fdlongmem as fd

ROWS = np.arange(300)
ACROSS = np.cos(np.pi * (np.arange(24) + 0.5) / 24)
ours = pytest.mark.parametrize("kind", [fd.AutoMemory, fd.PooledMemory])


def walk(seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.1, (300, 24))
    return naive.arfima(300, 1.0, seed + 100)[:, None] + noise


def test_neither_a_drift_elsewhere_nor_noisy_columns_choose_the_component():
    clean, rng = fd.AutoMemory().fit(walk()).d_, np.random.default_rng(1)
    drifting = fd.AutoMemory().fit(walk() + np.outer(ROWS + rng.standard_normal(300), ACROSS))
    assert drifting.d_ == pytest.approx(clean, abs=0.05)
    assert drifting.findings_["kind"].tolist() == ["trend"]
    noisy = walk()
    noisy[:, [2, 9, 20]] += 40 * rng.standard_normal((300, 3))
    assert fd.AutoMemory().fit(noisy).d_ == pytest.approx(clean, abs=0.15)
    assert fd.AutoMemory(robust=False).fit(noisy).d_ < clean - 0.3


def test_grid_weights_still_decide():
    curves = np.column_stack(
        [naive.arfima(300, d, seed) for seed, d in enumerate([0.45, 0.45, 0, 0])]
    )
    curves[:, 2:] *= 1.5
    first, last = (
        fd.AutoMemory(grid=grid).fit(curves) for grid in ([0, 50, 51, 52], [0, 1, 2, 52])
    )
    assert first.d_ > 0.25 > last.d_


def test_a_change_of_slope_is_dated():
    fitted = fd.AutoMemory().fit(naive.arfima(300, 0.2, 0) + 0.2 * np.maximum(ROWS - 180, 0))
    assert fitted.findings_.set_index("kind").loc["slope", "start"] == pytest.approx(180, abs=8)
    assert fitted.d_ == pytest.approx(0.2, abs=0.2)


@ours
@pytest.mark.filterwarnings("ignore:The components differ")
def test_missing_filled_and_skipped_rows_are_alike(kind):
    gappy = pd.DataFrame(walk()[:, :4], 1700 + ROWS)
    whole = kind().fit(gappy).conf_int()
    gappy.loc[1800:1844] = np.nan
    fits = [kind().fit(X) for X in (gappy, gappy.interpolate(), gappy.dropna())]
    assert [fit.d_ for fit in fits[1:]] == pytest.approx([fits[0].d_] * 2, abs=1e-6)
    assert whole[0] < fits[0].d_ < whole[1]
    assert "missing rows in 1800 to 1844" in fits[0].summary()["set_aside"].item()
    assert "filled by a line in 1800 to 1844" in fits[1].summary()["set_aside"].item()
    assert len(fits[2].scores_) == 255
    for other in (kind(robust=False), fd.LocalWhittle()):
        with pytest.raises(ValueError, match="missing value"):
            other.fit(gappy)


@pytest.mark.filterwarnings("error")
def test_flat_and_rounded_stretches_are_real():
    rounded = (walk()[:, 0] / 3).round()
    for series in (rounded, np.maximum(walk()[:, 0], np.median(walk()))):
        assert "filled" not in set(fd.AutoMemory().fit(series).findings_["kind"])


@pytest.mark.parametrize("degree", [0, 1, 3])
@pytest.mark.parametrize("step", [2, 5, 12])
def test_interpolation_is_named_with_its_step(degree, step):
    curves = make_interp_spline(ROWS[::step], walk()[::step, :3], k=degree)(ROWS)
    with pytest.warns(UserWarning) as caught:
        fd.AutoMemory().fit(curves)
    assert f"coarser step, of {step} rows" in str(caught[0].message)


def test_the_treasurys_yields_are_near_a_unit_root_and_have_one_reading(data):
    yields = fd.datasets.read_curves(data / "us_treasury_1990_2024.csv").dropna(axis=1)
    fitted = fd.AutoMemory().fit(yields)
    assert fitted.d_ == pytest.approx(1.1, abs=0.15)
    assert not fitted.notes_


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("length", [108, 500])
def test_hou_and_perrons_interval_covers(length):
    limits = np.array(
        [fd.HouPerron().fit(naive.arfima(length, 0.4, s)).conf_int() for s in range(100)]
    )
    assert np.mean((limits[:, 0] < 0.4) & (limits[:, 1] > 0.4)) >= 0.88


@pytest.mark.parametrize("every", ["ME", "QE"])
def test_the_business_cycle_in_yields_is_no_fixed_season(data, every):
    yields = fd.datasets.read_curves(data / "us_treasury_1990_2024.csv").resample(every).last()
    assert "season" not in fd.AutoMemory().fit(yields.dropna(axis=1)).findings_["kind"].tolist()
