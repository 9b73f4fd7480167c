"""Mortality curves from the Human Mortality Database, prepared as in the paper."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._validation.settings import check_integer, check_number, check_option, is_integer
from .._validation.warn import warn
from ._tables.hmd import EXPOSURES, LIFE_TABLE, RATES, HmdFile, read_hmd_file
from ._tables.source import Source


def read_hmd(
    rates: Source,
    exposures: Source | None = None,
    *,
    sex: str = "total",
    max_age: int = 90,
    years: Any = None,
    floor: float = 1e-4,
    log: bool = True,
) -> pd.DataFrame:
    """Read death rates from the Human Mortality Database's text files.

    Parameters
    ----------
    rates : path or open file
        A file of death rates, such as ``Mx_1x1.txt``, or a life table.
    exposures : path or open file, optional
        The matching exposures. With them, ages from `max_age` up become one last column, their
        rates weighted by exposure. Without them, those ages are left out.
    sex : {"total", "female", "male"}, default="total"
        In any letter case. A life table holds only the sex in its title.
    max_age : int, default=90
    years : (first, last) or iterable of int, optional
        The years to keep. Both ends are included, and either may be None.
    floor : float, default=1e-4
        What replaces a zero rate, with a warning. A missing rate stays NaN, also with a warning.
    log : bool, default=True
        Whether to return natural logs.

    Returns
    -------
    DataFrame
        Years by ages. An age group is labelled by its lowest age, so that for an abridged table
        ``grid=curves.columns`` gives the uneven grid.
    """
    sex = sex.strip().lower().removesuffix("s") if isinstance(sex, str) else sex
    check_option("sex", sex, ("total", "female", "male"))
    check_integer("max_age", max_age, 1)
    check_number("floor", floor, 1e-300 if log else 0, 1)
    rate_file = read_hmd_file(rates, "rates")
    exposure_file = None if exposures is None else read_hmd_file(exposures, "exposures")
    _check_files(rate_file, exposure_file)
    sex = _available_sex(rate_file, sex)
    table = _select_years(rate_file.by_year_and_age(sex), years, "rates")
    curves = table.loc[:, table.columns < max_age].copy()
    if exposure_file is not None:
        weights = _select_years(exposure_file.by_year_and_age(sex), years, "exposures")
        curves[max_age] = _open_age_group(table, weights, max_age)
    if curves.empty:
        raise ValueError(f"The file has no ages below max_age={max_age}. Raise max_age.")
    _check_gaps(curves)
    if floor and (zeros := int((curves == 0).to_numpy().sum())):
        warn(f"{zeros} zero {'rate was' if zeros == 1 else 'rates were'} set to floor={floor:g}.")
    curves = curves.mask(curves == 0, floor)
    return np.log(curves) if log else curves


def _check_files(rates: HmdFile, exposures: HmdFile | None) -> None:
    if exposures and rates.kind == EXPOSURES and exposures.kind in (RATES, LIFE_TABLE):
        raise ValueError("The two files are swapped: pass the rates first, then the exposures.")
    if rates.kind not in (RATES, LIFE_TABLE, None):
        raise ValueError(
            f"The rates file holds {rates.kind}, not death rates. Pass HMD's Mx file or a life "
            "table."
        )
    if exposures is None:
        return
    if exposures.kind not in (EXPOSURES, None):
        raise ValueError(f"The exposures file holds {exposures.kind}. Pass HMD's Exposures file.")
    if rates.kind and exposures.kind and rates.country and exposures.country:
        if rates.country != exposures.country:
            raise ValueError(
                f"The files are for different countries: the rates for {rates.country} and the "
                f"exposures for {exposures.country}. Pass a matching pair."
            )
        if ("cohort" in rates.title) != ("cohort" in exposures.title):
            raise ValueError("One file is by cohort and the other by period. Pass a matching pair.")


def _available_sex(rates: HmdFile, sex: str) -> str:
    if rates.sex is None or rates.sex == sex:
        return sex
    if sex != "total":
        raise ValueError(
            f"The life table is for sex={rates.sex!r}, not {sex!r}. Pass that, or another table."
        )
    warn(f"The life table holds only sex={rates.sex!r}, which was read. Pass that to confirm.")
    return rates.sex


def _select_years(table: pd.DataFrame, years: Any, role: str) -> pd.DataFrame:
    if years is None:
        return table
    given = [years.start, years.stop] if isinstance(years, slice) else years
    given = list(given) if isinstance(given, Iterable) else []
    is_span = len(given) == 2 and not isinstance(years, range)
    if not given or not all(is_integer(year) or (is_span and year is None) for year in given):
        raise ValueError(f"years must be (first, last) or a range of years; got {years!r}.")
    chosen = table.loc[given[0] : given[1]] if is_span else table[table.index.isin(given)]
    if chosen.empty:
        raise ValueError(f"years={years!r} selects none of the {role}' {_spans(table.index)}.")
    return chosen


def _open_age_group(rates: pd.DataFrame, exposures: pd.DataFrame, max_age: int) -> pd.Series:
    if not rates.index.equals(exposures.index):
        raise ValueError(
            f"The files cover different years: the rates {_spans(rates.index)} and the exposures "
            f"{_spans(exposures.index)}. Download both from one release, or choose common years "
            "with years=."
        )
    if not rates.columns.equals(exposures.columns):
        raise ValueError(
            "The files have different age groups: one is abridged. Pass a matching pair."
        )
    if max_age not in rates.columns:
        nearest = rates.columns[np.abs(rates.columns - min(max_age, 10**4)).argmin()]
        raise ValueError(f"No age group starts at max_age={max_age}. The nearest is {nearest}.")
    old = rates.loc[:, max_age:]
    weights = exposures.loc[:, max_age:].where(old.notna())
    return (old * weights).sum(axis=1) / weights.sum(axis=1)


def _check_gaps(curves: pd.DataFrame) -> None:
    lost = curves.index[curves.isna().mean(axis=1).gt(0.5) | ~curves.gt(0).any(axis=1)]
    if len(lost):
        later = curves.index[curves.index > lost[-1]]
        span = f"{later[0]}, {later[-1]}" if len(later) else f"{curves.index[0]}, {lost[0] - 1}"
        raise ValueError(
            f"The rates for {_spans(lost)} are missing, and flooring whole years would ruin the "
            f"estimate. Choose a span without them, such as years=({span})."
        )
    if gaps := int(curves.isna().to_numpy().sum()):
        warn(
            f"{gaps} rates are missing, from age {curves.isna().any().idxmax()}, and stay NaN. "
            "Lower max_age, or fill them with CurveImputer."
        )


def _spans(years: pd.Index) -> str:
    runs = np.split(years.to_numpy(), np.flatnonzero(np.diff(years) > 10) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
