"""Measure the tests' size and power, and memory_difference's coverage, for docs/inference.md.

Usage: python benchmarks/inference.py    (some minutes)
"""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pages import publish

from fdlongmem import Detrender, LocalWhittle, inference
from fdlongmem._numerics.filter import fractional_difference
from fdlongmem.datasets import make_farfima

LENGTH, N_POINTS, SAMPLES, PAIRS, FIRST_SEED = 500, 11, 300, 100, 71_000


def curves(d, condition, seed):
    """Return curves whose d may be a pair, for the first half and the second."""
    rng = np.random.default_rng([FIRST_SEED, seed])
    strength = {"AR 0.5": 0.5, "AR 0.8": 0.8}.get(condition, 0)
    shocks = make_farfima(LENGTH, 0, ar_strength=strength, n_points=N_POINTS, random_state=rng)
    if condition == "Ten equal components":
        shocks = rng.standard_normal((LENGTH, 10))
    elif condition == "Falling volatility":
        shocks = shocks * np.linspace(3, 0.5, LENGTH)[:, None]
    first, second = (fractional_difference(shocks, -one) for one in np.broadcast_to(d, 2))
    half = LENGTH // 2
    joined = np.vstack([first[:half], second[half:]])
    drift = 0.2 * (np.max(d) >= 1) + 0.004 * (np.max(d) < 1)
    return joined + (condition == "A drift") * np.outer(np.arange(LENGTH), drift * shocks.std(0))


def shifting(condition, seed):
    noise, rng = curves(0, condition, seed), np.random.default_rng([FIRST_SEED, seed, 1])
    jumps = rng.standard_normal(LENGTH) * (rng.random(LENGTH) < 6 / LENGTH)
    return noise + np.outer(jumps.cumsum(), noise.std(axis=0))


def memory(d):
    return partial(curves, d)


of_zero = partial(inference.integration_test, order=0)
of_one = partial(inference.integration_test, order=1)
about_a_trend = partial(of_one, detrend=Detrender())
robust_change = partial(inference.memory_change_test, robust=True)
CASES = {
    ("d = 0", "size"): (of_zero, memory(0)),
    ("d = 0", "power at d = 0.4"): (of_zero, memory(0.4)),
    ("d = 1", "size"): (of_one, memory(1)),
    ("d = 1", "power at d = 0.6"): (of_one, memory(0.6)),
    ("d = 1, `detrend=Detrender()`", "size"): (about_a_trend, memory(1)),
    ("Real memory", "size at d = 0.4"): (inference.spurious_memory_test, memory(0.4)),
    ("Real memory", "power against shifts"): (inference.spurious_memory_test, shifting),
    ("Constant d", "size at d = 0.3"): (inference.memory_change_test, memory(0.3)),
    ("Constant d", "power, 0.1 then 0.5"): (inference.memory_change_test, memory((0.1, 0.5))),
    ("Constant d, `robust=True`", "size at d = 0.3"): (robust_change, memory(0.3)),
    ("Constant d, `robust=True`", "power, 0.1 then 0.5"): (robust_change, memory((0.1, 0.5))),
}
CONDITIONS = [
    "Plain", "AR 0.5", "AR 0.8", "A drift", "Falling volatility", "Ten equal components",
]  # fmt: skip


def rejections(test, draw, condition):
    with warnings.catch_warnings(action="ignore"):
        return np.mean([test(draw(condition, seed)).pvalue < 0.05 for seed in range(SAMPLES)])


def difference(estimator, d, shared, seed):
    """Two series with one d, whose shocks have the correlation `shared`."""
    first, other = curves(d, "AR 0.5", 2 * seed), curves(d, "AR 0.5", 2 * seed + 1)
    second = shared * first + np.sqrt(1 - shared**2) * other
    with warnings.catch_warnings(action="ignore"):
        result = inference.memory_difference(
            first, second, estimator, n_bootstrap=99, random_state=seed
        )
    return {"Coverage": result.lower <= 0 <= result.upper, "Width": result.upper - result.lower}


if __name__ == "__main__":
    run = Parallel(-1)
    table = {
        case: run(delayed(rejections)(*parts, condition) for condition in CONDITIONS)
        for case, parts in CASES.items()
    }
    table = pd.DataFrame(table, CONDITIONS).T.rename_axis(["Null", "Measure"])
    publish("inference.md", "tests", table, 2)
    table = {
        (name, d, shared): pd.DataFrame(
            run(delayed(difference)(estimator, d, shared, seed) for seed in range(PAIRS))
        ).mean()
        for name, estimator in {"The default": None, "LW": LocalWhittle()}.items()
        for d in (0.3, 1.0)
        for shared in (0.0, 0.98)
    }
    table = pd.DataFrame(table).T.rename_axis(["Estimator", "d", "Correlation"])
    publish("inference.md", "difference", table, 2)
