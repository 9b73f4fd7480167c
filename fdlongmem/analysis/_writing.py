"""Filling the templates, with users' text escaped for each language."""

import json
import os
import re
import unicodedata
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, TypeAlias

import jinja2
import pandas as pd

from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._messages.text import paragraph
from .._validation.axes import label_text
from .._validation.settings import check_folder_of
from ..detrending._findings import describe, season_name, span_text
from ..inference._results import pvalue_text
from ._verdict import answer

Target: TypeAlias = str | os.PathLike[str] | None
_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*`"},  # a line break's options, and ligatures
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\u2264": r"$\le$",
    "\u2265": r"$\ge$",
    "\u2212": "$-$",
}
_LIKE_LATIN = dict(
    zip(
        "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a7",
        "ABEZHIKMNOPTX",
        strict=True,
    )
)
KINDS = {
    "trend": "linear trend",
    "curve": "curved trend",
    "slope": "change of slope",
    "shift": "level shift",
    "gap": "missing rows",
    "filled": "rows filled by a line",
    "volatility": "high volatility, given less weight",
}
_GREEK_COMMANDS = {
    "lamda": r"\lambda",
    "Lamda": r"\Lambda",
    "omicron": "o",
    "final sigma": r"\varsigma",
}


def render(template: str, result: Any, **extras: Any) -> str:
    name, timeline = (
        result.table.index[0],
        Timeline(Labels.of(result._curves).rows, len(result._curves)),
    )
    return fill(
        template,
        result=result,
        name=name,
        answer=answer(name, result.d, *result.interval),
        set_aside=describe(result.findings, timeline),
        findings=finding_rows(result.findings, timeline),
        **extras,
    )


def finding_rows(findings: pd.DataFrame, timeline: Timeline) -> list[tuple[str, str, float, float]]:
    """Return each finding's name, span, size and probability."""
    return [
        (
            f"{season_name(row.period, timeline)} season"
            if row.kind == "season"
            else KINDS.get(row.kind, row.kind),
            span_text(row.start, row.end),
            row.size,
            row.probability,
        )
        for row in findings.itertuples()
    ]


def fill(template: str, **values: Any) -> str:
    return _environment().get_template(f"{template}.jinja").render(values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fdlongmem.analysis"),
        autoescape=jinja2.select_autoescape(["html.jinja"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "paragraph": paragraph,
        "label": label_text,
        "pvalue": pvalue_text,
        "number": _number,
        "chance": _chance,
        "latex": _latex,
        "size": _size,
        "citation": _citation,
    }
    return environment


def _number(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}" if value == value else ""


def _citation(start: str) -> str:
    """Return the entry of the one bibliography, which the manual prints too, that starts so."""
    listed = (resources.files(__package__) / "templates" / "references.txt").read_text("utf-8")
    return next(line[2:] for line in listed.splitlines() if line.startswith(f"- {start}"))


def _size(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _chance(value: float) -> str:
    return "over 0.99" if value > 0.99 else "under 0.01" if value < 0.01 else f"{value:.2f}"


def _latex(label: object) -> str:
    words = " ".join(unicodedata.normalize("NFC", str(label)).split())
    return "".join(map(_latex_character, words)).replace("--", "-{}-")


def _latex_character(character: str) -> str:
    character = _LIKE_LATIN.get(character, character)
    if greek := re.fullmatch(
        "GREEK (SMALL|CAPITAL) LETTER ((FINAL )?[A-Z]+)", unicodedata.name(character, "")
    ):
        name = greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
        return "$" + _GREEK_COMMANDS.get(name, "\\" + name) + "$"
    return _LATEX.get(character, character) if character.isprintable() else ""


def records(table: pd.DataFrame) -> list[Any]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def written(text: str, path: Target) -> Any:
    if path is None:
        return text
    target = Path(path).expanduser()
    check_folder_of(target)
    target.write_text(text, encoding="utf-8", errors="replace")
    return target


def as_json(content: Any) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"
