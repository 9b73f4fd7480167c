"""Whether the curves have a linear trend, which the posterior of d leaves out in any case.

The log odds of a trend whose slope has the t-ratio t are taken as t^2 / 2 + `LOG_ODDS`.
"""

import numpy as np
from scipy.special import expit

from .._model.regression import Data, Fit, fit_of
from .._numerics import Array
from .._numerics.fpca import largest_magnitude, standardise
from ._findings import Finding
from ._set_aside import SearchedScore

LOG_ODDS = -7.0  # of a trend whose t-ratio is zero; twice this in a direction chosen for its slope


def drift_found(curves: Array, searched: SearchedScore) -> list[Finding]:
    """List the linear trend if it is likely. Its size is the line's rise in the score."""
    if not searched.search.cleaning.series.prior.has_a_line:
        return []
    log_odds, length = _log_factor(searched.search.best.fit) + LOG_ODDS, len(curves)
    if log_odds < 0 and curves.shape[1] > 1:
        log_odds = _log_factor_elsewhere(curves, searched.removed) + 2 * LOG_ODDS
    rise = np.polyfit(np.linspace(0, 1, length), searched.score / searched.unit, 1)[0]
    rise *= searched.unit
    return [Finding("trend", 0, length - 1, rise, expit(log_odds))] if log_odds > 0 else []


def _log_factor_elsewhere(curves: Array, known: Array) -> float:
    """Weigh a line in the direction that drifts the most, if it is a third of its variance."""
    ramp = standardise(np.arange(len(curves), dtype=float))
    slopes = ramp @ curves / largest_magnitude(curves)
    along = curves @ (slopes / largest_magnitude(slopes))
    share = np.mean(standardise(along) * ramp) ** 2 if np.ptp(along) else 0
    if not 1 / 3 < share < 1 - 1e-12:
        return np.inf if share > 1 / 3 else -np.inf
    return _log_factor(fit_of(Data.of(standardise(along), known)))


def _log_factor(fit: Fit) -> float:
    return float(fit.sizes[0] ** 2 / fit.variances[0] / 2)
