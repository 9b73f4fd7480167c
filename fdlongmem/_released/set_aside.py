"""Finding, from the curves, what AutoMemory and PooledMemory set aside."""

from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._numerics.fpca import Components, standardise
from .._numerics.waves import wave_terms
from ..detrending._component import ScoreFinder
from ..detrending._terms import Terms, has_moved
from .events import SHOCK, Event, event_term, whitened_event
from .gap_filling import completed
from .imputation import impute
from .search import Search, Term, bends, explain


class Reading(NamedTuple):
    """One score, and its competing explanations."""

    score: Array  # with the terms left in
    terms: Terms  # which every explanation has
    smooth: dict[Term, Array]  # the seasons and trends in doubt
    search: Search
    missing: Array  # the rows at which the score is a draw

    def columns(self, term: Term) -> Array:
        return event_term(term, len(self.score)) if isinstance(term, Event) else self.smooth[term]

    @property
    def removed(self) -> Array:
        """Return the known and the likely terms. A shock is none: it changes only the scale."""
        likely = [term for term in self.search.likely if not _is_shock(term)]
        return np.vstack([self.terms.at(), *map(self.columns, likely)])

    @property
    def scale(self) -> Array:
        """Return the local scale, raised at each likely shock to that shock's size."""
        scale = self.search.volatility.scale.copy()
        unit = np.std(self.search.innovations / scale) * self.score.std()
        for term, size in self.coefficients().items():
            if isinstance(term, Event) and _is_shock(term):
                scale[term.start] = max(scale[term.start], abs(size.item()) / unit)
        return scale

    def coefficients(self) -> dict[Term, Array]:
        """Return those of each wave and each likely term, by generalised least squares."""
        fit, waves = self.search.regression, list(self.terms.waves)
        fit = fit.only(self.search.likeliest_filter)
        likely = [
            whitened_event(term, fit) if isinstance(term, Event) else fit.whiten(self.smooth[term])
            for term in self.search.likely
        ]
        line = np.vander(np.linspace(0, 1, len(self.score)), 2).T
        design = np.hstack([fit.whiten(np.vstack([line, self.terms.at()])), *likely])[0]
        whitened = fit.whiten(self.score[None])[0, 0]
        lengths = np.linalg.norm(design, axis=1) + 1e-300
        solution = np.linalg.lstsq(design.T / lengths, whitened, rcond=1e-9)[0] / lengths
        widths = [2] * len(waves) + [columns.shape[1] for columns in likely]
        parts = np.split(solution[len(solution) - sum(widths) :], np.cumsum(widths, dtype=int))
        return dict(zip([*waves, *self.search.likely], parts, strict=False))

    def given(self, term: Term) -> "Reading":
        """Return this reading without the explanations that lack the term."""
        first = self.search.terms.index(term) + 1
        explanations = [
            one._replace(log_weights=one.log_weights - (np.inf if at < first else 0))
            for at, one in enumerate(self.search.explanations)
        ]
        return self._replace(search=self.search._replace(explanations=explanations))

    def draws(self) -> tuple[Array, Array]:
        return impute(standardise(self.score), self.search, self.missing)


def read_score(
    score: Array, terms: Terms, missing: Array, robust: bool, with_smooth: bool = True
) -> Reading:
    score = completed(score, terms.at(), missing)
    smooth: dict[Term, Array] = {}
    if with_smooth:
        calendar, rows = terms.timeline.seasons(), np.arange(len(score))
        smooth = {wave: wave_terms([wave], calendar, rows) for wave in terms.suspected}
        smooth |= bends(len(score)) if robust else {}
    search = explain(standardise(score), terms.at(), smooth, robust, slopes=True)
    return Reading(score, terms, smooth, search, missing)


def read_leading(
    source: ScoreFinder, terms: Terms, leading: Components, seasons: bool
) -> tuple[list[Reading], Components]:
    """Return the readings of each score tried, the final one last, and its component.

    A shift or a war can decide the component, or hide a season. Where removing what the first
    reading found changes either, the new score is read again.
    """
    robust = source.factors is not None
    first = read_score(source.score(leading), terms, source.missing, robust)
    if not (first.search.likely or first.search.volatility.probability):
        return [first], leading
    if seasons:
        terms = terms.with_seasons_of(first.score, first.removed)
    about = source.leading(np.vstack([terms.at(), first.removed]))
    if not has_moved(leading, about) and terms.seasons == first.terms.seasons:
        return [first], leading
    return [first, read_score(source.score(about), terms, source.missing, robust)], about


def _is_shock(term: Term) -> bool:
    return isinstance(term, Event) and term.kind == SHOCK
