"""The table of what was set aside, and its wording."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from .._labels.timeline import Timeline
from .._messages.text import in_words
from .._model.regression import known_sizes
from .._model.tails import LONGEST_RUN
from .._model.terms import Term
from .._numerics import Array
from .._numerics.waves import Wave, wave_terms
from .._validation.axes import label_text
from .._validation.gaps import GappyCurves, runs_of
from ._set_aside import SearchedScore

CALM_QUANTILE = 0.2
WORDS = {  # for one, and for several
    "season": ("{} season", "{} seasons"),
    "trend": ("a linear trend", ""),
    "curve": ("a smooth curved trend", ""),
    "slope": ("a change of slope in {}", "changes of slope in {}"),
    "shift": ("a level shift in {}", "level shifts in {}"),
    "outlier": ("an outlier in {}", "outliers in {}"),
    "gap": ("a missing row in {}", "missing rows in {}"),
    "cells": ("cells filled from the model in {}",) * 2,
    "filled": ("a row filled by a line in {}", "rows filled by a line in {}"),
    "volatility": ("less weight for the volatile rows of {}",) * 2,
}
TRENDS = ("trend", "curve", "slope")
SEASON_NAMES = {"year": "annual", "week": "weekly", "day": "daily"}


class Finding(NamedTuple):
    kind: str
    start: Any
    end: Any
    size: float
    probability: float
    period: float = np.nan  # of a season, in rows


def findings_table(found: Iterable[Finding], index: pd.Index) -> pd.DataFrame:
    """Return the findings in order, with their rows' labels."""
    ordered = sorted(found, key=lambda finding: (list(WORDS).index(finding.kind), finding.start))
    kinds, starts, ends, *numbers = np.array(ordered, object).reshape(-1, len(Finding._fields)).T
    rows = index.take(starts.astype(int)), index.take(ends.astype(int))
    columns = (
        pd.Series(kinds, dtype=str),
        *(labels.to_flat_index().array for labels in rows),
        *np.array(numbers, float),
    )
    return pd.DataFrame(dict(zip(Finding._fields, columns, strict=True)), copy=False)


def findings_of(scores: list[SearchedScore]) -> list[Finding]:
    """List the last score's findings, and any that decided an earlier one's component."""
    found: list[Finding] = []
    for searched in scores[::-1]:
        volatility = searched.search.cleaning.volatility
        own = [*_sized_terms(searched), *_outliers(searched), *volatile_spells(*volatility)]
        found += [new for new in own if not any(_overlap(new, old) for old in found)]
    return found


def stretches(kind: str, is_in: Array) -> list[Finding]:
    """List the runs of rows that are known to be of a kind; their size is their length."""
    return [Finding(kind, first, stop - 1, stop - first, 1.0) for first, stop in runs_of(is_in)]


def gaps_found(data: GappyCurves) -> list[Finding]:
    """List the missing rows, and the filled cells as one finding whose size is their number."""
    found = stretches("gap", data.missing)
    if data.cells is not None and data.cells.is_filled.any():
        rows = np.flatnonzero(data.cells.is_filled.any(axis=1))
        found.append(Finding("cells", rows[0], rows[-1], data.cells.is_filled.sum(), 1.0))
    return found


def season_name(period: float, timeline: Timeline | None) -> str:
    """Return "annual", "weekly" or "daily" for a calendar's season, and else its length."""
    for name, season in ({} if timeline is None else timeline.seasons()).items():
        if np.isclose(season.period, period):
            return SEASON_NAMES[name]
    return f"{period:.4g}-row"


def describe(findings: pd.DataFrame, timeline: Timeline | None = None, most: int = 5) -> list[str]:
    """Return a phrase for each kind of finding."""
    phrases = []
    for kind, rows in findings.groupby("kind", sort=False):
        largest = rows.loc[rows["size"].abs().nlargest(most).index].sort_index()
        items = [
            season_name(row.period, timeline) if kind == "season" else span_text(row.start, row.end)
            for row in largest.itertuples()
        ]
        more = [f"{len(rows) - most} smaller"] if len(rows) > most else []
        several = len(rows) > 1 or " to " in items[0]
        words = WORDS[kind][several] or WORDS[kind][0]
        article = "the " * (kind == "season")
        phrases.append(article + words.format(in_words(items + more)))
    return phrases


def span_text(start: Any, end: Any) -> str:
    return label_text(start) if start == end else f"{label_text(start)} to {label_text(end)}"


def seasons_found(
    chances: dict[Wave, float], sizes: Mapping, timeline: Timeline
) -> Iterator[Finding]:
    """Yield a finding for each season among some waves, given each wave's two coefficients."""
    calendar, rows = timeline.seasons(), np.arange(len(timeline))
    for season in dict.fromkeys(wave.season for wave in chances):
        waves = [wave for wave in chances if wave.season == season]
        pattern = sum(
            np.resize(sizes[wave], 2) @ wave_terms([wave], calendar, rows) for wave in waves
        )
        period = calendar[season].period if isinstance(season, str) else season
        yield Finding(
            "season",
            0,
            len(rows) - 1,
            np.ptp(pattern) / 2,
            max(map(chances.__getitem__, waves)),
            period,
        )


def _sized_terms(searched: SearchedScore) -> Iterator[Finding]:
    """Yield each season and term of the best explanation, with its size in the score's units."""
    search, best, unit = searched.search, searched.search.best, searched.unit
    chances, known = dict(searched.terms.waves), known_sizes(searched.terms.names, best.fit)
    sizes = {wave: unit * known[Term("season", wave)] for wave in chances}
    curve, chance_of_curve = np.zeros(len(searched.score)), 0.0
    for (term, columns, *_), size in zip(best.proposals, best.sizes, strict=True):
        chance, effect = search.probability(term), unit * size @ columns
        if chance <= 0.5:
            continue
        if isinstance(term.at, Wave):
            chances[term.at], sizes[term.at] = chance, unit * size
        elif term.kind == "curve":
            curve, chance_of_curve = curve + effect, chance
        else:
            before = effect[-2] if term.kind == "slope" else 0
            yield Finding(term.kind, term.at, term.at, effect[-1] - before, chance)
    if chance_of_curve and best.fit.posterior.d < 1.5:  # beyond that, the process is as smooth
        yield Finding("curve", 0, len(curve) - 1, np.ptp(curve), chance_of_curve)
    yield from seasons_found(chances, sizes, searched.terms.timeline)


def _outliers(searched: SearchedScore) -> Iterator[Finding]:
    """Yield each run of outliers, whose size is its largest row's."""
    cleaning = searched.search.cleaning
    errors = searched.unit * (cleaning.residuals - cleaning.filled)
    for first, stop in runs_of(cleaning.outliers > 0):
        chance = expit(cleaning.outliers[first:stop].max())
        yield Finding("outlier", first, stop - 1, max(errors[first:stop], key=abs), chance)


def volatile_spells(scale: Array, probability: float) -> Iterator[Finding]:
    """Yield the spells whose scale is over a third of the way from calm to the highest."""
    if not probability:
        return
    scale = uniform_filter1d(scale, 2 * min(len(scale) // 30, LONGEST_RUN) + 1)
    calm = np.quantile(scale, CALM_QUANTILE)
    rows = np.flatnonzero(scale >= calm + (scale.max() - calm) / 3)
    for spell in np.split(rows, 1 + np.flatnonzero(np.diff(rows) > 3 + len(scale) / 50)):
        yield Finding("volatility", spell[0], spell[-1], scale[spell].max() / calm, probability)


def _overlap(first: Finding, second: Finding) -> bool:
    if first.kind == second.kind == "season":
        return bool(np.isclose(first.period, second.period, rtol=0.05))
    if first.kind == second.kind == "slope":  # whose date is seldom sharp
        return True
    alike = first.kind == second.kind or {first.kind, second.kind} == {"shift", "outlier"}
    return alike and first.start <= second.end + 1 and second.start <= first.end + 1
