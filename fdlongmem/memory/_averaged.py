"""What the model-averaging estimators share: a posterior for d, and the interval it gives."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._numerics import Array
from .._numerics.averaging.grid import MEMORY_GRID, quantiles
from .._numerics.averaging.posterior import model_average
from .._numerics.averaging.short_memory import FAMILY_PRIORS
from .._numerics.spectra import log_memory_factor
from .._validation.settings import check_level
from ._base import Estimates, MemoryEstimator, for_each
from ._intervals import interval_columns

NEAR_THE_END = 0.15


class AveragedEstimator(MemoryEstimator):
    """Base class of `AutoMemory` and `PooledMemory`."""

    short_memory_acf_: float
    _mass: Array
    _family_weights: Array

    @property
    def std_error_(self) -> float:
        """The posterior standard deviation of d."""
        check_is_fitted(self, "d_")
        return float(np.sqrt(self._mass @ (MEMORY_GRID - self.d_) ** 2))

    @property
    def model_weights_(self) -> dict[str, float]:
        """The posterior weight of each family of short-memory models, for the leading score."""
        check_is_fitted(self, "d_")
        return dict(zip(FAMILY_PRIORS, self._family_weights.tolist(), strict=True))

    def conf_int(self, level: float = 0.95) -> tuple[float, float]:
        """Return the central posterior interval, which includes the doubt about the model."""
        check_is_fitted(self, "d_")
        lower, upper = quantiles(self._mass, 0.5 + np.array([-0.5, 0.5]) * check_level(level))
        return float(lower), float(upper)

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        average = model_average(series.shape[1])
        posterior = average.posterior(series)
        d = posterior.mass @ MEMORY_GRID
        frequencies, sizes = average.bands.frequencies[1:], average.bands.sizes[1:]
        spectrum = np.exp(posterior.log_spectrum[:, 1:])
        short_memory = spectrum * np.exp(-d[:, None] * log_memory_factor(frequencies)) * sizes
        details = {
            "_mass": posterior.mass,
            "_family_weights": posterior.family_weights,
            "short_memory_acf_": short_memory @ np.cos(frequencies) / short_memory.sum(axis=1),
            "frequencies_": for_each(series, frequencies),
            "periodogram_": posterior.power[:, 1:] / (2 * np.pi),
            "spectrum_": spectrum / (2 * np.pi),
        }
        return Estimates(d, at_grid_end(d), details)

    def _uncertainty(self, levels: list[float]) -> dict[str, Any]:
        return {"std_error": self.std_error_, **interval_columns(self.conf_int, levels)}

    def _findings(self) -> dict[str, Any]:
        weights = {f"weight_{family}": weight for family, weight in self.model_weights_.items()}
        return {"short_memory_acf": self.short_memory_acf_, **weights}


def at_grid_end(d: Any) -> Any:
    return np.minimum(d - MEMORY_GRID[0], MEMORY_GRID[-1] - d) < NEAR_THE_END
