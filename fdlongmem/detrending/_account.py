"""All that the model says of some curves, for the estimators to report."""

from typing import NamedTuple

import numpy as np

from .._model.description import Evidence, FittedSpectrum
from .._numerics import Array
from .._numerics.fpca import Components
from ._component import ScoreFinder
from ._crossing import crossed
from ._drift import drift_found
from ._findings import Finding, findings_of
from ._notes import notes_on, warn_if_undecided
from ._set_aside import SearchedScore, search_leading
from ._terms import Terms


class Account(NamedTuple):
    leading: Components
    score: Array
    removed: Array  # the terms
    scale: Array  # of the innovations
    mass: Array  # of d
    spectrum: FittedSpectrum
    findings: list[Finding]
    notes: tuple[str, ...] = ()
    evidence: Evidence | None = None
    searched: SearchedScore | None = None
    residuals: Array | None = None


def account_of(
    finder: ScoreFinder,
    terms: Terms,
    leading: Components,
    finds_seasons: bool,
    other_draws: list[Array],
) -> Account:
    """Search the leading score. Its posterior is averaged over the draws of any missing cells."""
    scores, leading = search_leading(finder, terms, leading, finds_seasons)
    ordinary = scores[-1]
    search = crossed(finder, ordinary, leading.shares[0])
    scores[-1] = searched = ordinary._replace(search=search)
    each = [search]
    for curves in other_draws:
        change = (finder._replace(curves=curves).score(leading) - searched.score) / searched.unit
        each.append(search.with_added(search.cleaning.cosines(change[None])[0]))
    warn_if_undecided(searched)
    findings = findings_of(scores) + drift_found(finder.curves, searched)
    return Account(
        leading,
        searched.score,
        searched.removed,
        search.cleaning.volatility.scale,
        np.mean([one.mass() for one in each], axis=0),
        FittedSpectrum.of(search.best.fit.posterior),
        findings,
        tuple(notes_on(searched)),
        Evidence.of(*each),
        searched,
        ordinary.search.residuals,
    )
