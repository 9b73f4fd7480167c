"""A series as it would have been without what its explanations set aside.

Subtracting a fitted term also takes away the series' own swing along it, which biases d down. So
that swing is drawn afresh from the fitted model, several times, and the posteriors of the draws
are averaged. Their spread carries the doubt about the terms, and about which are there at all.
"""

import numpy as np

from .._numerics import Array
from .regression import Regression, regression_about
from .search import Search

PAIRS = 6  # of draws, with opposite signs
LEAST_WEIGHT = 0.04  # of an explanation that is drawn from


def impute(series: Array, search: Search) -> tuple[Array, Array]:
    """Return draws of the cleaned series, and their weights."""
    fit, joint = search.regression, search.weights
    shares, by_memory = joint.sum(axis=1), np.argsort(fit.filters.memory, kind="stable")
    draws, weights = [], []
    for explanation in np.flatnonzero(shares >= min(LEAST_WEIGHT, shares.max())).tolist():
        share, n_axes = shares[explanation], search.explanations[explanation].n_axes
        if n_axes <= fit.LEVEL_AND_LINE:
            draws.append(series[None])  # the posterior ignores a level and a line
            weights.append(share)
            continue
        n_pairs = max(1, round(PAIRS * share))
        quantiles = (np.arange(n_pairs) + 0.5) / n_pairs * share
        for which in by_memory[np.cumsum(joint[explanation, by_memory]).searchsorted(quantiles)]:
            draws.append(_pair(fit, which, n_axes, len(draws)))
        weights += [share / n_pairs / 2] * (2 * n_pairs)
    return np.vstack(draws), np.array(weights) / np.sum(weights)


def impute_known(series: Array, terms: Array) -> Array:
    """Return a pair of draws of a series with known terms."""
    if not len(terms):
        return np.array([series, series])
    fit = regression_about(series, terms)
    return _pair(fit, fit.best, fit.basis.shape[1], int(np.abs(series).argmax()))


def _pair(fit: Regression, which: int, n_axes: int, seed: int) -> Array:
    noise = fit.residuals_before(n_axes, which)
    noise /= np.linalg.norm(noise) / np.sqrt(len(noise) - n_axes)
    swing = np.random.default_rng(seed).standard_normal(n_axes) @ fit.basis[which, :n_axes]
    return fit.filters.undo(which, np.array([noise + swing, noise - swing]))
