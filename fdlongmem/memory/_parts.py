"""Estimates for many parts of the curves, about the terms that the whole showed."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.special import ndtri
from sklearn.base import clone

from .._numerics import Array
from .._numerics.filter import fractional_difference
from ..detrending._terms import leading_about
from ._contract import Part, covariance_window
from ._differencing import estimate_by_differencing, store

PARTS_PER_BATCH = 32
N_SIMULATED = 100
SIMULATED_EVERY = 0.25  # of d


def batches(parts: Sequence[Part]) -> Iterator[Sequence[Part]]:
    return (parts[at : at + PARTS_PER_BATCH] for at in range(0, len(parts), PARTS_PER_BATCH))


def normal_intervals(fitted: Any, parts: Sequence[Part], level: float) -> Iterator[Array]:
    """Yield each part's d, and that plus and minus a normal quantile times its error."""
    recipe, error_at = fitted.score_recipe(), cache(partial(_error, fitted))
    for batch in batches(parts):
        length, width = batch[0].curves.shape
        roots = recipe.roots if len(recipe.roots) == width else 1
        window = covariance_window(fitted, length)
        leading = [
            leading_about(curves * roots, recipe.terms[:, rows], window=window)
            for curves, rows in batch
        ]
        d = estimate_by_differencing(fitted, np.array([one.scores[:, 0] for one in leading])).d
        nearest = np.round(np.nan_to_num(d) / SIMULATED_EVERY) * SIMULATED_EVERY
        reach = ndtri((1 + level) / 2) * np.array([error_at(one, length) for one in nearest])
        yield from np.column_stack([d, d - reach, d + reach])


def _error(fitted: Any, d: float, length: int) -> float:
    """Return the asymptotic error where only the length decides it, else that on simulations."""
    rng = np.random.default_rng(0)
    if fitted._error_depends_on_d:
        series = fractional_difference(rng.standard_normal((length, N_SIMULATED)), -d).T
        return float(np.sqrt(np.nanmean((estimate_by_differencing(fitted, series).d - d) ** 2)))
    of_this_length = clone(fitted)
    store(of_this_length, estimate_by_differencing(fitted, rng.standard_normal((1, length))))
    return of_this_length._asymptotic_error()
