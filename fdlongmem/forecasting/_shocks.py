"""The directions' innovations together: their effects on one another, and their sizes to come."""

from typing import NamedTuple

import numpy as np
import scipy  # its signal module loads when first used
from scipy.special import softmax

from .._numerics import Array
from .._numerics.var import one_step_predictions, spectral_radius

EFFECT_SIZES = {1e-9: 0.8, 0.03: 0.05, 0.1: 0.05, 0.3: 0.05, 1.0: 0.05}
GROW = 1
SHORTEST_SPAN = 8  # rows, in which a weight falls by e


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
    weights = is_ordinary / np.sqrt(_local_means(squares, is_ordinary, SHORTEST_SPAN)[0] + 0.01)
    design, rows = design * weights[:, None], rows * weights[:, None]
    values, vectors = np.linalg.eigh(design.T @ design)
    pulls, variances = vectors.T @ design.T @ rows, np.array(list(EFFECT_SIZES))[:, None] ** 2
    shrinks = variances / (1 + variances * values)
    left = np.maximum(np.sum(rows**2, axis=0) - shrinks @ pulls**2, 1e-300)
    logs = -is_ordinary.sum() / 2 * np.log(left)
    logs += (np.log(list(EFFECT_SIZES.values())) - np.log1p(variances * values).sum(axis=1) / 2)[
        :, None
    ]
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
    for time in range(start, len(shocks) * bool(effects.any())):
        for lag, effect in enumerate(effects[:time], 1):
            shocks[time] += shocks[time - lag] @ effect
    return shocks


class Scale(NamedTuple):
    """The variance of some series' surprises: a mean of their past squares, with fading weights."""

    squares: Array
    is_ordinary: Array
    span: float

    @classmethod
    def of(cls, surprises: Array, is_ordinary: Array) -> "Scale":
        """Average the spans by how well each has foretold the next row's size."""
        squares, length = surprises**2 * is_ordinary, len(is_ordinary)
        means = squares.sum(axis=1, keepdims=True) / is_ordinary.sum() + 1e-300
        sizes = squares / means
        spans = np.append(SHORTEST_SPAN * 3.0 ** np.arange(np.log(length / 4) / np.log(3)), np.inf)
        logs = []
        for span in spans:
            expected = _expected(sizes, is_ordinary, span)
            losses = np.log(expected) + 9 * np.log1p(sizes / expected / 6)  # Student's t
            logs.append(losses.mean(axis=0) @ is_ordinary / -2)
        prior = np.where(np.isinf(spans), 0, -np.log(len(spans)))
        return cls(squares, is_ordinary, 1 / (softmax(logs + prior) @ (1 / spans) + 1e-9))

    @property
    def foretold(self) -> Array:
        """The variance of each row, given those before it."""
        squares = np.mean(self.squares, axis=0) * self.is_ordinary
        mean = squares.sum() / self.is_ordinary.sum() + 1e-300
        return mean * _expected(squares / mean, self.is_ordinary, self.span)

    def standardised(self, surprises: Array) -> Array:
        """Return the surprises over their size nearby, with mean 0 and variance 1."""
        local = _local_means(self.squares, self.is_ordinary, self.span)
        shapes = surprises / np.sqrt(local + 1e-300)
        shapes -= shapes[:, self.is_ordinary].mean(axis=1, keepdims=True)
        return shapes / (shapes[:, self.is_ordinary].std(axis=1, keepdims=True) + 1e-300)

    def ahead(self, horizon: int) -> tuple[Array, Array]:
        """Return the deviations at each step, and the number of rows that they rest on.

        The span grows by a row with each step, as the present volatility wears off.
        """
        steps = 2.0 ** np.arange(np.log2(horizon) + 1)
        weights = np.exp(-np.arange(len(self.is_ordinary))[::-1] / (self.span + GROW * steps[:, None]))
        weights *= self.is_ordinary
        weights /= weights.sum(axis=1, keepdims=True)
        between = np.array([np.interp(1 + np.arange(horizon), steps, one) for one in np.eye(len(steps))])
        return np.sqrt(self.squares @ weights.T @ between), 1 / np.sum(weights[0] ** 2)


def _expected(sizes: Array, is_ordinary: Array, span: float) -> Array:
    """Return each row's size as the rows before it foretell it. Sizes are 1 on average."""
    means = (_fading(sizes, span) + 2) / (_fading(is_ordinary, span) + 2)
    return np.insert(means[..., :-1], 0, 1, axis=-1) + 1e-4


def _fading(values: Array, span: float) -> Array:
    return scipy.signal.lfilter([1], [1, -np.exp(-1 / span)], values)


def _local_means(squares: Array, is_ordinary: Array, span: float) -> Array:
    rows = np.vstack([is_ordinary, squares * is_ordinary])
    sums = _fading(rows, span) + _fading(rows[:, ::-1], span)[:, ::-1] - rows
    return sums[1:] / (sums[0] + 1e-300)
