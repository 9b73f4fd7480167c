"""What populations share: their common part, the gaps from it, and how alike their shocks are.

Series here have time on the second axis, and NaN where a population has no value.
"""

import numpy as np
from scipy import fft

from .._numerics import Array
from .._numerics.filter import fractional_difference
from .._numerics.fpca import principal_components
from .._numerics.projection import interpolated
from .._validation.gaps import observed_span, runs_of
from ..detrending._component import noise_factors
from ..detrending._filled_rows import coarser_step

SLOW_SHARE = 0.25  # of the frequencies, which carry most of the evidence about d
CLIPPED_AT = 4.0  # typical steps
NO_GAP = 1e-6  # of a series' steps
STRAIGHT = 0.02  # of the mean second difference
MANY_FILLED = 0.2  # of the rows
MOST_WEIGHT = 20  # times that of the median population


def weights_by_noise(values: Array, moves: Array, are_interpolated: Array) -> Array:
    """Return weights that sum to 1 and fall with the noise. Only those that move get any.

    Interpolation hides a population's noise, so such a one counts as the noisiest.
    """
    noise = np.array([_noise(one) for one in values])
    noise[are_interpolated] = noise.max()
    weights = moves / np.maximum(noise, np.median(noise[moves]) / MOST_WEIGHT + 1e-300)
    return weights / weights.sum()


def is_interpolated(curves: Array) -> bool:
    """Say whether enough rows were filled in from their neighbours to hide the noise."""
    seen = curves[~np.isnan(curves[:, 0])]
    bends, steps = (np.abs(np.diff(seen, order, axis=0)).mean(axis=1) for order in (2, 1))
    runs = runs_of((bends < STRAIGHT * bends.mean()) & (steps[1:] > 0))
    n_filled = sum(stop - first for first, stop in runs if stop - first > 2)
    return n_filled > MANY_FILLED * len(seen) or coarser_step(seen) is not None


def _noise(curves: Array) -> float:
    """Return the usual size of the second differences; their mean, if most are zero."""
    sizes = np.abs(np.diff(curves[~np.isnan(curves[:, 0])], 2, axis=0))
    return float(np.median(sizes, axis=0).mean() or sizes.mean())


def common_curves(values: Array, weights: Array) -> Array:
    """Return the common part, at the level of the populations that have its first row."""
    seen = ~np.isnan(values[:, :, 0]) & (weights[:, None] > 0)
    start = seen.any(axis=0).argmax()
    level = np.average(values[seen[:, start], start], axis=0, weights=weights[seen[:, start]])
    common = np.full(values.shape[1:], np.nan)
    common[seen.any(axis=0)] = level + common_part(values[:, seen.any(axis=0)], weights)
    return common


def common_part(series: Array, weights: Array) -> Array:
    """Return the running sum of the mean step, which does not jump when a population joins.

    In a hole, a population keeps its distance from the others, so that no step is lost for good.
    """
    rough = _mean_steps(bridged(series), (~np.isnan(np.diff(series, axis=1)) + 1e-9).T * weights)
    return _mean_steps(rough + bridged(series - rough), weights)


def _mean_steps(series: Array, weights: Array) -> Array:
    steps = np.diff(series, axis=1)
    present = (weights * ~np.isnan(steps).T).T
    means = np.nansum(steps * present, axis=0) / np.maximum(present.sum(axis=0), 1e-300)
    return np.concatenate([np.zeros_like(means[:1]), means.cumsum(axis=0)])


def bridged(series: Array) -> Array:
    """Return each population with the holes inside its span filled by lines."""
    filled = series.copy()
    for own in filled:
        missing = np.isnan(own.reshape(len(own), -1)[:, 0])
        if not missing.all():
            span = observed_span(missing)
            own[span] = interpolated(own[span], missing[span])
    return filled


def on_the_common_component(values: Array, weights: Array | None = None) -> Array:
    """Return scores, for curves of shape (populations, times, points), on one component.

    It is the leading one of their common part, with any noisy columns scaled down.
    """
    common = common_part(values, np.ones(len(values)))
    if not common.any():
        return values.mean(axis=2)
    factors = noise_factors(common, weights)
    function = principal_components(common * factors, 1, weights).functions[0]
    return values @ (function * factors * (1 if weights is None else weights))


def common_score(scores: Array) -> Array:
    """Return the common part of scores whose signs and sizes are arbitrary."""
    whole = bridged(scores)
    loadings = np.linalg.svd(np.nan_to_num(_typical_steps(whole)), full_matrices=False)[0][:, :1]
    sizes = np.nanstd(np.diff(whole), axis=1, keepdims=True)
    return common_part(scores / np.copysign(sizes, loadings), np.ones(len(scores)))


def gap_of(score: Array, common: Array) -> Array | None:
    """Return a score less its regression, in differences, on the common part; None if nil."""
    seen = ~np.isnan(score)
    steps = np.diff(score[seen])
    gap = score - np.polyfit(np.diff(common[seen]), steps, 1)[0] * common
    return gap if np.diff(gap[seen]).std() > NO_GAP * steps.std() else None


def independence(series: Array, memories: Array) -> Array:
    """Return each series' weight: 1 over 1 plus its squared correlations with the others.

    Five copies of one series then count once. The correlations are those of the slow part of the
    innovations, less what chance would give.
    """
    seen, innovations = ~np.isnan(series), np.zeros_like(series)
    for at, (one, d) in enumerate(zip(series, memories, strict=True)):
        span = observed_span(~seen[at])
        steps = np.diff(interpolated(one[span], ~seen[at, span]))
        filtered = fractional_difference((steps - steps.mean())[:, None], d - 1)[:, 0]
        reach = CLIPPED_AT * np.abs(filtered).mean()
        innovations[at, span][1:] = np.clip(filtered, -reach, reach)
    cosines = fft.dct(innovations, norm="ortho")
    cosines[:, max(int(SLOW_SHARE * series.shape[1]), 4) :] = 0
    slow = fft.idct(cosines, norm="ortho") * seen
    squares, overlaps = slow**2 @ seen.T, seen.astype(float) @ seen.T
    squared_correlations = (slow @ slow.T) ** 2 / (squares * squares.T + 1e-300)
    by_chance = 1 / np.maximum(SLOW_SHARE * overlaps, 2)
    shared = (squared_correlations - by_chance) / (1 - by_chance) * overlaps / seen.sum(axis=1)
    return 1 / np.maximum(shared.sum(axis=1), 1)


def _typical_steps(scores: Array) -> Array:
    steps = np.diff(scores)
    steps -= np.nanmean(steps, axis=1, keepdims=True)
    return np.clip(
        steps / np.nanmean(np.abs(steps), axis=1, keepdims=True), -CLIPPED_AT, CLIPPED_AT
    )
