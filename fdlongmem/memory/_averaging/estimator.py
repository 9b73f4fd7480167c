"""What the model-averaging estimators share: a posterior for d, and the interval it gives."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from ..._labels.timeline import Timeline
from ..._model.assumptions import DEFAULT, SHORT_MEMORIES, Assumptions
from ..._model.cleaning import FEWEST_TO_SEARCH, Series, clean, quick_fit
from ..._model.description import Evidence
from ..._model.search import explain
from ..._model.spikes import scheduled_spikes
from ..._model.terms import Term, of_kind
from ..._numerics import Array
from ..._numerics.fpca import standardise
from ..._numerics.memory_grid import MEMORY_GRID, STEP
from ..._released import memory_fit as released
from ..._released.memory_fit import Draws  # noqa: F401 (old pickles look for it here)
from ..._released.season_rows import look_like_seasons
from ..._validation.gaps import MOST_MISSING, GappyCurves
from ..._validation.settings import check_level, check_option
from ...detrending._account import Account, account_of
from ...detrending._component import ScoreFinder
from ...detrending._filled_rows import straight_rows, warn_if_interpolated
from ...detrending._findings import Finding, describe, findings_table, gaps_found, stretches
from ...detrending._objections import objections_to
from ...detrending._terms import Terms, without_seasons
from ...priors._prior import Prior, assumptions_of, stated_parts
from ...priors._statement import estimators_statement, limit_in_words, warn_if_rejected
from .._base import MIN_CURVES, MemoryEstimator, refuse_if_deterministic
from .._contract import Batch, Outcomes, Part, ScoreRecipe, covariance_window
from .._intervals import interval_columns
from .._parts import batches
from .._wrapping import DefaultEstimatorMixin

NEAR_THE_END = 0.15
MOST_MISSING_IN_A_PART = 0.8


class AveragedEstimator(DefaultEstimatorMixin, MemoryEstimator):
    """Base class of `AutoMemory` and `PooledMemory`."""

    has_own_interval = True
    _sets_terms_aside = True
    _defaults: ClassVar = {"prior": Prior}
    # These also serve estimators that were pickled before they had such an argument.
    robust = False
    prior: Any = None
    _assumptions = DEFAULT
    _stated: Mapping[str, Any] = {}
    _residuals: Array | None = None
    _names: Sequence[Term] = ()
    _shows_a_line = False
    _breaks: tuple[int, ...] = ()  # that the user gave
    _every_time: pd.Index | None = None  # with those that X skipped
    _filled_shares: Array | None = None
    short_memory_acf_: float
    _notes: tuple[str, ...] = ()
    _mass: Array
    _family_weights: Array
    _findings: pd.DataFrame | None = None
    _factors: Array | None = None
    _evidence: Evidence | None = None
    _missing: Array | None = None

    @property
    def findings_(self) -> pd.DataFrame:
        check_is_fitted(self, "d_")
        return findings_table([], pd.RangeIndex(0)) if self._findings is None else self._findings

    @property
    def notes_(self) -> list[str]:
        """Sentences on what the estimate and its interval leave unsaid."""
        check_is_fitted(self, "d_")
        return list(self._notes)

    @property
    def prior_(self) -> Prior:
        """Every assumption that the fit used. It prints as a table."""
        check_is_fitted(self, "d_")
        if not self.robust:
            raise AttributeError("robust=False uses the fixed prior of version 0.1: no prior_.")
        return estimators_statement(self._assumptions, self._stated, self._length)

    @property
    def residuals_(self) -> pd.Series:
        """The leading score's standardised one-step errors."""
        check_is_fitted(self, "d_")
        if self._residuals is not None:
            return self._by_row(self._residuals)
        return self._by_row(explain(self._fitted_series(), kinds=frozenset()).residuals)

    @property
    def std_error_(self) -> float:
        """The posterior standard deviation of d."""
        check_is_fitted(self, "d_")
        return float(np.sqrt(self._mass @ (MEMORY_GRID - self.d_) ** 2))

    @property
    def model_weights_(self) -> dict[str, float]:
        """The posterior weight of each family of short-memory models, for the leading score."""
        check_is_fitted(self, "d_")
        return dict(zip(SHORT_MEMORIES, self._family_weights.tolist(), strict=True))

    @property
    def posterior_(self) -> pd.Series:
        """The posterior density of d, indexed by d."""
        check_is_fitted(self, "d_")
        return pd.Series(self._mass / STEP, pd.Index(MEMORY_GRID, name="d"), name="density")

    def conf_int(self, level: float = 0.95) -> tuple[float, float]:
        """Return the central posterior interval, which includes the doubt about the model."""
        check_is_fitted(self, "d_")
        return self._assumptions.interval(self._mass, check_level(level))

    def estimate_replicates(self, batch: Batch) -> Outcomes:
        """Estimate d on a batch of replicates, about the terms that the data showed."""
        d = self._masses_of_replicates(batch.scores) @ MEMORY_GRID
        return Outcomes(d, at_grid_end(d), [""] * len(d))

    def estimate_scores(self, scores: Array) -> Array:
        """Return the posterior mean of d for each standardised row, with nothing set aside."""
        nothing = np.empty((0, scores.shape[1])), np.zeros(scores.shape[1], bool)
        return self._masses(scores, [nothing] * len(scores), cleans=False) @ MEMORY_GRID

    def estimate_parts(self, parts: Sequence[Part], level: float) -> Iterator[Array]:
        """Yield d and its credible limits for parts of the fitted curves."""
        for batch in batches(parts):
            known = [(self._terms()[:, rows], _if_few(self._gaps()[rows])) for _, rows in batch]
            scores = [
                self._score_of(part.curves, *one) for part, one in zip(batch, known, strict=True)
            ]
            for mass in self._masses(standardise(np.array(scores)), known, cleans=True):
                yield np.array([mass @ MEMORY_GRID, *self._assumptions.interval(mass, level)])

    def score_recipe(self) -> ScoreRecipe:
        """Return how the leading score was found, which under `robust` is about a line."""
        recipe = super().score_recipe()
        if self._factors is None:
            return recipe
        terms = np.vstack([recipe.terms, np.linspace(-1, 1, len(self.scores_))])
        roots, start = recipe.roots * self._factors, recipe.component / self._factors
        return recipe._replace(roots=roots, terms=terms, component=start)

    @property
    def takes_gaps(self) -> bool:
        """Whether `fit` accepts missing cells and rows, as it does under `robust`."""
        return bool(self.robust)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = bool(self.robust)
        return tags

    def _score_of(self, curves: Array, terms: Array, missing: Array) -> Array:
        if curves.shape[1] == 1:
            return curves[:, 0]
        window = covariance_window(self, len(curves))
        finder = ScoreFinder(curves, missing, self._weights, window, self._factors)
        return finder.score(finder.leading(terms))

    def _check_settings(self) -> int:
        check_option("robust", self.robust, (True, False))
        if stated_parts(self.prior) and not self.robust:
            raise ValueError("robust=False has a fixed prior. Leave out robust=False or the prior.")
        return MIN_CURVES

    def _for_each_score(self) -> Assumptions:
        return self._assumptions

    def _fitted_series(self) -> Series:
        """Return the score about its terms, for a fit that kept too little."""
        terms, score = self._terms(), standardise(np.nan_to_num(self.scores_))
        prior = DEFAULT if self.robust else DEFAULT._replace(terms=frozenset())
        return Series(score, terms[np.ptp(terms, axis=1) > 0], self._gaps(), prior=prior)

    def _fit_curves(self, data: GappyCurves, terms: Terms, finds_seasons: bool) -> Terms:
        self._stated, self._assumptions = stated_parts(self.prior), assumptions_of(self.prior)
        would_find_seasons, kinds = finds_seasons, self._assumptions.kinds
        finds_seasons &= "season" in kinds
        curves, filled = data.curves, np.zeros(len(data.curves), bool)
        robust = self.robust and len(curves) >= FEWEST_TO_SEARCH
        if robust and not warn_if_interpolated(curves):
            filled = straight_rows(curves) & ~data.missing
            filled &= np.mean(filled | data.missing) <= MOST_MISSING
        window = covariance_window(self, len(curves))
        finder = ScoreFinder(curves, data.missing | filled, self._weights, window)
        finder = finder._replace(prior=self._for_each_score())
        finder = finder.allowing_for_noise(data.is_a_line) if robust else finder
        leading, scheduled = finder.leading(terms.at()), []
        if (
            robust
            and finds_seasons
            and (spikes := scheduled_spikes(standardise(leading.scores[:, 0])))
        ):
            finder = finder._replace(missing=finder.missing | spikes.rows)
            size = spikes.size * leading.scores.std()
            scheduled = [Finding("season", 0, len(curves) - 1, size, 1.0, spikes.period)]
            leading = finder.leading(terms.at())
        terms, leading = self._keep_leading(curves, leading, finder.leading, terms, finds_seasons)
        if self.robust:
            account = account_of(finder, terms, leading, finds_seasons, data.other_draws)
        else:
            account = released.account_of(finder, terms, leading, finds_seasons)
        refuse_if_deterministic(curves, account.leading, self._weights)

        found = [
            *gaps_found(data),
            *stretches("filled", filled),
            *scheduled,
            *account.findings,
        ]
        self._shows_a_line = any(one.kind == "trend" for one in found)
        listed = [one for one in found if one.kind != "trend" or "trend" in kinds]
        self._findings = findings_table(listed, terms.timeline.index)
        self._every_time, self._breaks = terms.timeline.index, terms.breaks
        self._missing, self._factors = finder.missing, finder.factors
        self._keep(account)
        self._objections: dict[str, float] = {}
        if self._stated and account.searched is not None:
            self._objections = objections_to(account.searched, would_find_seasons)
        self._mass = self._pooled(curves, account)
        self.d_ = self._assumptions.mean(self._mass)
        warn_if_rejected(self._objections, self._stated)
        self.hurst_, self.n_diff_, self.at_bound_ = self.d_ + 0.5, 0, bool(at_grid_end(self.d_))
        self._keep_given_rows(data)
        return terms

    def _keep(self, account: Account) -> None:
        """Keep what describes the leading score."""
        self._removed, self.scores_ = account.removed, account.score
        if (searched := account.searched) is not None:
            self._names, self._residuals = searched.names, account.residuals
            self._log_evidence = searched.search.log_evidence
        self.component_ = account.leading.functions[0]
        self.explained_variance_ratio_ = float(account.leading.shares[0])
        self._notes, self._evidence, fitted = account.notes, account.evidence, account.spectrum
        self.short_memory_acf_ = fitted.short_memory_acf(account.mass @ MEMORY_GRID)
        self._family_weights, self.frequencies_ = fitted.families, fitted.frequencies
        self.periodogram_ = fitted.periodogram / (2 * np.pi)
        self.spectrum_ = fitted.spectrum / (2 * np.pi)

    def _keep_given_rows(self, data: GappyCurves) -> None:
        """Give what is kept by row the rows of X, and no score where X has no values."""
        self.scores_ = np.where(data.missing, np.nan, self.scores_)[data.given]
        self._removed = self._terms()[:, data.given]
        self._missing = self._gaps()[data.given]
        self._filled_shares = (
            None if data.cells is None else data.cells.is_filled.mean(axis=1)[data.given]
        )
        self._residuals = None if self._residuals is None else self._residuals[data.given]
        if not isinstance(data.given, slice) and data.labels.rows is not None:
            self._timeline = Timeline(data.labels.rows[data.given], len(self.scores_))

    def _terms(self) -> Array:
        return np.empty((0, len(self.scores_))) if self._removed is None else self._removed

    def _gaps(self) -> Array:
        return np.zeros(len(self.scores_), bool) if self._missing is None else self._missing

    def _pooled(self, curves: Array, account: Account) -> Array:
        """Return the posterior to report, given the leading score's."""
        return account.mass

    def _masses(self, scores: Array, known: list[tuple[Array, Array]], cleans: bool) -> Array:
        """Return each standardised score's posterior, given its terms and missing rows."""
        if not self.robust:
            return released.masses_about(scores, [terms for terms, _ in known])
        series = (
            Series(score, terms[np.ptp(terms, axis=1) > 0], missing, prior=self._for_each_score())
            for score, (terms, missing) in zip(scores, known, strict=True)
        )
        fits = (quick_fit(one) if cleans else clean(one, robust=False).start for one in series)
        return np.array([fit.posterior.mass for fit in fits])

    def _masses_of_replicates(self, scores: Array) -> Array:
        """Return the posteriors about the terms that the data showed."""
        known = self._terms(), np.zeros(scores.shape[1], bool)
        return self._masses(standardise(scores), [known] * len(scores), cleans=False)

    @property
    def _limit_in_words(self) -> str:
        """How slow the short memory may be, which is the assumption that d rests on."""
        return (
            limit_in_words(self._assumptions, self._length, self._every_time) if self.robust else ""
        )

    @property
    def _length(self) -> int:
        return len(self.scores_ if self._every_time is None else self._every_time)

    def _uncertainty(self, levels: list[float]) -> dict[str, Any]:
        return {"std_error": self.std_error_, **interval_columns(self.conf_int, levels)}

    def _summary_details(self) -> dict[str, Any]:
        weights = {f"weight_{family}": weight for family, weight in self.model_weights_.items()}
        set_aside = "; ".join(describe(self.findings_, self._timeline))
        return {
            "short_memory_acf": self.short_memory_acf_,
            **weights,
            "set_aside": set_aside,
            "notes": " ".join(self._notes),
            "assumes": self._limit_in_words,
        }


def _if_few(missing: Array) -> Array:
    if missing.mean() > MOST_MISSING_IN_A_PART:
        raise ValueError("A window lies almost wholly in a gap. Use a longer window.")
    return missing


def evidence_behind(fitted: AveragedEstimator) -> Evidence:
    assert fitted._evidence is not None
    return fitted._evidence


def seasonless(fitted: AveragedEstimator, score: Array) -> Array:
    """Return a score less the seasons that the estimator found, fitted afresh."""
    terms, is_season = fitted._terms(), of_kind("season", fitted._names)
    if len(is_season) != len(terms):
        is_season = look_like_seasons(terms)
    return without_seasons(score, terms, is_season) if is_season.any() else score


def at_grid_end(d: Any) -> Any:
    return np.minimum(d - MEMORY_GRID[0], MEMORY_GRID[-1] - d) < NEAR_THE_END
