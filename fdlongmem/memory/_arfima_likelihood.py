"""Whittle's likelihood of an ARFIMA(p, d, q) model, and its maximum.

With z = exp(i frequency), the spectrum is proportional to

    g = |1 - z|^(-2d) |1 + ma_1 z + ...|^2 / |1 - ar_1 z - ...|^2.

Once log g is centred, the estimate minimises log mean(periodogram / g) (Fox and Taqqu 1986).
"""

from typing import NamedTuple

import numpy as np

from .._model.prior import gain
from .._numerics import Array
from .._numerics.spectra import log_memory_factor

BOUNDS = (-0.5, 1.5)  # of d in each pass
LARGEST_ROOT = 0.995
MOST_STEPS = 40
SAME_MAXIMUM = 0.01  # a difference between two log likelihoods
# The grid on which the best start is sought.
START_MEMORIES = np.linspace(-0.45, 1.45, 20)
START_ROOTS = np.sin(np.linspace(-1.35, 1.35, 19))


class Fit(NamedTuple):
    parameters: Array  # d, and the autoregression's and the moving average's coefficients
    p: int
    log_shape: Array
    slopes: Array  # of the log spectrum in each parameter, centred
    ratios: Array  # of the periodogram to the spectrum
    log_variance: float

    @property
    def d(self) -> float:
        return self.parameters[0]

    def bic(self, length: int) -> float:
        deviance = length * (self.log_variance + np.log(2 * np.pi) + 1)
        return float(deviance + (1 + len(self.parameters)) * np.log(length))

    @property
    def errors(self) -> Array:
        """The asymptotic standard errors."""
        values, vectors = np.linalg.eigh(self.slopes @ self.slopes.T)
        is_singular = values[0] < 1e-10 * values[-1]
        return values * np.nan if is_singular else np.sqrt(vectors**2 @ (1 / values))


class Whittle:
    """Maximises the likelihood of one order by Fisher's scoring, from a few starts."""

    def __init__(self, frequencies: Array, p: int, q: int) -> None:
        self._p, self._q, self._frequencies = p, q, frequencies
        self._memory = log_memory_factor(frequencies)
        self._turns = np.exp(1j * np.outer(np.arange(1, max(p, q) + 1), frequencies))

    def fit(self, power: Array) -> Fit:
        """Start with no short memory, and with a first root that takes the place of some d.

        A root near 1 gives the likelihood a second peak, which all those starts can miss. So the
        best point of a grid is climbed too.
        """
        starts = [self._start(0.25)]
        if self._p:
            starts.append(self._start(-0.25, ar=0.8))
        if self._q:
            starts.append(self._start(0.75, ma=-0.7))
        fits = [self._climb(start, power) for start in starts]
        best = min(fits, key=lambda fit: (fit.d in BOUNDS, fit.log_variance))
        if not (self._p or self._q):
            return best
        other = self._climb(self._best_on_the_grid(power), power)
        rise = (best.log_variance - other.log_variance) * len(power)
        return other if rise > SAME_MAXIMUM and other.d not in BOUNDS else best

    def _start(self, d: float, ar: float = 0.0, ma: float = 0.0) -> Array:
        """Return the parameters with only the first lags."""
        of_ar, of_ma = np.zeros(self._p), np.zeros(self._q)
        of_ar[:1], of_ma[:1] = ar, ma
        return np.concatenate([[d], of_ar, of_ma])

    def _best_on_the_grid(self, power: Array) -> Array:
        ar = START_ROOTS if self._p else np.zeros(1)
        ma = START_ROOTS[::2] if self._q else np.zeros(1)
        inverse_memory = _centred_exp(-np.outer(START_MEMORIES, self._memory))
        inverse_ar = _centred_exp(np.log(gain(ar, self._frequencies)))
        inverse_ma = _centred_exp(-np.log(gain(-ma, self._frequencies)))
        variances = np.array([(power * inverse_memory * one) @ inverse_ar.T for one in inverse_ma])
        at_ma, at_d, at_ar = np.unravel_index(variances.argmin(), variances.shape)
        return self._start(START_MEMORIES[at_d], ar[at_ar], ma[at_ma])

    def _climb(self, start: Array, power: Array) -> Fit:
        fit = self._at(start, power)
        for _ in range(MOST_STEPS):
            information = fit.slopes @ fit.slopes.T + 1e-4 * np.eye(len(start))
            step = np.linalg.solve(information, fit.slopes @ fit.ratios)
            tried = (fit.parameters + step / 2**halvings for halvings in range(12))
            allowed = (self._at(one, power) for one in tried if self._is_stable(one))
            before = fit
            fit = next((one for one in allowed if one.log_variance <= before.log_variance), before)
            if (before.log_variance - fit.log_variance) * len(power) < 1e-5:
                break
        return fit

    def _at(self, parameters: Array, power: Array) -> Fit:
        d = np.clip(parameters[0], *BOUNDS)
        ar, ma = np.split(parameters[1:], [self._p])
        of_ar, of_ma = self._turns[: self._p], self._turns[: self._q]
        below, above = 1 - ar @ of_ar, 1 + ma @ of_ma
        log_shape = d * self._memory + 2 * np.log(np.abs(above / below))
        log_shape -= log_shape.mean()
        slopes = np.vstack([self._memory, 2 * (of_ar / below).real, 2 * (of_ma / above).real])
        slopes -= slopes.mean(axis=1, keepdims=True)
        ratios = power * np.exp(-log_shape)
        variance = float(np.log(2 * np.pi * ratios.mean()))
        parameters = np.append(d, parameters[1:])
        return Fit(parameters, self._p, log_shape, slopes, ratios / ratios.mean(), variance)

    def _is_stable(self, parameters: Array) -> bool:
        ar, ma = np.split(parameters[1:], [self._p])
        roots = (np.roots(np.append(1, one)) if len(one) > 1 else one for one in (-ar, ma))
        return all(np.all(np.abs(one) < LARGEST_ROOT) for one in roots)


def _centred_exp(logs: Array) -> Array:
    return np.exp(logs - logs.mean(axis=1, keepdims=True))
