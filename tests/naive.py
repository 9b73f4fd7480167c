"""The mathematics written the slow, obvious way, to test against."""

import numpy as np
from scipy.linalg import toeplitz


def difference(curves, d):
    weights = [1.0]
    for lag in range(1, len(curves)):
        weights.append(weights[-1] * (lag - 1 - d) / lag)
    return np.tril(toeplitz(weights)) @ curves


def leading_score(curves, weights=1.0, window=1):
    centred = (curves - curves.mean(axis=0)) * np.sqrt(weights)
    kernel = np.maximum(1 - toeplitz(np.arange(len(curves))) / window, 0)
    return centred @ np.linalg.eigh(centred.T @ kernel @ centred)[1][:, -1]


def periodogram(series, count):
    frequencies = 2 * np.pi * np.arange(1, count + 1) / len(series)
    transform = np.exp(-1j * np.outer(frequencies, np.arange(len(series)))) @ series
    return frequencies, np.abs(transform) ** 2 / (2 * np.pi * len(series))


def var_fit(scores, order):
    """Return the stacked least-squares coefficients and the paper's AICC."""
    length, width = scores.shape
    lagged = np.hstack([scores[order - lag : length - lag] for lag in range(1, order + 1)])
    stacked = np.linalg.lstsq(lagged, scores[order:], rcond=None)[0]
    residuals = scores[order:] - lagged @ stacked
    penalty = (length * width + order * width**2) / (length - width * (order + 1) - 1)
    return stacked, np.linalg.slogdet(residuals.T @ residuals / length)[1] + penalty


def arfima(length, d, seed, ar=0.0):
    shocks = np.random.default_rng(seed).standard_normal(length)
    for t in range(1, length):
        shocks[t] += ar * shocks[t - 1]
    return difference(shocks, -d)
