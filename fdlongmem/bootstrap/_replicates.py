"""Re-estimating d on bootstrap replicates, a batch at a time, on either of two paths."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from tqdm.auto import tqdm

from .._labels.frames import Labels
from .._numerics import Array
from .._numerics.filter import fractional_difference
from .._numerics.replicate_scores import LeadingScores
from .._numerics.sieve import Sieve
from .._parallel import Caught, collect_warnings, one_blas_thread, run_tasks, warning_key
from .._validation.warn import warn
from ..memory._base import NO_RANDOM_PART, STILL_PERSISTENT, MemoryEstimator
from ..memory._wrapping import estimate_of, seeded

# Sizes depend on the data alone, never on n_jobs, so that the rounding is always the same.
SERIES_VALUES_PER_BATCH = 500_000
MOST_PER_BATCH = 400
SCORE_VALUES_PER_CHUNK = 3_000_000
MOST_PER_CHUNK = 25
GENERAL_BATCHES = 40
TOLERATED_FAILURES = 0.05


class Outcome(NamedTuple):
    """What one replicate gave; `d` is NaN where it failed."""

    d: float
    at_bound: bool
    warnings: Caught
    error: str


@dataclass
class World:
    """The fitted model from which replicates are drawn."""

    sieve: Sieve
    d: float
    n_curves: int
    burn_in: int


class BatchedPath:
    """Passes leading scores straight to a fitted estimator of ours, never forming the curves."""

    prefer = "threads"

    def __init__(self, world: World, estimator: MemoryEstimator) -> None:
        roots = np.ones(1) if estimator._weights is None else np.sqrt(estimator._weights)
        self.world, self.estimator = world, estimator
        self.sieve = world.sieve.scaled(roots)
        self.start = estimator.component_ * roots

    @staticmethod
    def serves(estimator: Any) -> bool:
        return isinstance(estimator, MemoryEstimator) and type(estimator).fit is MemoryEstimator.fit

    def split(self, seeds: Array) -> list[Array]:
        return _split(seeds, min(MOST_PER_BATCH, SERIES_VALUES_PER_BATCH // self.world.n_curves))

    def __call__(self, seeds: Array) -> list[Outcome]:
        world = self.world
        values_each = (world.n_curves + world.burn_in) * len(self.sieve.functions)
        chunks = _split(seeds, min(MOST_PER_CHUNK, SCORE_VALUES_PER_CHUNK // values_each))
        length, window = world.n_curves, self.estimator._window(world.n_curves)
        with one_blas_thread:
            leading = LeadingScores(self.sieve, world.d, length, window, self.start)
            scores = [leading(self.sieve.draw(chunk, length, world.burn_in)) for chunk in chunks]
            result = self.estimator._estimate_batch(np.vstack(scores))
        persistent = {warning_key(UserWarning, STILL_PERSISTENT): STILL_PERSISTENT}
        return [
            Outcome(d, at_bound, persistent if still else {}, NO_RANDOM_PART * math.isnan(d))
            for d, at_bound, still in zip(
                result.d.tolist(), result.at_bound, result.still_persistent, strict=True
            )
        ]


class GeneralPath:
    """Forms each replicate, labelled as the data were, and fits a clone of any estimator."""

    prefer = "processes"

    def __init__(self, world: World, template: Any, data: Any) -> None:
        self.world, self.template, self.labels = world, template, Labels.of(data)

    def split(self, seeds: Array) -> list[Array]:
        return _split(seeds, math.ceil(len(seeds) / GENERAL_BATCHES))

    def __call__(self, seeds: Array) -> list[Outcome]:
        with one_blas_thread:
            return [self._fit_replicate(seed) for seed in seeds.tolist()]

    def _fit_replicate(self, seed: int) -> Outcome:
        estimator = seeded(clone(self.template), seed, replace=True)
        curves = self._curves(seed)
        with collect_warnings() as caught:
            try:
                estimator.fit(curves)
                d = estimate_of(estimator)
            except Exception as error:
                return Outcome(math.nan, False, caught, f"{type(error).__name__}: {error}")
        return Outcome(d, bool(getattr(estimator, "at_bound_", False)), caught, "")

    def _curves(self, seed: int) -> Any:
        world = self.world
        draws = world.sieve.draw(np.array([seed]), world.n_curves, world.burn_in)
        return self.labels.attach(fractional_difference(world.sieve.curves(draws, 0), -world.d))


def run_replicates(
    path: BatchedPath | GeneralPath, seeds: Array, n_jobs: int | None, progress_label: str | None
) -> list[Outcome]:
    batches = run_tasks(path, path.split(seeds), n_jobs, path.prefer)
    outcomes = (outcome for batch in batches for outcome in batch)
    if progress_label is None:
        return list(outcomes)
    return list(tqdm(outcomes, progress_label, len(seeds), unit="replicate"))


def _split(seeds: Array, most: int) -> list[Array]:
    return np.array_split(seeds, math.ceil(len(seeds) / max(most, 1)))


def _without_tallies(caught: Caught) -> Caught:
    """Drop the counts that an inner bootstrap added."""
    plain = ((key[0], text.partition(" (Raised ")[0]) for key, text in caught.items())
    return {warning_key(*warning): warning[1] for warning in plain}


def report(outcomes: list[Outcome], from_data: Caught) -> None:
    """Show each warning once, with its count, and refuse a result that too many failures bias."""
    from_data, *each = map(_without_tallies, [from_data, *(o.warnings for o in outcomes)])
    counts = Counter(key for caught in each for key in caught)
    messages = {key: text for caught in each for key, text in caught.items()}
    for key, message in (messages | from_data).items():
        where = "on the data and in" if key in from_data else "in"
        tally = f" (Raised {where} {counts[key]} of {len(outcomes)} replicates.)"
        warn(message + tally * (key in counts), key[0])
    errors = [outcome.error for outcome in outcomes if outcome.error]
    failures = f"{len(errors)} of {len(outcomes)} replicates failed"
    if len(errors) > TOLERATED_FAILURES * len(outcomes):
        raise RuntimeError(
            f"{failures}, over the {TOLERATED_FAILURES:.0%} that can be left out without biasing "
            f"the result. Mend the cause or use another estimator. The first error: {errors[0]}"
        )
    if errors:
        warn(f"{failures} and were left out. The first error: {errors[0]}")
