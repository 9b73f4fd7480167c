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
PROFILE_BOUNDS = (-1.0, 2.0)
PROFILE_STEPS = 2  # from the estimate to the normal interval's limit
NEARLY_NORMAL = 0.85
LARGEST_ROOT = 0.995
MOST_STEPS = 40
SAME_MAXIMUM = 1.0  # a difference between two log likelihoods that chance often gives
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
        """Start with no short memory, and with a first root that takes the place of some d."""
        starts = [self._start(0.25)]
        if self._p:
            starts.append(self._start(-0.25, ar=0.8))
        if self._q:
            starts.append(self._start(0.75, ma=-0.7))
        fits = [self._climb(start, power) for start in starts]
        return min(fits, key=lambda fit: (fit.d in BOUNDS, fit.log_variance))

    def highest_peak(self, power: Array, fit: Fit) -> Fit:
        """Return the fit, or a better one. A root near 1 gives a peak that `fit` can miss."""
        other = self._climb(self._best_on_the_grid(power), power)
        rise = (fit.log_variance - other.log_variance) * len(power)
        return other if rise > SAME_MAXIMUM and other.d not in BOUNDS else fit

    def limit(self, power: Array, parameters: Array, reach: float, z: float) -> float:
        """Return one limit of d's interval, where `reach` is the normal one's signed distance.

        The root of the deviance, 2 (log likelihood at the peak - its profile at d), is z at the
        limit of the likelihood-ratio interval, and near z at the normal one's if the likelihood is
        near normal. Where it falls well short, the likelihood is skewed, and that limit is taken.
        """
        fit = peak = self._at(parameters, power)
        root, before, steps = 0.0, 0.0, 0
        while root < z and PROFILE_BOUNDS[0] < fit.d < PROFILE_BOUNDS[1]:
            start = np.append(fit.d + reach / PROFILE_STEPS, fit.parameters[1:])
            fit, before, steps = self._climb(start, power, moves_d=False), root, steps + 1
            root = np.sqrt(max(2 * len(power) * (fit.log_variance - peak.log_variance), 0))
            if steps <= PROFILE_STEPS and root >= NEARLY_NORMAL * z:
                return peak.d + reach
        overshoot = max(root - z, 0) / max(root - before, 1e-12)
        return fit.d - overshoot * reach / PROFILE_STEPS

    def distance_to_the_peak(self, power: Array, parameters: Array) -> float:
        """Return it in standard errors, as the root of the score statistic."""
        fit = self._at(parameters, power)
        score = fit.slopes @ fit.ratios
        return float(np.sqrt(score @ np.linalg.solve(fit.slopes @ fit.slopes.T, score)))

    def draws(self, power: Array, parameters: Array, count: int) -> list[Array]:
        """Return the stable ones among draws from the estimate's asymptotic distribution."""
        slopes, rng = self._at(parameters, power).slopes, np.random.default_rng(0)
        drawn = rng.multivariate_normal(parameters, np.linalg.pinv(slopes @ slopes.T), count)
        return [one for one in drawn if self._is_stable(one)]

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

    def _climb(self, start: Array, power: Array, moves_d: bool = True) -> Fit:
        fit, free = self._at(start, power), slice(0 if moves_d else 1, None)
        for _ in range(MOST_STEPS):
            slopes, step = fit.slopes[free], np.zeros(len(start))
            information = slopes @ slopes.T + 1e-4 * np.eye(len(slopes))
            step[free] = np.linalg.solve(information, slopes @ fit.ratios)
            tried = (fit.parameters + step / 2**halvings for halvings in range(12))
            tried = (_bounded(one) if moves_d else one for one in tried)
            allowed = (self._at(one, power) for one in tried if self._is_stable(one))
            before = fit
            fit = next((one for one in allowed if one.log_variance <= before.log_variance), before)
            if (before.log_variance - fit.log_variance) * len(power) < 1e-5:
                break
        return fit

    def _at(self, parameters: Array, power: Array) -> Fit:
        d = parameters[0]
        ar, ma = np.split(parameters[1:], [self._p])
        of_ar, of_ma = self._turns[: self._p], self._turns[: self._q]
        below, above = 1 - ar @ of_ar, 1 + ma @ of_ma
        log_shape = d * self._memory + 2 * np.log(np.abs(above / below))
        log_shape -= log_shape.mean()
        slopes = np.vstack([self._memory, 2 * (of_ar / below).real, 2 * (of_ma / above).real])
        slopes -= slopes.mean(axis=1, keepdims=True)
        ratios = power * np.exp(-log_shape)
        variance = float(np.log(2 * np.pi * ratios.mean()))
        return Fit(parameters, self._p, log_shape, slopes, ratios / ratios.mean(), variance)

    def _is_stable(self, parameters: Array) -> bool:
        ar, ma = np.split(parameters[1:], [self._p])
        roots = (np.roots(np.append(1, one)) if len(one) > 1 else one for one in (-ar, ma))
        return all(np.all(np.abs(one) < LARGEST_ROOT) for one in roots)


def _bounded(parameters: Array) -> Array:
    return np.append(np.clip(parameters[0], *BOUNDS), parameters[1:])


def _centred_exp(logs: Array) -> Array:
    return np.exp(logs - logs.mean(axis=1, keepdims=True))
