"""Searching the leading score of curves for all that is not memory."""

from typing import NamedTuple

import numpy as np

from .._model.cleaning import Series
from .._model.search import Search, explain
from .._numerics import Array
from .._numerics.fpca import Components, standardise
from .._numerics.waves import wave_terms
from ._component import ScoreFinder
from ._terms import Terms, has_moved

MOST_DUMMIES = 24


class SearchedScore(NamedTuple):
    score: Array  # with everything left in
    terms: Terms  # which every explanation has
    search: Search  # of the standardised score

    @property
    def likely(self) -> Array:
        """The known terms, and those of the best explanation."""
        return np.vstack([self.terms.at(), *self.search.best.columns])

    @property
    def removed(self) -> Array:
        """The likely terms, and a dummy variable for each of the clearest outliers."""
        odds = self.search.cleaning.outliers
        rows = np.argsort(-odds)[: min(np.count_nonzero(odds), MOST_DUMMIES)]
        return np.vstack([self.likely, rows[:, None] == np.arange(len(odds))])


def search_score(score: Array, terms: Terms, missing: Array, noise: float = 0.0) -> SearchedScore:
    calendar, rows = terms.timeline.seasons(), np.arange(len(score))
    waves = {wave: wave_terms([wave], calendar, rows) for wave in terms.suspected}
    share = float(noise / np.std(score)) ** 2
    series = Series(standardise(score), terms.at(), missing, share)
    return SearchedScore(
        score, terms, explain(series, {w: c[c.any(axis=1)] for w, c in waves.items()})
    )


def search_leading(
    finder: ScoreFinder, terms: Terms, leading: Components, finds_seasons: bool
) -> tuple[list[SearchedScore], Components]:
    """Return each score that was searched, the final one last, and its component.

    A shift or a war can decide the component, or hide a season. Where removing what the first
    search found changes either, the new score is searched.
    """
    first = search_score(finder.score(leading), terms, finder.missing, finder.noise_in(leading))
    cleaning = first.search.cleaning
    if not (first.search.best.proposals or cleaning.filling.is_out.any()):
        return [first], leading
    if finds_seasons:
        terms = terms.with_seasons_of(cleaning.filling(first.score), first.likely)
    about = finder._replace(missing=cleaning.filling.is_out).leading(
        np.vstack([terms.at(), first.likely])
    )
    if not has_moved(leading, about) and terms.seasons == first.terms.seasons:
        return [first], leading
    return [
        first,
        search_score(finder.score(about), terms, finder.missing, finder.noise_in(about)),
    ], about
