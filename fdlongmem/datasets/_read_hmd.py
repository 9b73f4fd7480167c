"""Mortality curves from the Human Mortality Database, prepared as in the paper."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._labels.provenance import file_name, with_provenance
from .._messages.advice import InputError, Phrase
from .._messages.warnings import warn
from .._validation.settings import check_integer, check_number, check_option, is_integer
from ._hmd_gaps import HALF_DEATH, checked_gaps, floored, spans
from ._tables.hmd import DEATHS, EXPOSURES, LIFE_TABLE, RATES, HmdFile, read_hmd_file
from ._tables.source import Source


def read_hmd(
    rates: Source,
    exposures: Source | None = None,
    *,
    sex: str = "total",
    max_age: int = 90,
    years: Any = None,
    floor: float | str = 1e-4,
    log: bool = True,
    min_age: int = 0,
) -> pd.DataFrame:
    """Read death rates from the Human Mortality Database's text files.

    Parameters
    ----------
    rates : path or open file
        A file of death rates, such as ``Mx_1x1.txt``, a life table, or with `exposures` a file of
        deaths.
    exposures : path or open file, optional
        The matching exposures. With them, ages from `max_age` up become one last column, their
        rates weighted by exposure. Without them, those ages are left out, and a life table
        extends the rates over them.
    sex : {"total", "female", "male"}, default="total"
        In any letter case. A life table holds only the sex in its title.
    max_age : int, default=90
    years : (first, last) or iterable of int, optional
        The years to keep. Both ends are included, and either may be None.
    floor : float or "half-death", default=1e-4
        What replaces a zero rate, with a warning. The paper's default is above most modern child
        death rates; ``"half-death"`` is 0.5 over the exposure. A missing rate stays NaN.
    log : bool, default=True
        Whether to return natural logs.
    min_age : int, default=0

    Returns
    -------
    DataFrame
        Years by ages. An age group is labelled by its lowest age, so that for an abridged table
        ``grid=curves.columns`` gives the uneven grid. A year with no rates is a row of NaN.

    Examples
    --------
    >>> import io
    >>> lines = ["Aland, Death rates", "Year Age Female Male Total"]
    >>> lines += [f"{year} {age} 0.01 0.02 0.015" for year in (2000, 2001) for age in (0, 1)]
    >>> read_hmd(io.StringIO("\\n".join(lines)), sex="male", log=False).loc[2001].tolist()
    [0.02, 0.02]
    """
    sex = sex.strip().lower().removesuffix("s") if isinstance(sex, str) else sex
    check_option("sex", sex, ("total", "female", "male"))
    check_integer("max_age", max_age, 1)
    check_integer("min_age", min_age, 0)
    if floor != HALF_DEATH:
        check_number(f"floor, unless it is {HALF_DEATH!r},", floor, 1e-300 if log else 0, 1)
    elif exposures is None:
        raise InputError({"floor": floor}, " needs the exposures. Pass their file too.")
    rate_file = read_hmd_file(rates, "rates")
    exposure_file = None if exposures is None else read_hmd_file(exposures, "exposures")
    _check_files(rate_file, exposure_file)
    sex = _available_sex(rate_file, sex)
    table = _select_years(rate_file.by_year_and_age(sex), years, "rates")
    at_risk = None
    if exposure_file is not None:
        at_risk = _select_years(exposure_file.by_year_and_age(sex), years, "exposures")
        _check_alike(table, at_risk)
        table = table / at_risk.where(at_risk > 0) if rate_file.kind == DEATHS else table
    curves = table.loc[:, (min_age <= table.columns) & (table.columns < max_age)].copy()
    if curves.empty and (exposure_file is None or min_age > max_age):
        raise InputError(
            f"The file has no ages from {min_age} to below {max_age}. Widen the range."
        )
    if at_risk is not None:
        curves[max_age] = _open_age_group(table, at_risk, max_age)
    curves = checked_gaps(curves, table, at_risk, is_cohort="cohort" in rate_file.title)
    curves = floored(curves, floor, at_risk)
    source = ", ".join(filter(None, [file_name(rates), file_name(exposures), f"sex: {sex}"]))
    quantity = "log " * bool(log) + "death rate"
    facts = {
        "country": rate_file.country,
        "sex": sex,
        "lacks_old_ages": at_risk is None and curves.columns[-1] < table.columns[-1],
        "last_age": int(curves.columns[-1]),
    }
    return with_provenance(np.log(curves) if log else curves, source, quantity, **facts)


def _check_files(rates: HmdFile, exposures: HmdFile | None) -> None:
    if exposures and rates.kind == EXPOSURES and exposures.kind in (RATES, LIFE_TABLE, DEATHS):
        raise InputError("The two files are swapped: pass the rates first, then the exposures.")
    if rates.kind == DEATHS and exposures is None:
        raise InputError(
            "The file holds death counts, not death rates. Pass HMD's Mx file, or the matching ",
            Phrase.of("exposures too.", "Exposures file with --exposures."),
        )
    if rates.kind not in (RATES, LIFE_TABLE, DEATHS, None):
        raise InputError(
            f"The rates file holds {rates.kind}, not death rates. Pass HMD's Mx file or a life "
            "table."
        )
    if exposures is None:
        return
    if exposures.kind not in (EXPOSURES, None):
        raise InputError(f"The exposures file holds {exposures.kind}. Pass HMD's Exposures file.")
    if rates.kind and exposures.kind and rates.country and exposures.country:
        if rates.country.lower() != exposures.country.lower():
            raise InputError(
                f"The files are for different countries: the rates for {rates.country} and the "
                f"exposures for {exposures.country}. Pass a matching pair."
            )
        if ("cohort" in rates.title) != ("cohort" in exposures.title):
            raise InputError("One file is by cohort and the other by period. Pass a matching pair.")


def _available_sex(rates: HmdFile, sex: str) -> str:
    if rates.sex is None or rates.sex == sex:
        return sex
    if sex != "total":
        raise InputError(
            "The life table is for ",
            {"sex": rates.sex},
            f", not {sex!r}. Pass that, or another table.",
        )
    warn(
        "The life table holds only ", {"sex": rates.sex}, ", which was read. Pass that to confirm."
    )
    return rates.sex


def _select_years(table: pd.DataFrame, years: Any, role: str) -> pd.DataFrame:
    if years is None:
        return table
    given = [years.start, years.stop] if isinstance(years, slice) else years
    given = list(given) if isinstance(given, Iterable) else []
    is_span = len(given) == 2 and not isinstance(years, range)
    if not given or not all(is_integer(year) or (is_span and year is None) for year in given):
        raise InputError(f"years must be (first, last) or a range of years; got {years!r}.")
    chosen = table.loc[given[0] : given[1]] if is_span else table[table.index.isin(given)]
    if chosen.empty:
        raise InputError(f"The years {years!r} are none of the {role}' {spans(table.index)}.")
    return chosen


def _check_alike(rates: pd.DataFrame, exposures: pd.DataFrame) -> None:
    if not rates.index.equals(exposures.index):
        common = rates.index.intersection(exposures.index).tolist()
        raise InputError(
            f"The files cover different years: the rates {spans(rates.index)} and the exposures "
            f"{spans(exposures.index)}. Download both from one release, or choose common "
            "years with ",
            {"years": (min(common, default=None), max(common, default=None))},
            ".",
        )
    if not rates.columns.equals(exposures.columns):
        raise InputError(
            "The files have different age groups: one is abridged. Pass a matching pair."
        )


def _open_age_group(rates: pd.DataFrame, exposures: pd.DataFrame, max_age: int) -> pd.Series:
    if max_age not in rates.columns:
        nearest = rates.columns[np.abs(rates.columns - min(max_age, 10**4)).argmin()]
        raise InputError(
            f"No age group starts at max_age={max_age}. The nearest is ",
            {"max_age": int(nearest)},
            ".",
        )
    old = rates.loc[:, max_age:]
    weights = exposures.loc[:, max_age:].where(old.notna())
    return (old * weights).sum(axis=1) / weights.sum(axis=1)
