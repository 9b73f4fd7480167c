"""Kannisto's logistic law of the oldest ages: extending rates by it, and seeing a cut table."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, logit

from .._messages.advice import Phrase
from .._messages.warnings import warn
from .._numerics import Array
from ._rates import Rates

CLOSES_FROM = 85  # the age up to which rates are needed for an accurate table
FITTED_YEARS, FITTED_BELOW, OPEN_AGE = 10, 95, 120
SLOPES = (0.05, 0.2)  # a year, of the logit: chance can give a small population any slope
SLOPES_FROM_YOUNGER = (0.1, 0.14)  # those of old age, which younger ages foretell poorly
LEAST_HUMAN_SLOPE = 0.02
MISFIT = 0.2  # the law's error in the last rate, over the gap between its two readings


class Law(NamedTuple):
    """logit(death rate) = level + slope * (age - centre) (Thatcher et al. 1998)."""

    centre: float
    level: Array
    slope: Array

    @classmethod
    def fitted(cls, ages: Array, logits: Array) -> Self:
        """Fit by least squares. The ages are along the first axis of the logits."""
        centred = ages - ages.mean()
        slope = np.tensordot(centred, logits, 1) / (centred @ centred)
        return cls(ages.mean(), logits.mean(axis=0), slope)

    def within(self, slopes: tuple[float, float]) -> Self:
        return self._replace(slope=np.clip(self.slope, *slopes))

    def logits(self, ages: Array) -> Array:
        return self.level + np.multiply.outer(ages - self.centre, self.slope)


def can_close(rates: Rates) -> bool:
    return bool(_edges(rates)[-1] >= CLOSES_FROM and np.sum(_edges(rates) > 70) > 2)


def closed(rates: Rates) -> Rates:
    """Replace any open group by single ages, on a line through the last ten years' logits."""
    edges = _edges(rates)
    if len(edges) < 3:
        raise ValueError("Closing a table needs two age groups that are not open. Give more ages.")
    is_accurate = can_close(rates)
    if not is_accurate:
        warn(
            f"The rates stop before age {edges[-1]:g}, so the older ones were extrapolated. From "
            "age 80 that can put life expectancy out by a year, and from age 70 by two. ",
            Phrase.of(
                f"Give every age below {CLOSES_FROM}, or pass close=False if the last group holds "
                "all older ages.",
                "Pass --max-age 90, or a file that has those ages.",
            ),
        )
    law = Law.fitted(*_last_logits(rates, edges[edges <= max(FITTED_BELOW, edges[2])]))
    ages = np.arange(edges[-1], max(OPEN_AGE, edges[-1]) + 1)
    added = expit(law.within(SLOPES if is_accurate else SLOPES_FROM_YOUNGER).logits(ages + 0.5))
    added = -np.expm1(-added) if rates.are_probabilities else added
    whole = np.concatenate([rates.values[: len(edges) - 1], added])
    return rates._replace(values=whole, ages=np.append(edges[:-1], ages), is_cut_short=False)


def log_odds_of_a_cut(rates: Rates) -> float:
    """Weigh whether the last group is one like the others, or holds all older ages.

    In the first case its rate continues the law of the ten years before it. In the second it jumps
    to 1 / e, where e is the law's life expectancy at that age. The log of the observed rate is
    taken as normal about one or the other. Rates that do not rise with age count as open.
    """
    if len(rates.ages) < 3:
        return -np.inf
    mean = rates.mean_curve()
    ages, logits = _last_logits(mean, mean.ages)
    law = Law.fitted(ages, logits)
    if law.slope < LEAST_HUMAN_SLOPE:
        return -np.inf
    scatter = np.sum((logits - law.logits(ages)) ** 2) / max(len(ages) - 2, 1)

    last, width = mean.ages[-1], mean.ages[-1] - mean.ages[-2]
    law = law.within(SLOPES if last >= CLOSES_FROM else SLOPES_FROM_YOUNGER)
    older = expit(law.logits(last + 0.5 + np.arange(OPEN_AGE)))
    if_open = 1 / (0.5 + np.exp(-np.cumsum(older)).sum())
    if_cut = older[: max(round(width), 1)].mean()
    if mean.are_probabilities:
        if_open, if_cut = -np.expm1(-if_open), -np.expm1(-if_cut * width)
    from_cut, from_open = np.log(mean.values[-1] / np.array([if_cut, if_open]))
    variance = 2 * scatter + (MISFIT * np.log(if_open / if_cut)) ** 2 + 1e-12
    return float((from_open**2 - from_cut**2) / (2 * variance))


def _last_logits(rates: Rates, edges: Array) -> tuple[Array, Array]:
    """Return the middle ages and the logits of the groups in the ten years up to the last edge."""
    stop = len(edges) - 1
    groups = slice(min(np.searchsorted(edges, edges[-1] - FITTED_YEARS), stop - 2), stop)
    widths, old = np.diff(edges)[groups], rates.values[groups]
    if rates.are_probabilities:
        old = (-np.log1p(-np.minimum(old, 0.999)).T / widths).T
    return edges[groups] + widths / 2, logit(np.clip(old, 1e-3, 0.95))


def _edges(rates: Rates) -> np.ndarray:
    """Return the ends of the groups that are not open."""
    ages = rates.ages
    if not rates.is_cut_short:
        return ages
    return np.append(ages, ages[-1] + (ages[-1] - ages[-2] if len(ages) > 1 else 1))
