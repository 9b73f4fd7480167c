"""The posterior over the table of spectra, by Whittle's likelihood with the scale summed out.

Band b holds n_b cosine coefficients, whose mean square is I_b. Under the spectrum s f_b, Whittle's
(1953) log likelihood is -1/2 sum n_b (log s f_b + I_b / s f_b). With the prior 1 / s on the scale,
and N = sum n_b, the scale integrates out and leaves

    -N/2 log v - 1/2 sum n_b log f_b + constant,    where v = sum n_b I_b / f_b / N.

Both sums are linear in a table of 1 / f or of log f, so all the models take two matrix products.
"""

from functools import cached_property

import numpy as np
from scipy.special import gammaln

from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID
from .autoregression import autoregressions
from .bands import Power, trusted
from .prior import slowest_root, table_of

NOISE_ERROR = 0.15  # of the log of a measured noise variance
NEGLIGIBLE = -60  # a log probability, beside the greatest


class Posterior:
    """The posterior given one series' power, or the mean power of several `copies`.

    Attributes
    ----------
    mass : the probability of each value in `MEMORY_GRID`.
    families : the probability of each of `FAMILIES`.
    log_evidence : the log density of the coefficients, with the spectrum summed out.
    precision : the expected inverse of the spectrum in each band.
    """

    def __init__(self, power: Power, copies: float = 1) -> None:
        self.power = power
        self.table = table = table_of(power.length, power.prior, copies, power.noise > 0)
        counts = trusted(power.counts)
        self._unit, self._count = np.median(power.means), counts.sum()
        self._d_prior = table.d_prior(power.prior)
        without_memory = power.counts * power.means * table.inverse_memory
        self.higher = autoregressions(without_memory, table.frequencies, power.length, self._count)

        self._variances, log_determinants = self._sums(counts)
        logs = table.log_prior - (np.float32(self._count) * np.log(self._variances)) / 2
        logs -= log_determinants / 2
        logs[:, -1] += self.higher.log_prior_under(power.prior, slowest_root(power.length))
        if power.noise:
            logs -= self._lack_of_noise() ** 2 / 2

        self._peaks = logs.max(axis=1)
        self._given_d = np.exp(np.maximum(logs - self._peaks[:, None], NEGLIGIBLE))
        likelihoods, log_unit = self._on_the_fine_grid(self._given_d @ table.is_in_family)
        joint = likelihoods * table.is_allowed * power.prior.d_mass[:, None]
        total = joint.sum()
        self.mass, self.families = joint.sum(axis=1) / total, joint.sum(axis=0) / total
        self.log_evidence = log_unit + np.log(total) + self._log_constant(counts)

    def by_group(self, is_in_group: Array) -> Array:
        """Return the prior times the likelihood of each group of models and d, up to a factor."""
        return self._on_the_fine_grid(self._given_d @ is_in_group)[0]

    def models_at(self, places: Array) -> Array:
        """Return each model's weight at some places in `MEMORY_GRID`, up to a factor for each."""
        logs = self.table.to_fine_grid[places] @ np.log(self._given_d, dtype=float)
        return np.exp(logs - logs.max(axis=1, keepdims=True))

    def _sums(self, counts: Array) -> tuple[Array, Array]:
        """Return v and sum n log f, for each d and each model: plain, noisy, and higher order."""
        table, higher = self.table, self.higher.inverse_shapes
        squares, counts = (counts * self.power.means / self._unit).astype("f4"), counts.astype("f4")
        without_memory, of_memory = squares * table.inverse_memory, table.log_memory @ counts
        scaled_squares = [
            without_memory @ table.inverse_shapes.T,
            _times(table.inverse_noisy, squares),
            np.sum(without_memory * higher, axis=1, keepdims=True, dtype="f4"),
        ]
        log_determinants = [
            of_memory[:, None] + table.log_shapes @ counts,
            _times(table.log_noisy, counts),
            (of_memory - np.log(higher) @ counts)[:, None].astype("f4"),
        ]
        return np.hstack(scaled_squares) / np.float32(self._count), np.hstack(log_determinants)

    def _on_the_fine_grid(self, groups: Array) -> tuple[Array, float]:
        """Interpolate sums of `_given_d` along d. Return them over a unit, and the unit's log."""
        logs = np.log(groups + 1e-30, dtype=float) + self._peaks[:, None]
        peak = logs[self._d_prior > 0].max()
        # The floor stops a cubic from overshooting beside a cliff.
        fine = self.table.to_fine_grid @ np.clip(logs - peak, NEGLIGIBLE, -5 * NEGLIGIBLE)
        return np.exp(fine), peak

    def _log_constant(self, counts: Array) -> float:
        """Return the integral over the scale, Gamma(N/2) (N/2)^(-N/2), and each band's own fit.

        The coefficients that the models are not trusted with get their band's mean square as their
        variance.
        """
        half, untrusted = self._count / 2, self.power.counts - counts
        of_scale = gammaln(half) - half * np.log(half * self._unit)
        return of_scale - untrusted @ (np.log(self.power.means) + 1) / 2

    def _lack_of_noise(self) -> Array:
        """Return by how many standard errors each model has less noise than was measured."""
        floors = np.column_stack([self.table.floors, self.table.floors[:, 0]])
        shortfalls = np.log(self.power.noise / self._unit / (floors * self._variances))
        return np.maximum(shortfalls, 0) / NOISE_ERROR

    @cached_property
    def weights(self) -> Array:
        """The probability of each d of the table and each model, the higher order's last."""
        logs = self._peaks - self._peaks[self._d_prior > 0].max()
        of_d = np.exp(np.clip(logs, -20, 0)) * self._d_prior
        weights = self._given_d * (of_d / of_d.max() + 1e-10).astype("f4")[:, None]
        return weights / weights.sum()

    @cached_property
    def precision(self) -> Array:
        """The sum over the models of their probability over v f."""
        table, likely = self.table, np.flatnonzero(self.weights.sum(axis=1) > 1e-4)
        rows, n_plain = slice(likely[0], likely[-1] + 1), len(table.inverse_shapes)
        weights = self.weights[rows] / self._variances[rows]
        shapes = weights[:, :n_plain] @ table.inverse_shapes
        shapes = shapes + weights[:, -1:] * self.higher.inverse_shapes[rows]
        noisy = weights[:, n_plain:-1].ravel() @ np.concatenate(table.inverse_noisy[rows])
        return (np.sum(shapes * table.inverse_memory[rows], axis=0) + noisy) / self._unit

    @property
    def d(self) -> float:
        return float(self.mass @ MEMORY_GRID)


def _times(spectra: Array, values: Array) -> Array:
    return (spectra.reshape(-1, len(values)) @ values).reshape(len(spectra), -1)
