"""Filling the templates, with users' text escaped for each language."""

import json
from functools import cache
from importlib import resources
from typing import Any

import jinja2
import pandas as pd

from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._messages.latex import latex
from .._messages.text import paragraph
from .._validation.axes import label_text
from ..detrending._detrender import finds_seasons
from ..detrending._findings import describe, season_name, span_text
from ..inference._results import pvalue_text
from ._assumptions import failed_checks
from ._methods import given_terms
from ._verdict import answer, chance_text, lasting

KINDS = {
    "trend": "linear trend",
    "curve": "curved trend",
    "slope": "change of slope",
    "shift": "level shift",
    "gap": "missing rows",
    "cells": "cells filled from the model",
    "filled": "rows filled by a line",
    "volatility": "high volatility, given less weight",
}


def render(template: str, result: Any, **extras: Any) -> str:
    name, rows = result.table.index[0], Labels.of(result._curves).rows
    timeline, headline = Timeline(rows, len(result._curves)), next(iter(result.estimators.values()))
    return fill(
        template,
        result=result,
        name=name,
        answer=answer(name, result.d, *result.interval),
        given=(given := given_terms(headline)),
        set_aside=given + describe(result.findings, timeline),
        lasting=result.half_life and lasting(result.half_life, rows, len(timeline)),
        trend=[]
        if result.trend is None
        else [s for s in result.trend.sentences if s not in result.besides],
        findings=finding_rows(result.findings, timeline, finds_seasons(headline.detrend)),
        failed=list(failed_checks(result.checks)),
        **extras,
    )


def finding_rows(
    findings: pd.DataFrame, timeline: Timeline, found_seasons: bool
) -> list[tuple[str, str, float, float | None]]:
    """Return each finding's name, span and size, and its probability unless it was given."""
    given = ("gap", "cells") if found_seasons else ("gap", "cells", "season")
    return [
        (
            f"{season_name(row.period, timeline)} season"
            if row.kind == "season"
            else KINDS.get(row.kind, row.kind),
            span_text(row.start, row.end),
            row.size,
            None if row.kind in given else row.probability,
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
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "paragraph": paragraph,
        "label": label_text,
        "pvalue": pvalue_text,
        "number": _number,
        "chance": chance_text,
        "latex": latex,
        "size": size_text,
        "citation": _citation,
    }
    return environment


def _number(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}" if value == value else ""


def _citation(start: str) -> str:
    """Return the entry of the one bibliography, which the manual prints too, that starts so."""
    listed = (resources.files(__package__) / "templates" / "references.txt").read_text("utf-8")
    return next(line[2:] for line in listed.splitlines() if line.startswith(f"- {start}"))


def size_text(value: float) -> str:
    if value != value:
        return ""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def records(table: pd.DataFrame) -> list[Any]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def as_json(content: Any) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"
