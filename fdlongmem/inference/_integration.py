"""Seo and Shang's test that d is a whole number: its variance ratio, and that ratio's limit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array
from .._numerics.fpca import moving_sums, principal_components
from .._numerics.projection import row_basis, without_terms
from .._validation.settings import check_option
from ._preparation import FEWEST_CURVES, prepared
from ._results import Result

MOST_EIGENVALUES = 150
TALBOT_NODES = 24
DOMINANT_SHARE = 0.75  # of the variance
NO_DOMINANT_COMPONENT = "no one component dominates, and then this test rejects too often"
ORDINARY_CORRELATIONS = (-0.35, 0.5)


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

    See Also
    --------
    fdlongmem.AutoMemory : The estimate to report, with no tuning.

    References
    ----------
    Seo and Shang (2025). Testing for integer integration in functional time series.
    arXiv:2503.23960.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(500)
    >>> integration_test(noise, 1).pvalue < 0.05 < integration_test(noise.cumsum(), 1).pvalue
    True
    """
    check_option("order", order, (0, 1, 2))
    curves, terms, _ = prepared(X, grid, detrend, FEWEST_CURVES, "integration_test")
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
    caveat, correlation = "", series[1:] @ series[:-1] / (series @ series)
    if below > 0.5 and principal_components(centred, 1).shares[0] < DOMINANT_SHARE:
        caveat = NO_DOMINANT_COMPONENT
    elif not ORDINARY_CORRELATIONS[0] < correlation < ORDINARY_CORRELATIONS[1]:
        caveat = (
            f"if d were {order}, the short memory would be strong (lag-one autocorrelation "
            f"{correlation:.2f}), and then this test rejects too often"
        )
    null = f"d = {order}" + " about a trend" * bool(terms.degree)
    pvalue = 2 * min(below, 1 - below)
    return Result(
        "Integer integration (Seo and Shang)", null, statistic, pvalue, f"{finding}.", caveat=caveat
    )


def variance_ratio(series: Array, divisor: int, window: int) -> float:
    """Return the partial sums' sum of squares over `divisor` times the long-run one."""
    long_run = np.sum(moving_sums(series, window) ** 2) / window
    return float(np.sum(np.cumsum(series) ** 2) / divisor / long_run)


def limit_below(ratio: float, basis: Array) -> float:
    """Return the chance of a smaller ratio, for noise less its part along orthonormal rows.

    The limit is the integral of a squared Brownian motion, a weighted sum of chi-squares. The
    regressors change the weights, which are found in that motion's own cosine basis.
    """
    length = basis.shape[1]
    orders = np.pi * (np.arange(min(MOST_EIGENVALUES, length)) + 0.5)
    cosines = np.sqrt(2 / length) * np.cos(np.outer(orders, (np.arange(length) + 0.5) / length))
    loadings = cosines @ basis.T
    left = np.eye(len(orders)) - loadings @ loadings.T
    weights = np.linalg.eigvalsh(left / np.outer(orders, orders)).clip(0)
    mean_of_the_rest = 1 / (np.pi**2 * len(orders))
    return _chi_squares_below(ratio - mean_of_the_rest, weights)


def _chi_squares_below(value: float, weights: Array) -> float:
    """Invert the Laplace transform of the distribution function along Talbot's contour."""
    if value <= weights.sum() / 50:
        return 0.0
    angles = np.pi * np.arange(1, TALBOT_NODES) / TALBOT_NODES
    cotangents, radius = 1 / np.tan(angles), 2 * TALBOT_NODES / (5 * value)
    points = radius * np.append(1, angles * (cotangents + 1j))
    slopes = np.append(0.5, 1 + 1j * (angles + (angles * cotangents - 1) * cotangents))
    log_transform = -np.log1p(2 * np.outer(points, weights)).sum(axis=1) / 2 - np.log(points)
    total = np.sum(np.exp(value * points + log_transform) * slopes).real
    return float(np.clip(radius / TALBOT_NODES * total, 0, 1))
