"""The past that a forecaster learns from, and the doubt about its last rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.projection import interpolated, residuals_over_gaps
from .._validation.gaps import GappyCurves, runs_of
from ..detrending._findings import Finding, span_text, stretches
from ..detrending._terms import Terms
from ._fixed_part import FixedPart
from ._model import Farfima
from ._shocks import Shocks, ends_steeply, find_shocks, no_shocks


class Past(NamedTuple):
    """The curves up to the last ordinary row, without their shocks and at the latest level."""

    curves: Array
    random_part: Array  # the same, less the seasons and the other terms
    unusual: Array  # the rows whose step from the one before is not an ordinary one
    shocks: Shocks
    missing: Array

    def findings(self, data: GappyCurves, cleaned: Array, fixed: FixedPart | None) -> list[Finding]:
        """List what was set aside. A size is a mean over the grid, in the data's units."""
        found = [one for one in self.shocks.found if one.kind == "shift"]
        excess = (data.curves - self.shocks.jumps - cleaned).mean(axis=1)
        for first, stop in runs_of(self.shocks.passing & ~data.missing):
            parts = [one for one in self.shocks.found if one.start < stop and one.end >= first]
            size = excess[first + np.abs(excess[first:stop]).argmax()]
            found.append(
                Finding("outlier", first, stop - 1, size, max(one.probability for one in parts))
            )
        return found + stretches("gap", data.missing) + ([] if fixed is None else fixed.seasons())


class Ending(NamedTuple):
    """What the paths need to know of the last rows."""

    n_unseen: int = 0  # last rows that are missing or set aside, and so are simulated too
    otherwise: Array | None = None  # how the forecast moves if the last shock was misjudged
    chance: float = 0.0  # of that
    lasting: Array | float = 0.0  # the last shock, if it is taken to last

    def applied(
        self, blocks: Iterator[tuple[slice, Array]], n_paths: int, rng: np.random.Generator
    ) -> Iterator[tuple[slice, Array]]:
        """Drop the unseen rows from paths' errors, and move some paths to the other reading."""
        is_other = rng.random((n_paths, 1)) < self.chance if self.chance else None
        for block, errors in blocks:
            errors = errors[..., self.n_unseen :]
            if self.otherwise is not None and is_other is not None:
                errors = errors + self.otherwise[block, None, None] * is_other
            yield block, errors


def clean_past(data: GappyCurves, terms: Terms, adaptive: bool, fewest: int) -> Past:
    rest = residuals_over_gaps(data.curves, terms.at(), data.missing)
    shocks = find_shocks(rest, data.missing) if adaptive else no_shocks(rest)
    unknown = data.missing | shocks.passing
    if (
        np.count_nonzero(~unknown) < fewest
        or not np.ptp((rest - shocks.jumps)[~unknown], axis=0).any()
    ):
        shocks, unknown = no_shocks(rest), data.missing
    length = int(np.flatnonzero(~unknown)[-1]) + 1
    random_part = interpolated(rest - shocks.jumps, unknown)
    curves = data.curves - shocks.jumps
    if unknown.any():  # the seasons go on through a gap
        fixed = _terms_through_gaps(data.curves - rest, terms.at(), data.missing)
        curves = np.where(unknown[:, None], fixed + random_part, curves)
    unusual = unknown | np.append(False, unknown[:-1])
    unusual[shocks.jump_rows] = True
    return Past(curves[:length], random_part[:length], unusual[:length], shocks, data.missing)


def _terms_through_gaps(fitted: Array, terms: Array, missing: Array) -> Array:
    design = np.vstack([np.ones(len(missing)), terms]).T
    return design @ np.linalg.lstsq(design[~missing], fitted[~missing], rcond=1e-9)[0]


def to_the_last_row(
    model: Farfima, rest: Array, observed: Array, past: Past
) -> tuple[Array, Ending]:
    """Continue the cleaned curves over the unseen last rows, under the likelier reading of them.

    Nothing can tell whether a shock in the last rows will pass or last. If it passes, they are
    replaced by forecasts. If it lasts, the forecasts move by its latest size, less the noise.
    """
    cleaned, shocks = model.continued(rest, len(observed)), past.shocks
    n_unseen = len(observed) - len(rest)
    if not shocks.n_doubtful:
        return cleaned, Ending(n_unseen)
    last = np.flatnonzero(~past.missing)[-1]
    jump = model.without_rough_noise((observed - cleaned)[last])
    if shocks.lasting_chance <= 0.5:
        return cleaned, Ending(n_unseen, jump, shocks.lasting_chance)
    return cleaned, Ending(n_unseen, -jump, 1 - shocks.lasting_chance, jump)


def warn_if_doubtful(past: Past, index: pd.Index, follows_recent_steps: bool) -> None:
    if count := past.shocks.n_doubtful:
        last, chance = np.flatnonzero(~past.missing)[-1], past.shocks.lasting_chance
        warn(
            f"The last {'row looks' if count == 1 else 'rows look'} exceptional "
            f"({span_text(index[last + 1 - count], index[last])}), and it is too early to tell "
            f"whether the shock will pass. Judging by earlier shocks, the forecast takes it to "
            f"{'last' if chance > 0.5 else 'pass'}; the bands give {chance:.0%} to its lasting. If "
            "you know that it will pass, make those rows missing."
        )
    elif follows_recent_steps and ends_steeply(past.random_part, past.unusual):
        last = index[len(past.curves) - 1]
        warn(
            f"The last row looks exceptional ({span_text(last, last)}) beside the recent ones, "
            "though not beside the whole history. The forecast takes it as ordinary, and its drift "
            "follows it in part. If you know that it will pass, make that row missing."
        )
