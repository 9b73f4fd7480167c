"""The table of what was set aside, and its wording."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.timeline import Timeline
from .._messages.text import in_words
from .._numerics import Array
from .._numerics.waves import Wave, wave_terms
from .._validation.axes import label_text
from .._validation.gaps import runs_of
from ._events import SHIFT, SHOCK, SHORTEST_LEVEL, SLOPE, Event
from ._search import Bend
from ._set_aside import Reading

CALM_QUANTILE = 0.2
SHORTEST_CALM = 0.02  # of the rows, between two volatile spells
PERMANENT_FROM = 0.75  # the d from which a shock looks like a shift
WORDS = {  # for one, and for several
    "season": ("{} season", "{} seasons"),
    "trend": ("a linear trend", ""),
    "curve": ("a smooth curved trend", ""),
    "slope": ("a change of slope in {}", "changes of slope in {}"),
    "shift": ("a level shift in {}", "level shifts in {}"),
    "outlier": ("an outlier in {}", "outliers in {}"),
    "gap": ("a missing row in {}", "missing rows in {}"),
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
    table = pd.DataFrame(ordered, columns=list(Finding._fields))
    for column in ("start", "end"):
        table[column] = index.take(table[column].to_numpy(int))
    types = {"kind": str, "size": float, "probability": float, "period": float}
    return table.astype(types)


def findings_of(readings: list[Reading]) -> list[Finding]:
    """List the last reading's findings, and any that decided an earlier one's component."""
    found: list[Finding] = []
    for reading in readings[::-1]:
        events = [*_sized_terms(reading), *_volatile_spells(reading)]
        found += [new for new in _joined(events) if not any(_overlap(new, old) for old in found)]
    return found


def stretches(kind: str, is_in: Array) -> list[Finding]:
    """List the runs of rows that are known to be of a kind; their size is their length."""
    return [Finding(kind, first, stop - 1, stop - first, 1.0) for first, stop in runs_of(is_in)]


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


def _sized_terms(reading: Reading) -> Iterator[Finding]:
    """Yield each likely season and event, with its size in the score's units."""
    search, terms, length = reading.search, reading.terms, len(reading.score)
    chances = terms.waves | search.likely
    coefficients = reading.coefficients()
    calendar, rows = terms.timeline.seasons(), np.arange(length)
    for season in dict.fromkeys(term.season for term in chances if isinstance(term, Wave)):
        waves = [term for term in chances if isinstance(term, Wave) and term.season == season]
        pattern = sum(coefficients[wave] @ wave_terms([wave], calendar, rows) for wave in waves)
        period = calendar[season].period if isinstance(season, str) else season
        chance = max(chances[wave] for wave in waves)
        yield Finding("season", 0, length - 1, np.ptp(pattern) / 2, chance, period)
    lasts = search.regression.filters.memory[search.likeliest_filter] >= PERMANENT_FROM
    for term, chance in chances.items():
        if isinstance(term, Bend):
            yield Finding(
                "curve", 0, length - 1, np.ptp(coefficients[term] @ reading.smooth[term]), chance
            )
        elif isinstance(term, Event) and term.kind == SLOPE:
            yield Finding("slope", term.start, term.start, coefficients[term].item(), chance)
        elif isinstance(term, Event):
            is_shift = term.kind == SHIFT or (term.kind == SHOCK and lasts)
            kind, end = ("shift", term.start) if is_shift else ("outlier", term.stop - 1)
            yield Finding(kind, term.start, end, coefficients[term].item(), chance)


def _volatile_spells(reading: Reading) -> Iterator[Finding]:
    """Yield the spells whose scale is nearer, in ratio, to the highest than to that of calm."""
    scale, probability = reading.search.volatility
    if not probability:
        return
    calm = np.quantile(scale, CALM_QUANTILE)
    calm = calm if scale.max() > 1.5 * calm else scale.min()
    rows = np.flatnonzero(scale >= np.sqrt(calm * scale.max()))
    for spell in np.split(rows, 1 + np.flatnonzero(np.diff(rows) > 1 + SHORTEST_CALM * len(scale))):
        yield Finding("volatility", spell[0], spell[-1], scale[spell].max() / calm, probability)


def _joined(findings: list[Finding]) -> list[Finding]:
    """Join outliers that touch into one run, whose size is its largest row's."""
    outliers = [finding for finding in findings if finding.kind == "outlier"]
    runs: list[list[Finding]] = []
    for outlier in sorted(outliers, key=lambda finding: finding.start):
        if runs and outlier.start <= 1 + max(part.end for part in runs[-1]):
            runs[-1].append(outlier)
        else:
            runs.append([outlier])
    return [finding for finding in findings if finding.kind != "outlier"] + list(map(_run, runs))


def _run(parts: list[Finding]) -> Finding:
    rows = np.arange(parts[0].start, 1 + max(part.end for part in parts))
    sizes: Array = np.sum(
        [part.size * ((part.start <= rows) & (rows <= part.end)) for part in parts], 0
    )
    chance = max(part.probability for part in parts)
    return Finding("outlier", rows[0], rows[-1], sizes[np.abs(sizes).argmax()], chance)


def _overlap(first: Finding, second: Finding) -> bool:
    if first.kind == second.kind == "season":
        return bool(np.isclose(first.period, second.period, rtol=0.05))
    if first.kind == second.kind == "slope":  # whose date is seldom sharp
        return bool(abs(first.start - second.start) < SHORTEST_LEVEL)
    alike = first.kind == second.kind or {first.kind, second.kind} == {"shift", "outlier"}
    return alike and first.start <= second.end + 1 and second.start <= first.end + 1
