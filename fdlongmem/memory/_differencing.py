"""The paper's Algorithm 1: difference a series until its estimate is clear of 1."""

from typing import Any, NamedTuple

import numpy as np

from .._messages.advice import Message, Phrase
from .._numerics import Array
from .._numerics.fpca import standardise
from .._validation.settings import check_integer
from ._contract import NO_RANDOM_PART

PAPER_BANDWIDTH = 0.65
STILL_PERSISTENT = Message.of(
    "The estimate was still near 1 after the most differences allowed, so d may be larger than "
    "reported. Raise ",
    Phrase.of("max_diff", "--max-diff"),
    ".",
    kind="still persistent",
)


class Estimates(NamedTuple):
    """One pass of an estimator over a batch; NaN marks a series with no estimate."""

    d: Array
    at_bound: Array
    details: dict[str, Array]  # fitted attributes by name, a row for each series


class FinalEstimates(NamedTuple):
    d: Array
    at_bound: Array
    n_diff: Array
    still_persistent: Array
    details: dict[str, Array]  # of the last pass


class Differencing(NamedTuple):
    """When an estimator takes another difference."""

    threshold: float  # the estimate from which it does
    advice: str = STILL_PERSISTENT  # if the differences run out


def paper_frequencies(n_curves: int) -> int:
    return int(1 + n_curves**PAPER_BANDWIDTH)


def near_one(n_frequencies: int) -> Differencing:
    """Return the paper's rule, which differences from 1 - 1 / log(m) for m frequencies."""
    return Differencing(1 - 1 / np.log(n_frequencies))


def most_differences(estimator: Any) -> int:
    return check_integer("max_diff", getattr(estimator, "max_diff", 0), 0)


def estimate_by_differencing(estimator: Any, series: Array) -> FinalEstimates:
    """Estimate each row. While its estimate is near 1, difference it, estimate again and add 1."""
    settled, rows = zip(*estimator._settled_for(series), strict=True)
    if len(settled) == 1:
        return _by_differencing(settled[0], series)
    parts = [_by_differencing(one, series[own]) for one, own in zip(settled, rows, strict=True)]
    order = np.argsort(np.concatenate(rows))
    d, at_bound, n_diff, still = (
        np.concatenate([one[at] for one in parts])[order] for at in range(4)
    )
    return FinalEstimates(d, at_bound, n_diff, still, parts[0].details)


def _by_differencing(estimator: Any, series: Array) -> FinalEstimates:
    (count, n_curves), max_diff = series.shape, most_differences(estimator)
    threshold = estimator._differencing(n_curves).threshold if max_diff else np.inf
    d, at_bound, n_diff = np.empty(count), np.empty(count, bool), np.empty(count, int)
    still_persistent = np.empty(count, bool)
    rows = np.arange(count)
    for differences in range(max_diff + 1):
        with np.errstate(divide="ignore", invalid="ignore"):
            latest = estimator._estimate(standardise(series), n_curves)
        again = latest.d >= threshold
        d[rows], at_bound[rows] = latest.d + differences, latest.at_bound
        n_diff[rows], still_persistent[rows] = differences, again
        if not again.any():
            break
        rows, series = rows[again], np.diff(series[again])
    return FinalEstimates(d, at_bound, n_diff, still_persistent, latest.details)


def store(estimator: Any, result: FinalEstimates) -> None:
    """Set the fitted attributes from the first series of a batch."""
    if np.isnan(result.d[0]):
        raise ValueError(NO_RANDOM_PART)
    estimator.d_ = float(result.d[0])
    estimator.hurst_ = estimator.d_ + 0.5
    estimator.n_diff_ = int(result.n_diff[0])
    estimator.at_bound_ = bool(result.at_bound[0])
    for name, values in result.details.items():
        setattr(estimator, name, values[0].item() if values.ndim == 1 else values[0].copy())
