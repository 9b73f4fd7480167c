"""analyze, and the forms in which it is written."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fdlongmem as fd
from fdlongmem.analysis._verdict import verdict
from fdlongmem.cli import main
from fdlongmem.datasets import load_us_mortality

NAME = r"<b>x</b> & 5% $_#{}~^\input"


@pytest.fixture(scope="module")
def result():
    return fd.analyze(load_us_mortality(), n_bootstrap=29, random_state=3)


@pytest.fixture(scope="module")
def labelled(curves):
    frame = pd.DataFrame(curves[:80]).rename_axis(index=NAME, columns=NAME)
    return fd.analyze(frame, estimators={NAME: fd.DFA()}, n_bootstrap=9, random_state=0)


@pytest.mark.parametrize(
    ("interval", "words"),
    [
        ((-0.07, 1.35), "inconclusive"),
        ((0.1, 0.4), "exclude d = 0, 1/2 and 1: the curves are stationary, with long memory"),
        ((-0.1, 0.2), "exclude d = 1/2 and 1, but not 0"),
        ((1.002, 1.3), "exclude d = 0 and 1/2, but not 1"),
    ],
)
def test_the_verdict(interval, words):
    assert words in verdict(*interval)


def test_it_gives_the_estimators_own_numbers(result):
    rates = load_us_mortality()
    auto = fd.AutoMemory().fit(rates)
    assert (result.d, result.interval) == (auto.d_, auto.conf_int())
    assert " ".join(result.table.index) == "AutoMemory LW DFA LPWN1 BC-LPWN1 LPWN2 BC-LPWN2"
    corrected = fd.compare(rates, n_bootstrap=29, random_state=3).loc["LPWN2", "d_corrected"]
    assert result.table.loc["BC-LPWN2", "d"] == pytest.approx(corrected)
    assert (result.cautions, len(result.tests)) == ([], 4)


def test_the_command_agrees_and_fits_80_columns(result, capsys):
    assert main(["report", "--n-bootstrap=29", "--seed=3", "--format=json"]) == 0
    assert json.loads(capsys.readouterr().out)["table"] == json.loads(result.to_json())["table"]
    for command in ("report", "compare"):
        main([command, "--n-bootstrap=29", "--seed=3"])
        out, warned = capsys.readouterr()
        assert out.startswith(f"AutoMemory gives d = {result.d:.2f} (95% credible interval")
        assert (max(map(len, out.splitlines())) <= 80, warned) == (True, "")


def test_compare_points_to_the_right_row(curves):
    usual = fd.compare(curves, [fd.AutoMemory()]).iloc[0]
    assert (usual["interval"], usual["own_lower_95"]) == ("own", usual["lower_95"])
    row = fd.compare(curves, [fd.AutoMemory()], own_intervals=True).iloc[0]
    assert (row["lower_95"], row["upper_95"]) == fd.AutoMemory().fit(curves).conf_int()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("columns", [slice(None), 5])
def test_on_short_data_the_rest_is_still_given(curves, columns):
    result = fd.analyze(curves[:20, columns], n_bootstrap=9, random_state=0)
    assert "at least 30" in result.left_out["The test of d = 1"]
    assert "at least 30" in result.to_html()
    assert np.isfinite(result.table.loc[["AutoMemory", "LW"], "d"]).all()


def test_without_matplotlib_the_page_has_the_text(result, monkeypatch):
    for module in [name for name in sys.modules if name.partition(".")[0] == "matplotlib"]:
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.warns(UserWarning, match=r"\[plot\]"):
        page = result.to_html()
    assert ("BC-LPWN2" in page, "[plot]" in page, "<img" in page) == (True, True, False)


def test_the_page_works_offline_and_labels_stay_text(labelled, tmp_path, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address := labelled.to_html(tmp_path / "report.html", title=NAME).as_uri())
    assert (page.title(), requests, page.locator("h1 b, table b").count()) == (NAME, [address], 0)
    assert NAME in page.locator("table th, table td").all_text_contents()
    assert labelled.verdict in page.locator(".answer").inner_text()
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    assert "Seed" in page.locator("dl").inner_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="there is no pdflatex on PATH")
def test_the_latex_compiles(labelled, tmp_path):
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "paper.tex").write_text(start + labelled.to_latex() + r"\end{document}")
    command = ["pdflatex", "-halt-on-error", "paper.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


def test_latex_labels_stay_text(labelled):
    assert r"\& 5\% \$\_\#\{\}" in labelled.to_latex()
    assert r"\input" not in labelled.to_latex()
