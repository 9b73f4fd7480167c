"""Telling shocks that pass from shocks that last, by AutoMemory's search for events."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import stdtrit

from .._numerics import Array
from .._numerics.fpca import largest_magnitude, principal_components, standardise
from .._numerics.projection import interpolated
from .._released.events import SHOCK, Event
from .._released.gap_filling import completed
from .._released.regression import Regression
from .._released.search import LAST_ROWS, Search, explain
from .._released.staircase import is_staircase
from .._validation.curves import is_deterministic
from .._validation.gaps import runs_of
from ..detrending._findings import Finding

PERMANENT_FROM = 0.75  # the d from which a shock looks like a shift
FEWEST_TO_SEARCH = 20
END_ODDS = 0.03
ROWS_FOR_A_SIZE = 31
SAME_DIRECTION = 0.9
LONGEST_RETURN = 6  # rows
UNDONE = 0.45  # the share of a jump's peak that is left when it has passed
FEWEST_TO_RECUR = 3  # shifts
RECENT_STEPS, STEEP_LEVEL = 20, 0.01
PRIOR_LASTING, PRIOR_PASSING = 0.5, 1.5  # shocks of each kind, added to those of the history


@dataclass
class Shocks:
    passing: Array  # whether each row is set aside
    jumps: Array  # (rows, points): the lasting shifts so far, less those to come
    jump_rows: list[int]
    found: list[Finding]
    n_doubtful: int = 0  # exceptional last rows, too few to tell whether they will pass
    lasting_chance: float = 0.0  # that those will not


class RecurringShifts(NamedTuple):
    """Shifts so frequent that more will come, as they do in a rate that follows a policy."""

    sizes: Array  # (shifts, points)
    rate: float  # in a row

    @classmethod
    def among(cls, shocks: Shocks) -> Self | None:
        rows = np.unique(shocks.jump_rows)
        if len(rows) < FEWEST_TO_RECUR:
            return None
        return cls(shocks.jumps[rows] - shocks.jumps[rows - 1], len(rows) / len(shocks.jumps))

    def added(
        self,
        blocks: Iterator[tuple[slice, Array]],
        shape: tuple[int, int],
        rng: np.random.Generator,
    ) -> Iterator[tuple[slice, Array]]:
        """Add past shifts to paths' errors, at the past rate and with random signs."""
        which = rng.integers(len(self.sizes), size=shape)
        signs = rng.choice([-1, 1], shape) * (rng.random(shape) < self.rate)
        for block, errors in blocks:
            yield block, errors + np.cumsum(self.sizes.T[block][:, which] * signs, axis=-1)


def no_shocks(curves: Array) -> Shocks:
    return Shocks(np.zeros(len(curves), bool), np.zeros_like(curves), [], [])


def find_shocks(curves: Array, missing: Array) -> Shocks:
    """Search the direction in which the curves jump the most.

    A war can decide that direction and hide a smaller shock of another shape. So once the first
    search's shocks are out, any new direction is searched too.
    """
    shocks, searched = no_shocks(curves), np.zeros(curves.shape[1])
    for _ in range(2 if np.count_nonzero(~missing) >= FEWEST_TO_SEARCH else 0):
        unknown = missing | shocks.passing
        rest = interpolated(curves - shocks.jumps, unknown)
        direction, score = _jumpiest(rest)
        if abs(direction @ searched) > SAME_DIRECTION or is_deterministic(
            score, np.abs(score).max()
        ):
            break
        searched, none = direction, np.empty((0, len(score)))
        last = int(np.flatnonzero(~unknown)[-1]) + 1
        series = standardise(completed(score[:last], none[:, :last], unknown[:last]))
        search = explain(series, none[:, :last], {}, True, end_odds=END_ODDS)
        shocks = _with_events(shocks, search, series, rest, unknown)
    return _with_doubt(shocks, curves, missing)


def ends_steeply(curves: Array, unusual: Array) -> bool:
    """Say whether the last step stands out from the recent ordinary ones, by Student's t.

    The search weighs a step against the whole history, whose old swings can make it look mild.
    """
    if unusual[-1] or np.count_nonzero(~unusual[1:]) <= RECENT_STEPS or is_staircase(curves):
        return False
    score = _jumpiest(curves)[1]
    if is_deterministic(score, np.abs(score).max()):
        return False
    *recent, last = np.diff(score)[~unusual[1:]][-RECENT_STEPS - 1 :]
    error = np.std(recent, ddof=1) * np.sqrt(1 + 1 / RECENT_STEPS)
    return bool(
        abs(last - np.mean(recent)) > error * stdtrit(RECENT_STEPS - 1, 1 - STEEP_LEVEL / 2)
    )


def _jumpiest(curves: Array) -> tuple[Array, Array]:
    """Return the steps' leading component, with columns and eras at one size, and its score."""
    steps = np.diff(curves, axis=0) / largest_magnitude(curves)
    steps -= np.median(steps, axis=0)
    eras = median_filter(np.abs(steps).mean(axis=1), ROWS_FOR_A_SIZE, mode="mirror")
    steps /= np.maximum(eras, np.abs(steps).mean() / 10 + 1e-300)[:, None]
    sizes = np.maximum(np.median(np.abs(steps), axis=0), np.abs(steps).mean(axis=0) / 4)
    sizes = np.where(sizes > 1e-9 * sizes.max(), sizes, np.inf)
    if np.isinf(sizes).all():
        return np.zeros(len(sizes)), np.zeros(len(curves))
    direction = principal_components(steps / sizes, 1).functions[0]
    return direction, curves @ (direction / sizes)


def _with_events(
    shocks: Shocks, search: Search, score: Array, curves: Array, unknown: Array
) -> Shocks:
    """Add a search's likely events, oldest first. A run to the end is one that has not returned."""
    length, fit = len(score), search.regression.only(search.likeliest_filter)
    passing, shifts, found = shocks.passing.copy(), {}, list(shocks.found)
    events = {event: chance for event, chance in search.likely.items() if isinstance(event, Event)}
    resumes = -1  # the row at which the latest shock had passed
    for event in sorted(events, key=lambda event: (event.start, -event.stop)):
        start, is_recent = event.start, event.start > length - LAST_ROWS
        fades = event.kind == SHOCK and fit.filters.memory[0] < PERMANENT_FROM
        is_open = event.kind == SHOCK or event.stop == length
        is_explained = unknown[start : event.stop].all() or start in shifts
        if is_explained or (is_open and start <= max(resumes, 0)) or (fades and not is_recent):
            continue
        stop = _return_row(score, start) if start else event.stop
        if not is_open and not (stop is None and is_recent):
            stop = max(stop or 0, event.stop)
        if stop is None and not is_recent:
            shifts[start] = events[event]
        else:
            resumes = max(resumes, stop or length)
            passing[start : stop or length] = True
            found.append(Finding("outlier", start, (stop or length) - 1, np.nan, events[event]))
    rows = sorted(shifts)
    steps = (np.arange(len(curves)) >= np.array(rows)[:, None]).astype(float)
    sizes = _shift_sizes(fit, steps, curves, passing & ~unknown)
    found += [
        Finding("shift", row, row, size.mean(), shifts[row])
        for row, size in zip(rows, sizes, strict=True)
    ]
    return Shocks(passing, shocks.jumps + (steps - 1).T @ sizes, shocks.jump_rows + rows, found)


def _return_row(score: Array, start: int) -> int | None:
    """Return the first row at which most of a jump is undone, if that is soon."""
    drift = np.median(np.diff(score[max(start - ROWS_FOR_A_SIZE, 0) :][: 2 * ROWS_FOR_A_SIZE]))
    after = score[start : start + LONGEST_RETURN + 1]
    excess = after - score[start - 1] - drift * np.arange(1, len(after) + 1)
    excess *= np.sign(excess[0])
    is_back = excess < UNDONE * np.maximum.accumulate(excess)
    return start + int(is_back.argmax()) if is_back.any() else None


def _shift_sizes(fit: Regression, steps: Array, curves: Array, passing: Array) -> Array:
    """Fit the steps to every column by generalised least squares, under the search's filter."""
    if not len(steps):
        return np.zeros((0, curves.shape[1]))
    length = len(fit.scale)
    dummies = np.flatnonzero(passing[:length])[:, None] == np.arange(length)
    design = np.vstack([steps[:, :length], dummies, np.vander(np.linspace(0, 1, length), 2).T])
    whitened = fit.whiten(design)[0].T, fit.whiten(curves[:length].T)[0].T
    return np.linalg.lstsq(*whitened, rcond=None)[0][: len(steps)]


def _with_doubt(shocks: Shocks, curves: Array, missing: Array) -> Shocks:
    """Count the exceptional last rows, and judge by the history's shocks whether they will last."""
    last_observed = int(np.flatnonzero(~missing)[-1])
    if not shocks.passing[last_observed]:
        return shocks
    *earlier, (first, _) = runs_of(shocks.passing)
    n_lasting, n_passing = len(shocks.jump_rows) + PRIOR_LASTING, len(earlier) + PRIOR_PASSING
    chance = n_lasting / (n_lasting + n_passing)
    return replace(shocks, n_doubtful=last_observed + 1 - first, lasting_chance=chance)
