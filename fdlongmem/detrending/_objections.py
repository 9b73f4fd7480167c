"""What the data hold against a stated prior, with the seasons that it rules out."""

from .._model.assumptions import DEFAULT, Assumptions
from .._model.objections import log_odds_of, objections
from ._set_aside import SearchedScore


def objections_to(
    searched: SearchedScore, would_find_seasons: bool, default: Assumptions = DEFAULT
) -> dict[str, float]:
    """Return the log Bayes factors of the default prior against each part of the one used."""
    cleaning, terms = searched.search.cleaning, searched.terms
    found = objections(searched.search, default)
    if would_find_seasons and "season" not in cleaning.series.prior.kinds:
        waves = terms.with_seasons_of(cleaning.filling(searched.score), searched.likely).waves
        found["season"] = log_odds_of(max(waves.values())) if waves else 0.0
    return found
