"""Extending death rates to the oldest ages, by Kannisto's logistic law."""

import numpy as np
from scipy.special import expit, logit

from .._messages.advice import InputError, Phrase
from ._rates import Rates

CLOSES_FROM = 85  # the age up to which rates are needed
FITTED_YEARS, FITTED_BELOW, OPEN_AGE = 10, 95, 120
SLOPES = (0.05, 0.2)  # a year, of the logit: chance can give a small population any slope


def can_close(rates: Rates) -> bool:
    return bool(_edges(rates)[-1] >= CLOSES_FROM and np.sum(_edges(rates) > 70) > 2)


def closed(rates: Rates) -> Rates:
    """Replace any open group by single ages, on a line through the last ten years' logits."""
    edges = _edges(rates)
    if not can_close(rates):
        raise InputError(
            f"The rates stop before age {edges[-1]:g}, which is too young to close the life table. "
            f"It needs every age below {CLOSES_FROM}, and is more accurate with those below 90. ",
            Phrase.of("Keep those ages.", "Pass --max-age 90, or a file that has them."),
        )
    values, widths = rates.values[: len(edges) - 1], np.diff(edges)
    stop = np.searchsorted(edges, FITTED_BELOW, "right") - 1
    fitted = slice(min(np.searchsorted(edges, edges[stop] - FITTED_YEARS), stop - 2), stop)
    middles, old = (edges[1:] - widths / 2)[fitted], values[fitted].T
    if rates.are_probabilities:
        old = -np.log1p(-np.minimum(old, 0.999)) / widths[fitted]
    logits, centred = logit(np.clip(old, 1e-3, 0.95)), middles - middles.mean()
    slopes = np.clip(logits @ centred / (centred @ centred), *SLOPES).T
    ages = np.arange(edges[-1], max(OPEN_AGE, edges[-1]) + 1)
    added = expit(logits.mean(axis=-1).T + np.multiply.outer(ages + 0.5 - middles.mean(), slopes))
    added = -np.expm1(-added) if rates.are_probabilities else added
    whole = np.concatenate([values, added])
    return rates._replace(values=whole, ages=np.append(edges[:-1], ages), is_cut_short=False)


def _edges(rates: Rates) -> np.ndarray:
    """Return the ends of the groups that are not open."""
    ages = rates.ages
    if not rates.is_cut_short:
        return ages
    return np.append(ages, ages[-1] + (ages[-1] - ages[-2] if len(ages) > 1 else 1))
