"""Pages say what was done, and no more."""

import matplotlib
import numpy as np
import pandas as pd
import pytest

from fdlongmem import analyze
from fdlongmem.cli import main

YEARS = pd.Index(range(1940, 2020), name="year")


def rates(seed, war=0.0):
    rng, ages = np.random.default_rng(seed), np.arange(60, 96, 5)
    common = np.random.default_rng(9).normal(-0.01, 0.01, (80, 1)).cumsum(axis=0)
    logs = (
        -10 + 0.09 * ages + common + rng.normal(0, 0.01, (80, 8)) + war * (YEARS == 1970)[:, None]
    )
    return pd.DataFrame(np.exp(logs), YEARS, pd.Index(ages, name="age"))


@pytest.fixture
def page_of(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate("abc"):
        rates(seed, war=0.5 * (name == "b")).to_csv(f"{name}.csv")

    def run(line):
        assert main([*line.split(), "-o", "page.html", "--n-jobs", "1"]) == 0
        return (tmp_path / "page.html").read_text("utf-8").replace("&#39;", "'")

    return run


def test_the_methods_and_references_are_those_that_ran(page_of):
    text = page_of("report a.csv -e GPH --detrend none --no-robust --n-bootstrap 9")
    methods = text.partition("<h2>Methods")[2]
    assert "GPH is the log-periodogram regression" in methods
    assert "<li>Geweke" in methods
    assert not any(word in methods for word in ("LPWN", "Peng", "outliers", "seasons", "BC marks"))


def test_given_terms_are_listed(page_of):
    text = page_of("report a.csv -e LW --break 1990 --detrend 2 --n-bootstrap 9")
    assert "the given polynomial of degree 2, and for the given level shift in 1990" in text
    assert "a trend, which only AutoMemory" not in text


def test_a_groups_forecast_has_every_year_its_events_and_its_model(page_of):
    text = page_of("forecast a.csv b.csv c.csv --horizon 12 --life-expectancy 65")
    summary = text.partition("</section>")[0]
    assert "c: the life expectancy at 65 in 2031 is" in summary
    assert "in the gap of b, an outlier in 1970" in summary
    assert "The backtest scores period life expectancy at 65, in years" in summary
    assert ">nan<" not in text
    assert all(text.count(f">{year}</td>") >= 3 for year in range(2020, 2032))
    assert "each population's gap from it" in text.partition("<h2>Methods")[2]


def test_on_a_phone_and_in_print(page_of, page):
    page.set_content(page_of("report a.csv b.csv c.csv"))
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert "stands apart" in page.inner_text(".answer")
    closed = "document.querySelector('details:not([open])').offsetHeight"
    on_screen = page.evaluate(closed)
    page.emulate_media(media="print")
    assert page.evaluate(closed) > 2 * on_screen


def test_a_page_needs_no_latex():
    result = analyze(np.log(rates(0))[60], n_bootstrap=5)
    with matplotlib.rc_context({"text.usetex": True}):
        assert result.to_html().count("<img") == 3
