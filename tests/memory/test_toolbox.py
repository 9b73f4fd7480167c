"""ARFIMA, automatic bandwidths, tapers, trimming, and users' own functions."""

import pickle
from pathlib import Path

import naive
import numpy as np
import pandas as pd
import pyelw
import pytest
from scipy import signal, stats

import fdlongmem as fd
from fdlongmem.datasets import make_farfima
from fdlongmem.study import run_study

FIXTURES = Path(__file__).parents[1] / "fixtures"
NEW = {
    "ARFIMA": fd.ARFIMA((0, 1)),
    "auto": fd.LocalWhittle(bandwidth="auto"),
    "exact": fd.ExactLocalWhittle(bandwidth="auto"),
    "trimmed": fd.LogPeriodogram(bandwidth="auto", trim=2),
    "tapered": fd.LocalWhittle(taper="kolmogorov"),
}


def test_arfima_agrees_with_fracdiff():
    series = pd.read_csv(FIXTURES / "arfima_series.csv.gz")
    for case in pd.read_csv(FIXTURES / "arfima_fracdiff.csv").itertuples():
        fitted = fd.ARFIMA((case.p, case.q)).fit(series[case.series])
        found = fitted.d_, np.append(fitted.ar_, 0)[0], -np.append(fitted.ma_, 0)[0]
        assert found == pytest.approx((case.d, case.ar1, case.ma1), abs=0.02)
        assert fd.ARFIMA().fit(series[case.series]).bic_ <= fitted.bic_ + 1e-6


def test_arfimas_errors_are_those_of_its_estimates_on_both_sides_of_one_half():
    for d in (0.2, 1.2):
        fits = [fd.ARFIMA((1, 0)).fit(naive.arfima(1000, d, seed, ar=-0.4)) for seed in range(60)]
        table = pd.concat([fit.summary() for fit in fits])
        assert table[["d", "ar1"]].mean().tolist() == pytest.approx([d, -0.4], abs=0.02)
        errors = table[["std_error", "ar1_std_error"]].mean().tolist()
        assert errors == pytest.approx(table[["d", "ar1"]].std().tolist(), rel=0.25)


def test_arfima_is_unbiased_just_above_one_half():
    """The series have a long past, and so a large jump between their ends."""
    samples = np.random.default_rng(0).standard_normal((40, 20_000))
    weights = np.append(1, np.cumprod(1 - 0.35 / np.arange(1, 20_000)))
    samples = signal.lfilter([1], [1, -0.8], signal.fftconvolve(samples, weights[None]))
    fits = [fd.ARFIMA((1, 0)).fit(one[18_000:20_000]) for one in samples]
    assert np.mean([fit.d_ for fit in fits]) == pytest.approx(0.65, abs=0.03)
    assert np.mean([abs(fit.d_ - 0.65) < 1.96 * fit.std_error_ for fit in fits]) > 0.87


def test_arfimas_bic_is_that_of_a_normal_sample():
    noise = 7 * np.random.default_rng(0).standard_normal(2000)
    fitted = fd.ARFIMA().fit(noise)
    deviance = -2 * stats.norm.logpdf(noise, noise.mean(), noise.std()).sum()
    assert fitted.order_ == (0, 0)
    assert fitted.bic_ == pytest.approx(deviance + 2 * np.log(2000), abs=5)


@pytest.mark.parametrize("kind", [fd.LocalWhittle, fd.ExactLocalWhittle])
@pytest.mark.parametrize("d", [0.3, 1.2])
def test_an_automatic_bandwidth_cuts_the_error_under_strong_short_memory(kind, d):
    samples = [naive.arfima(1000, d, seed, ar=0.8) for seed in range(40)]
    usual, chosen = (
        np.mean([(kind(bandwidth=rule).fit(one).d_ - d) ** 2 for one in samples]) ** 0.5
        for rule in (0.65, "auto")
    )
    assert chosen < 0.8 * usual


def test_each_replicate_chooses_its_own_bandwidth():
    scores = np.array([naive.arfima(400, 0.3, seed, ar=0.2 * seed) for seed in range(5)])
    fits = [fd.LocalWhittle(bandwidth="auto").fit(one) for one in scores]
    assert len({fit.bandwidth_ for fit in fits}) > 2
    found = fits[0].estimate_replicates(fd.memory._contract.Batch(scores, None)).d
    np.testing.assert_allclose(found, [fit.d_ for fit in fits], atol=1e-8)


@pytest.mark.parametrize("taper", ["cosine", "bartlett", "kolmogorov"])
@pytest.mark.parametrize(
    ("length", "count", "d"), [(500, 54, 0.3), (501, 60, 1.2), (1000, 90, 0.8)]
)
def test_velascos_tapers_agree_with_pyelw(taper, length, count, d):
    series = naive.arfima(length, d, seed=length)
    ours = fd.LocalWhittle(taper=taper, bandwidth=count, max_diff=0).fit(series)
    theirs = pyelw.LW(taper=taper).fit(series - series.mean(), m=count)
    assert ours.d_ == pytest.approx(theirs.d_hat_, abs=1e-4)
    assert 1 < ours.std_error_ / theirs.ase_ < 1.5  # theirs is the limit for many frequencies


@pytest.mark.parametrize(
    ("taper", "ragged"), [("cosine", 32), ("bartlett", 31), ("kolmogorov", 31)]
)
def test_frequencies_that_a_taper_leaves_over_change_nothing(taper, ragged):
    noise = np.random.default_rng(0).standard_normal(1000)
    whole, longer = (fd.LocalWhittle(taper=taper, bandwidth=m).fit(noise).d_ for m in (30, ragged))
    assert longer == pytest.approx(whole)


def test_trimming_is_a_plain_regression():
    series, kept = naive.arfima(900, 0.3, seed=0), np.arange(4, 41)
    power = np.abs(np.fft.fft(series)[kept]) ** 2
    line = stats.linregress(-2 * np.log(2 * np.sin(np.pi * kept / 900)), np.log(power))
    assert fd.LogPeriodogram(bandwidth=40, trim=3).fit(series).d_ == pytest.approx(line.slope)


def lag_one(series):
    correlation = np.corrcoef(series[1:], series[:-1])[0, 1]
    return correlation / (1 + correlation)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_compare_the_corrector_and_a_study_take_the_new_estimators_and_a_function(curves):
    estimators = NEW | {"mine": lag_one}
    table = fd.compare(curves, estimators, n_bootstrap=9, random_state=0)
    assert table["d_corrected"].between(-0.7, 1.3).all()
    corrector = fd.SieveBootstrapBiasCorrector(lag_one, n_bootstrap=9, random_state=0).fit(curves)
    assert corrector.d_raw_ == pytest.approx(lag_one(fd.LocalWhittle().fit(curves).scores_))
    assert pickle.loads(pickle.dumps(corrector)).summary().index.tolist() == ["lag_one"]
    design = {"n_curves": [200], "d": [0.3], "ar_strength": [0], "ma_strength": [0]}
    rows = run_study(**design, estimators=estimators, n_replications=1, n_bootstrap=5)
    assert rows["error"].eq("").all()


def test_compare_names_settings_by_what_differs(curves):
    estimators = [fd.LocalWhittle(bandwidth=0.5), fd.LocalWhittle(), fd.DFA(), fd.DFA()]
    names = fd.compare(curves, estimators, n_bootstrap=2).index.tolist()
    assert names == ["LW (bandwidth=0.5)", "LW (bandwidth=0.65)", "DFA", "DFA (2)"]


def test_one_simulated_series_has_the_strengths_as_coefficients():
    series = make_farfima(20_000, 0.2, ar_strength=0.5, ma_strength=0.3, n_points=1, random_state=0)
    fitted = fd.ARFIMA((1, 1)).fit(series)
    assert [fitted.d_, *fitted.ar_, *fitted.ma_] == pytest.approx([0.2, 0.5, 0.3], abs=0.05)


def test_a_study_takes_a_simulator_and_resumes_with_no_other(tmp_path):
    def simulator(root):
        return lambda length, d, seed: naive.arfima(length, d, seed, ar=root)

    design = {"n_curves": [300], "d": [0.4], "estimators": [fd.LocalWhittle()], "n_replications": 9}
    rows = run_study(**design, simulator=simulator(0.9), directory=tmp_path, random_state=0)
    assert rows["estimate"].mean() > 0.8
    assert run_study(**design, simulator=simulator(0.9), directory=tmp_path).equals(rows)
    for other in ({"simulator": simulator(0.1)}, {"ar_strength": [0], "ma_strength": [0]}):
        with pytest.raises(ValueError, match=r"other settings \(simulator"):
            run_study(**design, **other, directory=tmp_path)


@pytest.mark.parametrize(
    ("estimator", "cause"),
    [
        (fd.ARFIMA((1, 0, 1)), r"order must be \(p, q\)"),
        (fd.ARFIMA((20, 20)), "Too few rows"),
        (fd.LPWN(bandwidth="auto"), "no rule for an automatic bandwidth"),
        (fd.LogPeriodogram(bandwidth=5, trim=4), "at least 7"),
        (fd.LocalWhittle(taper="cosine", bandwidth=8), "at least 9"),
        (fd.SieveBootstrapBiasCorrector(np.diff), "must return one number"),
        (fd.SieveBootstrapBiasCorrector(lambda _: np.nan), "no finite d"),
    ],
)
def test_impossible_settings(curves, estimator, cause):
    with pytest.raises(ValueError, match=cause):
        estimator.fit(curves)
