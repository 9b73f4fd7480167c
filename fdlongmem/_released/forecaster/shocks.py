"""What pickled forecasters know of shocks in their last rows, and of shifts that recur."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._numerics import Array

Blocks = Iterator[tuple[slice, Array]]


class Ending(NamedTuple):
    n_unseen: int = 0  # last rows that are missing or set aside, and so are simulated too
    otherwise: Array | None = None  # how the forecast moves if the last shock was misjudged
    chance: float = 0.0  # of that
    lasting: Array | float = 0.0  # the last shock, if it is taken to last

    def applied(self, blocks: Blocks, n_paths: int, rng: np.random.Generator) -> Blocks:
        """Drop the unseen rows from paths' errors, and move some paths to the other reading."""
        is_other = rng.random((n_paths, 1)) < self.chance if self.chance else None
        for block, errors in blocks:
            errors = errors[..., self.n_unseen :]
            if self.otherwise is not None and is_other is not None:
                errors = errors + self.otherwise[block, None, None] * is_other
            yield block, errors


class RecurringShifts(NamedTuple):
    sizes: Array  # (shifts, points)
    rate: float  # in a row

    def added(self, blocks: Blocks, shape: tuple[int, int], rng: np.random.Generator) -> Blocks:
        """Add past shifts to paths' errors, at the past rate and with random signs."""
        which = rng.integers(len(self.sizes), size=shape)
        signs = rng.choice([-1, 1], shape) * (rng.random(shape) < self.rate)
        for block, errors in blocks:
            yield block, errors + np.cumsum(self.sizes.T[block][:, which] * signs, axis=-1)
