"""The explorer, in a real browser."""

import pytest

import fdlongmem as fd
from fdlongmem.study import run_study, summarize, write_report

NAME = "</script><b>bold</b> & <img src=x onerror='document.title=1'>"


@pytest.fixture(scope="module")
def summary():
    design = {
        "n_curves": [60, 90],
        "d": [0.2, 0.4],
        "ar_strength": [0, 0.5],
        "ma_strength": [0, 0.8],
    }
    estimators = {"LW": fd.LocalWhittle(), NAME: fd.LogPeriodogram()}
    return summarize(run_study(**design, estimators=estimators, n_replications=3, random_state=0))


def test_controls_change_what_is_drawn(summary, tmp_path, page):
    path = write_report(summary, tmp_path / "report.html", title="<i>Mine</i>")
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(path.as_uri())
    page.get_by_label("Case").select_option(label="Case 3: AR and MA")
    page.get_by_label("Curves, T").select_option("90")
    page.select_option("#measure", "mse")
    chosen = summary.query("n_curves == 90 and ar_strength > 0 and ma_strength > 0")
    expected = chosen.loc[chosen["estimator"] == "LW", "mse"].tolist()
    assert page.evaluate("document.getElementById('chart').data[0].y") == pytest.approx(expected)
    assert page.locator("tbody td").nth(1).inner_text().startswith(f"{expected[0]:.4f}")
    assert page.locator(".legendtext").all_text_contents() == ["LW", NAME]
    assert page.locator("th").all_text_contents() == ["d", "LW", NAME]
    assert page.locator(".scatterlayer .point").count() == 4
    page.get_by_label("LW", exact=True).uncheck()
    assert page.locator(".scatterlayer .point").count() == 2
    assert (page.title(), requests, errors) == ("<i>Mine</i>", [path.as_uri()], [])


def test_a_summary_that_is_not_by_cell_is_refused(summary, tmp_path):
    with pytest.raises(ValueError, match="by cell"):
        write_report(summary.drop(columns="d"), tmp_path / "report.html")


def test_after_back_the_controls_and_the_numbers_agree_and_a_phone_has_room(
    summary, tmp_path, page
):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(write_report(summary, tmp_path / "report.html").as_uri())
    page.select_option("#measure", "mse")
    page.get_by_label("LW", exact=True).uncheck()
    page.goto("about:blank")
    page.go_back()
    page.wait_for_timeout(200)
    caption = page.locator("caption").inner_text()
    assert caption.startswith(page.locator("#measure option:checked").inner_text())
    assert "from 3 replications" in caption
    assert page.locator("th").count() == 1 + page.locator("#estimators input:checked").count()
    assert page.locator(".nsewdrag").bounding_box()["width"] > 260
