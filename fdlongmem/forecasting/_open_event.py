"""Finding an event in the last rows, which has neither passed nor lasted yet."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from .._model.assumptions import Assumptions
from .._model.cleaning import FEWEST_TO_SEARCH
from .._numerics import Array
from .._validation.gaps import runs_of
from ._events import EVENT_SIZE, Events, ordinary_rows

OPEN_ROWS = 3  # twice as many if the prior says that shocks pass
OPEN_ODDS = 0.01  # of an event in each of them
LONGEST_EXCURSION = 5  # rows
RETURNED = 0.5  # the share of a departure that may be left


class OpenEvent(NamedTuple):
    row: int  # its first
    probability: float


def n_open_rows(lasting: float | None) -> int:
    return 2 * OPEN_ROWS if lasting is not None and lasting < 0.5 else OPEN_ROWS


def open_event(events: list[Events], prior: Assumptions, n_open: int) -> OpenEvent | None:
    odds = np.max([one.cleaning.outliers for one in events], axis=0)
    length, shifts = len(odds), [shift for one in events for shift in one.shifts]
    found = [OpenEvent(row, chance) for row, _, chance in shifts if row >= length - n_open]
    if odds[-1]:
        found.append(OpenEvent(runs_of(odds > 0)[-1][0], expit(odds[-1])))
    if length - n_open >= FEWEST_TO_SEARCH and prior.kinds & {"shift", "outlier"}:
        is_ordinary = ordinary_rows(events)
        sizes = np.array([one.surprises(is_ordinary, n_open) for one in events])
        found += filter(None, [hidden_event(log_factors_of(sizes), n_open)])
    return min(found, default=None)


def log_factors_of(sizes: Array) -> Array:
    """Return each row's log Bayes factor for an event, given its innovations over their scale.

    An event hits each direction with probability one half, and makes its innovation normal with the
    deviation `EVENT_SIZE` in place of 1.
    """
    if_hit = sizes**2 * (1 - EVENT_SIZE**-2) / 2 - np.log(EVENT_SIZE)
    return np.sum(np.logaddexp(0, if_hit) - np.log(2), axis=0)


def log_prior_odds(earlier: Array) -> float:
    """An event needs twice the evidence of all earlier rows but one, or such shocks are usual."""
    return min(np.log(OPEN_ODDS), -2 * np.sort(earlier)[-2])


def hidden_event(log_factors: Array, n_open: int) -> OpenEvent | None:
    """Judge the open rows by the rows before them, in all directions together.

    An event can hide from every direction's own search, by bending the fit that judges it.
    """
    earlier, last = log_factors[:-n_open], log_factors[-n_open:]
    of_runs = [np.cumsum(last[start:]).max() for start in range(n_open)]
    log_odds = max(of_runs) + log_prior_odds(earlier)
    return (
        OpenEvent(len(earlier) + int(np.argmax(of_runs)), expit(log_odds)) if log_odds > 0 else None
    )


def excursion_before(row: int, scores: Array) -> int | None:
    """Return the first row of a departure that the event at `row` undoes, if there is one.

    A return to the earlier path shows that a shock has passed, and is not itself the shock.
    """
    steps = np.diff(scores[:, :row], axis=1)
    drift = np.median(steps, axis=1, keepdims=True)
    unit = np.mean(np.abs(steps - drift), axis=1, keepdims=True) + 1e-300
    path = (scores - drift * np.arange(scores.shape[1])) / unit
    firsts = np.arange(max(row - LONGEST_EXCURSION, 2), row)
    before = (path[:, firsts - 1] + path[:, firsts - 2]) / 2
    away, left = (np.linalg.norm(path[:, [at]] - before, axis=0) for at in (row - 1, -1))
    shares = left / (away + 1e-300)
    return int(firsts[shares.argmin()]) if len(firsts) and shares.min() < RETURNED else None
