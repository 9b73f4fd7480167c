"""One trial on one simulated sample. Each returns a record of numbers."""

import warnings
import zlib

import numpy as np

import fdlongmem as fd

from . import families
from .series import HORIZON

SEEDS = {False: 7_001, True: 31_415}  # for tuning, and for the published tables
LEVEL = 0.95


def interval_score(lower, upper, truth):
    """Return Gneiting and Raftery's score: the width, and 40 times any miss at 95%."""
    return upper - lower + 2 / (1 - LEVEL) * miss(lower, upper, truth)


def miss(lower, upper, truth):
    return np.maximum(np.maximum(lower - truth, truth - upper), 0)


def draw(table, case, number, published):
    return table[case](np.random.default_rng([SEEDS[published], zlib.crc32(case.encode()), number]))


def _estimate(estimator, sample):
    with warnings.catch_warnings(record=True, action="always") as caught:
        lower, upper = estimator.fit(sample.X).conf_int(LEVEL)
    outside = miss(lower, upper, sample.d)
    return {
        "rows": len(sample.X),
        "d": sample.d,
        "error": estimator.d_ - sample.d,
        "covers": outside == 0,
        "width": upper - lower,
        "score": interval_score(lower, upper, sample.d),
        "confident": outside > (upper - lower) / 4,
        "warns": len(caught) > 0,
    }


def memory(case, number, published):
    return _estimate(fd.AutoMemory(), draw(families.FOR_MEMORY, case, number, published))


def pooled(case, number, published):
    return _estimate(fd.PooledMemory(), draw(families.FOR_POOLING, case, number, published))


def forecast(case, number, published):
    """Score the last step against draws of the true future, over the true model's score."""
    sample = draw(families.FOR_FORECASTS, case, number, published)
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = fd.FARFIMA().fit(sample.X)
        answers = model.forecast(HORIZON), *model.forecast_interval(HORIZON, LEVEL)
    centre, lower, upper = (np.ravel(answer)[-1] for answer in answers)
    futures, best = sample.futures, np.quantile(sample.futures, [0.5 - LEVEL / 2, 0.5 + LEVEL / 2])
    return {
        "square": np.mean((futures - centre) ** 2) / futures.var(),
        "covers": np.mean(miss(lower, upper, futures) == 0),
        "width": (upper - lower) / np.ptp(best),
        "score": interval_score(lower, upper, futures).mean()
        / interval_score(*best, futures).mean(),
        "warns": len(caught) > 0,
    }
