"""A regressor's coefficient, under errors with long memory."""

import numpy as np
from scipy import linalg, signal, special

import fdlongmem as fd

from . import series
from .plan import REGRESSIONS
from .simulated import LEVEL, draw, miss

ROOTS = {"white": 0, "persistent": 0.9, "walk": 1}


def _family(kind, length):
    def make(rng):
        d, regressor = rng.uniform(0, 1.2), rng.standard_normal(length)
        d = 1 if kind == "walk on a walk" else d
        regressor = signal.lfilter([1], [1, -ROOTS[kind.split()[0]]], regressor)
        return d, series.arfima(rng, length, d).X, regressor

    return make


FAMILIES = {name: _family(*settings) for name, settings in REGRESSIONS.items()}


def true_models_width(d, regressor):
    """Return that of generalised least squares with d known, and innovations of unit variance."""
    design = np.column_stack([np.ones(len(regressor)), regressor])
    if d >= 0.5:
        d, design = d - 1, np.diff(regressor)[:, None]
    lags = np.arange(1, len(design))
    covariances = np.cumprod(np.append(1, (lags - 1 + d) / (lags - d)))
    covariances *= special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2
    information = design.T @ linalg.solve_toeplitz(covariances, design)
    return 2 * special.ndtri((1 + LEVEL) / 2) * np.sqrt(np.linalg.inv(information)[-1, -1])


def regression(case, number, published):
    d, errors, regressor = draw(FAMILIES, case, number, published)
    fitted = fd.AutoMemory().fit(errors + 3 * regressor, exog=regressor)
    _, lower, upper, _ = fitted.coefficients_.iloc[0]
    record = {
        "covers": miss(lower, upper, 3) == 0,
        "width": (upper - lower) / true_models_width(d, regressor),
        "move": fitted.d_ - fd.AutoMemory().fit(errors).d_,
    }
    return {case: record}
