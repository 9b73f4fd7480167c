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
    for first, stop in runs_of(odds > 0):
        # A shock that is known to pass may still be fading in the rows after its outliers.
        if stop == length or (_shocks_pass(n_open) and first >= length - n_open):
            found.append(OpenEvent(first, expit(odds[stop - 1])))
    if length - n_open >= FEWEST_TO_SEARCH and prior.kinds & {"shift", "outlier"}:
        is_ordinary = ordinary_rows(events)
        sizes = np.array([one.surprises(is_ordinary, n_open) for one in events])
        found += filter(None, [hidden_event(log_factors_of(sizes), n_open)])
    if not found:
        return None
    return OpenEvent(min(found).row, max(one.probability for one in found))


def _shocks_pass(n_open: int) -> bool:
    return n_open > OPEN_ROWS


def log_factors_of(sizes: Array) -> Array:
    """Return each row's log Bayes factor for an event, given its innovations over their scale.

    An event hits each direction with probability one half, and makes its innovation normal with the
    deviation `EVENT_SIZE` in place of 1.
    """
    if_hit = sizes**2 * (1 - EVENT_SIZE**-2) / 2 - np.log(EVENT_SIZE)
    return np.sum(np.logaddexp(0, if_hit) - np.log(2), axis=0)


def log_prior_odds(earlier: Array, n_open: int) -> float:
    """Return those of an event in a row.

    It needs twice the evidence of all earlier rows but one, or such shocks are the process itself.
    That does not hold if shocks are known to pass.
    """
    if _shocks_pass(n_open):
        return np.log(OPEN_ODDS)
    return min(np.log(OPEN_ODDS), -2 * np.sort(earlier)[-2])


def hidden_event(log_factors: Array, n_open: int) -> OpenEvent | None:
    """Judge the open rows by the rows before them, in all directions together.

    An event can hide from every direction's own search, by bending the fit that judges it.
    """
    earlier, last = log_factors[:-n_open], log_factors[-n_open:]
    of_runs = [np.cumsum(last[start:]).max() for start in range(n_open)]
    log_odds = max(of_runs) + log_prior_odds(earlier, n_open)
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
