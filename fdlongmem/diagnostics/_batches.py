"""An estimate and an interval for each of many parts of the curves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri
from sklearn.base import clone

from .._labels.frames import Labels
from .._messages.warnings import collect_warnings, one_of_each_kind, warn
from .._numerics import Array
from .._parallel.tasks import progress
from ..bootstrap import SieveBootstrapBiasCorrector
from ..memory._contract import Part
from ..memory._parts import N_SIMULATED
from ..memory._wrapping import estimate_of, final_step, has_own_interval, is_corrector, offers

SECONDS_BEFORE_PROGRESS = 3


def estimates_of_parts(fitted: Any, parts: Sequence[Part], labels: Labels, level: float) -> Array:
    """Return d and its limits for each part, given the estimator's fit to the whole."""
    results = np.full((len(parts), 3), np.nan)
    varying = {at: part for at, part in enumerate(parts) if np.ptp(part.curves, axis=0).any()}
    bar = progress(len(varying), "memory", "fit", delay=SECONDS_BEFORE_PROGRESS, leave=False)
    with bar as advance, collect_warnings() as caught:
        if offers(fitted, "takes_parts"):
            estimates = fitted.estimate_parts(list(varying.values()), level)
        else:
            estimates = (_of_one(fitted, part, labels, level) for part in varying.values())
        for at, estimate in zip(varying, estimates, strict=True):
            results[at] = estimate
            advance(1)
    for notice in one_of_each_kind(caught.values()).values():
        notice.issue()
    if count := int(np.isnan(results[:, 0]).sum()):
        warn(
            f"{count} of the {len(parts)} rows are NaN: those series are constant or deterministic."
        )
    return results


def _of_one(estimator: Any, part: Part, labels: Labels, level: float) -> tuple[float, ...]:
    is_whole_grid = labels.rows is not None and np.size(labels.columns) == part.curves.shape[1]
    rows = None if labels.rows is None else labels.rows[part.rows]
    X = (labels._replace(rows=rows) if is_whole_grid else Labels(False, rows)).attach(part.curves)
    if is_corrector(estimator) or has_own_interval(estimator):
        fitted = clone(estimator).fit(X)
        return estimate_of(fitted), *final_step(fitted).conf_int(level)
    corrector = SieveBootstrapBiasCorrector(estimator, n_bootstrap=N_SIMULATED, random_state=0)
    reach = ndtri((1 + level) / 2) * corrector.fit(X).std_error_
    return corrector.d_raw_, corrector.d_raw_ - reach, corrector.d_raw_ + reach
