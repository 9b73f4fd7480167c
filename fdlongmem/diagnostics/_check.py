"""Checks of a model's one-step errors."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._labels.frames import Labels
from .._numerics import Array
from .._numerics.fpca import principal_components
from ..memory._wrapping import final_step

FEWEST_ERRORS = 20
MOST_LAGS, ERRORS_PER_LAG = 24, 5
RECENT = (5, 20)  # the fewest errors that count as recent, and the most


def check(model: Any) -> pd.DataFrame:
    """Test whether a fitted model's one-step errors look as the model says that they should.

    The errors are the model's ``residuals_``. Those of a forecaster's curves are first reduced to
    their leading principal component. A small p-value says that the model misses something.

    ======================  ==================================================================
    ``autocorrelation``     Ljung and Box's (1978) statistic, at up to 24 lags.
    ``changing variance``   The greatest cumulative sum of the sizes' ranks. Its p-value also
                            takes in their autocorrelation, as McLeod and Li's (1983) does.
    ``heavy tails``         The excess kurtosis, tested as by Anscombe and Glynn (1983).
    ``recent errors``       The sum of the last 5 to 20 errors, over its standard deviation.
    ======================  ==================================================================

    Parameters
    ----------
    model : AutoMemory, PooledMemory, ARFIMA or FARFIMA
        Fitted, alone or at the end of a pipeline.

    Returns
    -------
    DataFrame
        A row for each check, with its ``statistic`` and ``p_value``.

    See Also
    --------
    fdlongmem.plot.check

    Examples
    --------
    >>> from fdlongmem import AutoMemory
    >>> from fdlongmem.datasets import make_farfima
    >>> check(AutoMemory().fit(make_farfima(500, d=0.3, random_state=0))).index.tolist()
    ['autocorrelation', 'changing variance', 'heavy tails', 'recent errors']
    """
    errors = errors_of(model).to_numpy()
    seen = errors[~np.isnan(errors)]
    rows = {
        "autocorrelation": _ljung_box(errors),
        "changing variance": _changing_variance(errors),
        "heavy tails": (stats.kurtosis(seen), stats.kurtosistest(seen, alternative="greater")[1]),
        "recent errors": _one_sided(seen),
    }
    index = pd.Index(list(rows), name="check")
    return pd.DataFrame(list(rows.values()), index, ["statistic", "p_value"], float)


def errors_of(model: Any) -> pd.Series:
    """Return one series of errors with unit variance, and NaN where there are none."""
    step = final_step(model)
    if not (hasattr(type(step), "residuals_") or hasattr(step, "residuals_")):
        raise ValueError(
            f"{type(step).__name__} has no residuals_ to check. Pass a fitted AutoMemory, "
            "PooledMemory, ARFIMA or FARFIMA."
        )
    residuals = step.residuals_
    values = np.asarray(residuals, dtype=float).reshape(len(residuals), -1)
    is_seen = ~np.isnan(values[:, 0])
    if is_seen.sum() < FEWEST_ERRORS:
        raise ValueError(
            f"The model has {is_seen.sum()} residuals, and a check needs {FEWEST_ERRORS}. Fit it "
            "to a longer span."
        )
    component = principal_components(values[is_seen], 1).functions[0]
    errors = values @ component * np.copysign(1, component.sum())
    return pd.Series(errors / np.sqrt(np.nanmean(errors**2)), Labels.of(residuals).rows)


def autocorrelations(errors: Array) -> tuple[Array, Array]:
    """Return them from lag 1, and the standard error of each if the errors are independent."""
    is_seen = ~np.isnan(errors)
    centred, count = np.nan_to_num(errors - np.nanmean(errors)), is_seen.sum()
    lags = range(1, min(count // ERRORS_PER_LAG, MOST_LAGS) + 1)
    products = np.array([centred[lag:] @ centred[:-lag] for lag in lags])
    n_pairs = np.array([np.sum(is_seen[lag:] & is_seen[:-lag]) for lag in lags])
    return products / (centred @ centred + 1e-300), np.sqrt(n_pairs / (count * (count + 2)))


def n_recent(count: int) -> int:
    return int(np.clip(count // 10, *RECENT))


def _ljung_box(errors: Array) -> tuple[float, float]:
    correlations, deviations = autocorrelations(errors)
    ratios = correlations[deviations > 0] / deviations[deviations > 0]
    statistic = float(ratios @ ratios)
    return statistic, stats.chi2.sf(statistic, max(len(ratios), 1))


def _changing_variance(errors: Array) -> tuple[float, float]:
    """Ranks leave heavy tails to their own check. Bonferroni's rule joins the two p-values.

    If the scale is constant, the ranks' cumulative sums are a Brownian bridge, whose greatest size
    has Kolmogorov's distribution.
    """
    ranks = pd.Series(np.abs(errors)).rank().to_numpy()
    centred = ranks[~np.isnan(ranks)] - np.nanmean(ranks)
    greatest = np.abs(np.cumsum(centred)).max() / (np.linalg.norm(centred) + 1e-300)
    return greatest, min(2 * stats.kstwobign.sf(greatest), 2 * _ljung_box(ranks)[1], 1)


def _one_sided(seen: Array) -> tuple[float, float]:
    count = n_recent(len(seen))
    ratio = seen[-count:].sum() / np.sqrt(count)
    return ratio, 2 * stats.norm.sf(abs(ratio))
