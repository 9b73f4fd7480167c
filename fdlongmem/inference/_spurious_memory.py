"""Qu's test against spurious memory: its statistic, its prewhitening and its limit."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.filter import causal_filter
from .._numerics.fpca import standardise
from .._numerics.projection import without_terms
from .._numerics.spectra import fourier_frequencies, local_whittle, log_memory_factor, periodogram
from .._validation.settings import check_option
from ..memory._local_whittle import plain_estimate
from ._preparation import FEWEST_CURVES, prepared
from ._results import Result

BANDWIDTH = 0.7
FIVE_PERCENT_POINTS = {0.02: 1.252, 0.05: 1.155}  # by trim, from Qu (2011)
LARGEST_ROOT = 0.99
LIMIT_SHAPE = (4000, 400)  # draws, and steps in each
NEAR_ONE = 0.75


def spurious_memory_test(
    X: ArrayLike,
    *,
    prewhiten: bool = True,
    trim: float | None = None,
    grid: ArrayLike | None = None,
    detrend: Any = None,
) -> Result:
    """Test that the leading score's memory is real, against level shifts or a trend (Qu 2011).

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
    prewhiten : bool, default=True
        Whether first to difference a score whose d is near 1 or above, and to remove its short
        memory. Without that the test has more power, and rejects true long memory too often.
    trim : {0.02, 0.05}, optional
        The share of the lowest frequencies passed over; by default 0.02 above 500 curves.
    grid, detrend
        As in `LocalWhittle`.

    Returns
    -------
    result
        With ``statistic``, ``pvalue`` and a ``conclusion``.

    See Also
    --------
    fdlongmem.HouPerron : Allows for level shifts.
    fdlongmem.AutoMemory : The estimate to report, with no tuning.

    References
    ----------
    Qu (2011). A test against spurious long memory. Journal of Business & Economic Statistics.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(2000)
    >>> spurious_memory_test(noise + np.repeat([0, 1], 1000), prewhiten=False).pvalue < 0.05
    True
    """
    check_option("prewhiten", prewhiten, (True, False))
    check_option("trim", trim, (None, *FIVE_PERCENT_POINTS))
    curves, terms, score = prepared(X, grid, detrend, FEWEST_CURVES, "spurious_memory_test")
    series = standardise(without_terms(score[:, None], terms.at())[:, 0])
    trim = trim or (0.02 if len(curves) > 500 else 0.05)
    n_diff = int(max(plain_estimate(series) + 1 - NEAR_ONE, 0))
    if prewhiten:
        series = prewhitened(standardise(np.diff(series, n_diff)))
    elif n_diff:
        warn("d is near 1 or above, where Qu's test does not hold. Difference X, or prewhiten it.")
    statistic = qu_statistic(series, trim)
    null = "the memory is real" + ", in the differences" * bool(prewhiten and n_diff)
    finding = "level shifts or a smooth trend account for some of the apparent memory."
    return Result("Spurious memory (Qu)", null, statistic, qu_pvalue(statistic, trim), finding)


def qu_statistic(series: Array, trim: float) -> float:
    count = round(len(series) ** BANDWIDTH)
    frequencies, power = fourier_frequencies(len(series), count), periodogram(series, count)
    d = float(local_whittle(power[None], frequencies, (-0.5, 1.0))[0])
    flattened = power * frequencies ** (2 * d)
    return float(_largest_sum(flattened / flattened.mean() - 1, trim))


def qu_pvalue(statistic: float, trim: float) -> float:
    draws = _limit(trim)
    return float((1 + np.sum(draws >= statistic)) / (1 + len(draws)))


def prewhitened(series: Array) -> Array:
    """Remove the short memory of the ARFIMA(p, d, q), p and q up to 1, with the lowest AIC."""
    count = (len(series) - 1) // 2
    frequencies, power = fourier_frequencies(len(series), count), periodogram(series, count)
    cosines, memory = np.cos(frequencies), log_memory_factor(frequencies)

    def deviance(point: Array) -> float:
        d, ar, ma = point
        shape = np.exp(d * memory) * (1 + ma**2 - 2 * ma * cosines) / (1 + ar**2 - 2 * ar * cosines)
        return float(len(series) * (np.log(np.mean(power / shape)) + np.log(shape).mean()))

    fits = []
    for has_ar, has_ma in product((0, 1), repeat=2):
        limits = np.array(
            [(0, 0.5), (-0.999 * has_ar, 0.999 * has_ar), (-0.999 * has_ma, 0.999 * has_ma)]
        )
        starts = product(*(np.unique(np.linspace(low, high, 9)[1::2]) for low, high in limits))
        fit = minimize(deviance, min(map(np.array, starts), key=deviance), bounds=limits)
        fits.append((fit.fun + 2 * (has_ar + has_ma), *fit.x))
    _, _, ar, ma = min(fits)
    if max(abs(ar), abs(ma)) >= LARGEST_ROOT:
        return series
    weights = np.append(1, (ma - ar) * ma ** np.arange(len(series) - 1))  # (1 - ar L) / (1 - ma L)
    return causal_filter(weights)(series - series.mean())


def _centred_logs(count: int) -> Array:
    logs = np.log(np.arange(1, count + 1))
    return (logs - logs.mean()) / np.linalg.norm(logs - logs.mean())


def _largest_sum(errors: Array, trim: float) -> Array:
    count = errors.shape[-1]
    sums = np.cumsum(_centred_logs(count) * errors, axis=-1)
    return np.abs(sums[..., max(1, round(trim * count)) - 1 :]).max(axis=-1)


@cache
def _limit(trim: float) -> Array:
    """Simulate the limit, and scale it to the published point, which finer steps gave."""
    errors, logs = (
        np.random.default_rng(0).standard_normal(LIMIT_SHAPE),
        _centred_logs(LIMIT_SHAPE[1]),
    )
    errors -= errors.mean(axis=1, keepdims=True) + np.outer(errors @ logs, logs)
    draws = _largest_sum(errors, trim)
    return draws * FIVE_PERCENT_POINTS[trim] / np.quantile(draws, 0.95)
