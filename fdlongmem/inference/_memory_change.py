"""Martins and Rodrigues's test for a change in d: its statistic, and that one's distribution."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._model.cleaning import Series
from .._model.search import explain
from .._numerics import Array
from .._numerics.filter import STATIONARY_BELOW, causal_filter, filter_weights
from .._numerics.fpca import standardise
from .._numerics.projection import without_terms
from .._numerics.scaling import slopes
from .._numerics.spectra import fourier_frequencies, local_whittle, log_memory_factor, periodogram
from .._validation.axes import label_text
from .._validation.settings import check_option
from ._preparation import prepared
from ._results import ChangeResult

TRIM = 0.2
# The published test rounds the first estimate. That sticks near 1 for any larger d, so we look
# again, and go on only where Whittle's estimate of what is left would not be normal.
DIFFERENCE_ABOVE = (STATIONARY_BELOW, 0.75, 0.75)
SIMULATED_LENGTHS = np.array([60, 125, 250, 500])
N_DRAWS, DRAWS_PER_BLOCK = 2000, 100
FEWEST_FOR_A_CHANGE = 50


def memory_change_test(
    X: ArrayLike, *, robust: bool = False, grid: ArrayLike | None = None, detrend: Any = None
) -> ChangeResult:
    """Test that the leading score's d is constant, against one change (Martins and Rodrigues 2014).

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
    robust : bool, default=False
        Whether first to remove short memory, level shifts, outliers and changing volatility, as
        `AutoMemory` finds them. The published test takes each of these for a change.
    grid, detrend
        As in `LocalWhittle`.

    Returns
    -------
    result
        With ``statistic``, ``pvalue``, a ``conclusion``, and ``when``: the label of the first row
        after the likeliest change, which is sought in the middle 60% of the rows.

    See Also
    --------
    fdlongmem.diagnostics.rolling_memory : Follows d through time.

    References
    ----------
    Martins and Rodrigues (2014). Testing for persistence change in fractionally integrated
    models: an application to world inflation rates. Computational Statistics & Data Analysis.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(600)
    >>> memory_change_test(np.append(noise[:300], noise[300:].cumsum())).pvalue < 0.05
    True
    """
    check_option("robust", robust, (True, False))
    _, terms, score = prepared(X, grid, detrend, FEWEST_FOR_A_CHANGE, "memory_change_test")
    if robust:
        search = explain(
            Series(standardise(score), terms.at(), np.zeros(len(score), bool)),
            kinds=frozenset({"shift"}),
        )
        series, known = search.innovations, terms.at()[:0]
    else:
        n_diff = differences_needed(without_terms(score[:, None], terms.at())[:, 0])
        series, known = np.diff(standardise(score), n_diff), np.diff(terms.at(), n_diff)
    (statistic,), (row,) = change_statistics(residuals(series[None], known))
    when = terms.timeline.index[row + len(score) - len(series)]
    finding = f"d changes, near {label_text(when)}."
    if not robust:
        finding += " A level shift or changing volatility can also cause this: try robust=True."
    name, pvalue = "A change in d (Martins and Rodrigues)", change_pvalue(statistic, len(series))
    return ChangeResult(name, "d is constant", float(statistic), pvalue, finding, when)


def differences_needed(series: Array) -> int:
    """Count those that bring the log-periodogram estimate, on a wide band, within its limit."""
    for taken, limit in enumerate(DIFFERENCE_ABOVE):
        steps = np.diff(series, taken)
        count = min(int(len(steps) ** 0.8), len(steps) // 2)
        regressor = log_memory_factor(fourier_frequencies(len(steps), count))
        log_power = np.log(periodogram(steps[None], count) + 1e-300)
        if slopes(regressor, log_power)[0] <= limit:
            return taken
    return len(DIFFERENCE_ABOVE)


def residuals(series: Array, terms: Array) -> Array:
    """Return each row less its ARFIMA(0, d, 0) memory, a constant and the terms."""
    length = series.shape[1]
    count = (length - 1) // 2
    sines = 2 * np.sin(fourier_frequencies(length, count) / 2)
    regressors = np.vstack([np.ones(length), terms])
    rest = series - series @ np.linalg.pinv(regressors) @ regressors
    weights = filter_weights(local_whittle(periodogram(rest, count), sines, (-1.0, 1.0)), length)
    filtered = causal_filter(weights)(series)[:, :, None]
    design = causal_filter(weights[:, None])(regressors[None]).transpose(0, 2, 1)
    return (filtered - design @ (np.linalg.pinv(design) @ filtered))[:, :, 0]


def change_statistics(errors: Array) -> tuple[Array, Array]:
    """Return each row's largest squared t-ratio, forward or back, and the row that it splits at."""
    length = errors.shape[1]
    both = np.stack([errors, errors[:, ::-1]], axis=1)
    past = causal_filter(np.append(0, 1 / np.arange(1, length)))(both)
    cross, of_past, own = (
        np.cumsum(product[..., 1:], axis=-1) for product in (both * past, past**2, both**2)
    )
    ends = np.arange(int(TRIM * length), int((1 - TRIM) * length) + 1)
    explained = cross[..., ends - 2] ** 2 / (of_past[..., ends - 2] + 1e-300)
    ratios = (ends - 2) * explained / (own[..., ends - 2] - explained + 1e-300)
    ratios = ratios.reshape(len(errors), -1)
    return ratios.max(axis=1), np.append(ends, length - ends)[ratios.argmax(axis=1)]


def change_pvalue(statistic: float, length: int) -> float:
    draws = _under_the_null(int(SIMULATED_LENGTHS[np.abs(SIMULATED_LENGTHS - length).argmin()]))
    return float((1 + np.sum(draws >= statistic)) / (1 + len(draws)))


@cache
def _under_the_null(length: int) -> Array:
    noise = np.random.default_rng(0).standard_normal((N_DRAWS, length))
    blocks, no_terms = np.split(noise, N_DRAWS // DRAWS_PER_BLOCK), np.empty((0, length))
    return np.concatenate([change_statistics(residuals(block, no_terms))[0] for block in blocks])
