"""The life expectancy and the annuity that the ``forecast`` command reports."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.grid import grid_positions
from .._labels.provenance import facts_of, quantity_of, with_provenance
from .._labels.years import years_of
from .._messages.warnings import collect_warnings
from ..analysis._outlook import Fan
from ..demography import annuity, life_expectancy
from ..demography._closing import OPEN_AGE, can_close
from ..demography._rates import read_rates
from ..memory._intervals import limit_names

N_PATHS, PENSION_AGE = 1000, 65
LAST_FOLLOWED_AGE = OPEN_AGE - 10


class Measure(NamedTuple):
    name: str
    age: float
    of: Callable[..., Any]  # curves
    close: bool | None
    cohort: bool


def is_asked_for(arguments: argparse.Namespace) -> bool:
    return any(
        getattr(arguments, name, None) is not None for name in ("life_expectancy", "annuity")
    )


def measures_of(
    curves: pd.DataFrame, is_logged: bool, arguments: argparse.Namespace
) -> list[Measure]:
    """Return those asked for, or else life expectancy at the first age."""
    age, cohort = arguments.life_expectancy, arguments.cohort
    if age is None:
        age = grid_positions(curves.columns)[0] if arguments.annuity is None else PENSION_AGE
    if isinstance(age, str):
        raise ValueError(f"--life-expectancy takes an age, such as 65; got {age!r}.")
    log = is_logged or bool(np.nanmedian(curves) < 0)
    close = can_close(read_rates(curves, None, log, None)) or None
    functions: dict[str, Any] = {}
    if arguments.life_expectancy is not None or arguments.annuity is None:
        functions[f"life expectancy at {age:g}"] = life_expectancy
    if arguments.annuity is not None:
        name = f"annuity at {age:g} ({100 * arguments.annuity:g}%)"
        functions[name] = partial(annuity, interest=arguments.annuity)
    return [
        Measure("cohort " * cohort + name, age, partial(one, age=age, log=log), close, cohort)
        for name, one in functions.items()
    ]


def steps_needed(curves: pd.DataFrame, measure: Measure, horizon: int) -> int:
    """Return the horizon, and for a cohort the further rows in which its last members die."""
    years_left = max(LAST_FOLLOWED_AGE - measure.age, 0)
    return horizon + measure.cohort * int(years_left / _years_a_row(curves))


def _years_a_row(curves: pd.DataFrame) -> float:
    years = years_of(curves.index, len(curves))
    return 1.0 if years is None else float(np.median(np.diff(years)))


def fan_of(
    measure: Measure, curves: pd.DataFrame, paths: Any, future: pd.Index, levels: list[float]
) -> Fan:
    history = _history(measure, curves, paths).to_frame(measure.age)
    if not measure.cohort:
        paths = paths[:, : len(future)]
    values = measure.of(paths, cohort=measure.cohort, close=measure.close)[:, : len(future)]
    columns = {"forecast": np.median(values, axis=0)}
    for level in levels:
        limits = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=0)
        columns |= zip(limit_names(level), limits, strict=True)
    index = pd.MultiIndex.from_product([future, [measure.age]], names=[future.name, "age"])
    n_unfinished = min(steps_needed(curves, measure, 0), len(history))
    return Fan(history, pd.DataFrame(columns, index), measure.name, False, True, n_unfinished)


def meanings(measures: list[Measure], arguments: argparse.Namespace) -> list[str]:
    """State an annuity's contract, and whose rates a measure follows."""
    age, said = f"{measures[0].age:g}", []
    if arguments.annuity is not None:
        said.append(
            f"The annuity pays 1 a year, in advance and for life, to one person aged {age} at the "
            f"time shown. It is discounted at {100 * arguments.annuity:g}% a year."
        )
    if arguments.cohort:
        said.append(
            f"Each figure follows those who are aged {age} at that time to the end of their lives, "
            "so it uses rates that are forecast beyond the horizon."
        )
    elif arguments.annuity is not None:
        said.append(
            "It uses that year's rates at every age. To allow for later falls, pass --cohort."
        )
    return said


def _history(measure: Measure, curves: pd.DataFrame, paths: Any) -> pd.Series:
    """Measure the past. Cohorts that are still alive go on at the median path's rates."""
    with collect_warnings():  # the paths give them again
        if not measure.cohort:
            return measure.of(curves, close=measure.close)
        whole = pd.DataFrame(np.vstack([curves, np.median(paths, axis=0)]), columns=curves.columns)
        whole.index *= _years_a_row(curves)
        with_provenance(whole, "", quantity_of(curves), **facts_of(curves))
        values = measure.of(whole, cohort=True, close=measure.close)
        return values.iloc[: len(curves)].set_axis(curves.index)
