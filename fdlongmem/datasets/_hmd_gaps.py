"""What is missing from a table of death rates: years, old ages of living cohorts, and deaths."""

import numpy as np
import pandas as pd

from .._messages.advice import InputError, Phrase, Remedy
from .._messages.warnings import warn

HALF_DEATH = "half-death"
NEARBY_YEARS = 11
STILL_ALIVE = 0.005  # of the open group's exposure, at the last age that a cohort has reached


def checked_gaps(
    curves: pd.DataFrame, rates: pd.DataFrame, exposures: pd.DataFrame | None, is_cohort: bool
) -> pd.DataFrame:
    """Check curves that were cut from the `rates`, and blank the years that have hardly any."""
    is_lost = curves.isna().mean(axis=1).gt(0.5) | ~curves.gt(0).any(axis=1)
    is_whole = ~is_lost & curves.notna().all(axis=1)
    is_unfinished = pd.Series(False, curves.index)
    if is_cohort and exposures is not None:
        is_unfinished = is_whole & _is_unfinished(rates, exposures, curves.columns[-1])
    usable = is_whole & ~is_unfinished if is_cohort and is_whole.any() else ~is_lost
    if is_lost.all():
        raise InputError("Most rates are missing in every year. Choose a narrower range of ages.")
    if is_lost.any():
        if is_cohort:
            cause = f"Most rates of the cohorts of {spans(curves.index[is_lost])} are missing. "
            raise InputError(
                cause, "Choose a span without them, such as ", _longest_run(usable), "."
            )
        warn(
            f"The rates for {spans(curves.index[is_lost])} are missing, and those rows are NaN. "
            "AutoMemory, analyze and FARFIMA allow for that. The paper's estimators need a span "
            "without them, such as ",
            *(_longest_run(usable), "."),
        )
    cells = curves[~is_lost].isna()
    if gaps := int(cells.to_numpy().sum()):
        cause = f"{gaps} rates are missing, from age {cells.any().idxmax()}, and stay NaN. "
        if is_cohort and not usable.all():
            warn(cause, "The complete cohorts are ", _longest_run(usable), ".")
        else:
            filler = Phrase.of("CurveImputer.", "--missing interpolate.")
            warn(cause, "Lower ", {"max_age": ...}, ", or fill them with ", filler)
    if is_unfinished.any():
        warn(
            f"The cohorts of {spans(curves.index[is_unfinished])} are unfinished, so their open "
            "age group lacks its oldest ages and its rate is too low. Leave them out with ",
            *(_longest_run(usable), "."),
        )
    return curves.mask(is_lost, axis=0) if is_lost.any() else curves


def floored(
    curves: pd.DataFrame, floor: float | str, exposures: pd.DataFrame | None
) -> pd.DataFrame:
    is_zero = curves == 0
    count = int(is_zero.to_numpy().sum())
    if not (count and floor):
        return curves
    cause = f"{count} zero {'rate was' if count == 1 else 'rates were'} set to "
    if floor == HALF_DEATH and exposures is not None:
        at_risk = exposures[curves.columns].copy()
        at_risk[curves.columns[-1]] = exposures.loc[:, curves.columns[-1] :].sum(axis=1)
        warn(cause, "half a death over the exposure.")
        return curves.mask(is_zero, 0.5 / at_risk.where(at_risk > 0))
    with_zeros = curves.loc[:, is_zero.any()].mask(is_zero)
    nearby = with_zeros.rolling(NEARBY_YEARS, min_periods=1, center=True).median()
    advice: list[str | Remedy] = []
    if too_high := int(((nearby < floor) & is_zero[nearby.columns]).to_numpy().sum()):
        advice = [
            f" For {too_high}, that is above the rate at that age in nearby years, so a year with "
            f"no deaths looks like a bad one. Pass {'the exposures and ' * (exposures is None)}",
            *({"floor": HALF_DEATH}, "."),
        ]
    warn(cause, f"the floor, {floor:g}.", *advice)
    return curves.mask(is_zero, floor)


def spans(years: pd.Index) -> str:
    runs = np.split(years.to_numpy(), np.flatnonzero(np.diff(years) > 10) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _is_unfinished(rates: pd.DataFrame, exposures: pd.DataFrame, open_age: int) -> pd.Series:
    """Say which cohorts' rates stop while some of their members are still alive."""
    at_risk = exposures.loc[:, open_age:].where(rates.loc[:, open_age:].notna())
    at_last_age = at_risk.ffill(axis=1).iloc[:, -1]
    last_year = (at_risk.notna() * at_risk.columns).max(axis=1) + at_risk.index
    # The living are all cut off in the same year, the latest in the file.
    is_cut_off = at_risk.iloc[:, -1].isna() & (last_year >= last_year.max() - 2)
    return is_cut_off & (at_last_age > STILL_ALIVE * at_risk.sum(axis=1))


def _longest_run(usable: pd.Series) -> Remedy:
    runs = (~usable).cumsum()[usable]
    years = runs.index[runs == runs.mode().max()].tolist()
    return {"years": (min(years, default=None), max(years, default=None))}
