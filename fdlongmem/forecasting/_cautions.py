"""Warnings about a forecast that its own history makes hard to believe."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from .._messages.advice import Phrase
from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.projection import interpolated
from ._outputs import Forecast

USELESS_WIDTH = 10  # times the range of the history, at most grid points
FAR_WIDER = 2.0  # times the largest move, for the band's reach on each side
N_BLOCKS, SHORTEST_BLOCK = 6, 5
STEADY = 0.9  # the share of the variance that a line explains
REVERSED = 0.25  # of what the trend would have added


def warn_about_band(history: Array, forecast: Forecast, reaches: Array) -> None:
    """`history` has NaN in missing rows, and `reaches` is as from `band_reaches`."""
    history, (low, high) = interpolated(history, np.isnan(history[:, 0])), forecast.bounds
    lower = np.clip(forecast.centre - reaches[:, 0].max(axis=0), low, high)
    widths = np.clip(forecast.centre + reaches[:, 1].max(axis=0), low, high) - lower
    is_useless = np.mean(widths > USELESS_WIDTH * np.ptp(history, axis=0), axis=1) > 0.5
    if is_useless.any():
        warn(
            f"From step {1 + is_useless.argmax()}, the band is over {USELESS_WIDTH} times as wide "
            f"as the whole range of the data, so it is too wide to use: {len(history):,} rows say "
            "little about so distant a future. Lower the horizon, or give a longer history."
        )
    elif (ratio := _over_the_largest_move(history, widths)) > FAR_WIDER:
        warn(
            f"At step {len(widths)}, the band reaches {ratio:.1f} times as far as the series has "
            "ever moved in so many rows. The history alone does not rule out a changing drift or "
            "a large d. If you can, state the drift or d with ",
            Phrase.of("prior=, as 'yields' does.", "--assume, or pass --prior."),
        )
    is_below = (lower < 0).any(axis=1)
    if is_below.any() and history.min() >= 0 and low == -np.inf:
        warn(
            f"The band goes below zero from step {1 + is_below.argmax()}, though the data never "
            "do. If they cannot be negative, pass ",
            Phrase.of("bounds=(0, None).", "--bounds 0 inf."),
        )


def _over_the_largest_move(history: Array, widths: Array) -> float:
    """Return the median over the grid, or 0 if the history has too few spans of the horizon."""
    rows = len(widths) + 1
    moves = np.max(maximum_filter1d(history, rows, 0) - minimum_filter1d(history, rows, 0), axis=0)
    is_judged = (moves > 0) & ~np.isnan(widths[-1]) & (2 * rows <= len(history))
    return (
        float(np.median(widths[-1, is_judged] / 2 / moves[is_judged])) if is_judged.any() else 0.0
    )


def warn_if_reversed(past: Array, future: Array) -> None:
    """Warn if the mean curve has long gone one way, and is forecast to go the other.

    Both are without seasons. The forecast is followed from its own first step, so that a return
    from a shock does not count.
    """
    past, future = past.mean(axis=1), np.nanmean(future, axis=1)
    block = max(len(future) // 2, len(past) // (4 * N_BLOCKS), SHORTEST_BLOCK)
    block = min(block, len(past) // N_BLOCKS)
    if block < SHORTEST_BLOCK or len(future) < SHORTEST_BLOCK:
        return
    means = past[-N_BLOCKS * block :].reshape(N_BLOCKS, block).mean(axis=1)
    slope, signs = (means[-1] - means[0]) / (block * (N_BLOCKS - 1)), np.sign(np.diff(means))
    if abs(signs.sum()) < len(signs) or np.corrcoef(means, np.arange(N_BLOCKS))[0, 1] ** 2 < STEADY:
        return
    if (future[-1] - future[0]) / (slope * (len(future) - 1)) < -REVERSED:
        went, goes = ("risen", "fall") if slope > 0 else ("fallen", "rise")
        warn(
            f"The curves have {went} steadily over the last {N_BLOCKS * block:,} rows, and the "
            f"forecast has them {goes}. If you expect the trend to go on, state it with ",
            Phrase.of(
                f"Prior(long_run_drift={slope:.2g}).", f"--assume long_run_drift={slope:.2g}."
            ),
        )
