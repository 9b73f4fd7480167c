"""Searching the leading score of curves for all that is not memory."""

from typing import NamedTuple

import numpy as np

from .._model.cleaning import Series
from .._model.search import Search, explain
from .._model.terms import Term
from .._numerics import Array
from .._numerics.fpca import Components, largest_magnitude, standardise
from .._numerics.waves import wave_terms
from ._component import ScoreFinder
from ._terms import Terms, has_moved

MOST_DUMMIES = 24


class SearchedScore(NamedTuple):
    score: Array  # with everything left in
    terms: Terms  # which every explanation has
    search: Search  # of the standardised score

    @property
    def unit(self) -> float:
        return _deviation(self.score)

    @property
    def likely(self) -> Array:
        """The known terms, and those of the best explanation."""
        return np.vstack([self.terms.at(), *self.search.best.columns])

    @property
    def removed(self) -> Array:
        """The likely terms, and a dummy variable for each of the clearest outliers."""
        return np.vstack([self.likely, self._outlying[:, None] == np.arange(len(self.score))])

    @property
    def names(self) -> list[Term]:
        """The name of each row of `removed`."""
        found = [one.term for one in self.search.best.proposals for _ in one.columns]
        return [*self.terms.names, *found, *(Term("outlier", row) for row in self._outlying)]

    @property
    def _outlying(self) -> Array:
        odds = self.search.cleaning.outliers
        return np.argsort(-odds)[: min(np.count_nonzero(odds), MOST_DUMMIES)]


def _deviation(score: Array) -> float:
    largest = largest_magnitude(score)
    return float(largest * np.std(score / largest))


def _searched(finder: ScoreFinder, leading: Components, terms: Terms) -> SearchedScore:
    score, calendar = finder.score(leading), terms.timeline.seasons()
    waves = {wave: wave_terms([wave], calendar, np.arange(len(score))) for wave in terms.suspected}
    waves = {wave: columns[columns.any(axis=1)] for wave, columns in waves.items()}
    noise = (finder.noise_in(leading) / _deviation(score)) ** 2
    series = Series(standardise(score), terms.at(), finder.missing, noise, finder.prior)
    return SearchedScore(score, terms, explain(series, waves))


def search_leading(
    finder: ScoreFinder, terms: Terms, leading: Components, finds_seasons: bool
) -> tuple[list[SearchedScore], Components]:
    """Return each score that was searched, the final one last, and its component.

    A shift or a war can decide the component, or hide a season. Where removing what the first
    search found changes either, the new score is searched.
    """
    first = _searched(finder, leading, terms)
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
    return [first, _searched(finder, about, terms)], about
