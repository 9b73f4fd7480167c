"""Recognising rows that were not observed, but filled in from their neighbours."""

import numpy as np

from .._messages.advice import Phrase
from .._messages.warnings import warn
from .._numerics import Array
from .._validation.gaps import runs_of

EVIDENCE_NEEDED = 16.0  # minus the log of the chance that observed rows are so straight
NEIGHBOURS = 10  # rows on each side of a run, which show what is typical there
SMALL = 0.1  # of the root mean square
FEWEST_KNOTS = 6
USUAL_SHARE = 0.6
WIDEST_KNOT = {1: 1, 2: 2, 4: 4}  # rows, by the order of the difference
SPLINE_CONTRAST = 5.0
MOST_COLUMNS = 32  # looked at


def straight_rows(curves: Array) -> Array:
    """Say which rows lie on a sloping straight line between two others, in every column.

    A flat stretch is left alone, since a rate at its floor is real. In rounded data a few rows
    are straight by chance, so the coarser the rounding, the longer a run must be.
    """
    scaled, filled = _in_steps(curves), np.zeros(len(curves), bool)
    cells = np.abs(np.diff(scaled, 2, axis=0))
    bends, steps = _sizes(scaled, 2), _sizes(scaled, 1)[1:]
    rounding = 2 * cells[cells > 1e-9].min(initial=np.inf)
    exact = 1e-6 * np.abs(scaled).max()  # what seven digits leave of a straight line
    for first, stop in runs_of((bends <= max(rounding, exact)) & (steps > 0)):
        beside = np.append(
            bends[max(first - NEIGHBOURS, 0) : first], bends[stop : stop + NEIGHBOURS]
        )
        bend = bends[first:stop].max()
        # The neighbours tell the chance of so straight a row, and so does any coarse rounding.
        typical = np.median(beside) if len(beside) else 0
        ratio = typical / max(bend, rounding / 2 if rounding > typical / 500 else 1e-12)
        if ratio > 1 and (stop - first) * np.log(ratio) > EVIDENCE_NEEDED:
            filled[first + 1 : stop + 1] = True
    return filled


def coarser_step(curves: Array) -> float | None:
    """Return the step, in rows, from which the curves were interpolated; None if they were not.

    Between its knots a held value has no first difference, a line no second, and a cubic no
    fourth. So those differences are zero but for brief bursts at even distances.
    """
    scaled = _in_steps(curves)
    for order, widest in WIDEST_KNOT.items():
        sizes = _sizes(scaled, order)
        is_large = sizes > SMALL * np.sqrt(np.mean(sizes**2))
        bursts = np.reshape(runs_of(is_large), (-1, 2))
        if len(bursts) >= FEWEST_KNOTS and np.mean(np.diff(bursts) <= widest) > 0.9:
            distances = np.diff(bursts.mean(axis=1))
            step = np.median(distances)
            is_usual = np.abs(distances - step) <= max(0.1 * step, 0.5)
            if is_usual.mean() > USUAL_SHARE:
                return float(step)
    # A spline's bursts overlap at these steps, but are still far larger at the knots.
    for step in (2, 3) if len(sizes) >= 10 * FEWEST_KNOTS else ():
        by_phase = [
            np.mean(np.minimum(sizes[at::step], 4 * sizes.mean()) ** 2) for at in range(step)
        ]
        if max(by_phase) > SPLINE_CONTRAST * min(by_phase):
            return float(step)
    return None


def warn_if_interpolated(curves: Array) -> bool:
    if (step := coarser_step(curves)) is not None:
        warn(
            f"The curves look interpolated from a coarser step, of {step:.0f} rows. Interpolation "
            "is smooth, which passes for memory, so d is too high. Keep only the observed rows",
            Phrase.of(f", as X[first::{step:.0f}] does.", ", as --every does."),
        )
    return step is not None


def _in_steps(curves: Array) -> Array:
    """Return a spread of the columns that move, each in units of its own mean step."""
    some = curves[:, :: -(-curves.shape[1] // MOST_COLUMNS)]
    steps = np.abs(np.diff(some, axis=0)).mean(axis=0)
    return some[:, steps > 0] / steps[steps > 0] if steps.any() else some


def _sizes(scaled: Array, order: int) -> Array:
    return np.abs(np.diff(scaled, order, axis=0)).mean(axis=1)
