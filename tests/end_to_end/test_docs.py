"""Every example in the manual runs, and prints what the page shows."""

import inspect
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import fdlongmem as fd
from fdlongmem.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)
DOWNLOADED = re.compile(
    r"\b(?:SWE|BEL|FRATNP|USA|PRT|aep|gb_demand|us_treasury|central_england|i94|nile\.|sp500)[\w.]*"
)


def blocks(language):
    for page in PAGES:
        found = [match.groups() for match in BLOCK.finditer(page.read_text("utf-8"))]
        if chosen := [(code, shown) for kind, code, shown in found if kind == language]:
            yield page.name, chosen


@pytest.fixture
def with_files(request, tmp_path, monkeypatch):
    def link(code):
        names = set(DOWNLOADED.findall(code))
        names |= {name.replace(".Mx_", ".Exposures_") for name in names}
        for name in names - {path.name for path in tmp_path.iterdir()}:
            shutil.copy(request.getfixturevalue("data") / name, tmp_path)
        return code

    monkeypatch.chdir(tmp_path)
    return link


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
    words = shlex.split(with_files(command))[1:]
    fewer = {"study": "--n-replications 2 --n-bootstrap 5", "report": "--n-bootstrap 9"}
    assert main(words + fewer.get(words[0], "").split()) == 0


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


PUBLIC = [
    getattr(module, name)
    for module in (fd, fd.datasets, fd.demography, fd.diagnostics, fd.inference, fd.plot, fd.study)
    for name in module.__all__
    if callable(getattr(module, name))
]


@pytest.mark.parametrize("item", PUBLIC, ids=lambda item: item.__name__)
def test_every_public_name_has_its_parameters_its_result_and_an_example(item):
    text = inspect.getdoc(item)
    assert ">>> " in text
    assert re.search(r"^(Returns|Attributes)\n-", text, re.M)
    if item not in (fd.Analysis, fd.GroupAnalysis, fd.InputError):  # users do not call these
        assert [
            name
            for name in inspect.signature(item).parameters
            if name not in text and name[0] != "_"
        ] == []


def test_the_citation_file_has_this_version():
    assert f"\nversion: {fd.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
