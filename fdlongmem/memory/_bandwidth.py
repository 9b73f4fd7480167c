"""Choosing the number of frequencies that minimises the asymptotic mean squared error."""

import numpy as np

from .._numerics import Array
from .._numerics.fpca import standardise
from .._numerics.spectra import fourier_frequencies, local_whittle, log_memory_factor, periodogram
from ._differencing import near_one, paper_frequencies

AUTO = "auto"
PILOT = 0.25  # times length^(6/7) frequencies, over which the curvature is measured
FEWEST = 10  # frequencies
# Times length^(4/5) and the curvature^(-2/5): Henry and Robinson's, and Hurvich and Deo's.
FOR_WHITTLE = (3 / (4 * np.pi)) ** 0.8 * 2**0.4
FOR_REGRESSION = (27 / (128 * np.pi**2)) ** 0.2


def plug_in_counts(series: Array, factor: float, fewest: int) -> Array:
    """Return a count for each row, given the curvature of its short memory's log spectrum at zero.

    That is measured as by Hurvich and Deo (1999), once the row is differenced by the paper's rule.
    """
    length, rows = series.shape[1], standardise(series)
    usual = min(paper_frequencies(length), length // 2)
    for _ in range(2):
        power = periodogram(rows, usual) + 1e-300
        d = local_whittle(power, fourier_frequencies(length, usual), (-0.5, 2.5))
        steps = np.diff(rows)
        steps = np.column_stack([steps.mean(axis=1), steps])
        rows = np.where((d >= near_one(usual).threshold)[:, None], steps, rows)
    frequencies = fourier_frequencies(length, max(int(PILOT * length ** (6 / 7)), FEWEST))
    design = np.column_stack([frequencies**0, log_memory_factor(frequencies), frequencies**2 / 2])
    curvatures = np.log(periodogram(rows, len(frequencies)) + 1e-300) @ np.linalg.pinv(design)[-1]
    counts = factor * length**0.8 * (np.abs(curvatures) + 1e-9) ** -0.4
    return np.clip(counts, fewest, length // 2).astype(int)
