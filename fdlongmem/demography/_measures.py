"""The figures that demographers and actuaries report."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._labels.containers import as_table
from .._numerics import Array
from .._validation.populations import for_each_population, is_group
from .._validation.settings import check_number, check_option
from ._life_table import GOMPERTZ_SLOPE, AgeGroup, age_groups, years_left
from ._rates import read_rates


def life_expectancy(
    curves: Any,
    *,
    age: float = 0,
    ages: ArrayLike | None = None,
    log: bool = True,
    probabilities: bool | None = None,
    cohort: bool = False,
    close: bool | None = None,
) -> Any:
    """Return life expectancy from death rates by age, along the last axis.

    In an age group of width n and rate m, the chance of dying is ``n m / (1 + (n - a) m)``, where a
    is the mean time that the dying spend in the group. If the last group is open, its survivors
    live on for one over its rate.

    Parameters
    ----------
    curves : DataFrame, Series, array or mapping
        Years by ages, one curve, or paths from `FARFIMA.sample`. A mapping of populations gives a
        mapping. A wholly missing curve gives NaN.
    age : float, default=0
        The age, one of `ages`, at which to count the years left.
    ages : array-like, optional
        The lowest age of each group. By default, the labels of a table or of paths. A plain array
        is taken to hold 0, 1, 2 and so on.
    log : bool, default=True
        Whether the values are natural logs, as `read_hmd` gives.
    probabilities : bool, optional
        Whether the values are probabilities of death, not rates. By default they are rates, unless
        they are named ``qx``, end in 1, or come from the bundled table.
    cohort : bool, default=False
        Whether to follow those who reach `age` in each row through the later rows. Rates past the
        last row stay at the last row's, so the later rows' cohorts need a longer table. The labels
        give the length of a row. The rows of a plain array are taken as years.
    close : bool, optional
        Whether to extend the old ages by Kannisto's logistic law, in place of the open group. That
        is accurate given the ages below 85. By default, a table is extended if it is cut short or
        its last probability is 1. A label such as ``"90+"``, or a jump in the last rate, shows an
        open group. A warning says when the table does not tell.

    Returns
    -------
    Series, ndarray or float
        A Series for a DataFrame, and otherwise the shape of `curves` without its last axis.

    See Also
    --------
    annuity

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> life_expectancy(load_us_mortality("female"), age=65).loc[2000].round(1).item()
    19.0
    """
    options = age, ages, log, probabilities, cohort, close
    return _measured(years_left, "life expectancy", *options, curves)


def annuity(
    curves: Any,
    *,
    age: float,
    interest: float,
    cohort: bool = False,
    ages: ArrayLike | None = None,
    log: bool = True,
    probabilities: bool | None = None,
    close: bool | None = None,
) -> Any:
    """Return the value of 1 a year, paid in advance for life.

    That is the sum over k = 0, 1, ... of the chance of living k more years, over
    ``(1 + interest)^k``. Within a wide age group, the hazard rises as it does from the group before
    to the group after.

    Parameters
    ----------
    curves, age, cohort, ages, log, probabilities, close
        As in `life_expectancy`.
    interest : float
        The yearly rate, such as 0.03.

    Returns
    -------
    Series, ndarray or float
        Shaped as in `life_expectancy`.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> annuity(load_us_mortality("female"), age=65, interest=0.03).loc[2000].round(1).item()
    14.4
    """
    check_number("interest, a rate such as 0.03,", interest, -0.2, 0.5)
    options = age, ages, log, probabilities, cohort, close
    return _measured(partial(_value, 1 / (1 + interest)), "annuity", *options, curves)


def _measured(
    total: Callable[[list[AgeGroup]], Array],
    name: str,
    age: float,
    ages: Any,
    log: bool,
    probabilities: bool | None,
    cohort: bool,
    close: bool | None,
    curves: Any,
) -> Any:
    if is_group(curves):
        options = age, ages, log, probabilities, cohort, close
        return for_each_population(curves, partial(_measured, total, name, *options))
    check_option("cohort", cohort, (True, False))
    check_option("close", close, (None, True, False))
    curves = as_table(curves)
    values = total(age_groups(read_rates(curves, ages, log, probabilities), age, cohort, close)).T
    if isinstance(curves, pd.DataFrame):
        return pd.Series(values, curves.index, name=f"{'cohort ' * cohort}{name} at {age:g}")
    return values if values.ndim else float(values)


def _value(discount: float, groups: list[AgeGroup]) -> Array:
    """Return the annuity, by a(x) = 1 + discount p(x) a(x + 1), a year at a time."""
    kept = discount * np.maximum(1 - groups[0].dying, 0)
    if np.any(kept >= 1):
        raise ValueError(
            "The annuity is infinite: the negative interest outweighs the open group's death rate. "
            "Raise the interest, or pass close=True."
        )
    value = 1 / (1 - kept)
    for at, (width, dying, _) in enumerate(groups[1:], 1):
        if width != round(width):
            raise ValueError("An annuity needs ages in whole years. Pass such ages=.")
        for share in _shares_of_the_hazard(groups, at)[::-1]:
            value = 1 + discount * (1 - dying) ** share * value
    return value


def _shares_of_the_hazard(groups: list[AgeGroup], at: int) -> Array:
    """Share a group's hazard among its years, by Gompertz's law through the neighbouring groups."""
    width = round(groups[at].width)
    near = groups[max(at - 1, 1) : at + 2]  # the oldest first, and never the open group
    if width == 1 or len(near) == 1:
        slope = GOMPERTZ_SLOPE
    else:
        older, younger = (
            -np.log1p(-np.clip(one.dying, 1e-9, 0.999)) / one.width for one in (near[0], near[-1])
        )
        distance = sum(one.width for one in near) - (near[0].width + near[-1].width) / 2
        slope = np.log(older / younger) / distance
    hazards = np.exp(np.multiply.outer(np.arange(width), slope))
    return hazards / hazards.sum(axis=0)
