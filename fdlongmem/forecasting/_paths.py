"""Future paths, which repeat the surprises of whole past rows at the scale that is expected now."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._numerics import Array
from ._cross_effects import with_effects
from ._directions import Directions
from ._events import Bend
from ._process import Process
from ._scale import Scale

VALUES_PER_BLOCK = 500_000


class Draws:
    """The model, the scale and the error in the line that each path draws for one process."""

    def __init__(
        self, process: Process, scale: Scale, shape: tuple[int, int], rng: np.random.Generator
    ) -> None:
        (n_paths, steps), self._shapes = shape, scale.standardised.astype("f4")
        self._future, (deviations, freedom) = process.future(steps), scale.ahead(steps)
        self._deviations, self._usual = deviations.astype("f4"), process.deviations.astype("f4")
        self._models = rng.choice(len(self._future.weights), n_paths, p=self._future.weights)
        self._factors = np.sqrt(freedom / rng.chisquare(freedom, (n_paths, 1)), dtype="f4")

    def shocks(self, rows: "Rows", part: slice = slice(None)) -> Array:
        return self._shapes[part][:, rows.of_steps] * (self._deviations[part, None] * self._factors)

    def errors(self, shocks: Array, rows: "Rows", part: slice = slice(None)) -> Array:
        of_line = self._shapes[part][:, rows.of_line] * rows.signs * self._usual[part, None, None]
        return self._future.errors(shocks, of_line, self._models, part)


class Rows(NamedTuple):
    """The past rows that each path repeats. Two, with random signs, give the line's errors."""

    of_line: Array
    signs: Array
    of_steps: Array

    @classmethod
    def drawn(cls, pool: Array, shape: tuple[int, int], rng: np.random.Generator) -> "Rows":
        """Draw a step at a time, so that a longer horizon leaves the earlier steps as they were."""
        n_paths, steps = shape
        signs = rng.choice(np.array([-1, 1], "f4"), (n_paths, 2))
        rows = pool[(rng.random((2 + steps, n_paths)).T * len(pool)).astype(int)]
        return cls(rows[:, :2], signs, rows[:, 2:])


def curve_errors(
    draws: list[Draws], rows: Rows, effects: Array, directions: Directions
) -> Iterator[tuple[slice, Array]]:
    """Yield columns, and their paths less the forecast, as (columns, paths, steps)."""
    (*leading, remainder), scales = draws, directions.scales
    shocks = with_effects(np.vstack([one.shocks(rows) for one in leading]).T, effects).T
    scores = np.vstack(
        [one.errors(own[None], rows) for one, own in zip(leading, shocks, strict=True)]
    )
    if np.all(np.abs(np.log(scales)) < 40):  # single precision halves the time of a band
        scales = scales.astype("f4")
    width = max(VALUES_PER_BLOCK // rows.of_steps.size, 1)
    for block in (slice(at, at + width) for at in range(0, len(scales), width)):
        errors = np.tensordot(directions.axes.T[block].astype("f4"), scores, 1)
        if len(leading) < len(scales):
            errors += remainder.errors(remainder.shocks(rows, block), rows, block)
        yield block, errors * scales[block, None, None]


def bend_errors(bends: list[Bend], length: int, shape: tuple[int, int]) -> Array:
    """Draw a score's errors from its last change of slope, and from one that may be to come.

    Changes come at the rate of the past, and a new one has the size of a past one, either way.
    """
    (n_paths, steps), rng = shape, np.random.default_rng(0)
    ahead, latest = 1 + np.arange(steps), max(bends)
    when = rng.exponential(length / len(bends), (n_paths, 1))
    sizes = rng.choice([one.size for one in bends], (n_paths, 1)) * rng.choice(
        [-1, 1], (n_paths, 1)
    )
    return rng.normal(0, latest.error, (n_paths, 1)) * ahead + sizes * np.maximum(ahead - when, 0)
