"""The exact Gaussian likelihood and forecasts of a stationary ARFIMA process."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy  # its signal module loads when first used
from scipy.special import gamma

from . import Array

NEGLIGIBLE = 1e-13  # the size of the last response of the short memory that is kept


def autocovariances(d: float, ar: Array, ma: Array, count: int) -> Array:
    """Return those of an ARFIMA process with d < 1/2, for innovations of unit variance.

    Fractional noise has g(0) = Gamma(1 - 2d) / Gamma(1 - d)^2, and g(k) / g(k - 1) is
    (k - 1 + d) / (k - d) (Hosking 1981). Those are convolved with the ARMA part's (Bertelli and
    Caporin 2002).
    """
    root = max(np.abs(np.roots(np.append(1, -ar))), default=0.0)
    reach = 50 + len(ma) + int(2 * np.log(NEGLIGIBLE) / np.log(max(root, 0.1)))
    response = scipy.signal.lfilter(np.append(1, ma), np.append(1, -ar), np.arange(reach + 1) == 0)
    lags = np.arange(1, count + reach)
    of_noise = (
        gamma(1 - 2 * d) / gamma(1 - d) ** 2 * np.cumprod(np.append(1, (lags - 1 + d) / (lags - d)))
    )
    of_arma = scipy.signal.fftconvolve(response, response[::-1])
    return scipy.signal.fftconvolve(np.append(of_noise[reach:0:-1], of_noise), of_arma, "valid")


class Predictor(NamedTuple):
    """The best linear prediction of a row from all those before it."""

    weights: Array  # oldest row first
    variance: float

    def onwards(self, covariances: Array) -> Iterator["Predictor"]:
        """Yield this and each later row's, by Durbin and Levinson's recursion (Durbin 1960)."""
        weights, variance = self
        for row in range(len(weights), len(covariances) - 1):
            yield Predictor(weights, variance)
            partial = (covariances[row + 1] - weights @ covariances[1 : row + 1]) / variance
            weights = np.concatenate([[partial], weights - partial * weights[::-1]])
            variance *= 1 - partial**2
        yield Predictor(weights, variance)


def innovations(columns: Array, covariances: Array) -> tuple[Array, Array, Predictor]:
    """Return each row less its prediction, the variances of those, and the next row's predictor."""
    errors, variances = np.empty_like(columns), np.empty(len(columns))
    predictors = Predictor(np.empty(0), covariances[0]).onwards(covariances)
    for row in range(len(columns)):
        weights, variances[row] = next(predictors)
        errors[row] = columns[row] - weights @ columns[:row]
    return errors, variances, next(predictors)


def continued(columns: Array, covariances: Array, first: Predictor) -> tuple[Array, Array]:
    """Return the forecasts up to the last lag given, and their errors' Cholesky factor."""
    length, horizon = len(columns), len(covariances) - len(columns)
    whole, factor = np.pad(columns, ((0, horizon), (0, 0))), np.zeros((horizon, horizon))
    for step, (weights, variance) in enumerate(first.onwards(covariances)):
        whole[length + step] = weights @ whole[: length + step]
        factor[step, :step] = weights[length:] @ factor[:step, :step]
        factor[step, step] = np.sqrt(variance)
    return whole[length:], factor
