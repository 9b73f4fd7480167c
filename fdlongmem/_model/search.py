"""Weighing the terms that are in doubt: level shifts, changes of slope, curves and slow waves."""

from collections.abc import Iterator, Mapping
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from .._numerics import Array
from .._numerics.memory_grid import log_sum
from .._numerics.waves import Wave
from .bands import from_cosines
from .cleaning import FEWEST_TO_SEARCH, Cleaning, Series, clean
from .regression import Fit
from .seasons import SEASON_ODDS, odds_of
from .staircases import MOST_TERMS, count_of_moves
from .tails import CLIP, bulk_scale, shock_gains
from .terms import Term
from .whitening import Whitening

ODDS = {"shift": 0.25, "slope": 0.03, "curve": 0.05, "season": SEASON_ODDS}
DEGREES = (2, 3, 5)
FURTHER_DEGREE = 0.5  # the odds of a higher degree, once there is a curve
WORTH_REFITTING = 0.01  # the probability of an explanation
NEARBY = 10  # rows
SLOPE_COST, DEGREE_COST = 1.5, 0.6  # about what a size's prior takes from the log odds
DEPTH = 4.0  # the log odds against an explanation at which the search leaves it


class Proposal(NamedTuple):
    term: Term
    columns: Array
    log_prior: float
    rough_log_odds: float  # at the spectrum without the term


class Explanation(NamedTuple):
    proposals: tuple[Proposal, ...]
    fit: Fit

    @property
    def log_weight(self) -> float:
        return self.fit.log_evidence + sum(one.log_prior for one in self.proposals)

    @property
    def terms(self) -> list[Term]:
        return [one.term for one in self.proposals]

    @property
    def columns(self) -> list[Array]:
        return [one.columns for one in self.proposals]

    @property
    def sizes(self) -> list[Array]:
        widths = [len(self.fit.data.known), *map(len, self.columns)]
        return np.split(self.fit.sizes, np.cumsum(widths))[1:-1]


class Search:
    """The explanations of a cleaned series that a stepwise search meets, the empty one first."""

    def __init__(
        self, cleaning: Cleaning, base: Fit, waves: Mapping[Wave, Array], kinds: frozenset[str]
    ) -> None:
        self.cleaning, self._waves, self._kinds = cleaning, waves, kinds
        self._times = np.linspace(-1, 1, base.length)
        self.explanations = [Explanation((), base)]
        if not self._go_forward():
            self._kinds, self.explanations = kinds - {"shift"}, self.explanations[:1]
            self._go_forward()
        self._go_back()
        self.weights = softmax([one.log_weight for one in self.explanations])

    @property
    def best(self) -> Explanation:
        return max(self.explanations, key=lambda one: one.log_weight)

    @property
    def log_evidence(self) -> float:
        """That of all the explanations. A term with the odds o has the prior o / (1 + o)."""
        total = log_sum(np.array([one.log_weight for one in self.explanations]))
        return float(total - sum(np.log1p(ODDS[kind]) for kind in self._kinds - {"season"}))

    def probability(self, term: Term) -> float:
        """Return that of the term, or for a curve that of any degree."""
        return float(self.weights @ self.has(term))

    def has(self, term: Term) -> Array:
        alike = [Term("curve", degree) for degree in DEGREES] if term.kind == "curve" else [term]
        return np.array([any(each in one.terms for each in alike) for one in self.explanations])

    def mass(self, among: Array | bool = True) -> Array:
        """Return the posterior of d, averaged over the explanations."""
        weights = softmax(np.where(among, [one.log_weight for one in self.explanations], -np.inf))
        return weights @ np.array([one.fit.posterior.mass for one in self.explanations])

    @property
    def innovations(self) -> Array:
        """Those of the cleaned series about the best explanation, with the shocks clipped."""
        fit = self.best.fit
        whitening = Whitening(fit.precision, fit.posterior.d, fit.length)
        innovations = whitening.innovations(from_cosines(fit.residuals))
        return np.clip(innovations / bulk_scale(innovations), -CLIP, CLIP)

    @property
    def residuals(self) -> Array:
        """The best explanation's one-step errors at an even scale, with NaN where there are none.

        Their filter is the model's own, which does not lean to the data in any band.
        """
        fit = self.best.fit
        whitening = Whitening(fit.posterior.precision, fit.posterior.d, fit.length)
        errors = whitening.innovations(from_cosines(fit.residuals))
        errors[self.cleaning.filling.is_out] = np.nan
        errors[np.argmin(self.cleaning.filling.is_out)] = np.nan  # the first row has no past
        return errors

    def with_added(self, cosines: Array) -> "Search":
        """Return the explanations that matter, refitted with these added to the series' cosines."""
        changed, refitted = copy(self), []
        for at, (proposals, fit) in enumerate(self.explanations):
            if not at or self.weights[at] > WORTH_REFITTING:
                data = fit.data._replace(series=fit.data.series + cosines)
                refitted.append(Explanation(proposals, Fit(data, fit.doubtful, fit.used).settled()))
        changed.explanations = refitted
        changed.weights = softmax([one.log_weight for one in refitted])
        return changed

    def _go_forward(self) -> bool:
        """Add the best term while any may pay. Say whether the terms came to an end."""
        current = self.explanations[0]
        for _ in range(MOST_TERMS):
            promising = [one for one in self._proposals(current) if one.rough_log_odds > -DEPTH]
            steps = [self._with(current, proposal) for proposal in promising]
            steps = [step for step in steps if np.isfinite(step.log_weight)]
            if not steps:
                return True
            self.explanations += steps
            current = max(steps, key=lambda one: one.log_weight)
            if current.log_weight < self.best.log_weight - DEPTH:
                clear = [step for step in steps if step.proposals[-1].rough_log_odds > DEPTH / 2]
                if not clear:
                    return True
                current = clear[0]
        return False

    def _go_back(self) -> None:
        """Drop each earlier term of the best explanation that later ones have made needless."""
        for proposal in self.best.proposals[:-1]:
            best = self.best
            widths = list(map(len, best.columns))
            is_kept = np.repeat([one is not proposal for one in best.proposals], widths)
            fit, others = best.fit, tuple(one for one in best.proposals if one is not proposal)
            without = fit.without(~is_kept)
            is_tried = any(one.terms == [o.term for o in others] for one in self.explanations)
            gain = without.gains(fit.doubtful[None, ~is_kept])[0]
            if not is_tried and gain + proposal.log_prior < DEPTH:
                self.explanations.append(Explanation(others, without.settled()))

    def _with(self, explanation: Explanation, proposal: Proposal, moves: int = 2) -> Explanation:
        fit = explanation.fit.adding(self.cleaning.cosines(proposal.columns))
        step = Explanation((*explanation.proposals, proposal), fit.settled())
        # A change of slope is dated sharply only by the spectrum that it leaves.
        if (
            proposal.term.kind == "slope"
            and moves
            and step.log_weight > explanation.log_weight - DEPTH / 2
        ):
            again = self._slope(step.fit.without(slice(-1, None)))
            if again.term != proposal.term:
                return self._with(explanation, again, moves - 1)
        return step

    def _proposals(self, explanation: Explanation) -> Iterator[Proposal]:
        fit, terms = explanation.fit, explanation.terms
        if "shift" in self._kinds:
            yield self._shift(fit, sum(term.kind == "shift" for term in terms))
        if "slope" in self._kinds:
            yield self._slope(fit)
        if "curve" in self._kinds:
            yield from self._curve(fit, [term.at for term in terms if term.kind == "curve"])
        seasons = {term.at.season for term in terms if isinstance(term.at, Wave)}
        for wave, columns in self._waves.items():
            is_new_cycle = not isinstance(wave.season, str) and wave.season not in seasons
            odds = odds_of(wave, fit.length) if is_new_cycle else ODDS["season"]
            if Term("season", wave) not in terms:
                yield Proposal(Term("season", wave), columns, np.log(odds), 0.0)

    def _shift(self, fit: Fit, n_before: int) -> Proposal:
        """Propose the best shift, which must also beat a shock in the same row.

        Its odds are shared among the rows, and grow with each shift that has been found. It stands
        for the shifts in the rows nearby too, whose likelihoods are added to its own.
        """
        gains = fit.shift_gains()
        at = int(gains.argmax())
        spread = log_sum(gains[max(at - NEARBY, 0) : at + NEARBY]) - gains[at]
        prior = np.log(ODDS["shift"] * (1 + n_before) / fit.length) + spread
        log_odds = gains[at] + prior
        if log_odds > -DEPTH:
            whitening = Whitening(fit.used, fit.posterior.d, fit.length)
            prior -= shock_gains(whitening.innovations(from_cosines(fit.residuals)))[at + 1]
        step = (np.arange(fit.length) > at) * 1.0
        return Proposal(Term("shift", at + 1), step[None], prior, log_odds)

    def _slope(self, fit: Fit) -> Proposal:
        """Propose the best change of slope that is not in the first or last twentieth."""
        margin = fit.length // 20 + 2
        gains = fit.slope_gains()[margin:-margin]
        at = int(gains.argmax())
        prior = np.log(ODDS["slope"] / len(gains)) + log_sum(gains) - gains[at]
        # A size of 1 changes the slope by 1 / (4 sqrt(T)) a row, a quarter of a walk's error.
        ramp = np.maximum(self._times - self._times[at + margin], 0) * np.sqrt(fit.length) / 8
        return Proposal(
            Term("slope", at + margin), ramp[None], prior, gains[at] + prior - SLOPE_COST
        )

    def _curve(self, fit: Fit, degrees: list) -> Iterator[Proposal]:
        """Propose the most promising higher degree."""
        have, (polynomials, coefficients) = max(degrees, default=1), self._polynomials
        prior, log_odds = np.log(FURTHER_DEGREE if degrees else ODDS["curve"]), {}
        for degree in (degree for degree in DEGREES if degree > have):
            gain = fit.gains(coefficients[None, have + 1 : degree + 1])[0]
            log_odds[degree] = gain - DEGREE_COST * (degree - have) - DEPTH
        if log_odds:
            degree = max(log_odds, key=log_odds.__getitem__)
            columns = polynomials[have + 1 : degree + 1]
            yield Proposal(Term("curve", degree), columns, prior, log_odds[degree])

    @cached_property
    def _polynomials(self) -> tuple[Array, Array]:
        polynomials = np.polynomial.legendre.legvander(self._times, max(DEGREES)).T
        return polynomials, self.cleaning.cosines(polynomials)


def explain(
    series: Series, waves: Mapping | None = None, kinds: frozenset[str] = frozenset(ODDS)
) -> Search:
    """Clean a series and search it. If terms are found, clean it again about them."""
    cleaning = clean(series)
    if len(series.values) < FEWEST_TO_SEARCH:
        return Search(cleaning, cleaning.start, {}, frozenset())
    kinds &= series.prior.kinds
    waves = waves if "season" in series.prior.kinds else None
    if count_of_moves(series.values[~series.missing]) <= MOST_TERMS:
        kinds -= {"shift"}  # which could leave nothing
    search = Search(cleaning, cleaning.start, waves or {}, kinds)
    if not search.best.proposals:
        return search
    known = np.vstack([series.known, *search.best.columns])
    again = clean(series._replace(known=known), precision=search.best.fit.precision)
    if again.changes_nothing and cleaning.changes_nothing:
        return search
    return Search(again, again.fit_about(series.known), waves or {}, kinds)
