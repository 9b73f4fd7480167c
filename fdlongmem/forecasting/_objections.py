"""What the leading direction holds against a stated prior."""

from .._labels.timeline import Timeline
from .._model.assumptions import DEFAULT
from ..detrending._objections import objections_to
from ..detrending._set_aside import SearchedScore
from ..detrending._terms import Terms
from ._curve_model import posterior_of
from ._history import Past
from ._prior import Grid

# A curve or a change of slope is not forecast, so ruling one out costs nothing.
EXTRAPOLATED = DEFAULT._replace(terms=DEFAULT.terms - {"curve", "slope"})


def objections_of(
    past: Past, terms: Terms, finds_seasons: bool, default: Grid, used: Grid, log_evidence: float
) -> dict[str, float]:
    """Return the log Bayes factors of the default prior against the parts of the one used."""
    score, _, _, search = past.events[0]
    assert search is not None
    seen = Terms(Timeline(terms.timeline.index[: len(score)], len(score)))
    found = objections_to(SearchedScore(score, seen, search), finds_seasons, EXTRAPOLATED)
    if default.assumptions != used.assumptions._replace(terms=default.assumptions.terms):
        found["spectrum"] = posterior_of(past, default, 1).log_evidence - log_evidence
    return found
