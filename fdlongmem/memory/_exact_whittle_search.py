"""Shimotsu's two-step exact local Whittle estimate."""

import numpy as np
from scipy import fft

from .._numerics import Array
from .._numerics.filter import causal_filter, filter_weights
from .._numerics.solvers import golden_section
from .._numerics.spectra import fourier_frequencies, local_whittle, log_memory_factor, periodogram

SEARCH_IN_STD_ERRORS = 2.576


def detrend(series: Array, order: int) -> Array:
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, series.shape[1]), order + 1))[0]
    return series - series @ basis @ basis.T


def exact_local_whittle(series: Array, count: int, bounds: tuple[float, float]) -> Array:
    """Refine a tapered first estimate of each detrended series on the exact objective."""
    length = series.shape[1]
    mean_log_frequency = np.log(fourier_frequencies(length, count)).mean()

    def objective(d: Array) -> Array:
        # The level moves smoothly from the mean (d <= 1/2) to the first value (d >= 3/4).
        share_of_first = (1 - np.cos(4 * np.pi * np.clip(d - 0.5, 0, 0.25))) / 2
        levelled = series - share_of_first[:, None] * series[:, :1]
        filtered = causal_filter(filter_weights(d, length))(levelled)
        return np.log(periodogram(filtered, count).mean(axis=1)) - 2 * d * mean_log_frequency

    first, error = _tapered_estimate(series, count, bounds)
    reach = SEARCH_IN_STD_ERRORS * error
    low, high = np.maximum(first - reach, bounds[0]), np.minimum(first + reach, bounds[1])
    return golden_section(objective, low, high)


def _tapered_estimate(
    series: Array, count: int, bounds: tuple[float, float]
) -> tuple[Array, float]:
    """Return Hurvich and Chen's estimate from the tapered differences, and its standard error."""
    steps = np.diff(series)
    length = steps.shape[1]
    taper = 1 - np.exp(-2j * np.pi * (np.arange(length) + 0.5) / length)
    power = np.abs(fft.fft(steps * taper)[:, 1 : count + 1]) ** 2
    frequencies = fourier_frequencies(length, count) + np.pi / length
    d = 1 + local_whittle(power, frequencies, (bounds[0] - 1, bounds[1] - 1))
    return d, np.sqrt(1.5 / count) / log_memory_factor(frequencies).std()
