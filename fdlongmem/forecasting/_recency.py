"""Following recent history. A span is the number of rows in which a weight falls by e."""

import numpy as np
import scipy  # its signal module loads when first used

from .._numerics import Array

OUTLYING = 8.0  # times a column's scale, beyond which a step counts for no more
SHORTEST_DRIFT_SPAN, SHORTEST_SCALE_SPAN = 16, 30
LEAD = 8  # rows ahead, at which each span's drift is tried
FEWEST_JUDGES = 60  # the span of the rows that judge a drift; a quarter of a long series
TINY = 1e-300


def recency_weights(length: int, span: float) -> Array:
    """Return weights that sum to 1, the last row's the largest."""
    weights = np.exp(-np.arange(length)[::-1] / span)
    return weights / weights.sum()


def effective_count(weights: Array) -> float:
    return float(weights.sum() ** 2 / np.sum(weights**2))


def local_means(rows: Array, weights: Array, span: float) -> Array:
    """Return the weighted mean about each row, from both sides."""

    def sums(values: Array) -> Array:
        return _past_sums(values, span) + _past_sums(values[::-1], span)[::-1] - values

    return sums(rows * weights[:, None]) / (sums(weights)[:, None] + TINY)


def drift_span(steps: Array, weights: Array) -> float:
    """Return the span whose mean step has lately been the best guide to the next few.

    The spans are averaged by their evidence, under a prior that leans to the short ones: to follow
    a constant drift loosely costs little, and to miss a changed one costs much.
    """
    spans = _ladder(SHORTEST_DRIFT_SPAN, len(steps))
    if len(steps) < 3 * LEAD:
        return np.inf
    totals = np.cumsum(steps * weights[:, None], axis=0)
    ahead = (totals[2 * LEAD :] - totals[LEAD:-LEAD]) / LEAD
    judges = recency_weights(len(ahead), max(FEWEST_JUDGES, len(steps) / 4))
    errors = [
        judges @ (_past_means(steps, weights, span)[LEAD:-LEAD] - ahead) ** 2 for span in spans
    ]
    evidence = -np.log(np.array(errors) + TINY).mean(axis=1) * effective_count(judges) / LEAD / 2
    chances = np.exp(evidence - evidence.max()) / spans
    return float(chances.sum() / (chances @ (1 / spans)))


def scale_span(rows: Array, weights: Array) -> float:
    """Return the span whose mean square has best foretold each column's next; perhaps infinite."""
    squares, spans = rows**2, np.append(np.inf, _ladder(SHORTEST_SCALE_SPAN, len(rows)))
    first, least = len(rows) // 3, squares.mean(axis=0) / 100 + TINY
    misfits = []
    for span in spans:
        expected = _past_means(squares, weights, span)[first:-1] + least
        misfit = np.log(expected) + np.minimum(squares[first + 1 :] / expected, OUTLYING**2)
        misfits.append(weights[first + 1 :] @ misfit.mean(axis=1))
    return float(spans[np.argmin(misfits)])


def _ladder(shortest: int, length: int) -> Array:
    return shortest * 2.0 ** np.arange(max(np.log2(length / shortest), 0) + 1)


def _past_sums(rows: Array, span: float) -> Array:
    return scipy.signal.lfilter([1], [1, -np.exp(-1 / span)], rows, axis=0)


def _past_means(rows: Array, weights: Array, span: float) -> Array:
    return _past_sums(rows * weights[:, None], span) / (_past_sums(weights, span)[:, None] + TINY)
