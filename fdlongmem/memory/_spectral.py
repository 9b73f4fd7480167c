"""What the frequency-domain estimators share: the bandwidth and an asymptotic interval."""

import math
from collections.abc import Iterator
from copy import copy
from typing import Any

import numpy as np
from scipy.special import ndtri
from sklearn.utils.validation import check_is_fitted

from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.spectra import ROUNDING_POWER, fourier_frequencies, periodogram
from .._validation.settings import check_level, is_integer, is_number
from ..detrending._clear_season import warn_of_seasons
from ..detrending._terms import Terms
from ._bandwidth import AUTO, FEWEST, plug_in_counts
from ._base import MemoryEstimator, for_each
from ._differencing import Differencing, near_one
from ._intervals import interval_columns


class SpectralEstimator(MemoryEstimator):
    """Base class of the estimators that use the lowest Fourier frequencies."""

    bandwidth: Any
    bandwidth_: int
    frequencies_: Array
    periodogram_: Array
    spectrum_: Array
    _plug_in_factor: float | None = None  # of the rule for bandwidth="auto", where there is one

    @property
    def _error_depends_on_d(self) -> bool:  # type: ignore[override]
        return self._is_automatic

    @property
    def _is_automatic(self) -> bool:
        return isinstance(getattr(self, "bandwidth", None), str)

    def _settled_for(self, series: Array) -> Iterator[tuple[Any, Array]]:
        if not self._is_automatic:
            yield from super()._settled_for(series)
            return
        assert self._plug_in_factor is not None
        counts = plug_in_counts(series, self._plug_in_factor, self._check_settings() // 2 - 2)
        for count in dict.fromkeys(counts.tolist()):
            settled = copy(self)
            settled.bandwidth = count
            yield settled, np.flatnonzero(counts == count)

    @property
    def std_error_(self) -> float:
        """The asymptotic standard error; NaN, with a warning, where the theory gives none."""
        check_is_fitted(self, "d_")
        if obstacle := self._obstacle():
            warn(obstacle)
            return math.nan
        return self._asymptotic_error()

    def conf_int(self, level: float = 0.95) -> tuple[float, float]:
        """Return the asymptotic normal interval, which makes no allowance for bias."""
        return self._normal_interval(check_level(level), self.std_error_)

    def _asymptotic_error(self) -> float:
        """Return the Whittle information's value for the frequencies used, about 1 / 2 sqrt(J)."""
        return float(0.5 / (np.log(self.frequencies_).std() * math.sqrt(self.bandwidth_)))

    def _obstacle(self) -> str:
        if self.at_bound_:
            cause = f"the estimate, {self.d_:.3g}, is on a bound"
        elif math.isnan(self._asymptotic_error()):
            cause = "the information matrix is singular"
        else:
            return ""
        return (
            f"{self._label} has no asymptotic standard error here: {cause}. Use the bootstrap, "
            "SieveBootstrapBiasCorrector, for an interval."
        )

    def _normal_interval(self, level: float, error: float) -> tuple[float, float]:
        reach = float(ndtri((1 + level) / 2)) * error
        return self.d_ - reach, self.d_ + reach

    def _uncertainty(self, levels: list[float]) -> dict[str, Any]:
        error = self.std_error_
        bounds = interval_columns(lambda level: self._normal_interval(level, error), levels)
        return {"std_error": error, **bounds}

    def _summary_details(self) -> dict[str, Any]:
        return {"bandwidth": self.bandwidth_}

    def _check_bandwidth(self, fewest: int = 3) -> int:
        """Return the fewest curves that give the bandwidth, and at least `fewest`, frequencies."""
        if isinstance(self.bandwidth, str) and self.bandwidth == AUTO:
            if self._plug_in_factor is None:
                raise ValueError(
                    f"{type(self).__name__} has no rule for an automatic bandwidth, as it allows "
                    "for short memory in another way. Pass an exponent, or use LocalWhittle."
                )
            return 2 * max(FEWEST, fewest) + 4
        if is_integer(self.bandwidth) and self.bandwidth >= fewest:
            return 2 * int(self.bandwidth)
        if is_number(self.bandwidth) and 0.05 <= self.bandwidth < 1:
            return max(2 * fewest, math.ceil((fewest - 1) ** (1 / self.bandwidth)))
        raise ValueError(
            "bandwidth must be an exponent from 0.05 to below 1, such as 0.65, or a whole number "
            f"of frequencies, at least {fewest} with these settings"
            f"{', or auto' * (self._plug_in_factor is not None)}; got {self.bandwidth!r}."
        )

    def _n_frequencies(self, n_curves: int) -> int:
        if self._is_automatic:  # only the fitted estimator's checks ask
            return min(self.bandwidth_, n_curves // 2)
        wanted = self.bandwidth if is_integer(self.bandwidth) else 1 + n_curves**self.bandwidth
        return min(int(wanted), n_curves // 2)

    def _differencing(self, n_curves: int) -> Differencing:
        return near_one(self._n_frequencies(n_curves))

    def _warn_if_misled(self, terms: Terms) -> None:
        count, is_whole = (
            self._n_frequencies(len(self.scores_)),
            len(self.periodogram_) == self.bandwidth_,
        )
        warn_of_seasons(self.scores_, terms, count, self.periodogram_ if is_whole else None)

    def _band(self, series: Array, n_curves: int) -> tuple[Array, Array, Array]:
        """Return the frequencies, the periodograms, and which series have no power there."""
        length = series.shape[1]
        count = min(self._n_frequencies(n_curves), length // 2)
        power = periodogram(series, count)
        silent = ~(power.max(axis=1) > ROUNDING_POWER * length)
        power[silent] = 1.0
        return fourier_frequencies(length, count), power, silent


def spectral_details(frequencies: Array, power: Array, shape: Array) -> dict[str, Array]:
    """Return the fitted attributes, with the spectrum `shape` scaled to the periodogram."""
    return {
        "bandwidth_": for_each(power, len(frequencies)),
        "frequencies_": for_each(power, frequencies),
        "periodogram_": power,
        "spectrum_": shape * (power / shape).mean(axis=1, keepdims=True),
    }
