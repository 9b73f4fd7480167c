"""Life tables from curves of death rates."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._labels.containers import as_table
from ._labels.grid import grid_positions
from ._labels.provenance import facts_of, quantity_of
from ._messages.advice import Phrase
from ._messages.warnings import warn
from ._numerics import Array
from ._validation.populations import for_each_population, is_group
from ._validation.settings import check_option

__all__ = ["life_expectancy"]

GOMPERTZ_SLOPE = 0.095  # of log death rates, for each year of adult age
# Andreev and Kingkade's (2015) mean age at death in infancy, averaged over the sexes.
INFANT_RATES, INFANT_AGES = (0, 0.02, 0.076), (0.149, 0.109, 0.307)
YOUNGEST_OPEN_AGE = 45
HIGHEST_RATE = 50.0
MANY_SURVIVORS = 0.05


def life_expectancy(
    curves: Any,
    *,
    age: float = 0,
    ages: ArrayLike | None = None,
    log: bool = True,
    probabilities: bool | None = None,
) -> Any:
    """Return period life expectancy from death rates by age, along the last axis.

    The last age is open: its survivors live on for one over its rate. In an age group of width n
    and rate m, the chance of dying is ``n m / (1 + (n - a) m)``, where a is the mean time that the
    dying spend in the group.

    Parameters
    ----------
    curves : DataFrame, Series, array or mapping
        Years by ages, one curve, or paths from `FARFIMA.sample`. A mapping of populations gives a
        mapping. A wholly missing curve gives NaN.
    age : float, default=0
        The age, one of `ages`, at which to count the years left.
    ages : array-like, optional
        The lowest age of each group. By default, the labels of `curves`, or else 0, 1, 2 and so on.
    log : bool, default=True
        Whether the values are natural logs, as `read_hmd` gives.
    probabilities : bool, optional
        Whether the values are probabilities of death, not rates. By default they are rates, except
        in the bundled table and in forecasts from it.

    Returns
    -------
    Series, ndarray or float
        A Series for a DataFrame, and otherwise the shape of `curves` without its last axis.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> life_expectancy(load_us_mortality("female"), age=65).loc[2000].round(1).item()
    19.0
    """
    if is_group(curves):
        options: Any = {"age": age, "ages": ages, "log": log, "probabilities": probabilities}
        return for_each_population(curves, lambda one: life_expectancy(one, **options))
    check_option("log", log, (True, False))
    check_option("probabilities", probabilities, (None, True, False))
    curves = as_table(curves)
    values = _checked_values(curves, log)
    lower_ends = _checked_ages(curves, ages, values.shape[-1], age)
    if probabilities is None:
        probabilities = "probability" in getattr(curves, "quantity", quantity_of(curves))
    first = int(np.searchsorted(lower_ends, age))
    years, survivors = _years_left(values[..., first:], lower_ends[first:], probabilities)
    facts = getattr(curves, "facts", None) or facts_of(curves)
    if facts.get("lacks_old_ages") and np.nanmax(survivors) > MANY_SURVIVORS:
        warn(
            f"The rates stop at age {lower_ends[-1]:g}, which is taken for all older ages, so life "
            "expectancy is too high, by up to a year or two. ",
            Phrase.of("Give read_hmd the exposures too.", "Pass --exposures too."),
        )
    if isinstance(curves, pd.DataFrame):
        return pd.Series(years, curves.index, name=f"life expectancy at {age:g}")
    return years if years.ndim else float(years)


def _years_left(values: Array, ages: Array, are_probabilities: bool) -> tuple[Array, Array]:
    """Return the life expectancy at the first age, and the share that reaches the last."""
    widths, closed, last = np.diff(ages), values[..., :-1], values[..., -1]
    rough_rates = -np.log1p(-np.minimum(closed, 0.999)) / widths if are_probabilities else closed
    lived = _time_before_death(rough_rates, ages[:-1], widths)
    dying = closed if are_probabilities else widths * closed / (1 + (widths - lived) * closed)
    dying = np.minimum(dying, 1)
    alive = np.cumprod(np.concatenate([np.ones_like(values[..., :1]), 1 - dying], axis=-1), axis=-1)
    in_closed_groups = np.sum(alive[..., :-1] * (widths - dying * (widths - lived)), axis=-1)
    in_the_open_group = 1 / np.minimum(last, 1) - 0.5 if are_probabilities else 1 / last
    return in_closed_groups + alive[..., -1] * in_the_open_group, alive[..., -1]


def _time_before_death(rates: Array, ages: Array, widths: Array) -> Array:
    """Return a: half of a single year, and in wider groups Greville's correction to the half."""
    correction = np.where(widths > 1, widths**2 / 12 * (rates - GOMPERTZ_SLOPE), 0)
    lived = np.where(ages < 5, np.where(widths > 1, 0.38, 0.5) * widths, widths / 2 - correction)
    if len(ages) and ages[0] == 0:
        lived[..., 0] = np.interp(rates[..., 0], INFANT_RATES, INFANT_AGES) * widths[0] ** 0.8
    return np.maximum(lived, 0.1)


def _checked_values(curves: Any, log: bool) -> Array:
    values = np.asarray(curves, dtype=float)
    if not values.ndim or not values.size:
        raise ValueError("curves is empty. Pass death rates, with the ages along the last axis.")
    gaps = np.isnan(values)
    if (gaps.any(axis=-1) & ~gaps.all(axis=-1)).any() or gaps.all():
        raise ValueError("Some rates are missing (NaN). Fill them with CurveImputer first.")
    if log and np.nanmin(values) >= 0:
        raise ValueError("No value is negative, so these are not logs of rates. Pass log=False.")
    if not log and np.nanmin(values) < 0:
        raise ValueError(
            "Some values are negative, so these are not rates. Pass log=True for logs."
        )
    rates = np.exp(np.minimum(values, 100)) if log else values
    if np.nanmedian(rates[..., -1]) > HIGHEST_RATE or np.nanmedian(rates) > 1:
        raise ValueError(
            "The rates are too high to be deaths per person. Divide any per 1,000 by that."
        )
    if (rates[..., -1] == 0).any():
        raise ValueError("The last age is open, so its rate cannot be zero. Lower the last age.")
    return rates


def _checked_ages(curves: Any, ages: Any, count: int, age: Any) -> Array:
    if ages is None:
        labels = curves.index if isinstance(curves, pd.Series) else getattr(curves, "columns", None)
        ages = range(count) if labels is None else labels
    lower_ends = grid_positions(ages)
    if len(lower_ends) != count or (np.diff(lower_ends) <= 0).any():
        raise ValueError(f"ages must give the lowest age of each of the {count} groups, in order.")
    if lower_ends[-1] < YOUNGEST_OPEN_AGE:
        raise ValueError(
            f"The last age is {lower_ends[-1]:g}, too young to stand for all older ones. If the "
            "table is abridged, pass each group's lowest age, as in ages=[0, 1, 5, 10, ...]."
        )
    if age not in lower_ends.tolist():
        raise ValueError(
            f"No age group starts at age={age!r}; they run from {lower_ends[0]:g} to "
            f"{lower_ends[-1]:g}. Pass one of them."
        )
    return lower_ends
