"""The three published tests."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.fpca import largest_magnitude, principal_components
from .._numerics.projection import row_basis, without_terms
from .._validation.axes import label_text
from .._validation.curves import check_length, check_suspect_curves, check_varies, is_deterministic
from .._validation.settings import check_option, quadrature_weights
from ..detrending._clear_season import warn_of_seasons
from ..detrending._detrender import settled_terms
from ..detrending._search import explain
from ..detrending._terms import Terms, leading_about
from ..memory._base import standardise
from ..memory._contract import NO_RANDOM_PART
from ..memory._local_whittle import plain_estimate
from ._integration import limit_below, variance_ratio
from ._memory_change import change_pvalue, change_statistics, differences_needed, residuals
from ._results import ChangeResult, Result
from ._spurious_memory import (
    BANDWIDTH,
    FIVE_PERCENT_POINTS,
    prewhitened,
    qu_pvalue,
    qu_statistic,
)

FEWEST_CURVES = 30
FEWEST_FOR_A_CHANGE = 50
NEAR_ONE = 0.75
DOMINANT_SHARE = 0.75  # of the variance


def integration_test(
    X: ArrayLike, order: int = 1, *, grid: ArrayLike | None = None, detrend: Any = None
) -> Result:
    """Test that d is a given whole number, against less and against more (Seo and Shang).

    Strong short memory makes it reject too often, and so do several equally strong components, and
    a drift unless `detrend` removes it.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
    order : {0, 1, 2}, default=1
        The d under the null; 1 is a unit root.
    grid, detrend
        As in `LocalWhittle`. The p-value allows for the terms removed.

    Returns
    -------
    result
        With ``statistic``, the two-sided ``pvalue``, and a ``conclusion``.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(500)
    >>> integration_test(noise, 1).pvalue < 0.05 < integration_test(noise.cumsum(), 1).pvalue
    True
    """
    check_option("order", order, (0, 1, 2))
    curves, terms, _ = _prepared(X, grid, detrend, FEWEST_CURVES, "integration_test")
    length, order = len(curves), int(order)
    centred = without_terms(curves - curves.mean(axis=0), terms.at())
    sums = np.cumsum(centred, axis=0)
    # With their mirror images the sums have mean zero, so that their component is uncentred.
    direction = principal_components(np.vstack([sums, -sums]), 1).functions[0]
    series = np.diff(curves @ direction, order)
    regressors = np.vstack([np.ones(length), terms.at()])
    basis = row_basis(np.diff(regressors, order), regressors)
    series = series - basis @ series @ basis
    statistic = variance_ratio(series, length - (order == 2), int(length**0.2 + 1e-9))
    below = limit_below(statistic, basis)
    finding = f"d is {'below' if below < 0.5 else 'above'} {order}"
    if below > 0.5 and order < 2 and not terms.degree:
        finding += ", or there is a drift, which detrend=Detrender() allows for"
    if below > 0.5 and principal_components(centred, 1).shares[0] < DOMINANT_SHARE:
        finding += ". But no one component dominates, and then this test says so too often"
    null = f"d = {order}" + " about a trend" * bool(terms.degree)
    pvalue = 2 * min(below, 1 - below)
    return Result("Integer integration (Seo and Shang)", null, statistic, pvalue, f"{finding}.")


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

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(2000)
    >>> spurious_memory_test(noise + np.repeat([0, 1], 1000), prewhiten=False).pvalue < 0.05
    True
    """
    check_option("prewhiten", prewhiten, (True, False))
    check_option("trim", trim, (None, *FIVE_PERCENT_POINTS))
    curves, terms, score = _prepared(X, grid, detrend, FEWEST_CURVES, "spurious_memory_test")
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

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(600)
    >>> memory_change_test(np.append(noise[:300], noise[300:].cumsum())).pvalue < 0.05
    True
    """
    check_option("robust", robust, (True, False))
    _, terms, score = _prepared(X, grid, detrend, FEWEST_FOR_A_CHANGE, "memory_change_test")
    if robust:
        search = explain(standardise(score), terms.at(), {}, robust=True)
        series, known = search.innovations / search.volatility.scale, terms.at()[:0]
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


def _prepared(X: Any, grid: Any, detrend: Any, fewest: int, who: str) -> tuple[Array, Terms, Array]:
    """Return the weighted curves, the terms to remove, and the leading score with them left in."""
    X = as_table(X)
    curves = check_suspect_curves(X)
    check_length(len(curves), fewest, who)
    check_varies(curves)
    weights = quadrature_weights(grid, curves.shape[1])
    curves = curves * (1 if weights is None else np.sqrt(weights))
    curves /= largest_magnitude(curves)
    terms = settled_terms(detrend, curves, Timeline(Labels.of(X).rows, len(curves)))
    leading = leading_about(curves, terms.at())
    if is_deterministic(leading.scores[:, 0], np.abs(leading.functions[0]).sum()):
        raise ValueError(NO_RANDOM_PART)
    warn_of_seasons(leading.scores[:, 0], terms, int(len(curves) ** BANDWIDTH))
    return curves, terms, (curves - curves.mean(axis=0)) @ leading.functions[0]
