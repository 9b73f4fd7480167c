"""The posterior over the table of spectra, by Whittle's likelihood with the scale summed out."""

from functools import cached_property

import numpy as np
from scipy.special import gammaln, softmax

from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID, log_memory_prior
from .autoregression import autoregressions
from .bands import Power, trusted
from .prior import FAMILIES, table_of

NOISE_ERROR = 0.15  # of the log of a measured noise variance
HIGHER = list(FAMILIES).index("higher_order")


class Posterior:
    """The posterior given one series' power, or the mean power of several `copies`.

    Attributes
    ----------
    mass : the probability of each value in `MEMORY_GRID`.
    log_evidence : the log density of the coefficients, which the spectra are summed out of.
    precision : the expected inverse of the spectrum in each band.
    """

    prior = softmax(log_memory_prior(MEMORY_GRID))

    def __init__(self, power: Power, copies: float = 1, in_a_group: bool = False) -> None:
        self.power, self.table = power, table_of(power.length, copies, power.noise > 0, in_a_group)
        table, counts = self.table, trusted(power.counts)
        self._unit, self._count = np.median(power.means), counts.sum()
        sums, weights = (counts * power.means / self._unit).astype("f4"), counts.astype("f4")

        self.higher = autoregressions(
            power.counts * power.means * table.inverse_memory,
            table.frequencies,
            power.length,
            self._count,
        )
        less_memory, log_memory = sums * table.inverse_memory, table.log_memory @ weights
        squares = [
            less_memory @ table.inverse_shapes.T,
            _times(table.inverse_noisy, sums),
            np.sum(less_memory * self.higher.inverse_shapes, axis=1, keepdims=True, dtype="f4"),
        ]
        log_determinants = [
            log_memory[:, None] + table.log_shapes @ weights,
            _times(table.log_noisy, weights),
            (log_memory - np.log(self.higher.inverse_shapes) @ weights)[:, None].astype("f4"),
        ]
        self._variances = np.hstack(squares) / np.float32(self._count)
        logs = np.float32(self._count) * np.log(self._variances) + np.hstack(log_determinants)
        logs *= -0.5
        logs[:, :-1] += table.log_prior
        logs[:, -1] += self.higher.log_prior + np.log(FAMILIES["higher_order"])
        if power.noise:
            logs -= self._lack_of_noise() ** 2 / 2

        self._peaks = logs.max(axis=1)
        self._given_d = np.exp(np.maximum(logs - self._peaks[:, None], -60))
        by_family = self._given_d[:, :-1] @ table.is_in_family
        by_family[:, HIGHER] = self._given_d[:, -1]
        joint, peak = self._on_the_fine_grid(by_family)
        joint *= self.prior[:, None]
        self.mass, self.families = joint.sum(axis=1) / joint.sum(), joint.sum(axis=0) / joint.sum()
        self.log_evidence = peak + np.log(joint.sum()) + self._log_constant(counts)

    def by_group(self, is_in_group: Array) -> Array:
        """Return the prior times the likelihood of each group of models and d, up to a factor."""
        return self._on_the_fine_grid(self._given_d @ is_in_group)[0]

    def models_at(self, places: Array) -> Array:
        """Return each model's weight at some places in `MEMORY_GRID`, up to a factor for each."""
        logs = self.table.to_fine_grid[places] @ np.log(self._given_d, dtype=float)
        return np.exp(logs - logs.max(axis=1, keepdims=True))

    def _on_the_fine_grid(self, groups: Array) -> tuple[Array, float]:
        """Interpolate sums of `_given_d` along d. Return them over their peak, and its log."""
        logs = np.log(groups + 1e-30, dtype=float) + self._peaks[:, None]
        peak = logs.max()  # the floor stops a cubic from overshooting beside a cliff
        return np.exp(self.table.to_fine_grid @ np.maximum(logs - peak, -60)), peak

    def _log_constant(self, counts: Array) -> float:
        """Return what sums out the scale, and fits each band where the models are not trusted."""
        half, free = self._count / 2, self.power.counts - counts
        scale = gammaln(half) - half * np.log(half * self._unit)
        return scale - free @ (np.log(self.power.means) + 1) / 2

    def _lack_of_noise(self) -> Array:
        """Return by how many standard errors each model has less noise than was measured."""
        floors = np.column_stack([self.table.floors, self.table.floors[:, 0]])
        shortfalls = np.log(self.power.noise / self._unit / (floors * self._variances))
        return np.maximum(shortfalls, 0) / NOISE_ERROR

    @cached_property
    def weights(self) -> Array:
        """The probability of each d of the table and each model, the higher order's last."""
        logs = self._peaks + log_memory_prior(self.table.d)
        weights = self._given_d * np.exp(np.maximum(logs - logs.max(), -20), dtype="f4")[:, None]
        return weights / weights.sum()

    @cached_property
    def precision(self) -> Array:
        table, rows = self.table, np.flatnonzero(self.weights.sum(axis=1) > 1e-4)
        rows, plain = slice(rows[0], rows[-1] + 1), len(table.inverse_shapes)  # type: ignore
        weights = self.weights[rows] / self._variances[rows]
        shapes = weights[:, :plain] @ table.inverse_shapes
        shapes = shapes + weights[:, -1:] * self.higher.inverse_shapes[rows]
        noisy = weights[:, plain:-1].ravel() @ np.concatenate(table.inverse_noisy[rows])
        return (np.sum(shapes * table.inverse_memory[rows], axis=0) + noisy) / self._unit

    @property
    def d(self) -> float:
        return float(self.mass @ MEMORY_GRID)


def _times(spectra: Array, values: Array) -> Array:
    return (spectra.reshape(-1, len(values)) @ values).reshape(len(spectra), -1)
