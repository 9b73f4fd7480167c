"""The posterior of a coefficient, which is normal under each of a sample of models."""

from typing import NamedTuple

from scipy.optimize import brentq
from scipy.special import ndtr

from .._numerics import Array


class Mixture(NamedTuple):
    """An even mixture of normal distributions."""

    means: Array
    errors: Array

    def summary(self, level: float) -> list[float]:
        """Return the median, the two limits, and the probability of a positive value."""
        tails = 0.5, (1 - level) / 2, (1 + level) / 2
        return [*map(self._quantile, tails), float(ndtr(self.means / self.errors).mean())]

    def _quantile(self, share: float) -> float:
        low, high = (self.means - 40 * self.errors).min(), (self.means + 40 * self.errors).max()
        return brentq(
            lambda value: ndtr((value - self.means) / self.errors).mean() - share,
            low,
            high,
            xtol=1e-6 * self.errors.min(),
        )
