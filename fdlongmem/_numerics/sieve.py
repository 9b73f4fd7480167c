"""The functional sieve: a VAR for the leading scores, and a pool of what they leave."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from . import Array
from .fpca import largest_magnitude, principal_components
from .var import VarFit, VarRecursion, fit_var, widest_var

ROWS_PER_BLOCK = 1000


class Draws(NamedTuple):
    """Replicates in compact form: each is `scores.T @ functions + remainders[picks]`."""

    scores: Array  # (replicates, components, length)
    picks: Array  # (replicates, length)


@dataclass
class Sieve:
    mean: Array
    functions: Array  # (components, points)
    remainders: Array  # (curves, points), mean zero
    start: Array  # the first `order` scores
    var: VarFit
    components_wanted: int

    @cached_property
    def recursion(self) -> VarRecursion:
        return VarRecursion(self.var.coefficients)

    @cached_property
    def shocks(self) -> Array:
        return self.var.residuals - self.var.residuals.mean(axis=0)

    def draw(self, seeds: Array, length: int, burn_in: int, precision: type = float) -> Draws:
        """Draw one replicate for each seed, from that seed alone."""
        steps = max(length + burn_in - len(self.start), 0)
        uniforms = np.empty((len(seeds), steps + length))
        for seed, row in zip(seeds.tolist(), uniforms, strict=True):
            np.random.default_rng(seed).random(out=row)
        pool: Array = self.shocks.astype(precision, copy=False)
        shocks = pool.take((uniforms[:, :steps] * len(pool)).astype(np.intp), axis=0)
        picks = (uniforms[:, steps:] * len(self.remainders)).astype(np.intp)
        del uniforms, row  # the recursion is where a long series' memory peaks
        scores = self.recursion.run(self.start, shocks)[:, -length:]
        return Draws(scores.transpose(0, 2, 1), picks)

    def curves(self, draws: Draws, replicate: int) -> Array:
        return draws.scores[replicate].T @ self.functions + self.remainders[draws.picks[replicate]]

    def from_last(self, count: int) -> "Sieve":
        """Return the sieve that draws on the last `count` times alone."""
        var = self.var._replace(residuals=self.var.residuals[-count:])
        return replace(self, remainders=self.remainders[-count:], var=var)

    def scaled(self, factors: Array, precision: type) -> "Sieve":
        """Return the sieve whose replicates are this one's, with each column times its factor.

        They are also brought to a size near 1, which single precision needs.
        """
        unit, factors = largest_magnitude(self.var.residuals), factors / np.max(factors)
        remainders: Array = np.empty(self.remainders.shape, precision)
        return replace(
            self,
            functions=self.functions * factors,
            remainders=np.multiply(self.remainders, factors / unit, out=remainders),
            start=self.start / unit,
            var=self.var._replace(residuals=self.var.residuals / unit),
        )


def fit_sieve(curves: Array, keep: int | float, orders: range) -> Sieve | None:
    """Fit the sieve, with fewer components if no VAR fits them all; None if none fits even one.

    `curves` is overwritten with the sieve's remainders, so that long series are not held twice.
    """
    components = principal_components(curves, keep, in_place=True)
    wanted = components.rank
    for count in range(min(wanted, widest_var(len(curves))), 0, -1):
        mean, functions, scores, _ = components.leading(count)
        var = fit_var(scores, orders)
        if var is not None:
            for at in range(0, len(curves), ROWS_PER_BLOCK):
                rows = slice(at, at + ROWS_PER_BLOCK)
                curves[rows] -= scores[rows] @ functions
            start = scores[: len(var.coefficients)].copy()
            return Sieve(mean, functions, curves, start, var, wanted)
    return None
