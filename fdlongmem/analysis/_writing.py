"""Filling the templates, with users' text escaped for each language."""

import unicodedata
from functools import cache
from typing import Any

import jinja2

from .._messages.text import paragraph
from .._validation.axes import label_text
from ..detrending._findings import describe
from ..inference._results import pvalue_text
from ._verdict import answer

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
_GREEK = "GREEK SMALL LETTER "
_GREEK_COMMANDS = {"lamda": r"\lambda", "omicron": "o", "final sigma": r"\varsigma"}


def render(template: str, result: Any, **extras: Any) -> str:
    name = result.table.index[0]
    words = {"answer": answer(name, result.d, *result.interval), "name": name}
    return fill(template, result=result, set_aside=describe(result.findings), **words, **extras)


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
    }
    return environment


def _number(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}" if value == value else ""


def _chance(value: float) -> str:
    return "over 0.99" if value > 0.99 else "under 0.01" if value < 0.01 else f"{value:.2f}"


def _latex(label: object) -> str:
    words = " ".join(unicodedata.normalize("NFC", str(label)).split())
    return "".join(map(_latex_character, words)).replace("--", "-{}-")


def _latex_character(character: str) -> str:
    if "\u03b1" <= character <= "\u03c9":
        name = unicodedata.name(character).removeprefix(_GREEK).lower()
        return "$" + _GREEK_COMMANDS.get(name, "\\" + name) + "$"
    return _LATEX.get(character, character) if character.isprintable() else ""
