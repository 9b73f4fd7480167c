"""Re-estimating d on bootstrap replicates, a batch at a time, on either of two paths."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone

from .._labels.frames import Labels
from .._messages.warnings import Caught, Notice, Tally, collect_warnings, one_of_each_kind, warn
from .._numerics import Array
from .._numerics.filter import fractional_difference
from .._numerics.projection import orthonormal
from .._numerics.sieve import Draws, Sieve
from .._parallel.tasks import progress, run_tasks
from ..memory import MemoryEstimator
from ..memory._contract import NO_RANDOM_PART, Batch, on_a_replicate
from ..memory._wrapping import estimate_of, seeded
from ._replicate_scores import PRECISION, LeadingScores

# Sizes depend on the data alone, never on n_jobs, so that the rounding is always the same.
SERIES_VALUES_PER_BATCH = 400_000
MOST_PER_BATCH = 400
SCORE_VALUES_PER_CHUNK = 3_000_000
SERIES_VALUES_PER_CHUNK = 80_000
FEWEST_PER_CHUNK = 8
LONG_SERIES = 10_000  # rows, from which a larger batch would only cost memory
GENERAL_BATCHES = 40
TOLERATED_FAILURES = 0.05


class Outcome(NamedTuple):
    """What one replicate gave; `d` is NaN where it failed."""

    d: float
    at_bound: bool
    warnings: Caught
    error: str

    @classmethod
    def failure(cls, error: Exception, caught: Caught) -> "Outcome":
        return cls(math.nan, False, caught, f"{type(error).__name__}: {error}")


@dataclass
class World:
    """The fitted model from which replicates are drawn."""

    sieve: Sieve
    d: float
    n_curves: int
    burn_in: int

    def draw(self, seeds: Array, precision: type = np.float64) -> Draws:
        return self.sieve.draw(seeds, self.n_curves, self.burn_in, precision)

    def curves(self, seed: int) -> Array:
        return fractional_difference(self.sieve.curves(self.draw(np.array([seed])), 0), -self.d)


class BatchedPath:
    """Passes leading scores straight to a fitted `MemoryEstimator`, never forming the curves."""

    in_threads = True

    def __init__(self, world: World, estimator: MemoryEstimator) -> None:
        recipe = estimator.score_recipe()
        self.estimator, self.window, self.start = estimator, recipe.window, recipe.component
        self.world = replace(world, sieve=world.sieve.scaled(recipe.roots, PRECISION))
        self.basis = orthonormal(recipe.terms)

    def split(self, seeds: Array) -> list[Array]:
        length = self.world.n_curves
        most = MOST_PER_BATCH if length < LONG_SERIES else FEWEST_PER_CHUNK
        return _split(seeds, min(most, SERIES_VALUES_PER_BATCH // length))

    def __call__(self, seeds: Array) -> list[Outcome]:
        world = self.world
        values_each = (world.n_curves + world.burn_in) * len(world.sieve.functions)
        in_cache = SERIES_VALUES_PER_CHUNK // world.n_curves
        chunks = _split(
            seeds, min(max(in_cache, FEWEST_PER_CHUNK), SCORE_VALUES_PER_CHUNK // values_each)
        )
        leading = LeadingScores(world.sieve, world.d, self.basis, self.window, self.start)
        scores = np.vstack([leading(world.draw(chunk, PRECISION)) for chunk in chunks])
        return self._outcomes(scores, seeds)

    def _outcomes(self, scores: Array, seeds: Array) -> list[Outcome]:
        with collect_warnings() as caught:
            try:
                batch = Batch(scores, lambda at: self.world.curves(seeds[at]))
                outcomes = self.estimator.estimate_replicates(batch)
            except Exception as error:
                if len(seeds) == 1:
                    return [Outcome.failure(error, caught)]
                halves = slice(len(seeds) // 2), slice(len(seeds) // 2, None)
                return [one for half in halves for one in self._outcomes(scores[half], seeds[half])]
        return [
            Outcome(
                float(d),
                bool(at_bound),
                _with_said(caught, said),
                NO_RANDOM_PART * math.isnan(d),
            )
            for d, at_bound, said in zip(*outcomes, strict=True)
        ]


class GeneralPath:
    """Forms each replicate, labelled as the data were, and fits a clone of any estimator."""

    in_threads = False

    def __init__(self, world: World, template: Any, data: Any, fixed_part: Any) -> None:
        self.fixed_part = fixed_part  # put back, for the estimator to find and remove again
        self.world, self.template, self.labels = world, template, Labels.of(data)

    def split(self, seeds: Array) -> list[Array]:
        return _split(seeds, math.ceil(len(seeds) / GENERAL_BATCHES))

    def __call__(self, seeds: Array) -> list[Outcome]:
        return [self._fit_replicate(seed) for seed in seeds.tolist()]

    def _fit_replicate(self, seed: int) -> Outcome:
        estimator = seeded(clone(self.template), seed, replace=True)
        curves = self.labels.attach(self.world.curves(seed) + self.fixed_part)
        with collect_warnings() as caught, on_a_replicate():
            try:
                estimator.fit(curves)
                d = estimate_of(estimator)
            except Exception as error:
                return Outcome.failure(error, caught)
        return Outcome(d, bool(getattr(estimator, "at_bound_", False)), caught, "")


def run_replicates(
    path: BatchedPath | GeneralPath, seeds: Array, n_jobs: int | None, progress_label: str | None
) -> list[Outcome]:
    finished = {}
    with progress(len(seeds), progress_label, "replicate") as advance:
        for position, batch in run_tasks(path, path.split(seeds), n_jobs, path.in_threads):
            finished[position] = batch
            advance(len(batch))
    return [outcome for position in sorted(finished) for outcome in finished[position]]


def _split(seeds: Array, most: int) -> list[Array]:
    return np.array_split(seeds, math.ceil(len(seeds) / max(most, 1)))


def _with_said(caught: Caught, said: str) -> Caught:
    """Add what an estimator said of one replicate."""
    notice = Notice(UserWarning, said, getattr(said, "kind", "") or "said of a replicate")
    return caught | {(UserWarning, said): notice} if said else caught


def raised_on_the_data(caught: Caught) -> list[str]:
    """Return the texts of a fit's warnings, less those that only its replicates raised."""
    return [one.text for one in caught.values() if one.tally is None or one.tally.on_the_data]


def report(outcomes: list[Outcome], from_data: Caught) -> None:
    """Show each warning once, with its count, and refuse a result that too many failures bias."""
    each = [one_of_each_kind(outcome.warnings.values()) for outcome in outcomes]
    counts = Counter(kind for notices in each for kind in notices)
    on_the_data = {notice.kind for notice in from_data.values()}
    elsewhere = {
        kind: one for some in each for kind, one in some.items() if kind not in on_the_data
    }
    for notice in [*elsewhere.values(), *from_data.values()]:
        tally = Tally(notice.kind in on_the_data, counts[notice.kind], len(outcomes))
        notice._replace(tally=tally if tally.in_replicates else None).issue()
    errors = [outcome.error for outcome in outcomes if outcome.error]
    failures = f"{len(errors)} of {len(outcomes)} replicates failed"
    if len(errors) > TOLERATED_FAILURES * len(outcomes):
        raise RuntimeError(
            f"{failures}, over the {TOLERATED_FAILURES:.0%} that can be left out without biasing "
            f"the result. Mend the cause or use another estimator. The first error: {errors[0]}"
        )
    if errors:
        warn(f"{failures} and were left out. The first error: {errors[0]}")
