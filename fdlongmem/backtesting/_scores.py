"""Scoring forecasts, and testing whether they beat a random walk."""

import numpy as np
from scipy.special import stdtr

from .._numerics import Array


def scores_of(answers: Array, level: float) -> dict[str, Array]:
    """Score answers of shape (4, forecasters, origins, horizon, points) at each horizon."""
    actual, centre, lower, upper = answers
    missed_by = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    each = {
        "rmse": (centre - actual) ** 2,
        "coverage": 1 - np.sign(missed_by),
        "interval_score": upper - lower + 2 / (1 - level) * missed_by,
    }
    means = {name: mean_where_seen(values, actual, (1, 3)) for name, values in each.items()}
    return means | {"rmse": np.sqrt(means["rmse"])}


def mean_where_seen(values: Array, actual: Array, axes: tuple[int, ...]) -> Array:
    counts = np.sum(~np.isnan(actual), axis=axes)
    return np.where(np.isnan(actual), 0, values).sum(axis=axes) / np.where(counts, counts, np.nan)


def diebold_mariano(differences: Array, origins: Array, horizon: int) -> float:
    """Return the two-sided p-value, with Harvey, Leybourne and Newbold's (1997) correction.

    Forecasts overlap if their origins are fewer than `horizon` rows apart. The p-value is NaN if
    too few are free of each other, or if the losses never differ.
    """
    seen = ~np.isnan(differences)
    differences, origins, count = differences[seen], origins[seen], int(seen.sum())
    if count < 3 or not np.ptp(differences):
        return np.nan
    reach = int(np.max(np.searchsorted(origins, origins + horizon) - np.arange(count)))
    if count < 2 * reach:
        return np.nan
    centred = differences - differences.mean()
    covariances = np.correlate(centred, centred, "full")[count - reach : count + reach - 1] / count
    bartlett = 1 - np.abs(np.arange(1 - reach, reach)) / reach
    variance = covariances.sum() if covariances.sum() > 0 else covariances @ bartlett
    correction = count + 1 - 2 * reach + reach * (reach - 1) / count
    return float(2 * stdtr(count - 1, -abs(differences.mean()) * np.sqrt(correction / variance)))
