"""Competing explanations of a series, each the one before with the likeliest further term."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from .._numerics import Array
from .._numerics.memory_grid import log_sum
from .._numerics.waves import Wave
from .events import (
    KINDS,
    OUTLIER,
    RUN,
    RUN_LENGTHS,
    SHIFT,
    SHOCK,
    SLOPE,
    Event,
    EventScan,
    whitened_event,
)
from .local_scale import LocalScale, constant_scale, scale_of
from .regression import Regression
from .staircase import is_staircase, spikes
from .whitening import Whitenings, filters_afforded, fit_whitenings

SEASON, CYCLE, TREND = "season", "cycle", "trend"  # a season is the calendar's; a cycle is not
# The prior odds of one more term of each kind, at any time: of the first, and of each further one.
ODDS = {
    SHIFT: (0.1, 1.0),
    SLOPE: (0.15, 0.3),  # in `ROWS_FOR_A_SLOPE`; a shorter series has less room for one
    OUTLIER: (0.04, 0.8),
    RUN: (0.02, 0.6),
    SHOCK: (0.04, 0.8),
    SEASON: (0.2, 0.7),
    CYCLE: (0.005, 0.3),
    TREND: (0.05, 0.0),
}
ADJOINING_ODDS = 0.1  # of an outlier in or beside an earlier one
ROWS_FOR_A_SLOPE = 250
LAST_ROWS = 4
SMOOTH_SIZE = 3.0  # innovations: the scale of the prior on a season or a bend
BEND_DEGREES = (2, 3, 6, 10)
MOST_TERMS = 32
TERMS_IN_A_SKETCH = 6  # a long series' first round, which only serves to refit the filters
ROWS_PER_TERM = 6
PATIENCE = 3  # terms tried past the best explanation
HOPELESS = 7.0  # log weight below the best
SURE = 3.0  # log odds, from which an outlier goes before any smooth term
MOST_ROUNDS = 3
LONG_SERIES = 2000  # from which the filters have settled by the second round
SETTLED = 0.75  # the changes from one round to the next, over the terms found


class Bend(NamedTuple):
    """A smooth trend, with as many terms as a polynomial of this degree."""

    degree: int


Term: TypeAlias = Event | Wave | Bend


def bends(length: int) -> dict[Term, Array]:
    """Return the trends weighed: polynomials for the simplest, and sums of cosines beyond."""
    time = (np.arange(length) + 0.5) / length
    orders = np.arange(2, max(BEND_DEGREES) + 1)[:, None]
    polynomials = np.polynomial.legendre.legvander(2 * time - 1, 3).T[2:]
    cosines = np.cos(np.pi * (orders - 1) * time)
    fading = (2 / orders) ** 1.5  # faster terms are likely smaller
    return {
        Bend(top): (polynomials if top <= 3 else cosines)[: top - 1] * fading[: top - 1]
        for top in BEND_DEGREES
        if top * ROWS_PER_TERM < length
    }


class Explanation(NamedTuple):
    n_axes: int  # of the regression's basis
    log_weights: Array  # (filters,)


class Search(NamedTuple):
    """Explanation j holds the known terms and the first j of `terms`."""

    regression: Regression
    terms: list[Term]
    explanations: list[Explanation]
    volatility: LocalScale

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
    def likely(self) -> dict[Term, float]:
        """Return the terms that are more likely than not, with their probabilities."""
        return dict(zip(self.terms, self.probabilities[: self.n_likely].tolist(), strict=False))

    @property
    def likeliest_filter(self) -> int:
        return int(self.explanations[self.n_likely].log_weights.argmax())

    @property
    def innovations(self) -> Array:
        """Return the whitened residuals about the likely terms, at their own local scale."""
        n_axes = self.explanations[self.n_likely].n_axes
        residuals = self.regression.residuals_before(n_axes, self.likeliest_filter)
        return residuals * self.volatility.scale


def explain(
    series: Array,
    known: Array,
    smooth: Mapping[Term, Array],
    robust: bool,
    slopes: bool = False,
    end_odds: float = 0.0,
) -> Search:
    """Weigh the `smooth` terms and, if `robust`, events and changing volatility.

    Changes of slope are among the events only if `slopes`. `end_odds`, if given, are the
    prior odds of an event in the last few rows, where a forecaster has the most to lose. A
    staircase is searched for no event but its spikes, and its volatility is constant.

    The filters and the volatility depend on the explanation, and it on them, so the search is
    repeated until it finds the same terms.
    """
    only = spikes(series) if robust and is_staircase(series) else None
    volatility = constant_scale(len(series))
    search = _start(series, known, fit_whitenings(series, volatility.scale), volatility)
    likely: set[Term] = set()
    for round_ in range(MOST_ROUNDS if len(series) < LONG_SERIES else 2):
        volatility = scale_of(series, search.innovations) if robust else volatility
        if round_ or len(known) or volatility.probability:
            search = _start(series, known, _refitted_filters(search, volatility.scale), volatility)
        is_a_sketch = slopes and not round_ and len(series) >= LONG_SERIES
        scan = EventScan(search.regression, slopes, only) if robust else None
        _extend(search, smooth, scan, end_odds, TERMS_IN_A_SKETCH if is_a_sketch else MOST_TERMS)
        previous, likely = likely, set(search.likely)
        changed = len(likely ^ previous) > SETTLED * len(likely)
        if not (changed or (volatility.probability and not round_)):
            break
    return search


def _refitted_filters(search: Search, scale: Array) -> Whitenings:
    """Return the whitening filters for the next round, at a new local scale.

    A term is weighed fairly only if the filters include those that suit the series with it and
    without it. So there are up to three groups:

    1. those fitted to the series less all the likely terms;
    2. if slow terms were found after sudden ones, those fitted to it less the sudden ones alone,
       since the outliers had bent the filters by which the slow terms were judged;
    3. the last round's best for the explanation with no terms.
    """
    filters = _filters_without(search, search.n_likely, scale)
    if not search.n_likely:
        return filters
    sudden = [at for at, term in enumerate(search.likely, start=1) if _is_sudden(term)]
    if sudden and sudden[-1] < search.n_likely:
        with_slow_terms_in = _filters_without(search, sudden[-1], scale)
        filters = filters.joined(with_slow_terms_in, np.arange(len(with_slow_terms_in.memory)))
    best_with_no_terms = np.argsort(-search.explanations[0].log_weights)
    n_rivals = filters_afforded(len(scale)) // 2
    return filters.joined(search.regression.filters, best_with_no_terms[:n_rivals])


def _filters_without(search: Search, n_terms: int, scale: Array) -> Whitenings:
    """Fit filters to the series less its first terms, which is the residuals unwhitened."""
    explanation = search.explanations[n_terms]
    best = int(explanation.log_weights.argmax())
    residuals = search.regression.residuals_before(explanation.n_axes, best)
    rest = search.regression.filters.undo(best, residuals[None] * search.volatility.scale)
    return fit_whitenings(rest[0], scale)


def _is_sudden(term: Term) -> bool:
    return isinstance(term, Event) and term.kind not in (SHIFT, SLOPE)


def _start(series: Array, known: Array, filters: Whitenings, volatility: LocalScale) -> Search:
    regression = Regression(series, known, filters, volatility.scale)
    first = Explanation(regression.basis.shape[1], regression.log_weights)
    return Search(regression, [], [first], volatility)


def kind_of(term: Term) -> str:
    if isinstance(term, Wave):
        return SEASON if isinstance(term.season, str) else CYCLE
    return term.kind if isinstance(term, Event) else TREND


def _extend(
    search: Search, smooth: Mapping[Term, Array], scan: EventScan | None, end_odds: float, most: int
) -> None:
    """Add the likeliest term again and again, until the explanations are past their best."""
    regression = search.regression
    left = {term: regression.whiten(columns) for term, columns in smooth.items()}
    n_removed = 0  # axes of the basis that are already out of those columns
    totals = [log_sum(regression.log_weights)]
    for _ in range(min(most, regression.spare // ROWS_PER_TERM)):
        counts = Counter(map(kind_of, search.terms))
        odds = {kind: pair[counts[kind] > 0] for kind, pair in ODDS.items()}
        gains = {} if scan is None else _best_events(scan, odds, search.terms, end_odds)
        # Outliers that are still in look like noise, beside which any slow swing seems a trend.
        sudden = [gain for event, gain in gains.items() if _is_sudden(event)]
        if not any(regression.averaged(gain) > SURE for gain in sudden):
            left = {
                term: regression.unexplained(columns, n_removed)
                for term, columns in left.items()
                if odds[kind_of(term)]
            }
            n_removed = regression.basis.shape[1]
            gains = {
                term: regression.log_factor(columns, SMOOTH_SIZE) + np.log(odds[kind_of(term)])
                for term, columns in left.items()
            } | gains
        if not gains:
            return
        term = max(gains, key=lambda term: float(regression.averaged(gains[term])))
        columns = whitened_event(term, regression) if isinstance(term, Event) else left.pop(term)
        regression.add(columns)
        regression.log_weights = regression.log_weights + gains[term]
        search.terms.append(term)
        search.explanations.append(Explanation(regression.basis.shape[1], regression.log_weights))
        totals.append(log_sum(regression.log_weights))
        if len(totals) - np.argmax(totals) > PATIENCE or totals[-1] < max(totals) - HOPELESS:
            return


def _best_events(
    scan: EventScan, odds: dict[str, float], earlier: list[Term], end_odds: float
) -> dict:
    """Return the likeliest event of each kind, which stands for that kind at any time."""
    unusual = {
        RUN: scan.length * len(RUN_LENGTHS),
        SLOPE: max(scan.length, ROWS_FOR_A_SLOPE) / scan.slope_spacing,
    }
    places = [unusual.get(kind, scan.length) for kind in KINDS]
    log_priors = np.log(np.divide([odds[kind] for kind in KINDS], places))[scan.kinds]
    is_outlier = scan.kinds == KINDS.index(OUTLIER)
    for term in earlier:
        if isinstance(term, Event) and term.kind in (OUTLIER, RUN):
            adjoins = is_outlier & (term.start <= scan.stops) & (scan.starts <= term.stop)
            log_priors[adjoins] = np.log(ADJOINING_ODDS)
    if end_odds:
        is_brief = np.isin(scan.kinds, [KINDS.index(OUTLIER), KINDS.index(RUN)])
        at_the_end = (
            is_brief & (scan.starts >= scan.length - LAST_ROWS) & (scan.stops == scan.length)
        )
        log_priors[at_the_end] = np.maximum(log_priors[at_the_end], np.log(end_odds))
    gains = scan.log_factors() + log_priors
    averaged, best = scan.regression.averaged(gains), {}
    for kind in np.unique(scan.kinds):
        first, stop = np.searchsorted(scan.kinds, [kind, kind + 1])
        at = first + averaged[first:stop].argmax()
        best[scan.event(at)] = gains[:, at] + log_sum(averaged[first:stop]) - averaged[at]
    return best
