"""What passes between a memory estimator and the bootstrap or the diagnostics."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from .._numerics import Array
from .._numerics.fpca import bartlett_window

NO_RANDOM_PART = (
    "The leading score is deterministic (a pure trend or an exact cycle), so it has no memory to "
    "estimate. Check that X holds the observations, not fitted values or a time column."
)
ON_A_REPLICATE = ContextVar("on_a_replicate", default=False)


@contextmanager
def on_a_replicate() -> Iterator[None]:
    """Leave out the checks that speak of the user's data, as the batched path does."""
    token = ON_A_REPLICATE.set(True)
    try:
        yield
    finally:
        ON_A_REPLICATE.reset(token)


class ScoreRecipe(NamedTuple):
    """How a fitted estimator got its leading score, which every replicate repeats."""

    roots: Array  # of the quadrature weights; each column is multiplied by its own
    terms: Array  # (k, n_curves), removed with the mean
    window: int  # of the long-run covariance; 1 for the sample covariance
    component: Array  # of the weighted data, from which each replicate's search starts


class Batch(NamedTuple):
    """Several replicates, each known up to its sign and scale."""

    scores: Array  # (replicates, n_curves)
    curves: Callable[[int], Array]  # forms one replicate's weighted curves, which is slow


class Outcomes(NamedTuple):
    """An entry for each replicate."""

    d: Array  # NaN where there is no estimate
    at_bound: Array
    warnings: list[str]  # empty where there is none


class Part(NamedTuple):
    """Some of the columns, or a window of the rows."""

    curves: Array
    rows: slice  # of the whole


def covariance_window(estimator: Any, n_curves: int) -> int:
    return bartlett_window(n_curves) if estimator.covariance == "long_run" else 1
