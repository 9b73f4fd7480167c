"""Bayes factors of the default prior against each part of a stated one, from the stated one's fit.

Each relaxes one part and keeps the others, so their logs add up, roughly, to the whole factor.
"""

from dataclasses import replace

import numpy as np
from scipy.special import logit

from .._numerics import Array
from .assumptions import OF_THE_SPECTRUM, Assumptions
from .cleaning import FEWEST_TO_SEARCH
from .posterior import Posterior
from .regression import Fit, with_a_line
from .search import ODDS, Search
from .staircases import MOST_TERMS, count_of_moves

WORTH_REFITTING = 2.0  # a log Bayes factor
SURE = 1 - 1e-15


def objections(search: Search, default: Assumptions) -> dict[str, float]:
    """Return the log Bayes factors for the spectrum, the line, and each kind that is ruled out."""
    fit, series = search.best.fit, search.cleaning.series
    prior, found = series.prior, {}
    # The terms that were found are taken as known, so that each factor is about one part alone.
    data = fit.data._replace(known=np.vstack([fit.data.known, fit.doubtful]))
    if any(getattr(prior, name) != getattr(default, name) for name in OF_THE_SPECTRUM):
        found["spectrum"] = _for_the_spectrum(fit, prior.with_the_spectrum_of(default))
    ruled_out = default.kinds - prior.kinds
    if count_of_moves(series.values[~series.missing]) <= MOST_TERMS:
        ruled_out -= {"shift"}
    searched = ruled_out & ODDS.keys() - {"season"}
    if fit.length < FEWEST_TO_SEARCH:
        return found
    if searched or not prior.has_a_line:
        base = Fit(data, fit.doubtful[:0], fit.used)
        base.power, base.posterior = fit.power, fit.posterior
        if searched:
            found |= _for_terms(Search(search.cleaning, base, {}, frozenset(searched)))
        if not prior.has_a_line:
            line = search.cleaning.cosines(with_a_line(np.empty((0, fit.length))))
            found["trend"] = even_odds(base.adding(line).settled().log_evidence - base.log_evidence)
    if not ruled_out.isdisjoint({"outlier", "volatility"}):
        revised = replace(search.cleaning, series=series._replace(prior=default)).revised()
        log_odds = {
            "outlier": revised.outliers.max(),
            "volatility": log_odds_of(revised.volatility.probability),
        }
        found |= {kind: max(value, 0.0) for kind, value in log_odds.items() if kind in ruled_out}
    return found


def log_odds_of(probability: float | Array) -> float:
    return float(logit(np.clip(probability, 1 - SURE, SURE)))


def even_odds(log_factor: float) -> float:
    """Return the log Bayes factor of a prior that gives a term one half, against one without it."""
    return float(np.logaddexp(0, log_factor) - np.log(2))


def _for_the_spectrum(fit: Fit, relaxed: Assumptions) -> float:
    log_factor = Posterior(fit.power._replace(prior=relaxed)).log_evidence
    log_factor -= fit.posterior.log_evidence
    if log_factor < WORTH_REFITTING:
        return log_factor
    refitted = Fit(fit.data._replace(prior=relaxed), fit.doubtful, fit.precision).settled()
    return refitted.log_evidence - fit.log_evidence


def _for_terms(search: Search) -> dict[str, float]:
    """Give the factor of all the kinds together to the first term of the best explanation."""
    kind = next((term.kind for term in search.best.terms), "terms")
    return {kind: search.log_evidence - search.explanations[0].log_weight}
