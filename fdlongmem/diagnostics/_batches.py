"""An estimate and an interval for each of many parts of the curves."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri
from sklearn.base import clone

from .._labels.frames import Labels
from .._messages.warnings import collect_warnings, warn
from .._numerics import Array
from .._numerics.filter import fractional_difference
from .._parallel.tasks import progress
from ..bootstrap import SieveBootstrapBiasCorrector
from ..bootstrap._replicates import BatchedPath
from ..detrending._terms import leading_about
from ..memory import LPWN, AutoMemory, PooledMemory
from ..memory._base import standardise
from ..memory._spectral import SpectralEstimator
from ..memory._wrapping import estimate_of, final_step, has_own_interval

PARTS_PER_BATCH = 32
SECONDS_BEFORE_PROGRESS = 3
N_SIMULATED = 100
SIMULATED_EVERY = 0.25  # of d


class Part(NamedTuple):
    curves: Array
    rows: slice  # of the whole


def estimates_of_parts(fitted: Any, parts: Sequence[Part], labels: Labels, level: float) -> Array:
    """Return d and its limits for each part, given the estimator's fit to the whole."""
    is_batched = BatchedPath.serves(fitted) and not isinstance(fitted, PooledMemory)
    size, results = PARTS_PER_BATCH if is_batched else 1, np.full((len(parts), 3), np.nan)
    varying = [at for at, part in enumerate(parts) if np.ptp(part.curves, axis=0).any()]
    errors: dict[float, float] = {}
    bar = progress(len(varying), "memory", "fit", delay=SECONDS_BEFORE_PROGRESS, leave=False)
    with bar as advance, collect_warnings() as caught:
        for batch in (varying[at : at + size] for at in range(0, len(varying), size)):
            some = [parts[at] for at in batch]
            if is_batched:
                results[batch] = _of_batch(fitted, some, level, errors)
            else:
                results[batch] = _of_one(fitted, some[0], labels, level)
            advance(len(batch))
    for notice in caught.values():
        notice.issue()
    if count := int(np.isnan(results[:, 0]).sum()):
        warn(
            f"{count} of the {len(parts)} rows are NaN: those series are constant or deterministic."
        )
    return results


def _of_batch(fitted: Any, parts: list[Part], level: float, errors: dict[float, float]) -> Array:
    """Estimate about the terms that the whole showed."""
    recipe, length = fitted.score_recipe(), len(parts[0].curves)
    terms = [recipe.terms[:, part.rows] for part in parts]
    roots = recipe.roots if len(recipe.roots) == parts[0].curves.shape[1] else 1
    window = fitted._component_options(length)["window"]
    weighted = [part.curves * roots for part in parts]
    leading = [leading_about(*pair, window=window) for pair in zip(weighted, terms, strict=True)]
    if isinstance(fitted, AutoMemory):
        scores = [curves @ one.functions[0] for curves, one in zip(weighted, leading, strict=True)]
        return fitted._with_intervals(standardise(np.array(scores)), terms, level)
    d = fitted._estimate_batch(np.array([one.scores[:, 0] for one in leading])).d
    nearest = np.round(np.nan_to_num(d) / SIMULATED_EVERY) * SIMULATED_EVERY
    errors |= {one: _std_error(fitted, one, length) for one in set(nearest) - errors.keys()}
    reach = ndtri((1 + level) / 2) * np.array([errors[one] for one in nearest])
    return np.column_stack([d, d - reach, d + reach])


def _std_error(fitted: Any, d: float, length: int) -> float:
    """Return the asymptotic error where only the length decides it, else that on simulations."""
    is_asymptotic = isinstance(fitted, SpectralEstimator) and not isinstance(fitted, LPWN)
    noise = np.random.default_rng(0).standard_normal((length, 1 if is_asymptotic else N_SIMULATED))
    result = fitted._estimate_batch(fractional_difference(noise, 0 if is_asymptotic else -d).T)
    if not is_asymptotic:
        return float(np.sqrt(np.nanmean((result.d - d) ** 2)))
    of_this_length = clone(fitted)
    of_this_length._store(result)
    return of_this_length._asymptotic_error()


def _of_one(estimator: Any, part: Part, labels: Labels, level: float) -> tuple[float, ...]:
    is_whole_grid = labels.rows is not None and np.size(labels.columns) == part.curves.shape[1]
    rows = None if labels.rows is None else labels.rows[part.rows]
    X = (labels._replace(rows=rows) if is_whole_grid else Labels(False, rows)).attach(part.curves)
    if isinstance(final_step(estimator), SieveBootstrapBiasCorrector) or has_own_interval(
        estimator
    ):
        fitted = clone(estimator).fit(X)
        return estimate_of(fitted), *final_step(fitted).conf_int(level)
    corrector = SieveBootstrapBiasCorrector(estimator, n_bootstrap=N_SIMULATED, random_state=0)
    reach = ndtri((1 + level) / 2) * corrector.fit(X).std_error_
    return corrector.d_raw_, corrector.d_raw_ - reach, corrector.d_raw_ + reach
