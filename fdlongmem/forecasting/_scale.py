"""The size of the innovations to come, from that of the recent ones."""

from typing import NamedTuple

import numpy as np
import scipy  # its signal module loads when first used
from scipy.special import softmax

from .._numerics import Array

SHORTEST_SPAN = 12  # rows, in which a weight falls by e
OUTLYING = 8.0  # deviations, beyond which a surprise counts for no more


class Scale(NamedTuple):
    """The variance of some series' surprises: a mean of their past squares, with fading weights."""

    surprises: Array
    is_ordinary: Array
    span: float

    @classmethod
    def of(cls, surprises: Array, is_ordinary: Array) -> "Scale":
        """Average the spans by how well each has foretold the next row's size."""
        sizes, length = surprises**2 * is_ordinary, len(is_ordinary)
        sizes /= sizes.sum(axis=1, keepdims=True) / is_ordinary.sum() + 1e-300
        spans = SHORTEST_SPAN * 3.0 ** np.arange(length.bit_length())
        spans = np.append(spans[spans < 3 * length], np.inf)
        logs = [_losses(sizes, is_ordinary, span) @ is_ordinary / -2 for span in spans]
        prior = np.where(np.isinf(spans), 0, -np.log(len(spans)))
        return cls(surprises, is_ordinary, 1 / (softmax(logs + prior) @ (1 / spans) + 1e-9))

    @property
    def foretold(self) -> Array:
        """The variance of each row of each series, given the rows before it."""
        squares = self.surprises**2 * self.is_ordinary
        mean = squares.sum(axis=1, keepdims=True) / self.is_ordinary.sum() + 1e-300
        return mean * _expected(squares / mean, self.is_ordinary, self.span)

    @property
    def standardised(self) -> Array:
        """The surprises over their size nearby, with mean 0 and variance 1."""
        local = local_means(self.surprises**2, self.is_ordinary, self.span)
        shapes = self.surprises * self.is_ordinary / np.sqrt(local + 1e-300)
        shapes -= shapes[:, self.is_ordinary].mean(axis=1, keepdims=True)
        return shapes / (shapes[:, self.is_ordinary].std(axis=1, keepdims=True) + 1e-300)

    def ahead(self, horizon: int) -> tuple[Array, Array]:
        """Return the deviations at each step, and the number of rows that they rest on.

        The span grows by a row with each step, as the present volatility wears off.
        """
        steps = 2.0 ** np.arange(np.log2(horizon) + 1)
        weights = np.exp(-np.arange(len(self.is_ordinary))[::-1] / (self.span + steps[:, None]))
        weights *= self.is_ordinary
        weights /= weights.sum(axis=1, keepdims=True)
        between = [np.interp(1 + np.arange(horizon), steps, one) for one in np.eye(len(steps))]
        return np.sqrt(self.surprises**2 @ weights.T @ between), 1 / np.sum(weights[0] ** 2)


def _losses(sizes: Array, is_ordinary: Array, span: float) -> Array:
    """Return minus twice the log density of each row, as a mean over the series."""
    expected = _expected(sizes, is_ordinary, span)
    return np.log(expected).mean(axis=0) + np.minimum(sizes / expected, OUTLYING**2).mean(axis=0)


def _expected(sizes: Array, is_ordinary: Array, span: float) -> Array:
    """Return each row's size as the rows before it foretell it. Sizes are 1 on average."""
    means = (_fading(sizes, span) + 2) / (_fading(is_ordinary, span) + 2)
    return np.insert(means[..., :-1], 0, 1, axis=-1) + 1e-4


def _fading(values: Array, span: float) -> Array:
    return scipy.signal.lfilter([1], [1, -np.exp(-1 / span)], values)


def local_means(squares: Array, is_ordinary: Array, span: float) -> Array:
    rows = np.vstack([is_ordinary, squares * is_ordinary])
    sums = _fading(rows, span) + _fading(rows[:, ::-1], span)[:, ::-1] - rows
    return sums[1:] / (sums[0] + 1e-300)


def over_their_scale(errors: Array, adapts: bool) -> Array:
    """Return one-step errors, with NaN in some rows, over their deviation in each column."""
    is_ordinary = ~np.isnan(errors[:, 0])
    columns = np.nan_to_num(errors).T
    columns = columns / (np.abs(columns).max(axis=1, keepdims=True) + 1e-300)
    if adapts:
        span = Scale.of(columns, is_ordinary).span
        columns = columns / np.sqrt(local_means(columns**2, is_ordinary, span) + 1e-300)
    deviations = np.sqrt(np.mean(columns[:, is_ordinary] ** 2, axis=1, keepdims=True))
    return np.where(is_ordinary, columns / (deviations + 1e-300), np.nan).T
