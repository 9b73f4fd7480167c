"""The columns of a life table, an age group at a time, by period or along cohorts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._messages.advice import Phrase
from .._messages.warnings import collect_warnings, warn
from .._numerics import Array
from .._numerics.projection import interpolated
from .._validation.settings import is_number
from ._closing import CLOSES_FROM, OPEN_AGE, closed, log_odds_of_a_cut
from ._rates import Rates

GOMPERTZ_SLOPE = 0.095  # of log death rates, for each year of adult age
# Andreev and Kingkade's (2015) mean age at death in infancy, averaged over the sexes.
INFANT_RATES, INFANT_AGES = (0, 0.02, 0.076), (0.149, 0.109, 0.307)
NEGLIGIBLE_YEARS = 0.1  # of life expectancy
VERY_OLD, FEW = 100, 0.25  # a last age that counts as open, and the share that may then reach it
SETTLING_ODDS = 100
MANY_ALIVE = 1 / 3  # of a cohort, when the rows end


class AgeGroup(NamedTuple):
    width: float  # 1 for the open group, whose every year is alike
    dying: Array  # the chance of dying in it
    lived: Array | float  # in it, by those who do


def age_groups(rates: Rates, age: float, cohort: bool, close: bool | None) -> list[AgeGroup]:
    """Return the groups from the open one down to that which starts at `age`."""
    if not is_number(age):
        raise ValueError(f"age must be one number, such as 65; got {age!r}. Call once for each.")
    if age not in rates.ages.tolist():
        raise ValueError(
            f"No age group starts at age={age!r}; they run from {rates.ages[0]:g} to "
            f"{rates.ages[-1]:g}. Pass one of them."
        )
    all_die = rates.are_probabilities and np.nanmin(rates.values[-1]) >= 1
    if all_die:
        rates = rates._replace(is_cut_short=False)
    elif rates.is_cut_short is None and close is not False:
        rates = rates._replace(is_cut_short=_looks_cut_short(rates, age, warns=close is None))
    if close or (close is None and (rates.is_cut_short or all_die)):
        rates = closed(rates)
    elif len(rates.ages) > 1:
        _warn_about_the_open_group(rates)
    groups = list(_groups(rates, age, cohort))
    if cohort and rates.values.ndim > 1:
        _warn_about_the_cohorts(rates, age, groups)
    return groups


def years_left(groups: list[AgeGroup]) -> Array:
    """Return life expectancy, by e(x) = q a + (1 - q) (n + e(x + n))."""
    years = 1 / groups[0].dying - 0.5
    for width, dying, lived in groups[1:]:
        years = dying * lived + (1 - dying) * (width + years)
    return years


def _looks_cut_short(rates: Rates, age: float, warns: bool) -> bool:
    """Judge by the numbers, and warn if they leave a doubt that matters."""
    mean = rates.mean_curve()
    as_open = list(_groups(mean, age, cohort=False))
    reaching = np.prod([1 - group.dying for group in as_open[1:]])
    if rates.ages[-1] >= VERY_OLD and reaching < FEW:
        return False
    log_odds = log_odds_of_a_cut(rates)
    if warns and abs(log_odds) < np.log(SETTLING_ODDS):
        with collect_warnings():
            as_cut = list(_groups(closed(mean._replace(is_cut_short=True)), age, cohort=False))
        difference = abs(years_left(as_open) - years_left(as_cut))
        if difference > NEGLIGIBLE_YEARS / 2:
            warn(
                f"The rates do not show whether the last group, at age {rates.ages[-1]:g}, holds "
                f"all older ages. It was taken {'not ' if log_odds > 0 else ''}to, and the other "
                f"reading moves life expectancy by {difference:.2f} years. ",
                Phrase.of(
                    "Pass close=False if it does, or close=True if the table is cut short.",
                    "Pass a file with older ages.",
                ),
            )
    return log_odds > 0


def _groups(rates: Rates, age: float, cohort: bool) -> Iterator[AgeGroup]:
    first = int(np.searchsorted(rates.ages, age))
    ages, values = rates.ages[first:], rates.values[first:]
    widths = np.append(np.diff(ages), 1)
    if cohort and values.ndim > 1:
        values = _along_cohorts(values, ages + widths / 2 - age, rates.years)
    last = np.minimum(values[-1], 1) if rates.are_probabilities else 1 / (1 / values[-1] + 0.5)
    yield AgeGroup(1, last, 0.5)
    for own, start, width in zip(values[-2::-1], ages[-2::-1], widths[-2::-1], strict=True):
        if rates.are_probabilities:
            lived = _time_before_death(-np.log1p(-np.minimum(own, 0.999)) / width, start, width)
        else:
            lived = _time_before_death(own, start, width)
            own = width * own / (1 + (width - lived) * own)
        yield AgeGroup(width, np.minimum(own, 1), lived)


def _time_before_death(rates: Array, age: float, width: float) -> Array | float:
    """Return half of a single year, and in wider groups Greville's correction to the half."""
    if age == 0:
        return np.maximum(np.interp(rates, INFANT_RATES, INFANT_AGES) * width**0.8, 0.1)
    if width <= 1 or age < 5:
        return max((0.38 if width > 1 else 0.5) * width, 0.1)
    return np.maximum(width / 2 - width**2 / 12 * (rates - GOMPERTZ_SLOPE), 0.1)


def _along_cohorts(values: Array, elapsed: Array, years: Array | None) -> Array:
    """Give each row the rates of the rows in which its cohort is halfway through each group."""
    if years is None:
        raise ValueError(
            "cohort=True needs rows that are successive times. Pass whole paths, of shape "
            "(n_paths, horizon, n_ages), or a table with its years in order."
        )
    missing = np.isnan(values[0]).reshape(len(years), -1).all(axis=1)
    rows = np.searchsorted(years, years + elapsed[:, None], "right") - 1
    along = np.array([interpolated(one, missing)[at] for one, at in zip(values, rows, strict=True)])
    along[:, missing] = np.nan
    return along


def _warn_about_the_cohorts(rates: Rates, age: float, groups: list[AgeGroup]) -> None:
    """Warn if the rows' length is a guess, or if even the first row's cohort far outlives them."""
    assert rates.years is not None
    if rates.are_years_guessed:
        warn(
            "The rows' labels do not say how long a row is, so cohort=True took each as a year. "
            "Label the rows with years or dates."
        )
    steps = np.diff(rates.years)
    span = rates.years[-1] - rates.years[0] + (steps[-1] if len(steps) else 1)
    alive, elapsed = 1.0, 0.0
    for width, dying, _ in groups[:0:-1]:
        first_seen = np.ravel(dying)[~np.isnan(np.ravel(dying))][0]
        alive *= (1 - first_seen) ** np.clip((span - elapsed) / width, 0, 1)
        elapsed += width
    if alive > MANY_ALIVE and elapsed > span:
        warn(
            f"The rows cover {span:.3g} years, after which {alive:.0%} of those aged {age:g} in "
            "the first row are still alive. Their later rates were held at the last row's, which "
            f"leaves out any further improvement. Give rows for about {VERY_OLD - age:g} years "
            "after the last cohort that you need, by a longer forecast."
        )


def _warn_about_the_open_group(rates: Rates) -> None:
    """Warn if it holds most people, or if its rate keeps them alive beyond any human age."""
    by_age, last = rates.values.reshape(*rates.values.shape[:2], -1).mean(axis=-1).T, rates.ages[-1]
    if rates.are_probabilities:
        survivors = np.prod(1 - np.minimum(by_age[..., :-1], 1), axis=-1)
    else:
        survivors = np.exp(-by_age[..., :-1] @ np.diff(rates.ages))
    impossible_years = survivors * (last + 1 / by_age[..., -1] - OPEN_AGE)
    if (most := np.nanmax(survivors)) > 0.5:
        cause = (
            f"Up to {most:.0%} of people outlive the last age, {last:g}, whose rate is "
            "taken for all older ages. So the result may be far too high. "
        )
    elif (most := np.nanmax(impossible_years)) > NEGLIGIBLE_YEARS:
        cause = (
            f"The rate at the last age, {last:g}, is so low that its survivors would live beyond "
            f"{OPEN_AGE} on average, as when nobody of that age died. So life expectancy is too "
            f"high, in the worst case by over {most:.1f} years. "
        )
    else:
        return
    can = last >= CLOSES_FROM
    warn(
        cause,
        Phrase.of(
            "Pass close=True." if can else f"Give rates up to age {CLOSES_FROM} or more.",
            "Pass --max-age 90, or a file that has those ages.",
        ),
    )
