"""The effects of one direction's innovations on the others' next ones."""

import numpy as np
from scipy.special import softmax

from .._numerics import Array
from .._numerics.var import one_step_predictions, spectral_radius
from ._scale import SHORTEST_SPAN, local_means

EFFECT_SIZES = {0: 0.8, 0.03: 0.05, 0.1: 0.05, 0.3: 0.05, 1.0: 0.05}


def cross_effects(innovations: Array, is_ordinary: Array, order: int) -> Array:
    """Return the posterior mean of a vector autoregression of the directions' innovations.

    An effect at lag l is normal, with one of `EFFECT_SIZES` over l as its standard deviation.
    """
    width, length = innovations.shape
    none, order = np.zeros((1, width, width)), min(order, length // (4 * width) + 1)
    if width == 1:
        return none
    units = np.sqrt(np.mean(innovations[:, is_ordinary] ** 2, axis=1)) + 1e-300
    rows = innovations.T / units * is_ordinary[:, None]
    lags = np.arange(1, order + 1)
    design = np.hstack([np.pad(rows, ((lag, 0), (0, 0)))[:length] / lag for lag in lags])
    squares = np.mean(rows**2, axis=1)[None]
    weights = is_ordinary / np.sqrt(local_means(squares, is_ordinary, SHORTEST_SPAN)[0] + 0.01)
    design, rows = design * weights[:, None], rows * weights[:, None]
    values, vectors = np.linalg.eigh(design.T @ design)
    pulls, variances = vectors.T @ design.T @ rows, np.array(list(EFFECT_SIZES))[:, None] ** 2
    shrinks = variances / (1 + variances * values)
    left = np.maximum(np.sum(rows**2, axis=0) - shrinks @ pulls**2, 1e-300)
    logs = -is_ordinary.sum() / 2 * np.log(left)
    logs += np.log(list(EFFECT_SIZES.values()))[:, None]
    logs -= np.log1p(variances * values).sum(axis=1, keepdims=True) / 2
    effects = (vectors @ (shrinks.T @ softmax(logs, axis=0) * pulls)).reshape(order, width, width)
    effects *= units / units[:, None] / lags[:, None, None]
    return effects if spectral_radius(effects) < 1 else none


def surprises(innovations: Array, effects: Array) -> Array:
    """Return the innovations less the cross effects, which the remainder's have no part in."""
    width, left = effects.shape[1], innovations.copy()
    left[:width] -= one_step_predictions(innovations[:width].T, effects).T
    return left


def with_effects(shocks: Array, effects: Array, start: int = 0) -> Array:
    """Undo `surprises` from a time on, for shocks of shape (times, ..., directions)."""
    shocks, effects = shocks.copy(), effects.astype(shocks.dtype)
    for time in range(start, len(shocks) if effects.any() else 0):
        for lag, effect in enumerate(effects[:time], 1):
            shocks[time] += shocks[time - lag] @ effect
    return shocks
