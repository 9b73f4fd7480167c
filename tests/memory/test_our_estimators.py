"""AutoMemory and PooledMemory, by what they should find in known processes."""

import warnings

import naive
import numpy as np
import pytest

import fdlongmem as fd
from fdlongmem.datasets import make_farfima


def rmse(estimates, truth):
    return np.sqrt(np.mean((np.array(estimates) - truth) ** 2))


def covers(fit, d):
    lower, upper = fit.conf_int(0.95)
    return lower < d < upper


def test_both_beat_lpwn_and_cover_on_the_papers_design():
    cells = [(d, ar, ma) for d in (0.1, 0.4, 0.8, 1.2) for ar in (0, 0.5, 0.8) for ma in (0.2, 0.8)]
    truth, fits = [], {fd.LPWN: [], fd.AutoMemory: [], fd.PooledMemory: []}
    for seed, (d, ar, ma) in enumerate(cells * 3):
        sample = make_farfima(
            500, d, ar_strength=ar, ma_strength=ma, n_points=31, random_state=seed
        )
        truth.append(d)
        with warnings.catch_warnings(action="ignore"):
            for kind, done in fits.items():
                done.append(kind().fit(sample))
    errors = {kind: rmse([fit.d_ for fit in done], truth) for kind, done in fits.items()}
    assert errors[fd.AutoMemory] < 0.85 * errors[fd.LPWN]
    assert errors[fd.PooledMemory] < 0.25 * errors[fd.LPWN]
    for kind in (fd.AutoMemory, fd.PooledMemory):
        assert np.mean(list(map(covers, fits[kind], truth))) > 0.87
    assert np.mean([fit.equal_memory_pvalue_ < 0.05 for fit in fits[fd.PooledMemory]]) < 0.12


@pytest.mark.parametrize("d", [-0.4, 0.5, 0.75, 1.0, 1.5, 2.0])
def test_auto_memory_has_no_pile_up_and_little_bias_over_its_range(d):
    samples = (make_farfima(1000, d, n_points=2, random_state=seed) for seed in range(20))
    estimates = [fd.AutoMemory().fit(sample).d_ for sample in samples]
    assert np.median(estimates) == pytest.approx(d, abs=0.04)
    assert len(set(np.round(estimates, 4))) > 17


def test_summary_names_the_short_memory_and_its_strength():
    summary = fd.AutoMemory().fit(naive.arfima(3000, 0.2, seed=0, ar=-0.6)).summary().iloc[0]
    weights = summary.filter(like="weight_").astype(float)
    assert weights.sum() == pytest.approx(1)
    assert weights.idxmax() == "weight_ar"
    assert summary["short_memory_acf"] == pytest.approx(-0.6, abs=0.05)


def test_a_drift_and_an_exact_cycle_are_ignored():
    series, time = naive.arfima(600, 0.3, seed=1), np.arange(600)
    clean = fd.AutoMemory().fit(series).d_
    assert fd.AutoMemory().fit(series + 0.5 * time).d_ == pytest.approx(clean, abs=0.01)
    assert fd.AutoMemory().fit(series + 3 * np.sin(time / 2)).d_ == pytest.approx(clean, abs=0.06)


def test_measurement_noise_is_seen_through():
    rng = np.random.default_rng(0)
    noisy = rng.standard_normal(3000).cumsum() + 4 * rng.standard_normal(3000)
    assert covers(fd.AutoMemory().fit(noisy), 1)
    assert not covers(fd.LocalWhittle().fit(noisy), 1)


@pytest.mark.parametrize("d", [0.4, 1.4])
def test_pooling_warns_when_only_the_leading_component_has_memory(d):
    curves = np.random.default_rng(0).standard_normal((800, 10))
    curves[:, 0] = 3 * naive.arfima(800, d, seed=1)
    with pytest.warns(UserWarning, match="differ in memory"):
        fit = fd.PooledMemory().fit(curves)
    assert fit.equal_memory_pvalue_ < 0.01
    assert fit.component_memories_[0] > 0.25 > fit.component_memories_[1:].max()


def test_pooling_one_component_is_auto_memory(curves):
    pooled, auto = fd.PooledMemory(n_components=1).fit(curves), fd.AutoMemory().fit(curves)
    assert pooled.conf_int() == pytest.approx(auto.conf_int())
    assert pooled.equal_memory_pvalue_ == 1
    assert fd.PooledMemory().fit(curves[:, 1:3] @ np.arange(10.0).reshape(2, 5)).n_components_ == 2


@pytest.mark.parametrize("kind", [fd.AutoMemory, fd.PooledMemory])
def test_they_work_inside_the_other_tools(kind, curves):
    own = kind().fit(curves)
    table = fd.compare(curves, [fd.LocalWhittle(), kind()], n_bootstrap=5, random_state=0)
    row = table.loc[kind.__name__]
    assert (row["d_raw"], row["own_lower_95"]) == pytest.approx((own.d_, own.conf_int()[0]))
    assert fd.FractionalDifferencer(kind()).fit(curves).d_ == own.d_
    assert fd.FARFIMA(kind()).fit(curves).d_ == own.d_
