"""The memory of a group of series, and of their gaps from the common part."""

from functools import partial

import numpy as np

from .._model.assumptions import DEFAULT, Assumptions
from .._model.cleaning import Series
from .._model.description import Evidence, class_priors
from .._model.search import explain
from .._numerics import Array
from .._numerics.fpca import standardise
from .._numerics.memory_grid import COARSE_GRID, log_memory_prior
from .._numerics.projection import interpolated
from .._parallel.tasks import map_tasks
from .._validation.gaps import observed_span
from ._common_part import common_score, gap_of, independence
from ._hierarchy import Hierarchy, fit_hierarchy

GAPS_PER_TASK = 16
CLASS_POWER = 0.3  # flattens the prior of the short memory, whose pull would not average out


def gaps_memory(scores: Array, n_jobs: int | None, label: str | None) -> Array | None:
    """Return the posterior of the gaps' mean d, or None if there are no gaps."""
    common = common_score(scores)
    gaps = [gap for score in scores if (gap := gap_of(score, common)) is not None]
    if not gaps:
        return None
    batches = [gaps[at : at + GAPS_PER_TASK] for at in range(0, len(gaps), GAPS_PER_TASK)]
    likelihoods = np.concatenate(map_tasks(partial(_likelihoods, common), batches, n_jobs, label))
    return together(likelihoods, np.array(gaps)).mean


def _likelihoods(common: Array, gaps: list[Array]) -> Array:
    """Search each gap for events as a score is searched.

    The common part is one of the known terms. Its slope in differences is rough, and what that
    leaves of a persistent common part would pass for the gap's own memory.
    """
    likelihoods = []
    for gap in gaps:
        rows = observed_span(np.isnan(gap))
        known, missing = standardise(common[rows])[None], np.isnan(gap[rows])
        series = Series(standardise(interpolated(gap[rows], missing)), known, missing)
        likelihoods.append(Evidence.of(explain(series, kinds=frozenset({"shift"}))).likelihoods())
    return np.array(likelihoods)


def together(likelihoods: Array, series: Array, prior: Assumptions = DEFAULT) -> Hierarchy:
    """Fit the hierarchy, given each series' likelihoods and its values at the group's times."""
    lengths = np.array([len(one[observed_span(np.isnan(one))]) for one in series])
    priors = class_priors(round(lengths.mean()), prior)
    alone = priors @ likelihoods * np.exp(log_memory_prior(COARSE_GRID))
    memories = alone @ COARSE_GRID / alone.sum(axis=1)
    flatter = priors**CLASS_POWER / np.sum(priors**CLASS_POWER)
    return fit_hierarchy(likelihoods, flatter, independence(series, memories), lengths)
