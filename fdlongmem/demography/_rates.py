"""Checking users' death rates, and finding out their ages, their years and what they measure."""

import re
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from .._labels.containers import as_table
from .._labels.grid import gives_grid, grid_positions
from .._labels.paths import Paths
from .._labels.provenance import facts_of, quantity_of
from .._labels.years import tells_years, years_of
from .._messages.advice import InputError, Phrase
from .._messages.warnings import warn
from .._numerics import Array
from .._validation.settings import check_option
from ._probabilities import are_probabilities

YOUNGEST_OPEN_AGE = 45
HIGHEST_RATE = 50.0
OPEN_LABEL = re.compile(r"\+|>|\u2265|over|older|above|plus|more|_ge", re.IGNORECASE)


class Rates(NamedTuple):
    values: Array  # with the ages along the first axis, and then any years
    ages: Array  # the lowest of each group
    are_probabilities: bool
    is_cut_short: bool | None  # so that the last group is not open; None if only the numbers tell
    years: Array | None  # of the rows, if they may be successive times
    are_years_guessed: bool  # as the rows have labels that do not tell them

    def mean_curve(self) -> Self:
        return self._replace(values=np.nanmean(self.values.reshape(len(self.ages), -1), axis=1))


def read_rates(curves: Any, ages: Any, log: bool, probabilities: bool | None) -> Rates:
    check_option("log", log, (True, False))
    check_option("probabilities", probabilities, (None, True, False))
    curves = as_table(curves)
    values = _checked_values(curves, log)
    lower_ends = _checked_ages(curves, ages, values)
    index = curves.index if isinstance(curves, pd.DataFrame) else None
    if isinstance(curves, Paths):
        quantity, facts, years = curves.quantity, curves.facts, curves.years
    else:
        quantity, facts = quantity_of(curves), facts_of(curves)
        years = years_of(index, values.shape[1] if values.ndim > 1 else 1)
    labels = _age_labels(curves)
    if probabilities is None:
        names = f"{getattr(labels, 'name', '')} {curves.name if _is_series(curves) else ''}"
        probabilities = are_probabilities(values, lower_ends, names, "probability" in quantity)
    last_label = pd.Index(lower_ends if labels is None else labels)[-1]
    is_cut_short = _is_cut_short(last_label, lower_ends[-1], facts)
    is_guess = index is not None and not tells_years(index)
    return Rates(values, lower_ends, probabilities, is_cut_short, years, is_guess)


def _is_cut_short(last_label: Any, last_age: float, facts: dict[str, Any]) -> bool | None:
    """Return what the last label says, or else what the reader recorded, or else None."""
    if OPEN_LABEL.search(str(last_label)):
        return False
    if last_age < facts.get("last_age", 0):
        return True
    return facts.get("lacks_old_ages") if last_age == facts.get("last_age", last_age) else None


def _is_series(curves: Any) -> bool:
    return isinstance(curves, pd.Series)


def _age_labels(curves: Any) -> pd.Index | None:
    return curves.index if _is_series(curves) else getattr(curves, "columns", None)


def _checked_values(curves: Any, log: bool) -> Array:
    try:
        if np.iscomplexobj(curves):
            raise TypeError
        values = np.asarray(curves, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(
            "curves must hold only numbers, as many for each time. Pass death rates, with the ages "
            "along the last axis."
        ) from None
    if not values.ndim or not values.size:
        raise ValueError("curves is empty. Pass death rates, with the ages along the last axis.")
    values = np.array(values.T, order="C")
    gaps = np.isnan(values)
    if (gaps != gaps[0]).any() or gaps.all():
        raise ValueError("Some rates are missing (NaN). Fill them with CurveImputer first.")
    least = np.fmin.reduce(values, axis=None)
    if log and least >= 0:
        raise ValueError("No value is negative, so these are not logs of rates. Pass log=False.")
    if not log and least < 0:
        raise InputError(
            "Some values are negative, so these are not rates. ",
            Phrase.of("Pass log=True for logs.", "Forecast their logs, with --log."),
        )
    rates = np.exp(np.minimum(values, 100, out=values), out=values) if log else values
    if np.nanmedian(rates[-1]) > HIGHEST_RATE or 2 * np.sum(rates > 1) > np.sum(~gaps):
        raise ValueError(
            "The rates are too high to be deaths per person. Divide any per 1,000 by that."
        )
    if (rates[-1] == 0).any():
        raise ValueError("The last age is open, so its rate cannot be zero. Lower the last age.")
    return rates


def _checked_ages(curves: Any, ages: Any, values: Array) -> Array:
    if ages is None:
        ages = _age_labels(curves)
        if isinstance(curves, Paths) and (ages is None or not gives_grid(ages)):
            raise ValueError(
                "These paths do not know their ages. Pass ages=, the lowest age of each column."
            )
        is_guess = ages is None or (isinstance(ages, pd.RangeIndex) and ages.start == 0)
        if is_guess and len(values) > YOUNGEST_OPEN_AGE:
            _warn_unless_from_birth(np.nanmean(values.reshape(len(values), -1), axis=1))
    if ages is not None and np.asarray(ages, dtype=object).ndim != 1:
        raise ValueError(f"ages must list the lowest age of each group; got {ages!r}.")
    lower_ends = grid_positions(range(len(values)) if ages is None else ages)
    if len(lower_ends) != len(values) or (np.diff(lower_ends) <= 0).any():
        raise ValueError(
            f"ages must give the lowest age of each of the {len(values)} groups, in order."
        )
    if lower_ends[-1] < YOUNGEST_OPEN_AGE:
        raise ValueError(
            f"The last age is {lower_ends[-1]:g}, too young to stand for all older ones. If the "
            "table is abridged or starts after birth, pass each group's lowest age, as in "
            "ages=[0, 1, 5, 10, ...]."
        )
    return lower_ends


def _warn_unless_from_birth(rates: Array) -> None:
    """Warn if rates rise from the first age on, and end or reach one in ten too soon."""
    lacks_infancy = rates[0] < 1.5 * rates[1:10].min() and rates[-1] > 10 * rates[0]
    if lacks_infancy and (len(rates) < 86 or rates[:75].max() > 0.1):
        warn(
            "The rates have no ages, and were taken to start at birth, but they look like adults'. "
            "Pass ages=, the lowest age of each column."
        )
