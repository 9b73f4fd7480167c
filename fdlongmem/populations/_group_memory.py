"""The memory of a group of series, and of their gaps from the common part."""

from functools import partial

import numpy as np

from .._numerics import Array
from .._numerics.fpca import standardise
from .._numerics.memory_grid import COARSE_GRID, log_memory_prior
from .._parallel.tasks import map_tasks
from .._validation.gaps import observed_span
from ..detrending._gap_filling import completed
from ..detrending._imputation import impute
from ..detrending._search import explain
from ..memory._averaging.estimator import Draws
from ..memory._averaging.posterior import model_average
from ._common_part import common_score, gap_of, independence
from ._hierarchy import Hierarchy, fit_hierarchy

GAPS_PER_TASK = 16


def gaps_memory(scores: Array, n_jobs: int | None, label: str | None) -> Array | None:
    """Return the posterior of the gaps' mean d, or None if there are no gaps."""
    common = common_score(scores)
    gaps = [gap for score in scores if (gap := gap_of(score, common)) is not None]
    if not gaps:
        return None
    batches = [gaps[at : at + GAPS_PER_TASK] for at in range(0, len(gaps), GAPS_PER_TASK)]
    likelihoods = np.concatenate(map_tasks(partial(_likelihoods, common), batches, n_jobs, label))
    length = len(gaps[0][observed_span(np.isnan(gaps[0]))])
    return together(likelihoods, np.array(gaps), length).mean


def _drawn(gap: Array, common: Array) -> tuple[Array, Array]:
    """Return draws of a gap without its events, and their weights.

    The common part is one of the known terms. Its slope in differences is rough, and what that
    leaves of a persistent common part would pass for the gap's own memory.
    """
    rows = observed_span(np.isnan(gap))
    known, missing = standardise(common[rows])[None], np.isnan(gap[rows])
    series = standardise(completed(np.nan_to_num(gap[rows]), known, missing))
    return impute(series, explain(series, known, {}, robust=True), missing)


def _likelihoods(common: Array, gaps: list[Array]) -> Array:
    """Search each gap for events as a score is searched, and weigh those of a length together."""
    drawn = [_drawn(gap, common) for gap in gaps]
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


def together(likelihoods: Array, series: Array, length: int) -> Hierarchy:
    priors = model_average(length).class_priors
    alone = priors @ likelihoods * np.exp(log_memory_prior(COARSE_GRID))
    memories = alone @ COARSE_GRID / alone.sum(axis=1)
    return fit_hierarchy(likelihoods, priors, independence(series, memories), length)
