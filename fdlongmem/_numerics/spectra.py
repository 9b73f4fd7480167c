"""Periodograms, and the local Whittle estimate that rests on them."""

import numpy as np
from scipy import fft
from scipy.ndimage import median_filter

from . import Array

ROUNDING_POWER = 1e-26
NEIGHBOURS = 10  # on each side, whose median is a frequency's background


def fourier_frequencies(length: int, count: int) -> Array:
    return 2 * np.pi * np.arange(1, count + 1) / length


def periodogram(series: Array, count: int) -> Array:
    """Return each series' periodogram at the first `count` Fourier frequencies."""
    transform = fft.rfft(series)[..., 1 : count + 1]
    return (transform.real**2 + transform.imag**2) / (2 * np.pi * series.shape[-1])


def tapered_periodogram(series: Array, count: int) -> tuple[Array, Array]:
    """Return Hurvich and Chen's frequencies, half a step up, and the periodograms there."""
    length = series.shape[-1]
    taper = (1 - np.exp(2j * np.pi * (np.arange(length) + 0.5) / length)) / 2
    transform = fft.ifft(series * taper, norm="forward")[..., 1 : count + 1]
    frequencies = fourier_frequencies(length, count) + np.pi / length
    return frequencies, np.abs(transform) ** 2 / (np.pi * length)


def power_and_background(tapered: Array, length: int, first: int) -> tuple[Array, Array]:
    """Return periodograms from the Fourier frequency `first` on, and their running medians.

    An exact cycle shows as a power far above its background.
    """
    power = np.abs(fft.rfft(tapered, length)[..., first:]) ** 2 + 1e-300
    rows = [median_filter(row, 2 * NEIGHBOURS + 1, mode="mirror") for row in np.atleast_2d(power)]
    return power, np.reshape(rows, power.shape)


def local_whittle(power: Array, frequencies: Array, bounds: tuple[float, float]) -> Array:
    """Minimise the concentrated Whittle objective, which is convex, by safeguarded Newton steps."""
    logs = 2 * (np.log(frequencies) - np.log(frequencies).mean())
    moments = np.vander(logs, 3, increasing=True)
    # The bracket starts wider than the bounds, so that a minimum on one is reached exactly.
    low, high = np.full(len(power), bounds[0] - 1.0), np.full(len(power), bounds[1] + 1.0)
    d = np.full(len(power), np.clip(0.5, *bounds))
    for _ in range(60):
        total, first, second = ((power * np.exp(d[:, None] * logs)) @ moments).T
        slope = first / total
        newton = d - slope / np.maximum(second / total - slope**2, 1e-12)
        low, high = np.where(slope < 0, d, low), np.where(slope < 0, high, d)
        previous, d = d, np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        if np.abs(d - previous).max() < 1e-9:
            break
    return np.clip(d, *bounds)


def whittle_std_error(gradients: Array) -> float:
    """Return the first parameter's standard error, or NaN if the information is singular.

    `gradients` holds the derivatives of the log spectrum, a row for each parameter but the scale.
    """
    centred = gradients - gradients.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(centred, axis=1)
    if not norms.all():
        return np.nan
    unit = centred / norms[:, None]
    values, vectors = np.linalg.eigh(unit @ unit.T)
    if values[0] < 1e-10:
        return np.nan
    return float(np.sqrt(np.sum(vectors[0] ** 2 / values)) / norms[0])


def log_memory_factor(frequencies: Array) -> Array:
    """Return what one unit of d adds to the log spectrum."""
    return -2 * np.log(2 * np.sin(frequencies / 2))
