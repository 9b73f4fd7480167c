"""The report says what was done, and what is not to be trusted."""

import json

import numpy as np
import pytest

import fdlongmem as fd
from fdlongmem.analysis import _figures

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = {"n_bootstrap": 9, "random_state": 0}


@pytest.fixture(scope="module")
def belgium(data):
    return fd.analyze(fd.datasets.read_hmd(data / "BEL.Mx_1x1.txt", sex="male"), **QUICK)


def test_a_trend_is_named_listed_and_drawn():
    rising = 0.05 * np.arange(400) + np.random.default_rng(0).standard_normal(400)
    result = fd.analyze(rising, **QUICK)
    assert "stationary about a trend" in result.verdict
    assert "Set aside: a linear trend." in repr(result)
    lines = fd.plot.leading_score(result.estimators["AutoMemory"]).lines
    assert np.ptp(next(one for one in lines if one.get_label() == "trend").get_ydata()) > 19
    assert "<img" in result._repr_html_()


def test_the_published_estimators_get_the_longest_stretch(belgium, data):
    stretch = fd.datasets.read_hmd(data / "BEL.Mx_1x1.txt", sex="male", years=(1919, None))
    assert belgium.table.loc["LW", "d"] == fd.LocalWhittle().fit(stretch).d_
    assert "1919 to 2024" in " ".join(belgium.cautions)


def test_the_figure_has_the_tables_intervals(belgium, monkeypatch):
    monkeypatch.setattr(_figures, "embedded", lambda figure, caption: figure)
    drawn = [line.get_xdata() for line in _figures._intervals(belgium).axes[0].lines[:14:2]]
    np.testing.assert_array_equal(drawn, belgium.table[["lower_95", "upper_95"]])


def test_the_page_fits_a_phone(belgium, tmp_path, page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(belgium.to_html(tmp_path / "page.html").as_uri())
    overflows = (
        "[...document.querySelectorAll('html, .wide:has(table)')]"
        ".map(e => e.scrollWidth - e.clientWidth)"
    )
    assert (page.title(), set(page.evaluate(overflows))) == (
        "Long memory in Belgium, male mortality",
        {0},
    )


def test_an_unreliable_rejection_is_marked_in_every_format():
    walks = (
        np.random.default_rng(seed).normal(size=(400, 10)).cumsum(axis=0) for seed in range(20)
    )
    curves = next(
        X for X in walks if fd.inference.integration_test(X, detrend=fd.Detrender()).rejects
    )
    result = fd.analyze(curves, **QUICK)
    for text in (repr(result), result.to_html(), result.to_latex()):
        assert "not to be trusted here: no one component" in " ".join(text.split())
    row = next(row for row in json.loads(result.to_json())["tests"] if row["test"] == "d = 1")
    assert (row["trusted"], "ejected" in row["conclusion"]) == (False, False)


def test_capital_greek_letters_reach_latex_as_commands(curves):
    result = fd.analyze(curves[:60], estimators={"\u0394\u039b\u0391": fd.DFA()}, **QUICK)
    assert r"$\Delta$$\Lambda$A &" in result.to_latex()
