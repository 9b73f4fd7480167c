"""Pages say what was done, and no more."""

import io
import re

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
    assert "It seeks no seasons" in methods
    assert not any(word in methods for word in ("LPWN", "Peng", "outliers", "BC marks"))


def test_given_terms_are_listed(page_of):
    text = page_of("report a.csv -e LW --break 1990 --detrend 2 --n-bootstrap 9")
    assert "the given polynomial of degree 2, and for the given level shift in 1990" in text
    assert "a trend, which only AutoMemory" not in text


def test_a_groups_forecast_has_every_year_its_events_and_its_model(page_of):
    text = page_of("forecast a.csv b.csv c.csv --horizon 12 --life-expectancy 65")
    summary = text.partition("</section>")[0]
    assert "c: the life expectancy at 65 in 2031 is" in summary
    assert "Set aside in the gap of b: an outlier in 1970" in text
    assert "The backtest scores period life expectancy at 65, in years" in summary
    assert ">nan<" not in text
    assert all(f'"{year}"' in text for year in range(2020, 2032))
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


def parts_of(text):
    """Return a page's figures, and its Methods."""
    answer, _, rest = text.partition("<h2>Methods")
    tables = re.findall(r'<td class="number[^>]*>(.*?)</td>|<strong>(.*?)</strong>', answer)
    return tables, rest.partition("<h2>To reproduce")[0].partition("<script")[0]


SHARED = ["--break 1990", "--detrend 2", "--years 1950-", "--ignore 1970 1971", "--log"]
SHARED += ["--seasons 4", "--assume d=0,0.5", "--min-age 70", "--weighted"]
OPTIONS = {
    "report a.csv -e LW --n-bootstrap 9": [
        *SHARED,
        *("--bandwidth auto", "--max-diff 0", "--seed 1", "--no-robust", "--n-bootstrap 8"),
    ],
    "forecast a.csv --horizon 2": [*SHARED, "--no-adaptive", "--assume long_run_drift=1"],
}


@pytest.mark.parametrize("command", OPTIONS)
def test_an_option_that_changes_a_number_changes_the_methods(command, page_of, monkeypatch):
    for module in ("_figures", "_outlook"):
        monkeypatch.setattr(f"fdlongmem.analysis.{module}.drawn", lambda *_: [])
    monkeypatch.setattr("fdlongmem.backtesting._origins.N_ORIGINS", 1)
    numbers, methods = parts_of(page_of(command))
    for option in OPTIONS[command]:
        new_numbers, new_methods = parts_of(page_of(f"{command} {option}"))
        assert new_methods != methods, option
        assert (new_numbers == numbers) == ("changes nothing" in new_methods), option


def test_a_break_is_the_only_change_and_what_was_given_has_no_probability(page_of):
    rates(0).set_axis(pd.date_range("2000", periods=80, freq="MS")).to_csv("months.csv")
    command = "report months.csv -e LW --n-bootstrap 9 --break 2003-01"
    assert "annual season" not in page_of(command)
    assert re.search(r"annual season.*>given</td>", page_of(f"{command} --seasons year"))


def test_an_annuitys_page_states_the_contract_and_leads_with_the_next_cohort(page_of):
    text = page_of("forecast a.csv --horizon 5 --annuity 0.03 --cohort --level 0.995")
    summary = text.partition("</section>")[0]
    assert re.search(r"annuity at 65 .3%. in 2020 is [0-9.]+ .99.5% band", summary)
    assert all(words in summary for words in ("in advance", "for life", "beyond the horizon"))
    assert "100% band" not in summary


@pytest.mark.parametrize("width", [390, 1200])
def test_a_reader_looks_up_any_point_and_downloads_the_table(width, page_of, page, capsys):
    names = ["=1+1", "</script><img src=x>", *"cdefgh"]
    rates(0).set_axis(names, axis=1).to_csv("named.csv")
    page.set_viewport_size({"width": width, "height": 800})
    page.set_content(page_of("forecast named.csv --horizon 4 --format csv"))
    expected = pd.read_csv(io.StringIO(capsys.readouterr().out))
    page.select_option("#point", label=f"value at {names[1]}")
    page.select_option("#time", label="2021")
    assert f"{names[1]}, 2021: {expected['forecast'][9]:.4g} (95% band" in page.inner_text("#found")
    assert page.locator("#rows tr").count() == 4
    assert page.locator("#chart polygon").count() == 2
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("Math.max(...[...document.images].map((one) => one.width))") <= width
    with page.expect_download() as download:
        page.click("#download")
    table = pd.read_csv(download.value.path()).sort_values("time", kind="stable")
    assert table["point"].tolist()[:2] == ["'=1+1", names[1]]
    assert table["upper_95"].tolist() == pytest.approx(expected["upper_95"].tolist(), rel=1e-5)
