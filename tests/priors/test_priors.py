"""Stating a prior, seeing it, varying it, and being told when the data reject it."""

import pickle
from pathlib import Path

import naive
import numpy as np
import pytest
from pages import markdown
from priors import default_priors
from scipy import signal
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit

import fdlongmem as fd
from fdlongmem import Prior, diagnostics, inference
from fdlongmem.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ROWS = np.arange(300)
NOISE = np.random.default_rng(0).standard_normal(300)
KINDS = [fd.AutoMemory, fd.PooledMemory, fd.FARFIMA]


@pytest.mark.parametrize("kind", KINDS)
def test_an_empty_prior_and_the_fitted_one_change_nothing(kind, curves):
    fitted = kind().fit(curves)
    for prior in (Prior(), fitted.prior_, clone(pickle.loads(pickle.dumps(fitted)).prior_)):
        assert kind(prior=prior).fit(curves).d_ == pytest.approx(fitted.d_)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("d", [0.333, (0.2, 0.3)])
def test_d_stays_where_it_is_stated(kind, d, curves):
    fitted = kind().set_params(prior__d=d).fit(curves)
    limits = getattr(fitted, "estimator_", fitted).conf_int()
    assert np.min(d) <= fitted.d_ <= np.max(d)
    assert limits == pytest.approx((np.min(d), np.max(d)), abs=0.02)
    assert fitted.prior_.table.query("stated").index.tolist() == ["d"]


def test_a_range_cuts_the_posterior():
    series, limits = naive.arfima(150, 0.4, seed=0), (0.3, 0.6)
    whole, cut = (fd.AutoMemory(prior=Prior(d=d, terms=[])).fit(series) for d in (None, limits))
    inside = whole.posterior_.loc[0.299:0.601]
    assert cut.d_ == pytest.approx(np.average(inside.index, weights=inside), abs=0.005)


def test_fractional_noise_alone_has_the_textbooks_error():
    fitted = fd.AutoMemory(prior=Prior(short_memory=["white"])).fit(naive.arfima(400, 0.3, seed=0))
    assert fitted.std_error_ == pytest.approx(np.sqrt(6 / 400) / np.pi, rel=0.2)
    assert fitted.model_weights_["white"] == 1


def test_a_slow_root_counts_as_short_memory_only_if_allowed():
    series = signal.lfilter([1], [1, -0.98], np.random.default_rng(1).standard_normal(420))
    slow = Prior(short_memory=["ar"], largest_root=0.995)
    assert (
        fd.AutoMemory(prior=slow).fit(series).conf_int()[0]
        < 0
        < fd.AutoMemory().fit(series).conf_int()[0]
    )


def test_the_forecaster_takes_a_moving_average_and_a_drift_that_is_absent():
    series = signal.lfilter([1, 0.75], [1], NOISE)
    model = fd.FARFIMA(prior=Prior(d=0, short_memory=["ma"], drift=["absent"])).fit(series)
    assert not model.drift_.any()
    assert np.corrcoef(model.residuals_[20:], NOISE[20:])[0, 1] > 0.98


@pytest.mark.parametrize("kind", [fd.AutoMemory, fd.FARFIMA])
@pytest.mark.parametrize(
    ("series", "prior", "named"),
    [
        (NOISE.cumsum(), Prior(d=(0, 0.1), largest_root=0.5), "d lies from 0 to 0.1"),
        (NOISE + 9 * (ROWS > 100), Prior(terms=["outlier"]), "level shifts"),
        (NOISE + 30 * (ROWS == 100), Prior(terms=["shift"]), "outliers"),
        (NOISE * (1 + ROWS / 30), Prior(terms=[]), "changing volatility"),
        (NOISE + 3 * np.sin(ROWS), Prior(terms=[]), "seasons"),
        (NOISE + 0.3 * ROWS, Prior(drift=["absent"]), "prior's drift"),
        (
            signal.lfilter([1], [1, -1, 0.8], NOISE),
            Prior(short_memory=["white"], terms=["shift", "season"]),
            "prior's",
        ),
    ],
)
def test_a_prior_that_the_data_reject_is_named(kind, series, prior, named):
    with pytest.warns(UserWarning) as caught:
        fitted = kind(prior=prior).fit(series)
    assert any(
        "reject the prior" in str(one.message) and named in str(one.message) for one in caught
    )
    assert prior.terms is None or set(fitted.findings_["kind"]) <= set(prior.terms)


@pytest.mark.parametrize(
    ("part", "value"),
    [
        ("d", (1, 0)),
        ("d", 7),
        ("d", "one"),
        ("largest_root", 1),
        ("short_memory", []),
        ("terms", ["war"]),
        ("drift", []),
    ],
)
def test_an_impossible_part_is_named(part, value):
    for use in (lambda X, prior: fd.FARFIMA(prior=prior).fit(X), inference.trend, fd.analyze):
        with pytest.raises(ValueError, match=f"The prior's {part} must"):
            use(NOISE, prior=Prior(**{part: value}))


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (fd.AutoMemory(robust=False, prior=Prior(d=1)), "robust=False"),
        (fd.FARFIMA(adaptive=False, prior=Prior(d=1)), "adaptive=False"),
        (fd.FARFIMA(0.5, prior=Prior(d=1)), "Both memory and"),
        (fd.FARFIMA(drift=True, prior=Prior(drift=["absent"])), "contradicts the prior's drift"),
        (fd.FARFIMA(order=3, prior=Prior(short_memory=["ar"])), "short_memory"),
        (fd.AutoMemory(prior=Prior(terms=["curve"], drift=["constant"])), "drift that changes"),
    ],
)
def test_contradictions_are_refused(model, cause):
    with pytest.raises(ValueError, match=cause):
        model.fit(NOISE)


def test_a_search_varies_a_part():
    priors = {"prior__d": [0.0, 1.0], "prior__short_memory": [["white"]]}
    with pytest.warns(UserWarning, match="reject the prior"):
        search = GridSearchCV(fd.FARFIMA(), priors, cv=TimeSeriesSplit(2)).fit(NOISE.cumsum())
    assert search.best_params_["prior__d"] == 1


def test_each_row_of_the_sensitivity_is_that_priors_fit_and_the_evidence_ranks_them():
    series = signal.lfilter([1], [1, -0.7], NOISE)
    priors = {name: Prior(short_memory=[name]) for name in ("white", "ar")} | {"default": None}
    table = diagnostics.prior_sensitivity(series, priors)
    fitted = fd.AutoMemory(prior=priors["ar"]).fit(series)
    assert table.loc["ar"].tolist()[:3] == [fitted.d_, *fitted.conf_int()]
    factor = np.exp(table["log_evidence"]["ar"] - table["log_evidence"]["default"])
    assert factor == pytest.approx(fd.AutoMemory().fit(series).model_weights_["ar"] / 0.22, rel=0.2)
    assert table["log_evidence"].idxmin() == "white"


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("command", ["report -e LW", "estimate -e auto", "forecast --horizon 1"])
def test_the_command_lists_what_was_assumed(command, capsys):
    assert main([*command.split(), "--assume", "d=0,1", "--assume", "drift=constant"]) == 0
    said = " ".join("".join(capsys.readouterr()).split())
    assert "You assumed that d lies from 0 to 1, and that the drift is constant." in said
    assert main([*command.split(), "--assume", "root=1"]) == 1


@pytest.mark.parametrize("page", ["our-estimators.md", "forecast-model.md"])
def test_the_manuals_table_is_the_fitted_prior(page):
    text = (Path(__file__).parents[2] / "docs" / page).read_text("utf-8")
    assert markdown(default_priors()[page]) in text
