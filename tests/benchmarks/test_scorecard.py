"""The scorecard's generators and figures, against known properties."""

import numpy as np
import pandas as pd
import pytest
from card import families, figures, running, series, targets


@pytest.mark.parametrize("name", families.FOR_MEMORY)
def test_a_family_is_reproducible_and_draws_its_settings(name):
    first, again, other = (families.FOR_MEMORY[name](np.random.default_rng(s)) for s in (0, 0, 1))
    np.testing.assert_array_equal(first.X, again.X)
    assert 50 <= len(first.X) <= 5000
    assert not np.array_equal(first.X, other.X)


def test_a_walks_future_is_its_last_value_and_forty_steps():
    walk = series.arfima(np.random.default_rng(0), 100, 1)
    assert walk.futures.mean() == pytest.approx(walk.X[-1], abs=0.6)
    assert walk.futures.var() == pytest.approx(40, rel=0.15)


def test_fractional_gaussian_noise_has_its_autocorrelation():
    errors = []
    for seed in range(40):
        X, d, _ = families.fractional_gaussian_noise(np.random.default_rng(seed))
        noise, d = (np.diff(X), d - 1) if d > 0.45 else (X, d)
        errors.append(1 - np.mean(np.diff(noise) ** 2) / 2 - (4**d - 1))
    assert np.mean(errors) == pytest.approx(0, abs=0.04)


def records(errors):
    ones = dict.fromkeys(["width", "score", "warns", "confident"], 1.0)
    units = np.arange(len(errors)).astype(str)
    columns = {"error": errors, "covers": 1.0 * (np.abs(errors) < 1), **ones}
    return pd.DataFrame({"case": "spikes", "unit": units, **columns})


def test_standard_errors_are_those_of_means_and_pairing_cancels_what_is_shared():
    errors = np.random.default_rng(0).standard_normal(400)
    now, then = (figures.measured("memory", records(errors + by))["Bias"] for by in (0.1, 0))
    assert now.error == pytest.approx(errors.std() / 20, rel=0.15)
    assert ((now - then).value, (now - then).error) == pytest.approx((0.1, 0))


@pytest.mark.parametrize(("covered", "verdict"), [(85, "yes"), (75, "NO")])
def test_a_target_is_met_within_two_standard_errors(covered, verdict):
    found = targets.verdicts("memory", records(2.0 * (np.arange(100) >= covered)))
    assert found.loc["spikes", "Met"] == verdict


def test_a_record_that_was_cut_short_is_run_again(tmp_path):
    (tmp_path / "records").write_text('\n["a", {"x": {"y": 1}}]\n["b", {"x": {"y\n["c", {"x": {}}]')
    assert list(running._stored(tmp_path / "records")) == ["a", "c"]
