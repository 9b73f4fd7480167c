"""Every example in the manual runs, and prints what the page shows."""

import inspect
import re
import runpy
import shlex
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import fdlongmem as fd
from fdlongmem.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)
DOWNLOADED = re.compile(r"\b(?:SWE|BEL|aep|gb_demand|us_treasury)[\w.]*")


def blocks(language):
    for page in PAGES:
        found = [match.groups() for match in BLOCK.finditer(page.read_text("utf-8"))]
        if chosen := [(code, shown) for kind, code, shown in found if kind == language]:
            yield page.name, chosen


@pytest.fixture
def with_files(request, tmp_path, monkeypatch):
    def link(code):
        for name in set(DOWNLOADED.findall(code)) - {path.name for path in tmp_path.iterdir()}:
            (tmp_path / name).symlink_to(request.getfixturevalue("data") / name)
        return code

    monkeypatch.chdir(tmp_path)
    yield link
    plt.close("all")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("examples", [pytest.param(x, id=name) for name, x in blocks("python")])
def test_python_examples(examples, with_files, capsys):
    names = {"__name__": "example"}
    for code, shown in examples:
        exec(with_files(code), names)
        assert capsys.readouterr().out.split() == (shown or "").split()


@pytest.mark.parametrize(
    "command",
    [
        line
        for _, examples in blocks("sh")
        for code, _ in examples
        for line in code.splitlines()
        if line.startswith("fdlongmem ")
    ],
)
def test_commands(command, with_files):
    assert main(shlex.split(with_files(command))[1:]) == 0


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("script", "files", "printed"),
    [
        ("sweden", ["SWE.Mx_1x1.txt", "SWE.Exposures_1x1.txt"], r"LPWN2 +1\.49 "),
        ("canada", ["canada_yield_curves.csv"], r"LW +0\.98 "),
    ],
)
def test_applications(script, files, printed, data, with_files, monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "docs" / "examples")
    monkeypatch.setattr(
        sys, "argv", [script, *(str(data / name) for name in files), "--n-bootstrap=4"]
    )
    runpy.run_module(script, run_name="__main__")
    assert re.search(printed, capsys.readouterr().out)
    assert any(Path().glob(f"{script}*.png"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[#)]", page.read_text("utf-8")):
        assert (page.parent / target).exists()


def signature(name, item):
    parameters = inspect.signature(item).parameters.values()
    plain = [parameter.replace(annotation=inspect.Parameter.empty) for parameter in parameters]
    return f"{name}{inspect.Signature(plain)}"


def test_the_api_page_gives_every_public_signature():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    for module in (fd, fd.datasets, fd.diagnostics, fd.inference, fd.study, fd.plot):
        for name in module.__all__:
            if (item := getattr(module, name)) in (fd.Analysis, fd.InputError, fd.MemoryEstimator):
                assert f"{name}`" in page  # users do not call these
            elif callable(item):
                assert f"`{signature(name, item)}`" in page
