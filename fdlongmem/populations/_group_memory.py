"""The memory of a group of series, and of their gaps from the common part."""

import numpy as np

from .._labels.timeline import Timeline
from .._numerics import Array
from .._numerics.fpca import standardise
from .._numerics.memory_grid import COARSE_GRID, log_memory_prior
from .._parallel.tasks import map_tasks
from ..detrending._set_aside import read_score
from ..detrending._terms import Terms
from ..memory._averaging.estimator import Draws
from ..memory._averaging.posterior import model_average
from ._common_part import gaps_from_the_common_part, independence
from ._hierarchy import Hierarchy, fit_hierarchy

GAPS_PER_TASK = 16


def gaps_memory(scores: Array, n_jobs: int | None, label: str | None) -> Array | None:
    """Return the posterior of the gaps' mean d, or None if there are no gaps."""
    gaps = [gap for gap in gaps_from_the_common_part(scores) if gap is not None]
    if not gaps:
        return None
    batches = [gaps[at : at + GAPS_PER_TASK] for at in range(0, len(gaps), GAPS_PER_TASK)]
    likelihoods = np.concatenate(map_tasks(_likelihoods, batches, n_jobs, label))
    return together(likelihoods, np.array(gaps), len(_span(gaps[0]))).mean


def _likelihoods(gaps: list[Array]) -> Array:
    """Search each gap for events as a score is searched, and weigh those of a length together."""
    drawn = [
        read_score(
            np.nan_to_num(gap), Terms(Timeline(None, len(gap))), np.isnan(gap), True, False
        ).draws()
        for gap in map(_span, gaps)
    ]
    likelihoods = {}
    for length in {series.shape[1] for series, _ in drawn}:
        alike = {at: one for at, one in enumerate(drawn) if one[0].shape[1] == length}
        values = model_average(length).working_values(
            standardise(np.vstack([one[0] for one in alike.values()]))
        )
        for at, (_, weights) in alike.items():
            likelihoods[at] = Draws(length, values[: len(weights)], weights).likelihoods()
            values = values[len(weights) :]
    return np.array([likelihoods[at] for at in range(len(gaps))])


def _span(series: Array) -> Array:
    seen = np.flatnonzero(~np.isnan(series))
    return series[seen[0] : seen[-1] + 1]


def together(likelihoods: Array, series: Array, length: int) -> Hierarchy:
    priors = model_average(length).class_priors
    alone = priors @ likelihoods * np.exp(log_memory_prior(COARSE_GRID))
    memories = alone @ COARSE_GRID / alone.sum(axis=1)
    return fit_hierarchy(likelihoods, priors, independence(series, memories))
