"""Detrender, detrend=, and what AutoMemory sets aside."""

import warnings

import numpy as np
import pandas as pd
import pytest

import fdlongmem as fd
from fdlongmem import Detrender
from fdlongmem.datasets import make_farfima, read_hmd


def sample(length, d, seed):
    return make_farfima(length, d, n_points=6, random_state=seed)[:, 1:]


def seasonal(index, d=0.0, seed=0):
    years = (index - index[0]).days.to_numpy() / 365.25
    return pd.DataFrame(sample(len(index), d, seed) + 3 * np.cos(2 * np.pi * years)[:, None], index)


def covers(fitted, d, level=0.99):
    lower, upper = fitted.conf_int(level)
    return lower < d < upper


DAYS = pd.date_range("2010-01-01", periods=1461)


def test_it_is_least_squares_and_inverts_on_later_dates():
    months = pd.DataFrame(sample(150, 0.2, 0), pd.date_range("2000", periods=150, freq="MS"))
    rows = np.arange(150)
    design = np.column_stack([np.eye(12)[rows % 12], rows, rows**2, rows >= 60])
    fitted = design @ np.linalg.lstsq(design[:120], months[:120], rcond=None)[0]
    detrender = Detrender(degree=2, breaks=["2005-01-01"]).fit(months[:120])
    later = detrender.transform(months[120:])
    np.testing.assert_allclose(later, (months - fitted)[120:], atol=1e-8)
    pd.testing.assert_frame_equal(detrender.inverse_transform(later), months[120:])


@pytest.mark.parametrize(
    ("detrender", "cause"),
    [
        (Detrender(degree=30), "terms|degree"),
        (Detrender(breaks=[500]), "outside"),
        (Detrender(seasons=["year"]), "dates"),
    ],
)
def test_impossible_terms_are_refused(detrender, cause):
    with pytest.raises(ValueError, match=cause):
        detrender.fit(sample(40, 0, 0))


@pytest.mark.parametrize("kind", [fd.LocalWhittle, fd.DFA, fd.LPWN])
def test_the_papers_estimators_warn_of_a_season_and_detrend_removes_it(kind):
    with pytest.warns(UserWarning) as caught:
        kind().fit(seasonal(DAYS))
    assert any("annual cycle" in str(w.message) and "detrend=" in str(w.message) for w in caught)
    for detrend in ("auto", Detrender()):
        assert abs(kind(detrend=detrend).fit(seasonal(DAYS)).d_) < 0.25


def test_the_bootstrap_repeats_the_removal_on_both_paths():
    detrender = Detrender(seasons=[12], breaks=[80])

    class Slow(fd.LocalWhittle):
        def fit(self, X, y=None):
            return super().fit(X)

    curves = sample(200, 0.3, 1)
    fast, slow = (
        fd.SieveBootstrapBiasCorrector(estimator, n_bootstrap=40, random_state=0).fit(curves)
        for estimator in (fd.LocalWhittle(detrend=detrender), Slow(detrend=detrender))
    )
    np.testing.assert_allclose(fast.replicates_, slow.replicates_, atol=1e-4)
    assert fast.bias_ < -0.03  # removing terms takes some of the memory with it


@pytest.mark.parametrize("kind", [fd.AutoMemory, fd.PooledMemory])
@pytest.mark.parametrize(
    ("frequency", "length"), [("D", 1461), ("B", 1044), ("W", 520), ("MS", 240)]
)
def test_a_calendars_season_is_set_aside(kind, frequency, length):
    fitted = kind().fit(seasonal(pd.date_range("2001", periods=length, freq=frequency), 0.3))
    assert covers(fitted, 0.3)
    assert "season" in set(fitted.findings_["kind"])


def test_a_season_without_dates_is_found():
    fitted = fd.AutoMemory().fit(seasonal(DAYS).to_numpy())
    assert fitted.findings_["period"].tolist() == pytest.approx([365.25], rel=0.02)
    assert covers(fitted, 0)


def test_a_shift_a_war_and_a_burst_are_dated():
    shocks = sample(600, 0, 2)
    shocks[450:520] *= 5
    curves = pd.DataFrame(shocks, range(1400, 2000))
    curves.loc[1550:] += 3
    curves.loc[1700:1703] += 9
    fitted = fd.AutoMemory().fit(curves)
    found = fitted.findings_.set_index("kind")
    assert found.loc["shift", "start"] == 1550
    assert found.loc["outlier", ["start", "end"]].tolist() == [1700, 1703]
    assert found.loc["volatility", ["start", "end"]].tolist() == pytest.approx([1850, 1920], abs=15)
    assert covers(fitted, 0)
    assert "1550" in fitted.summary()["set_aside"].item()
    assert not covers(fd.AutoMemory(robust=False).fit(curves), 0, 0.5)


def test_clean_curves_seldom_draw_a_finding_or_a_warning():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fits = [fd.AutoMemory().fit(sample(300, seed % 4 / 3, seed)) for seed in range(40)]
    assert len(caught) + sum(len(fit.findings_) > 0 for fit in fits) <= 4


def test_pooling_under_noise_covers_or_warns():
    outcomes = []
    for seed in range(12):
        signal = make_farfima(400, 0.6, n_points=21, random_state=seed)
        noisy = signal + 0.7 * np.random.default_rng(seed + 100).standard_normal(signal.shape)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            outcomes.append(covers(fd.PooledMemory().fit(noisy), 0.6, 0.95) or bool(caught))
    assert sum(outcomes) >= 10


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_french_males_had_two_wars(data):
    rates = read_hmd(
        *(data / f"FRATNP.{kind}_1x1.txt.gz" for kind in ("Mx", "Exposures")), sex="male"
    )
    outliers = fd.AutoMemory().fit(rates).findings_.query("kind == 'outlier'")
    for year in (1915, 1943):
        assert ((outliers["start"] <= year) & (year <= outliers["end"])).any()


def test_lpwn_says_when_it_is_unreliable(data):
    with warnings.catch_warnings(action="ignore"):
        files = (data / f"POL.{kind}_1x1.txt.gz" for kind in ("Mx", "Exposures"))
        rates = read_hmd(*files, sex="male")
    with pytest.warns(UserWarning) as caught:
        fd.SieveBootstrapBiasCorrector(n_bootstrap=30, random_state=0).fit(rates)
    said = " ".join(str(warning.message) for warning in caught)
    assert "unreliable" in said
    assert "max_diff" not in said
