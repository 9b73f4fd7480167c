"""Fitting terms and the spectrum together, and the evidence for a set of terms.

The terms are fitted by generalised least squares under the expected spectrum. Each band then loses
as many coefficients as they spent in it, as in restricted maximum likelihood (Patterson and
Thompson 1971).
"""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import fft

from .._numerics import Array
from .._numerics.projection import RANK_TOLERANCE
from .assumptions import DEFAULT, Assumptions
from .bands import Power, bands_of, cosines, from_cosines, second_difference, trusted
from .least_squares import LeastSquares
from .posterior import Posterior
from .terms import Term, sizes_by_name

TERM_SIZE = 2.0  # innovations: the scale of every doubtful term's Cauchy prior
MOST_STEPS = 4
SETTLED = 0.25


class Data(NamedTuple):
    """The cosine coefficients of a series, and of the terms that it is known to have."""

    series: Array
    known: Array  # a line first, which is zero if the prior has none
    counts: Array  # of the coefficients in each band, less those that missing rows took
    noise: float = 0.0
    prior: Assumptions = DEFAULT

    @classmethod
    def of(
        cls, series: Array, known: Array, noise: float = 0.0, prior: Assumptions = DEFAULT
    ) -> Self:
        counts = bands_of(len(series)).sizes
        return cls(cosines(series), cosines(with_a_line(known, prior)), counts, noise, prior)


class Fit:
    """One step: the terms under a given precision, and then the posterior of what they leave.

    The `doubtful` terms have sizes with Cauchy priors, and the known ones flat priors. The cosine
    coefficients are independent, so they are whitened by the roots of their precisions.
    """

    def __init__(self, data: Data, doubtful: Array, precision: Array) -> None:
        self.data, self.doubtful, self.used = data, doubtful, precision
        self.length = len(data.series) + 1
        self.bands = bands_of(self.length)
        self._roots = self.bands.spread(np.sqrt(precision))
        terms = np.vstack([data.known, doubtful])
        solution = LeastSquares(terms * self._roots)
        self.sizes = solution.coefficients(data.series * self._roots)
        self.variances = solution.variances
        self.residuals = data.series - self.sizes @ terms
        self._basis, self._log_determinant = solution.basis, solution.log_determinant
        self._is_redundant = solution.redundancy[len(data.known) :].sum() > 1e-6

    @cached_property
    def power(self) -> Power:
        """The residuals' mean squares. Each band's count falls by the terms' leverage in it."""
        leverages = self.bands.add(np.einsum("ij,ij->j", self._basis, self._basis))
        counts = np.maximum(self.data.counts - leverages, 0)
        # A band that is all spent keeps a trace of the spectrum, so that its mean is defined.
        sums = self.bands.add(self.residuals**2) + 1e-6 / self.used
        return Power(self.length, sums / (counts + 1e-6), counts, self.data.noise, self.data.prior)

    @cached_property
    def posterior(self) -> Posterior:
        return Posterior(self.power)

    @cached_property
    def precision(self) -> Array:
        """The expected inverse spectrum, which leans to a band's own where that is well seen."""
        own = 1 - trusted(self.power.counts) / (self.power.counts + 1e-300)
        own = np.where(self.power.counts > 0, own, 0)
        return 1 / ((1 - own) / self.posterior.precision + own * self.power.means)

    @cached_property
    def innovation(self) -> float:
        """The standard deviation of a one-step forecast's error, by Kolmogorov's formula."""
        return float(np.exp(-np.average(np.log(self.used), weights=self.bands.sizes) / 2))

    @cached_property
    def log_evidence(self) -> float:
        """The log density of the series, with the spectrum and the terms' sizes summed out.

        By Laplace's method, the sizes give their prior density over the root of the determinant of
        their information. The coefficients that they spent are left out of the posterior's own
        evidence, so their normal constants are put back.
        """
        if self._is_redundant:
            return -np.inf
        spent, first = self.data.counts - self.power.counts, len(self.data.known)
        sizes = log_size_prior(self.sizes[first:], self.variances[first:], self.innovation)
        of_terms = (spent @ np.log(self.used) - self._log_determinant) / 2 + sizes.sum()
        return float(self.posterior.log_evidence + of_terms)

    def settled(self) -> "Fit":
        """Repeat the step under its own precision, until the power stops changing."""
        fit = self
        for _ in range(MOST_STEPS):
            if fit._is_redundant:
                break
            before, fit = fit, Fit(fit.data, fit.doubtful, fit.precision)
            # The slope of the log likelihood in each band's log spectrum, before and after.
            old, new = (
                one.power.counts * (one.power.means * fit.used - 1) / 2 for one in (before, fit)
            )
            if np.abs(new - old).sum() < SETTLED:
                fit.power, fit.posterior = before.power, before.posterior
                break
        return fit

    def adding(self, terms: Array) -> "Fit":
        """Return the first step for these terms and some more, given by their coefficients."""
        return Fit(self.data, np.vstack([self.doubtful, terms]), self.precision)

    def gains(self, groups: Array) -> Array:
        """Return what each group of terms would add to the log likelihood, at this spectrum.

        That is s' G^-1 s / 2, where G is the information about the group's sizes beside the present
        terms, and s is the score (Rao 1948).
        """
        whitened = groups * self._roots
        floor = RANK_TOLERANCE * np.einsum("gij,gij->g", whitened, whitened) + 1e-300
        whitened -= whitened @ self._basis.T @ self._basis
        scores = whitened @ (self.residuals * self._roots)
        information = whitened @ whitened.swapaxes(1, 2)
        information += floor[:, None, None] * np.eye(groups.shape[1])
        sizes = np.linalg.solve(information, scores[..., None])[..., 0]
        return np.sum(scores * sizes, axis=1) / 2

    def shift_gains(self) -> Array:
        """Return `gains` for a level shift after each row but the last, all at once.

        A shift after row t has the squared coefficients (1 - cos 2 (t + 1) w) / (T s), where s is
        4 sin^2 (w / 2).
        """
        weights = self._roots**2 / second_difference(self.length) / self.length
        norms = weights.sum() - fft.fft(np.append(0, weights)).real[1:]
        return _gains(np.cumsum(from_cosines(self._weighted), axis=1)[:, :-1], norms)

    def slope_gains(self) -> Array:
        """Return `gains` for a change of slope at each row but the last, all at once.

        Its second difference is an impulse at that row, less one at the last.
        """
        inverse, rows = 1 / second_difference(self.length), np.arange(self.length - 1)
        lags = fft.irfft(np.concatenate([[0], (self._roots * inverse) ** 2, [0]]))
        cross = lags[self.length - 1 - rows] + lags[self.length + rows]
        sums = from_cosines(self._weighted * inverse)
        norms = 2 * lags[0] + lags[-1] + lags[2 * rows + 1] - 2 * cross
        return _gains(sums[:, -1:] - sums[:, :-1], norms)

    @property
    def _weighted(self) -> Array:
        """The precision times the residuals, and times each of the terms' basis."""
        return np.vstack([self.residuals * self._roots, self._basis]) * self._roots

    def without(self, is_dropped: Array | slice) -> "Fit":
        """Return the first step without some doubtful terms, at the spectrum that they leave."""
        return Fit(self.data, np.delete(self.doubtful, is_dropped, axis=0), self.precision)


def _gains(products: Array, norms: Array) -> Array:
    """Return score^2 / (2 information) for single terms with these whitened squared norms.

    `products` holds their inner products with the residuals, and then with the present basis.
    """
    scores, overlaps = products[0], products[1:]
    information = norms - np.einsum("ij,ij->j", overlaps, overlaps)
    return np.where(information > 1e-6 * norms, scores**2 / np.maximum(information, 1e-300) / 2, 0)


def fit_of(data: Data, precision: Array | None = None) -> Fit:
    """Return the settled fit of the known terms, starting from a precision if there is one."""
    none = np.empty((0, len(data.series)))
    if precision is None:
        # Generalised least squares for a random walk is safe whatever the memory.
        walk = np.sin(bands_of(len(data.series) + 1).frequencies / 2) ** 2
        precision = _roughly(Fit(data, none, walk / (np.mean(data.series**2) + 1e-300)).power)
    return Fit(data, none, precision).settled()


def with_a_line(terms: Array, prior: Assumptions = DEFAULT) -> Array:
    return np.vstack([np.linspace(-1, 1, terms.shape[1]) * prior.has_a_line, terms])


def known_sizes(names: list[Term], fit: Fit) -> dict[Term, Array]:
    """Return the sizes of the first known terms after the line, which have these names."""
    return sizes_by_name(names, fit.sizes[1 : 1 + len(names)])


def log_size_prior(sizes: Array, variances: Array, unit: float) -> Array:
    """Return the log of sqrt(2 pi) times a Cauchy density, which is Laplace's constant.

    The variance in the denominator averages the density, roughly, over each size's error.
    """
    width = TERM_SIZE * unit
    return np.log(np.sqrt(2 / np.pi) * width / (width**2 + sizes**2 + variances))


def _roughly(power: Power) -> Array:
    """Return a first precision, from a power law that may bend."""
    frequencies = bands_of(power.length).frequencies
    design = np.column_stack([frequencies**0, np.log(frequencies), frequencies])
    weights = np.sqrt(np.minimum(power.counts, 4))
    solution = np.linalg.lstsq(
        design * weights[:, None], np.log(power.means) * weights, rcond=None
    )[0]
    shape = np.exp(-design @ solution)
    return shape / np.average(shape * power.means, weights=power.counts + 1e-9)
