"""Competing explanations of a series, each the one before with the likeliest further slow wave."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._numerics.memory_grid import log_sum
from .._numerics.waves import Wave
from .regression import Regression
from .whitening import Whitenings, filters_afforded, fit_whitenings

# The prior odds of the first wave of a kind, and of each further one.
SEASON_ODDS, CYCLE_ODDS = (0.2, 0.7), (0.005, 0.3)  # a season is the calendar's; a cycle is not
WAVE_SIZE = 3.0  # innovations: the scale of the prior
MOST_TERMS = 32
TERMS_IN_A_SKETCH = 6  # a long series' first round, which only serves to refit the filters
ROWS_PER_TERM = 6
PATIENCE = 3  # terms tried past the best explanation
HOPELESS = 7.0  # log weight below the best
MOST_ROUNDS = 3
LONG_SERIES = 2000  # from which the filters have settled by the second round
SETTLED = 0.75  # the changes from one round to the next, over the terms found


class Explanation(NamedTuple):
    n_axes: int  # of the regression's basis
    log_weights: Array  # (filters,)


class Search(NamedTuple):
    """Explanation j holds the known terms and the first j of `terms`."""

    regression: Regression
    terms: list[Wave]
    explanations: list[Explanation]

    @property
    def weights(self) -> Array:
        """Return the joint weights, of shape (explanations, filters)."""
        logs = np.array([explanation.log_weights for explanation in self.explanations])
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    @property
    def probabilities(self) -> Array:
        """Return the probability of each term: the weight of the explanations that hold it."""
        return np.cumsum(self.weights.sum(axis=1)[::-1])[::-1][1:].clip(0, 1)

    @property
    def n_likely(self) -> int:
        return int(np.sum(self.probabilities > 0.5))

    @property
    def likely(self) -> dict[Wave, float]:
        """Return the terms that are more likely than not, with their probabilities."""
        return dict(zip(self.terms, self.probabilities[: self.n_likely].tolist(), strict=False))

    @property
    def likeliest_filter(self) -> int:
        return int(self.explanations[self.n_likely].log_weights.argmax())


def explain(series: Array, known: Array, waves: Mapping[Wave, Array]) -> Search:
    """Weigh the waves. The filters depend on those found, so this takes up to three rounds."""
    is_long = len(series) >= LONG_SERIES
    search, likely = _start(series, known, fit_whitenings(series)), set[Wave]()
    for round_ in range(2 if is_long else MOST_ROUNDS):
        if round_ or len(known):
            search = _start(series, known, _refitted_filters(search))
        _extend(search, waves, TERMS_IN_A_SKETCH if is_long and not round_ else MOST_TERMS)
        previous, likely = likely, set(search.likely)
        if len(likely ^ previous) <= SETTLED * len(likely):
            break
    return search


def _refitted_filters(search: Search) -> Whitenings:
    """Return filters that suit the series without the likely waves, and the best few with them."""
    regression, best = search.regression, search.likeliest_filter
    residuals = regression.residuals_before(search.explanations[search.n_likely].n_axes, best)
    filters = fit_whitenings(regression.filters.undo(best, residuals[None])[0])
    if not search.n_likely:
        return filters
    best_with_no_terms = np.argsort(-search.explanations[0].log_weights)
    n_rivals = filters_afforded(len(residuals)) // 2
    return filters.joined(regression.filters, best_with_no_terms[:n_rivals])


def _start(series: Array, known: Array, filters: Whitenings) -> Search:
    regression = Regression(series, known, filters)
    return Search(regression, [], [Explanation(regression.basis.shape[1], regression.log_weights)])


def _odds(wave: Wave, earlier: list[Wave]) -> float:
    is_season = isinstance(wave.season, str)
    is_further = any(isinstance(one.season, str) == is_season for one in earlier)
    return (SEASON_ODDS if is_season else CYCLE_ODDS)[is_further]


def _extend(search: Search, waves: Mapping[Wave, Array], most: int) -> None:
    """Add the likeliest wave again and again, until the explanations are past their best."""
    regression = search.regression
    left = {wave: regression.filters.apply(columns) for wave, columns in waves.items()}
    n_removed = 0  # axes of the basis that are already out of those columns
    totals = [log_sum(regression.log_weights)]
    for _ in range(min(most, regression.spare // ROWS_PER_TERM, len(waves))):
        left = {wave: regression.unexplained(columns, n_removed) for wave, columns in left.items()}
        n_removed = regression.basis.shape[1]
        gains = {
            wave: regression.log_factor(columns, WAVE_SIZE) + np.log(_odds(wave, search.terms))
            for wave, columns in left.items()
        }
        best = max(gains, key=lambda wave: float(regression.averaged(gains[wave])))
        regression.add(left.pop(best))
        regression.log_weights = regression.log_weights + gains[best]
        search.terms.append(best)
        search.explanations.append(Explanation(regression.basis.shape[1], regression.log_weights))
        totals.append(log_sum(regression.log_weights))
        if len(totals) - np.argmax(totals) > PATIENCE or totals[-1] < max(totals) - HOPELESS:
            return
