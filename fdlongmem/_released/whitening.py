"""A few filters that could turn a series into noise: (1 - L)^d times a short ARMA filter.

They span the values of d that any explanation of the series might favour. Each d has the ARMA
filter that suits the series best, and a plain one fitted without the lowest frequencies, which a
shift or a season that is still to be found cannot have distorted.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from .._numerics import Array
from .._numerics.filter import causal_filter, filter_weights, fractional_difference
from .._numerics.memory_grid import log_memory_prior, log_sum

TAPS = 64
SETTLING = 512  # steps in which the inverse of any short filter dies away
COARSE_MEMORIES = np.arange(-2, 12) / 5
FINE_OFFSETS = np.array([-3.0, -1.5, 0.0, 1.5, 3.0])  # about the best d, over the root of n
AR_ROOTS, MA_ROOTS = np.linspace(-0.95, 0.95, 39), np.linspace(-0.9, 0.85, 36)
CYCLE_RADII, CYCLE_ANGLES = np.array([0.5, 0.7, 0.82, 0.9, 0.95]), np.geomspace(0.1, 3.0, 48)
PRIORS = {"white": 0.2, "ar": 0.3, "ma": 0.2, "arma": 0.2, "cycle": 0.1}
SLOWEST_WAVES = 24  # cosines left out in fitting a plain filter
WORST_KEPT = 12.0  # log weight below the best
MOST_KEPT = 8  # of each kind
ROWS_AFFORDED = 6000  # filters of a kind, times the length; a long series leaves few in doubt


class Whitenings(NamedTuple):
    memory: Array  # (filters,)
    taps: Array  # (filters, TAPS), the short filters' weights
    responses: Array  # (filters, length), the whole filters' weights
    log_prior: Array  # (filters,)

    def apply(self, series: Array) -> Array:
        """Filter series of shape (k, length) by every filter, giving (filters, k, length).

        A shift or an outlier is one or two steps, so the response to a step is only moved along.
        """
        changes, length = np.diff(series, prepend=0), series.shape[1]
        is_steps = np.count_nonzero(changes, axis=1) <= 2
        filtered = np.zeros((len(self.memory), *series.shape))
        if not is_steps.all():
            filtered[:, ~is_steps] = causal_filter(self.responses[:, None])(series[None, ~is_steps])
        to_a_step = np.cumsum(self.responses, axis=1)
        for row in np.flatnonzero(is_steps):
            for at in np.flatnonzero(changes[row]):
                filtered[:, row, at:] += changes[row, at] * to_a_step[:, : length - at]
        return filtered

    def undo(self, which: int, noise: Array) -> Array:
        """Return the series that one of the filters turns into these rows of noise."""
        length = noise.shape[1]
        padded = fft.next_fast_len(length + SETTLING, real=True)
        short = fft.irfft(fft.rfft(noise, padded) / fft.rfft(self.taps[which], padded), padded)
        return fractional_difference(short[:, :length].T, -float(self.memory[which])).T

    def only(self, which: int) -> "Whitenings":
        return Whitenings(*(field[which : which + 1] for field in self))

    def joined(self, others: "Whitenings", rows: Array) -> "Whitenings":
        """Add some rows of `others`, unless they are here already."""
        same = (others.responses[rows, None, :3] == self.responses[:, :3]).all(axis=2)
        rows = rows[~same.any(axis=1)]
        pairs = zip(self, others, strict=True)
        return Whitenings(*(np.concatenate([ours, theirs[rows]]) for ours, theirs in pairs))


class _ShortFilters(NamedTuple):
    taps: Array  # (filters, TAPS)
    to_variance: Array  # (TAPS, filters): autocovariances times this give the filtered variance
    log_prior: Array
    is_plain: Array


@cache
def _short_filters() -> _ShortFilters:
    """List the filters (1 - first L - second L^2) / (1 - moving L)."""
    radii, angles = CYCLE_RADII[:, None], CYCLE_ANGLES
    families: dict[str, tuple[Array | float, ...]] = {
        "white": (0.0, 0.0, 0.0),
        "ar": (AR_ROOTS, 0.0, 0.0),
        "ma": (0.0, 0.0, MA_ROOTS),
        "arma": (AR_ROOTS[:, None], 0.0, MA_ROOTS),
        "cycle": (2 * radii * np.cos(angles), -(radii**2), 0.0),
    }
    members = [np.reshape(np.broadcast_arrays(*roots), (3, -1)) for roots in families.values()]
    first, second, moving = np.hstack(members)
    sizes = [member.shape[1] for member in members]
    decay = moving[:, None] ** np.arange(TAPS)
    taps = decay.copy()
    taps[:, 1:] -= first[:, None] * decay[:, :-1]
    taps[:, 2:] -= second[:, None] * decay[:, :-2]
    to_variance = _lagged_products(taps).T * np.append(1, np.full(TAPS - 1, 2))[:, None]
    log_prior = np.log(np.repeat(np.divide(list(PRIORS.values()), sizes), sizes))
    return _ShortFilters(taps, to_variance, log_prior, (second == 0) & (moving == 0))


def _lagged_products(series: Array) -> Array:
    padded = fft.next_fast_len(series.shape[1] + TAPS, real=True)
    return fft.irfft(np.abs(fft.rfft(series, padded)) ** 2, padded)[:, :TAPS]


def fit_whitenings(series: Array) -> Whitenings:
    """Return the filters worth weighing."""
    length, short = len(series), _short_filters()
    memories, noise = COARSE_MEMORIES, _less_memory(series, COARSE_MEMORIES)
    centre = _peak(memories, log_sum(_log_weights(noise).T))
    fine = centre + FINE_OFFSETS / np.sqrt(length)
    memories, order = np.unique(np.append(memories, fine), return_index=True)
    noise = np.vstack([noise, _less_memory(series, fine)])[order]
    log_prior = log_memory_prior(memories) + np.log(np.gradient(memories))

    cosines = fft.dct(noise, norm="ortho")
    cosines[:, : min(SLOWEST_WAVES, length // 8)] = 0
    plain = np.where(short.is_plain, _log_weights(fft.idct(cosines, norm="ortho")), -np.inf)
    rich = np.where(short.is_plain, -np.inf, _log_weights(noise))
    kept = [
        _best_filters(weights, log_prior, filters_afforded(length)) for weights in (plain, rich)
    ]
    rows, shapes, log_priors = map(np.concatenate, zip(*kept, strict=True))

    taps = np.zeros((len(rows), length))
    taps[:, :TAPS] = short.taps[shapes, :length]
    responses = causal_filter(taps)(filter_weights(memories[rows], length))
    return Whitenings(memories[rows], short.taps[shapes], responses, log_priors)


def filters_afforded(length: int) -> int:
    return int(np.clip(ROWS_AFFORDED // length, 2, MOST_KEPT))


def _less_memory(series: Array, memories: Array) -> Array:
    """Return, for each d, what is left of the filtered series by a filtered level and line."""
    weights = filter_weights(memories, len(series))
    noise = causal_filter(weights)(series)
    level = np.cumsum(weights, axis=1)
    line = np.cumsum(level, axis=1)
    return _less(_less(noise, level), _less(line, level))


def _less(rows: Array, regressors: Array) -> Array:
    slopes = np.einsum("dt,dt->d", rows, regressors) / np.einsum("dt,dt->d", regressors, regressors)
    return rows - slopes[:, None] * regressors


def _log_weights(noise: Array) -> Array:
    """Return the log weight of each short filter on each row."""
    short = _short_filters()
    variances = np.maximum(_lagged_products(noise) @ short.to_variance, 1e-300)
    return short.log_prior - noise.shape[1] / 2 * np.log(variances)


def _peak(memories: Array, log_weights: Array) -> float:
    """Return the vertex of the parabola through the highest weight and its neighbours."""
    at = int(np.clip(log_weights.argmax(), 1, len(memories) - 2))
    below, top, above = log_weights[at - 1 : at + 2]
    shift = (above - below) / (2 * max(2 * top - below - above, 1e-9))
    return float(memories[at] + np.clip(shift, -1, 1) * (memories[1] - memories[0]))


def _best_filters(log_weights: Array, log_prior: Array, most: int) -> tuple[Array, Array, Array]:
    """Return the rows worth keeping, the best short filter of each, and its prior.

    That filter stands for all that fit nearly as well, so it takes their share of the prior.
    """
    best = log_weights.argmax(axis=1)
    totals = log_sum(log_weights.T)
    stands_for = totals - log_weights.max(axis=1) + _short_filters().log_prior[best]
    rows = np.argsort(-totals - log_prior)[:most]
    rows = rows[totals[rows] > totals.max() - WORST_KEPT]
    return rows, best[rows], (log_prior + stands_for)[rows]
