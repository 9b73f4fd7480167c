"""Whether the curves have a linear trend, which the posterior of d always leaves out."""

import numpy as np
from scipy.special import expit

from .._numerics import Array
from .._numerics.fpca import largest_magnitude, standardise
from ._findings import Finding
from ._regression import Regression, regression_about
from ._set_aside import Reading, Source

LOG_ODDS = -6.0  # of a trend whose t-ratio is zero; each unit of half its square adds one
LOG_ODDS_ELSEWHERE = -10.0  # in a direction that was chosen for its slope
NOTABLE = 0.5  # the line's variance, over that which it leaves in the same direction


def drift_found(source: Source, reading: Reading) -> list[Finding]:
    """List the linear trend if it is likely. Its size is the line's rise in the score."""
    probability, length = _drift_probability(source, reading), len(reading.score)
    rise = np.polyfit(np.linspace(0, 1, length), reading.score, 1)[0]
    return [Finding("trend", 0, length - 1, rise, probability)] if probability > 0.5 else []


def _drift_probability(source: Source, reading: Reading) -> float:
    """Return the probability of a drift in the score, or in the direction that drifts the most."""
    search = reading.search
    weights = search.explanations[search.n_likely].log_weights
    noise = float(np.std(search.innovations / search.volatility.scale))
    in_the_score = _probability(search.regression, weights, noise, LOG_ODDS)
    ramp = standardise(np.arange(len(source.curves), dtype=float))
    slopes = ramp @ source.curves / largest_magnitude(source.curves)
    along = source.curves @ (slopes / largest_magnitude(slopes))
    if in_the_score > 0.99 or len(slopes) == 1 or not np.ptp(along):
        return in_the_score
    along = standardise(along)
    if (share := np.mean(along * ramp) ** 2) < NOTABLE * (1 - share):
        return in_the_score
    if share > 1 - 1e-12:
        return 1.0
    fit = regression_about(along, reading.removed, search.volatility.scale)
    return max(
        in_the_score,
        _probability(fit, fit.log_weights, fit.residuals[fit.best].std(), LOG_ODDS_ELSEWHERE),
    )


def _probability(fit: Regression, log_weights: Array, noise: float, log_odds: float) -> float:
    """Average, over the whitening filters, the evidence of the line's t-ratio."""
    weights, ratios = np.exp(log_weights - log_weights.max()), fit.loadings[:, 1] / noise
    return float(weights @ expit(ratios**2 / 2 + log_odds) / weights.sum())
