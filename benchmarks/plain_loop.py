"""BC-LPWN2 as one would first write it: the baseline for speed.py.

One replicate at a time, every column filtered by FFT, a dense eigendecomposition, and L-BFGS-B.
"""

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.signal import fftconvolve

from fdlongmem import FunctionalSieveBootstrap

BOUNDS = [(0.01, 0.99), (-50, 50), (-50, 50), (1e-6, 1e6)]
BURN_IN = 100


def difference(curves, d):
    lags = np.arange(1, len(curves))
    weights = np.cumprod(np.append(1, (lags - 1 - d) / lags))
    return fftconvolve(curves, weights[:, None], axes=0)[: len(curves)]


def one_pass(series, count):
    frequencies = 2 * np.pi * np.arange(1, count + 1) / len(series)
    power = np.abs(np.fft.rfft(series)[1 : count + 1]) ** 2

    def objective(point):
        d, first, second, noise = point
        polynomial = first * frequencies**2 + second * frequencies**4
        spectrum = frequencies ** (-2 * d) * np.exp(polynomial) + noise
        return np.log(np.mean(power / spectrum)) + np.log(spectrum).mean()

    start = minimize_scalar(lambda d: objective([d, 0, 0, 0]), bounds=BOUNDS[0]).x
    return minimize(objective, [start, 0, 0, 1e-6], method="L-BFGS-B", bounds=BOUNDS).x[0]


def lpwn2(curves):
    centred = curves - curves.mean(axis=0)
    series = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
    count = int(1 + len(series) ** 0.65)
    for n_diff in range(4):
        d = one_pass(np.diff(series, n_diff), count)
        if d < 1 - 1 / np.log(count):
            break
    return d + n_diff


def corrected(curves, n_bootstrap, rng):
    d = lpwn2(curves)
    short = difference(curves - (curves.mean(axis=0) if d < 0.5 else curves[0]), d)[int(d >= 0.5) :]
    sieve = FunctionalSieveBootstrap().fit(short)
    scores = (short - sieve.mean_) @ sieve.components_.T
    remainders = short - sieve.mean_ - scores @ sieve.components_
    order, stacked = sieve.var_order_, np.hstack(sieve.coef_[::-1])
    fitted = [stacked @ scores[t - order : t].ravel() for t in range(order, len(scores))]
    shocks = scores[order:] - fitted
    shocks -= shocks.mean(axis=0)
    estimates = []
    for _ in range(n_bootstrap):
        path = rng.choice(shocks, len(curves) + BURN_IN)
        for t in range(order, len(path)):
            path[t] += stacked @ path[t - order : t].ravel()
        replicate = path[BURN_IN:] @ sieve.components_ + rng.choice(remainders, len(curves))
        estimates.append(lpwn2(difference(replicate, -d)))
    return 2 * d - np.mean(estimates)
