"""What the model-averaging estimators share: a posterior for d, and the interval it gives."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from ..._labels.timeline import Timeline
from ..._model.cleaning import FEWEST_TO_SEARCH, Series, clean, quick_fit
from ..._model.description import FAMILY_NAMES, Evidence
from ..._numerics import Array
from ..._numerics.fpca import standardise
from ..._numerics.memory_grid import MEMORY_GRID, STEP, central_interval
from ..._released import memory_fit as released
from ..._released.memory_fit import Draws  # noqa: F401 (old pickles look for it here)
from ..._validation.gaps import MOST_MISSING, GappyCurves
from ..._validation.settings import check_level, check_option
from ...detrending._account import Account, account_of
from ...detrending._component import ScoreFinder
from ...detrending._filled_rows import straight_rows, warn_if_interpolated
from ...detrending._findings import describe, findings_table, stretches
from ...detrending._terms import Terms
from .._base import MIN_CURVES, MemoryEstimator, refuse_if_deterministic
from .._contract import Batch, Outcomes, Part, ScoreRecipe, covariance_window
from .._intervals import interval_columns
from .._parts import batches

NEAR_THE_END = 0.15
MOST_MISSING_IN_A_PART = 0.8


class AveragedEstimator(MemoryEstimator):
    """Base class of `AutoMemory` and `PooledMemory`."""

    has_own_interval = True
    _sets_terms_aside = True
    robust = False  # for estimators pickled before they had this argument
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
    def std_error_(self) -> float:
        """The posterior standard deviation of d."""
        check_is_fitted(self, "d_")
        return float(np.sqrt(self._mass @ (MEMORY_GRID - self.d_) ** 2))

    @property
    def model_weights_(self) -> dict[str, float]:
        """The posterior weight of each family of short-memory models, for the leading score."""
        check_is_fitted(self, "d_")
        return dict(zip(FAMILY_NAMES, self._family_weights.tolist(), strict=True))

    @property
    def posterior_(self) -> pd.Series:
        """The posterior density of d, indexed by d."""
        check_is_fitted(self, "d_")
        return pd.Series(self._mass / STEP, pd.Index(MEMORY_GRID, name="d"), name="density")

    def conf_int(self, level: float = 0.95) -> tuple[float, float]:
        """Return the central posterior interval, which includes the doubt about the model."""
        check_is_fitted(self, "d_")
        return central_interval(self._mass, check_level(level))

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
                yield np.array([mass @ MEMORY_GRID, *central_interval(mass, level)])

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
        """Whether `fit` accepts wholly missing rows, as it does under `robust`."""
        return bool(self.robust)

    def _score_of(self, curves: Array, terms: Array, missing: Array) -> Array:
        if curves.shape[1] == 1:
            return curves[:, 0]
        window = covariance_window(self, len(curves))
        finder = ScoreFinder(curves, missing, self._weights, window, self._factors)
        return finder.score(finder.leading(terms))

    def _check_settings(self) -> int:
        check_option("robust", self.robust, (True, False))
        return MIN_CURVES

    def _fit_curves(self, data: GappyCurves, terms: Terms, finds_seasons: bool) -> None:
        curves, filled = data.curves, np.zeros(len(data.curves), bool)
        robust = self.robust and len(curves) >= FEWEST_TO_SEARCH
        if robust and not warn_if_interpolated(curves):
            filled = straight_rows(curves) & ~data.missing
            filled &= np.mean(filled | data.missing) <= MOST_MISSING
        missing = data.missing | filled
        finder = ScoreFinder(curves, missing, self._weights, covariance_window(self, len(curves)))
        finder = finder.allowing_for_noise() if robust else finder
        terms, leading = self._keep_leading(curves, finder.leading, terms, finds_seasons)
        account = (account_of if self.robust else released.account_of)(
            finder, terms, leading, finds_seasons
        )
        refuse_if_deterministic(curves, account.leading, self._weights)

        found = [*stretches("gap", data.missing), *stretches("filled", filled), *account.findings]
        self._findings = findings_table(found, terms.timeline.index)
        self._missing, self._factors = missing, finder.factors
        self._keep(account)
        self._mass, self.d_ = self._pooled(curves, account)
        self.hurst_, self.n_diff_, self.at_bound_ = self.d_ + 0.5, 0, bool(at_grid_end(self.d_))
        self._keep_given_rows(data)

    def _keep(self, account: Account) -> None:
        """Keep what describes the leading score."""
        self._removed, self.scores_ = account.removed, account.score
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
        if not isinstance(data.given, slice) and data.labels.rows is not None:
            self._timeline = Timeline(data.labels.rows[data.given], len(self.scores_))

    def _terms(self) -> Array:
        return np.empty((0, len(self.scores_))) if self._removed is None else self._removed

    def _gaps(self) -> Array:
        return np.zeros(len(self.scores_), bool) if self._missing is None else self._missing

    def _pooled(self, curves: Array, account: Account) -> tuple[Array, float]:
        """Return the posterior and the estimate to report, given the leading score's."""
        return account.mass, float(account.mass @ MEMORY_GRID)

    def _masses(self, scores: Array, known: list[tuple[Array, Array]], cleans: bool) -> Array:
        """Return each standardised score's posterior, given its terms and missing rows."""
        if not self.robust:
            return released.masses_about(scores, [terms for terms, _ in known])
        series = (
            Series(score, terms[np.ptp(terms, axis=1) > 0], missing)
            for score, (terms, missing) in zip(scores, known, strict=True)
        )
        fits = (quick_fit(one) if cleans else clean(one, robust=False).start for one in series)
        return np.array([fit.posterior.mass for fit in fits])

    def _masses_of_replicates(self, scores: Array) -> Array:
        """Return the posteriors about the terms that the data showed."""
        known = self._terms(), np.zeros(scores.shape[1], bool)
        return self._masses(standardise(scores), [known] * len(scores), cleans=False)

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
        }


def _if_few(missing: Array) -> Array:
    if missing.mean() > MOST_MISSING_IN_A_PART:
        raise ValueError("A window lies almost wholly in a gap. Use a longer window.")
    return missing


def evidence_behind(fitted: AveragedEstimator) -> Evidence:
    assert fitted._evidence is not None
    return fitted._evidence


def at_grid_end(d: Any) -> Any:
    return np.minimum(d - MEMORY_GRID[0], MEMORY_GRID[-1] - d) < NEAR_THE_END
