"""What every fit accepts, refuses and warns of."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import fdlongmem as fd
from fdlongmem.datasets import load_us_mortality, make_farfima

Corrector = fd.SieveBootstrapBiasCorrector
MODELS = [
    fd.LocalWhittle(),
    fd.DFA(),
    fd.LPWN(),
    fd.ExactLocalWhittle(),
    fd.LogPeriodogram(),
    fd.RescaledRange(),
    fd.AutoMemory(),
    fd.PooledMemory(),
    Corrector(fd.DFA(), n_bootstrap=3, random_state=0),
    fd.FractionalDifferencer(),
    fd.FARFIMA(),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)


@pytest.fixture
def frame():
    return load_us_mortality().iloc[:, 20:26]


@each_model
@pytest.mark.parametrize(("value", "remedy"), [(np.nan, "CurveImputer"), (-np.inf, "floor")])
def test_a_bad_cell_is_named_with_the_remedy(model, frame, value, remedy):
    frame.loc[1950, 23] = value
    if np.isnan(value) and model.__sklearn_tags__().input_tags.allow_nan:
        assert "cells" in model.fit(frame).findings_["kind"].tolist()
        return
    with pytest.raises(ValueError, match=f"row 1950, column 23.*{remedy}"):
        model.fit(frame)


@each_model
@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (np.full((80, 3), 0.1), "constant"),
        (np.outer(np.arange(80) * 0.37, [0.1, 2, 3]) + 5, "deterministic"),
        (np.sin(np.arange(80) * 0.7), "deterministic"),
        (np.random.default_rng(0).random((6, 3)), "has 6 .* at least 10"),
        (np.zeros((20, 2, 2)), "3 dimensions"),
    ],
    ids=["constant", "trend", "cycle", "short", "cube"],
)
def test_degenerate_input_is_refused_by_name(model, values, cause):
    with pytest.raises(ValueError, match=cause):
        model.fit(values)


@each_model
def test_every_container_gives_the_same_answer_and_is_left_unchanged(model, curves):
    whole = np.round(100 * curves)
    read_only = whole.copy()
    read_only.flags.writeable = False
    forms = [whole.astype(int), whole.astype("float32"), np.asfortranarray(whole), read_only]
    forms += [
        whole.tolist(),
        pd.DataFrame(whole, dtype="Int64"),
        pd.DataFrame(whole, dtype="Float64"),
    ]
    expected = clone(model).fit(whole.copy()).d_
    for form in forms:
        assert clone(model).fit(form).d_ == pytest.approx(expected, abs=1e-9)
        np.testing.assert_array_equal(np.asarray(form, dtype=float), whole)


def test_the_length_needed_follows_the_settings(curves):
    with pytest.raises(ValueError, match=r"has 200 .* at least 300"):
        fd.LocalWhittle(bandwidth=150).fit(curves)
    with pytest.warns(UserWarning, match="short"):
        fd.LocalWhittle().fit(curves[:30])


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (fd.LocalWhittle(bandwidth=1.5), "bandwidth"),
        (fd.LocalWhittle(bounds=(1, 0)), "bounds"),
        (fd.LocalWhittle(covariance="robust"), "covariance"),
        (fd.LocalWhittle(grid=[1, 2]), "grid"),
        (fd.LocalWhittle(grid=[1] * 12), "strictly"),
        (fd.LocalWhittle(max_diff=-1), "max_diff"),
        (fd.LPWN(order=4), "order"),
        (fd.LPWN(form="cubic"), "form"),
        (fd.DFA(scales=[10]), "scales"),
        (fd.PooledMemory(n_components=0), "n_components"),
        (Corrector(n_bootstrap=1), "n_bootstrap"),
        (Corrector(n_bootstrap=10**9), "limit"),
        (Corrector(fd.DFA), "instance"),
        (Corrector(fd.FunctionalPCA()), "d_"),
        (Corrector(random_state=-1), "random_state"),
        (Corrector(n_jobs=0), "n_jobs"),
        (fd.FunctionalPCA(13), "n_components"),
        (fd.FractionalDifferencer("half"), "memory"),
        (fd.FractionalDifferencer(np.nan), "memory"),
        (fd.FARFIMA(order=0), "order"),
        (fd.CurveImputer(along="age"), "along"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_impossible_setting_is_named(curves, model, name):
    with pytest.raises(ValueError, match=name):
        model.fit(curves)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(1900, 2008),
        pd.date_range("2020", periods=108),
        pd.period_range("2020", periods=108, freq="M"),
        pd.date_range("2020", periods=108).strftime("%Y-%m-%d"),
    ],
    ids=["years", "dates", "periods", "text"],
)
def test_time_out_of_order_is_refused_and_a_hole_is_warned_of(frame, index):
    frame.index = index
    with pytest.raises(ValueError, match=r"out of order.*sort_index"):
        fd.DFA().fit(frame[::-1])
    with pytest.warns(UserWarning, match="long gap"):
        fd.DFA().fit(frame.drop(frame.index[40:70]))


@pytest.mark.filterwarnings("error")
def test_weekends_and_holidays_are_no_hole(frame):
    frame.index = pd.bdate_range("2020", periods=113).delete(range(50, 55))
    assert fd.DFA().fit(frame).d_ == fd.DFA().fit(frame.to_numpy()).d_


def test_a_table_laid_out_wrongly_is_warned_of(frame):
    for left_in in (frame.reset_index(), frame.reset_index().to_numpy()):
        with pytest.warns(UserWarning, match="year or row number"):
            fd.DFA().fit(left_in)
    with pytest.warns(UserWarning, match="transposed"):
        fd.DFA().fit(load_us_mortality().T)
    with pytest.raises(ValueError, match=r"Column 'name'.*set_index"):
        fd.DFA().fit(frame.assign(name="a"))


def test_far_more_points_than_curves():
    wide = make_farfima(100, 0.3, n_points=20_000, random_state=0)
    coarse = fd.LocalWhittle().fit(wide[:, ::50]).d_
    fit = Corrector(fd.LocalWhittle(), n_bootstrap=5, random_state=0).fit(wide)
    assert fit.d_raw_ == pytest.approx(coarse, abs=0.01)


def test_huge_requests_are_refused_before_allocating(curves):
    for request in (
        lambda: make_farfima(10**9),
        lambda: fd.DFA().fit(np.broadcast_to(1.0, (10**6, 10**6))),
        lambda: fd.FunctionalSieveBootstrap().fit(curves).sample(10**6),
        lambda: fd.FARFIMA(0).fit(curves).forecast(10**10),
    ):
        with pytest.raises(ValueError, match="limit"):
            request()


@pytest.mark.parametrize("X", [None, 3.0, "rates.csv", [], [["a"]] * 50, {1, 2}, [1j] * 50])
def test_what_is_no_table_gets_our_own_message(X):
    with pytest.raises(ValueError, match=r"Population 'b': .* Pass "):
        fd.PanelMemory().fit({"a": np.arange(50.0) ** 2 % 7, "b": X})
