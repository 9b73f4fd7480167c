"""What the model-averaging estimators share: a posterior for d, and the interval it gives."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from ..._messages.warnings import warn
from ..._numerics import Array
from ..._numerics.fpca import Components, standardise
from ..._numerics.memory_grid import MEMORY_GRID, STEP, central_interval
from ..._numerics.spectra import log_memory_factor
from ..._numerics.waves import Wave
from ..._validation.settings import check_level, check_option
from ...detrending._findings import describe, findings_table
from ...detrending._imputation import impute_known
from ...detrending._search import Bend
from ...detrending._seasons import FEWEST_CALENDAR_TURNS
from ...detrending._set_aside import Reading, read_leading, read_score
from ...detrending._terms import Terms, leading_about
from .._base import MIN_CURVES, MemoryEstimator
from .._contract import Batch, Outcomes, Part, covariance_window
from .._intervals import interval_columns
from .._parts import batches
from .posterior import Posterior, model_average
from .short_memory import FAMILY_PRIORS

NEAR_THE_END = 0.15
FEWEST_TO_SEARCH = 24  # curves
WORTH_A_WARNING = 0.25  # the probability of a reading that the data cannot settle
READINGS_DIFFER = 0.2


class AveragedEstimator(MemoryEstimator):
    """Base class of `AutoMemory` and `PooledMemory`."""

    has_own_interval = True
    robust = False  # for estimators pickled before they had this argument
    short_memory_acf_: float
    _mass: Array
    _family_weights: Array
    _findings: pd.DataFrame | None = None

    @property
    def findings_(self) -> pd.DataFrame:
        """What was set aside as more likely than not; empty for clean curves."""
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
        recipe = self.score_recipe()
        for batch in batches(parts):
            length, width = batch[0].curves.shape
            roots = recipe.roots if len(recipe.roots) == width else 1
            terms, scores = [recipe.terms[:, part.rows] for part in batch], []
            for part, known in zip(batch, terms, strict=True):
                weighted, window = part.curves * roots, covariance_window(self, length)
                scores.append(weighted @ leading_about(weighted, known, window=window).functions[0])
            scale = None if self.robust and length >= FEWEST_TO_SEARCH else np.ones(length)
            for mass in _posteriors_about(standardise(np.array(scores)), terms, scale).mass:
                yield np.array([mass @ MEMORY_GRID, *central_interval(mass, level)])

    def _check_settings(self) -> int:
        check_option("robust", self.robust, (True, False))
        return MIN_CURVES

    def _fit_curves(self, curves: Array, terms: Terms, leading: Components) -> None:
        self._findings, scale = None, np.ones(len(curves))
        robust = self.robust and len(curves) >= FEWEST_TO_SEARCH
        if robust or len(terms.at()) or terms.suspected:
            options = {"weights": self._weights, "window": covariance_window(self, len(curves))}
            finds_seasons = isinstance(self.detrend, str)
            readings, leading = read_leading(
                curves, terms, leading, robust, finds_seasons, **options
            )
            reading = readings[-1]
            self._keep_leading(curves, leading, reading.removed)
            self._findings = findings_table(readings, terms.timeline.index)
            self.scores_, posterior, scale = reading.score, _mixture(reading), reading.scale
            _warn_if_undecided(reading, robust)
        else:
            posterior = self._posteriors(self.scores_[None])
        self._keep_fit(posterior, len(curves))
        self._mass, self.d_ = self._pooled(curves, posterior.mass[0], scale)
        self.hurst_, self.n_diff_, self.at_bound_ = self.d_ + 0.5, 0, bool(at_grid_end(self.d_))

    def _pooled(self, curves: Array, mass: Array, scale: Array) -> tuple[Array, float]:
        """Return the posterior and the estimate to report, given the leading score's posterior."""
        return mass, float(mass @ MEMORY_GRID)

    def _posteriors(self, scores: Array, scale: Array | None = None) -> Posterior:
        """Return each score's posterior, about the terms that were removed from the data."""
        count, length = scores.shape
        terms, scale = self.score_recipe().terms, np.ones(length) if scale is None else scale
        return _posteriors_about(standardise(scores), [terms] * count, scale)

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
        set_aside = "; ".join(describe(self.findings_))
        return {"short_memory_acf": self.short_memory_acf_, **weights, "set_aside": set_aside}


def _posteriors_about(scores: Array, terms: list[Array], scale: Array | None) -> Posterior:
    average = model_average(scores.shape[1])
    if scale is not None and not (len(terms[0]) or np.ptp(scale)):
        return average.posterior(scores)
    pairs = [impute_known(*pair, scale) for pair in zip(scores, terms, strict=True)]
    both = average.posterior(standardise(np.vstack(pairs)))
    return Posterior(*(part.reshape(len(scores), 2, -1).mean(axis=1) for part in both))


def _mixture(reading: Reading) -> Posterior:
    draws, weights = reading.draws()
    each = model_average(draws.shape[1]).posterior(standardise(draws))
    return Posterior(*((weights @ part)[None] for part in each))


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
    without = read_score(reading.score, reading.terms, robust, with_smooth=False)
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
