"""Finding, from the curves, the slow waves that `robust=False` sets aside."""

from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._numerics.fpca import Components, standardise
from .._numerics.waves import Wave, wave_terms
from ..detrending._component import ScoreFinder
from ..detrending._terms import Terms, has_moved
from .imputation import impute
from .search import Search, explain


class Reading(NamedTuple):
    """One score, and its competing explanations."""

    score: Array  # with the terms left in
    terms: Terms  # which every explanation has
    doubtful: dict[Wave, Array]
    search: Search

    @property
    def removed(self) -> Array:
        """Return the known and the likely terms."""
        return np.vstack([self.terms.at(), *(self.doubtful[one] for one in self.search.likely)])

    def coefficients(self) -> dict[Wave, Array]:
        """Return those of each wave and each likely term, by generalised least squares."""
        fit, waves = self.search.regression, list(self.terms.waves)
        fit = fit.only(self.search.likeliest_filter)
        whiten = fit.filters.apply
        likely = [whiten(self.doubtful[wave]) for wave in self.search.likely]
        line = np.vander(np.linspace(0, 1, len(self.score)), 2).T
        design = np.hstack([whiten(np.vstack([line, self.terms.at()])), *likely])[0]
        whitened = whiten(self.score[None])[0, 0]
        lengths = np.linalg.norm(design, axis=1) + 1e-300
        solution = np.linalg.lstsq(design.T / lengths, whitened, rcond=1e-9)[0] / lengths
        widths = [2] * len(waves) + [columns.shape[1] for columns in likely]
        parts = np.split(solution[len(solution) - sum(widths) :], np.cumsum(widths, dtype=int))
        return dict(zip([*waves, *self.search.likely], parts, strict=False))

    def given(self, term: Wave) -> "Reading":
        """Return this reading without the explanations that lack the term."""
        first = self.search.terms.index(term) + 1
        explanations = [
            one._replace(log_weights=one.log_weights - (np.inf if at < first else 0))
            for at, one in enumerate(self.search.explanations)
        ]
        return self._replace(search=self.search._replace(explanations=explanations))

    def draws(self) -> tuple[Array, Array]:
        return impute(standardise(self.score), self.search)


def read_score(score: Array, terms: Terms, with_doubtful: bool = True) -> Reading:
    calendar, rows = terms.timeline.seasons(), np.arange(len(score))
    waves = terms.suspected if with_doubtful else ()
    doubtful = {wave: wave_terms([wave], calendar, rows) for wave in waves}
    return Reading(score, terms, doubtful, explain(standardise(score), terms.at(), doubtful))


def read_leading(
    source: ScoreFinder, terms: Terms, leading: Components, seasons: bool
) -> tuple[Reading, Components]:
    """Return the reading of the leading score, and its component.

    Where removing what the first reading found changes the component or the seasons, the new score
    is read again.
    """
    first = read_score(source.score(leading), terms)
    if not first.search.likely:
        return first, leading
    if seasons:
        terms = terms.with_seasons_of(first.score, first.removed)
    about = source.leading(np.vstack([terms.at(), first.removed]))
    if not has_moved(leading, about) and terms.seasons == first.terms.seasons:
        return first, leading
    return read_score(source.score(about), terms), about
