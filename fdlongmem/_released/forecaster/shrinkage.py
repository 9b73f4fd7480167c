"""Shrinking a VAR's cross effects, most of which are noise when there are many series."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._numerics import Array
from ..._numerics.var import VarFit, one_step_predictions, spectral_radius


def shrink_cross_effects(series: Array, fit: VarFit) -> VarFit:
    """Move the fit toward a separate autoregression for each series, by James and Stein's rule.

    The cross effects keep the share 1 - 1/F, where F compares their gain with that of chance.
    """
    order, width, _ = fit.coefficients.shape
    spare = len(fit.residuals) - order * width
    if width == 1 or spare < 1:
        return fit
    separate = np.zeros_like(fit.coefficients)
    for k in range(width):
        lagged = sliding_window_view(series[:, k], order + 1)[:, ::-1]
        separate[:, k, k] = np.linalg.lstsq(lagged[:, 1:], lagged[:, 0], rcond=None)[0]
    unit = np.abs(series).max(axis=0)
    restricted, full = (
        np.sum((errors / unit) ** 2, axis=0)
        for errors in (_errors(series, separate), fit.residuals)
    )
    f_ratios = (restricted / full - 1) * spare / (order * (width - 1))
    shrunk = separate + (1 - 1 / np.maximum(f_ratios, 1)) * (fit.coefficients - separate)
    if spectral_radius(shrunk) >= 1:
        return fit
    return VarFit(shrunk, _errors(series, shrunk), fit.was_explosive)


def _errors(series: Array, coefficients: Array) -> Array:
    return (series - one_step_predictions(series, coefficients))[len(coefficients) :]
