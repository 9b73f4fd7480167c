"""The functional autocorrelation."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtri

from .._numerics import Array
from .._numerics.fpca import largest_magnitude
from .._validation.curves import check_curves, check_length, check_varies
from .._validation.settings import (
    check_integer,
    check_level,
    quadrature_weights,
)


def functional_acf(
    X: ArrayLike, max_lag: int | None = None, *, level: float = 0.95, grid: ArrayLike | None = None
) -> pd.DataFrame:
    """Return the functional autocorrelation, and its threshold for independent curves.

    At lag h it is the Hilbert-Schmidt norm of the lag-h covariance over the trace at lag 0.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
    max_lag : int, optional
        By default 40, or half the length if that is less.
    level : float, default=0.95
        Independent curves stay under the threshold with this chance, at each lag.
    grid : array-like of shape (n_points,), optional
        Positions or labels of the columns, for trapezoid weights.

    Returns
    -------
    DataFrame
        ``acf`` and ``threshold``, indexed by the lag from 1.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> table = functional_acf(load_us_mortality(), 10)
    >>> bool((table["acf"] > table["threshold"]).all())
    True
    """
    curves = check_curves(X)
    length = len(curves)
    most = min(40, length // 2) if max_lag is None else check_integer("max_lag", max_lag, 1)
    check_length(length, max(most + 1, 4), f"functional_acf to lag {most}")
    check_varies(curves)
    weights = quadrature_weights(grid, curves.shape[1])
    centred = (curves - curves.mean(axis=0)) * (1 if weights is None else np.sqrt(weights))
    centred /= largest_magnitude(centred)
    centred /= np.linalg.norm(centred)
    if centred.shape[1] > length:  # the same inner products in fewer columns
        centred = np.transpose(np.linalg.qr(centred.T, mode="r"))
    lags = np.arange(1, most + 1)
    columns = {
        "acf": [np.linalg.norm(centred[:-lag].T @ centred[lag:]) for lag in lags],
        "threshold": _independence_threshold(centred, lags, check_level(level)),
    }
    return pd.DataFrame(columns, pd.Index(lags, name="lag"))


def _independence_threshold(centred: Array, lags: Array, level: float) -> Array:
    """Match a scaled chi-squared to the squared autocorrelation's mean and variance."""
    length, pairs = len(centred), len(centred) - lags
    norms = np.einsum("tg,tg->t", centred, centred)
    inner_square = (np.sum((centred.T @ centred) ** 2) - norms @ norms) / (length * (length - 1))
    mean = pairs / length**2 * (1 + pairs / length**2)
    variance = 2 * (pairs * inner_square) ** 2 + pairs * norms.var() ** 2
    variance += 4 * pairs * lags / length**3 * norms.var()
    return np.sqrt(variance / (2 * mean) * chdtri(2 * mean**2 / variance, 1 - level))
