"""What the model-averaging estimators share: a posterior for d, and the interval it gives."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from ..._labels.timeline import Timeline
from ..._messages.warnings import warn
from ..._numerics import Array
from ..._numerics.fpca import standardise
from ..._numerics.memory_grid import MEMORY_GRID, STEP, central_interval, smoothed
from ..._numerics.spectra import log_memory_factor
from ..._numerics.waves import Wave
from ..._validation.gaps import MOST_MISSING, GappyCurves
from ..._validation.settings import check_level, check_option
from ...detrending._component import noise_factors
from ...detrending._drift import drift_found
from ...detrending._filled_rows import straight_rows, warn_if_interpolated
from ...detrending._findings import describe, findings_of, findings_table, stretches
from ...detrending._imputation import impute_known
from ...detrending._search import Bend
from ...detrending._seasons import FEWEST_CALENDAR_TURNS
from ...detrending._set_aside import Reading, Source, read_leading, read_score
from ...detrending._terms import Terms
from ...detrending._whitening import Whitenings
from .._base import MIN_CURVES, MemoryEstimator, refuse_if_deterministic
from .._contract import Batch, Outcomes, Part, ScoreRecipe, covariance_window
from .._intervals import interval_columns
from .._parts import batches
from .posterior import Posterior, model_average
from .short_memory import FAMILY_PRIORS

NEAR_THE_END = 0.15
FEWEST_TO_SEARCH = 24  # curves
WORTH_A_WARNING = 0.25  # the probability of a reading that the data cannot settle
MOST_MISSING_IN_A_PART = 0.8
READINGS_DIFFER = 0.2


class Draws(NamedTuple):
    """What a group of populations needs of one's posterior."""

    length: int
    values: Array  # (draws, bands)
    weights: Array

    def likelihoods(self) -> Array:
        return model_average(self.length).likelihoods(self.values, self.weights)


class AveragedEstimator(MemoryEstimator):
    """Base class of `AutoMemory` and `PooledMemory`."""

    has_own_interval = True
    _sets_terms_aside = True
    robust = False  # for estimators pickled before they had this argument
    short_memory_acf_: float
    _mass: Array
    _family_weights: Array
    _findings: pd.DataFrame | None = None
    _factors: Array | None = None
    _filter: Whitenings | None = None  # the likeliest, which the diagnostics start from
    _missing: Array | None = None

    @property
    def findings_(self) -> pd.DataFrame:
        check_is_fitted(self, "d_")
        return findings_table([], pd.RangeIndex(0)) if self._findings is None else self._findings

    @property
    def std_error_(self) -> float:
        """The posterior standard deviation of d."""
        check_is_fitted(self, "d_")
        return float(np.sqrt(self._mass @ (MEMORY_GRID - self.d_) ** 2))

    @property
    def model_weights_(self) -> dict[str, float]:
        """The posterior weight of each family of short-memory models, for the leading score."""
        check_is_fitted(self, "d_")
        return dict(zip(FAMILY_PRIORS, self._family_weights.tolist(), strict=True))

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
        d = self._posteriors(batch.scores).mass @ MEMORY_GRID
        return Outcomes(d, at_grid_end(d), [""] * len(d))

    def estimate_scores(self, scores: Array) -> Array:
        """Return the posterior mean of d for each standardised row, with nothing set aside."""
        return model_average(scores.shape[1]).posterior(scores).mass @ MEMORY_GRID

    def estimate_parts(self, parts: Sequence[Part], level: float) -> Iterator[Array]:
        """Yield d and its credible limits for parts of the fitted curves."""
        for batch in batches(parts):
            length = len(batch[0].curves)
            known = [(self._terms()[:, rows], _if_few(self._gaps()[rows])) for _, rows in batch]
            scores = [
                self._score_of(part.curves, *one) for part, one in zip(batch, known, strict=True)
            ]
            scale = None if self.robust and length >= FEWEST_TO_SEARCH else np.ones(length)
            guess = None if self._filter is None else self._filter.first(length)
            for mass in _posteriors_about(standardise(np.array(scores)), known, scale, guess).mass:
                limits = central_interval(smoothed(mass) if self.robust else mass, level)
                yield np.array([mass @ MEMORY_GRID, *limits])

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
        source = Source(
            curves, missing, self._weights, covariance_window(self, len(curves)), self._factors
        )
        return source.score(source.leading(terms))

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
        self._missing, self._filter = missing, None
        self._factors = noise_factors(curves[~missing], self._weights) if robust else None
        window = covariance_window(self, len(curves))
        source = Source(curves, missing, self._weights, window, self._factors)
        terms, leading = self._keep_leading(curves, source.leading, terms, finds_seasons)

        found, scale = [*stretches("gap", data.missing), *stretches("filled", filled)], None
        if robust or len(terms.at()) or terms.suspected or missing.any():
            readings, leading = read_leading(source, terms, leading, finds_seasons)
            reading = readings[-1]
            refuse_if_deterministic(curves, leading, self._weights)
            self._removed, self.scores_ = reading.removed, reading.score
            self.component_ = leading.functions[0]
            self.explained_variance_ratio_ = float(leading.shares[0])
            found += findings_of(readings) + (drift_found(source, reading) if robust else [])
            (posterior, self._draws), scale = _with_draws(reading), reading.scale
            self._filter = reading.search.regression.filters.only(reading.search.likeliest_filter)
            _warn_if_undecided(reading, robust)
        else:
            posterior = self._posteriors(self.scores_[None])
            self._draws = Draws(len(curves), posterior.values, np.ones(1))
        self._findings = findings_table(found, terms.timeline.index)
        self._keep_fit(posterior, len(curves))
        mass, self.d_ = self._pooled(curves, posterior.mass[0], scale)
        self._mass = smoothed(mass) if self.robust else mass
        self.hurst_, self.n_diff_, self.at_bound_ = self.d_ + 0.5, 0, bool(at_grid_end(self.d_))
        self._keep_given_rows(data)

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

    def _pooled(self, curves: Array, mass: Array, scale: Array | None) -> tuple[Array, float]:
        """Return the posterior and the estimate to report, given the leading score's posterior."""
        return mass, float(mass @ MEMORY_GRID)

    def _posteriors(
        self, scores: Array, scale: Array | None = None, missing: Array | None = None
    ) -> Posterior:
        """Return each score's posterior, about the terms that were removed from the data."""
        count, length = scores.shape
        scale = np.ones(length) if scale is None else scale
        missing = np.zeros(length, bool) if missing is None else missing
        return _posteriors_about(standardise(scores), [(self._terms(), missing)] * count, scale)

    def _keep_fit(self, posterior: Posterior, length: int) -> None:
        """Keep what describes the leading score's fitted spectrum."""
        bands, d = model_average(length).bands, posterior.mass[0] @ MEMORY_GRID
        frequencies, spectrum = bands.frequencies[1:], np.exp(posterior.log_spectrum[0, 1:])
        short_memory = spectrum * np.exp(-d * log_memory_factor(frequencies)) * bands.sizes[1:]
        self.short_memory_acf_ = float(short_memory @ np.cos(frequencies) / short_memory.sum())
        self._family_weights, self.frequencies_ = posterior.family_weights[0], frequencies.copy()
        self.periodogram_ = posterior.power[0, 1:] / (2 * np.pi)
        self.spectrum_ = spectrum / (2 * np.pi)

    def _uncertainty(self, levels: list[float]) -> dict[str, Any]:
        return {"std_error": self.std_error_, **interval_columns(self.conf_int, levels)}

    def _summary_details(self) -> dict[str, Any]:
        weights = {f"weight_{family}": weight for family, weight in self.model_weights_.items()}
        set_aside = "; ".join(describe(self.findings_, self._timeline))
        return {"short_memory_acf": self.short_memory_acf_, **weights, "set_aside": set_aside}


def _if_few(missing: Array) -> Array:
    if missing.mean() > MOST_MISSING_IN_A_PART:
        raise ValueError("A window lies almost wholly in a gap. Use a longer window.")
    return missing


def _posteriors_about(
    scores: Array,
    known: list[tuple[Array, Array]],
    scale: Array | None,
    guess: Whitenings | None = None,
) -> Posterior:
    """Return each score's posterior given its terms and missing rows. No scale means its own."""
    average, (terms, missing) = model_average(scores.shape[1]), known[0]
    if scale is not None and not (len(terms) or np.ptp(scale) or missing.any()):
        return average.posterior(scores)
    pairs = [
        impute_known(score, terms, scale, missing, guess)
        for score, (terms, missing) in zip(scores, known, strict=True)
    ]
    both = average.posterior(standardise(np.vstack(pairs)))
    return Posterior(*(part.reshape(len(scores), 2, -1).mean(axis=1) for part in both))


def _mixture(reading: Reading) -> Posterior:
    return _with_draws(reading)[0]


def _with_draws(reading: Reading) -> tuple[Posterior, Draws]:
    series, weights = reading.draws()
    each = model_average(series.shape[1]).posterior(standardise(series))
    mixture = Posterior(*((weights @ part)[None] for part in each))
    return mixture, Draws(series.shape[1], each.values, weights)


def draws_behind(fitted: AveragedEstimator) -> Draws:
    return fitted._draws


def _warn_if_undecided(reading: Reading, robust: bool) -> None:
    """Give d under both readings, where a trend or a part of a season may be there."""
    calendar = reading.terms.timeline.seasons()
    for term, probability in zip(reading.search.terms, reading.search.probabilities, strict=True):
        season = calendar.get(str(term.season)) if isinstance(term, Wave) else None
        is_partial = season is not None and season.turns < FEWEST_CALENDAR_TURNS
        if probability > WORTH_A_WARNING and (is_partial or isinstance(term, Bend)):
            break
    else:
        return
    if_fixed = _mixture(reading.given(term)).mass[0]
    without = read_score(reading.score, reading.terms, reading.missing, robust, with_smooth=False)
    if_random = _mixture(without).mass[0]
    if abs((if_fixed - if_random) @ MEMORY_GRID) > READINGS_DIFFER:
        what = "a season that is seen fewer than two times" if is_partial else "a smooth trend"
        warn(
            f"The data cannot tell {what} from memory. If it is fixed, the leading score has "
            f"{_stated(if_fixed)}; if it is random, {_stated(if_random)}. Report both, or the one "
            "that you have other grounds for."
        )


def _stated(mass: Array) -> str:
    lower, upper = central_interval(mass, 0.95)
    return f"d = {mass @ MEMORY_GRID:.2f} (95%: {lower:.2f} to {upper:.2f})"


def at_grid_end(d: Any) -> Any:
    return np.minimum(d - MEMORY_GRID[0], MEMORY_GRID[-1] - d) < NEAR_THE_END
