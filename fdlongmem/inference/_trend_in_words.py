"""What a trend's result says, starting from what was observed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._labels.units import DAYS, days_a_row, durations
from .._messages.text import in_words
from .._numerics.memory_grid import probability_below
from .._validation.axes import label_text
from ..detrending._findings import season_name
from ..priors._statement import limit_in_words
from ._slopes import HIGHEST_D

MEANINGFUL = 0.75  # the probability that d is low enough for a slope to exist
MOST_NAMED = 5  # shifts


def trend_in_words(trend: Any) -> list[str]:
    fitted = trend._fitted
    sentences = [f"{_observed(trend)} {_fitted_line(trend)}", " ".join(_verdict(trend))]
    if "d" not in fitted.stated:
        rows = fitted.given.data.labels.rows
        sentences.append(limit_in_words(fitted.given.prior, len(fitted.is_out), rows))
    last = " ".join([*_allowed_for(trend), *_why_the_signs_differ(trend)])
    return [*sentences, last] if last else sentences


def _observed(trend: Any) -> str:
    fitted, change = trend._fitted, trend.change
    observed = fitted.observed()
    whose = "the mean over the grid" if fitted.given.curves.shape[1] > 1 else "the series"
    whose += ", less its seasons," * bool(fitted.is_season.any())
    first, last = map(label_text, observed.index[[0, -1]])
    span = (
        f"row {first} to row {last}"
        if fitted.given.data.labels.rows is None
        else f"{first} to {last}"
    )
    start, end = observed.iloc[[0, -1]]
    if not change:
        return f"From {span}, {whose} came back to {_number(start)}."
    digits = 3 + max(int(np.log10(max(abs(start), abs(end)) / abs(change))), 0)
    return (
        f"From {span}, {whose} {'rose' if change > 0 else 'fell'} by {_number(abs(change))}, from "
        f"{_number(start, digits)} to {_number(end, digits)}."
    )


def _number(value: float, digits: int = 3) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e12 else f"{rounded:.{digits}g}"


def _units(trend: Any) -> list[tuple[float, str]]:
    """Return a factor and a name for each unit of time in which to give a slope."""
    rows = trend._fitted.given.data.labels.rows
    days, (one_row,) = days_a_row(rows), durations([1], rows)
    if days is None:
        return [(1, "a row")]
    if abs(days / DAYS["year"] - 1) < 0.01:
        return [(1, "a year")]
    unit = one_row.removeprefix("1 ") if one_row.startswith("1 ") else "row"
    return [(1, f"{'an' if unit == 'hour' else 'a'} {unit}"), (DAYS["year"] / days, "a year")]


def _figures(values: list[float], level: float, factor: float, unit: str) -> str:
    slope, lower, upper = (_number(factor * one) for one in values)
    return f"{slope} {unit} ({100 * level:g}% interval {lower} to {upper})"


def _fitted_line(trend: Any) -> str:
    values = [trend.slope, trend.lower, trend.upper]
    slopes = (_figures(values, trend.level, *unit) for unit in _units(trend))
    return f"The fitted drift is {', or '.join(slopes)}."


def _verdict(trend: Any) -> Iterator[str]:
    fitted = trend._fitted
    limits = fitted.given.prior.interval(fitted.mass, trend.level)
    d, lower, upper = np.round([trend.d, *limits], 2) + 0.0
    memory = f"{d:.2f} ({lower:.2f} to {upper:.2f})" if lower < upper else f"{d:g}"
    whose = "the mean's " if fitted.given.curves.shape[1] > 1 else ""
    if probability_below(fitted.mass, HIGHEST_D) < MEANINGFUL:
        yield (
            f"But {whose}d is {memory}, which may be too high for a slope to mean anything: from "
            "1.5, the slope itself wanders."
        )
    elif trend.lower > 0 or trend.upper < 0:
        move = "upward" if trend.slope > 0 else "downward"
        yield f"The {move} drift is more than memory explains, with {whose}d = {memory}."
    else:
        yield f"A fixed drift cannot be told from slow wandering, with {whose}d = {memory}."
    if (walk := fitted.under_a_unit_root) is not None:
        yield f"Under a unit root, the drift is {_figures(walk, trend.level, *_units(trend)[-1])}."


def _allowed_for(trend: Any) -> Iterator[str]:
    terms = trend._fitted.terms
    periods = map(terms.period_of, terms.seasons)
    allowed = [f"the {season_name(period, terms.timeline)} season" for period in periods]
    if terms.regressors is not None:
        allowed += map(str, terms.regressors.levels)
    if terms.degree > 1:
        allowed.append(f"a polynomial of degree {terms.degree}, whose line this is")
    if len(trend.shifts) > MOST_NAMED:
        allowed.append(f"{len(trend.shifts)} level shifts, which the slope leaves out")
    elif trend.shifts:
        kind = "level shifts" if trend.shifts[1:] else "a level shift"
        allowed.append(
            f"{kind} in {in_words(map(label_text, trend.shifts))}, which the slope leaves out"
        )
    if allowed:
        yield f"The fit allows for {in_words(allowed)}."


def _why_the_signs_differ(trend: Any) -> Iterator[str]:
    if trend.slope * trend.change >= 0:
        return
    fitted = trend._fitted
    if trend.shifts:
        cause = "the change includes those shifts"
    elif fitted.is_out[~fitted.given.data.missing][[0, -1]].any():
        cause = "one end is an outlier, which the drift leaves out"
    else:
        cause = "the change rests on the two ends alone, and the drift on the rows between them too"
    yield f"The drift and the observed change differ in sign, because {cause}."
