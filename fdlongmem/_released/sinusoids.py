"""Finding and removing exact cycles, such as a fixed seasonal pattern."""

import numpy as np

from .._numerics import Array
from .._numerics.solvers import golden_section
from .._numerics.spectra import NEIGHBOURS, power_and_background

FALSE_ALARM = 1e-3
MOST_LINES = 12


def remove_spectral_lines(series: Array) -> Array:
    """Subtract each sinusoid whose power no continuous spectrum would plausibly give."""
    series = series.copy()
    rows = np.arange(len(series) if series.shape[1] > 4 * NEIGHBOURS else 0)
    for _ in range(MOST_LINES):
        if not len(rows):
            break
        # Differencing keeps a sinusoid a sinusoid, and stops long memory from leaking over it.
        steps = np.diff(series[rows])
        steps -= steps.mean(axis=1, keepdims=True)
        peaks, is_line = _highest_peaks(steps)
        rows = rows[is_line]
        for row, one_series, peak in zip(rows, steps[is_line], peaks[is_line], strict=True):
            series[row, 1:] -= np.cumsum(_fit_sinusoid(one_series, peak))
    return series


def _highest_peaks(series: Array) -> tuple[Array, Array]:
    """Return the frequency that most exceeds its background, and whether it is a line."""
    length = series.shape[1]
    power, background = power_and_background(
        series * np.hanning(length + 2)[1:-1] ** 0.5, length, 0
    )
    ratios = (power / (background + 1e-20 * length))[:, NEIGHBOURS:]
    # An exponential exceeds x medians of 2n others with a chance near (1 + x / 1.4n)^-n.
    threshold = 1.4 * NEIGHBOURS * ((ratios.shape[1] / FALSE_ALARM) ** (1 / NEIGHBOURS) - 1)
    return 2 * np.pi * (NEIGHBOURS + ratios.argmax(axis=1)) / length, ratios.max(axis=1) > threshold


def _fit_sinusoid(series: Array, near: float) -> Array:
    time, spacing = np.arange(len(series)), 2 * np.pi / len(series)

    def fitted(frequency: float) -> Array:
        waves = np.array([np.cos(frequency * time), np.sin(frequency * time)])
        return np.linalg.solve(waves @ waves.T + 1e-9 * np.eye(2), waves @ series) @ waves

    def unexplained(frequency: Array) -> Array:
        return np.array(-fitted(float(frequency)) @ series)

    bracket = np.array(near - 0.7 * spacing), np.array(min(near + 0.7 * spacing, np.pi))
    return fitted(float(golden_section(unexplained, *bracket, steps=8)))
