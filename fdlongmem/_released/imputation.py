"""A series as it would have been without what its explanations set aside.

Subtracting a fitted term also takes away the series' own swing along it, which biases d down. So
that swing is drawn afresh from the fitted model, several times, and the posteriors of the draws
are averaged. Their spread carries the doubt about the terms, and about which are there at all.
"""

import numpy as np

from .._numerics import Array
from .gap_filling import completed, redrawn
from .regression import (
    Regression,
    regression_about,
    regression_at_own_scale,
    regression_under_one_filter,
)
from .search import Search
from .whitening import Whitenings

PAIRS = 6  # of draws, with opposite signs
LEAST_WEIGHT = 0.04  # of an explanation that is drawn from


def impute(series: Array, search: Search, missing: Array) -> tuple[Array, Array]:
    """Return draws of the cleaned series, and their weights."""
    fit, joint = search.regression, search.weights
    shares, by_memory = joint.sum(axis=1), np.argsort(fit.filters.memory, kind="stable")
    draws, weights = [], []
    for explanation in np.flatnonzero(shares >= min(LEAST_WEIGHT, shares.max())).tolist():
        share, n_axes = shares[explanation], search.explanations[explanation].n_axes
        if n_axes <= fit.LEVEL_AND_LINE and not (search.volatility.probability or missing.any()):
            draws.append(series[None])  # the posterior ignores a level and a line
            weights.append(share)
            continue
        n_pairs = max(1, round(PAIRS * share))
        quantiles = (np.arange(n_pairs) + 0.5) / n_pairs * share
        for which in by_memory[np.cumsum(joint[explanation, by_memory]).searchsorted(quantiles)]:
            draws.append(_pair(fit, which, n_axes, len(draws), missing))
        weights += [share / n_pairs / 2] * (2 * n_pairs)
    return np.vstack(draws), np.array(weights) / np.sum(weights)


def impute_known(
    series: Array,
    terms: Array,
    scale: Array | None,
    missing: Array,
    guess: Whitenings | None = None,
) -> Array:
    """Return a pair of draws of a series with known terms. A scale of None is estimated."""
    series = completed(series, terms, missing)
    if scale is None and guess is not None:
        fit = regression_under_one_filter(series, terms, guess)
    elif scale is None:
        fit = regression_at_own_scale(series, terms)
    else:
        fit = regression_about(series, terms, scale)
    if not (len(terms) or np.ptp(fit.scale) or missing.any()):
        return np.array([series, series])
    return _pair(fit, fit.best, fit.basis.shape[1], int(np.abs(series).argmax()), missing)


def _pair(fit: Regression, which: int, n_axes: int, seed: int, missing: Array) -> Array:
    noise = fit.residuals_before(n_axes, which)
    noise /= np.linalg.norm(noise) / np.sqrt(len(noise) - n_axes)
    rng, signs = np.random.default_rng(seed), np.array([[1], [-1]])
    pair = noise + signs * (rng.standard_normal(n_axes) @ fit.basis[which, :n_axes])
    if missing.any():
        pair = redrawn(pair, signs * rng.standard_normal(len(noise)), fit, which, missing)
    return fit.filters.undo(which, pair)
