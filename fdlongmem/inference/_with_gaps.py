"""What the answers drawn from AutoMemory's model do first: check the curves, and find seasons."""

from typing import Any, NamedTuple

import numpy as np

from .._labels.timeline import Timeline
from .._model.assumptions import DEFAULT, Assumptions
from .._model.cleaning import FEWEST_TO_SEARCH
from .._numerics import Array
from .._numerics.fpca import largest_magnitude
from .._validation.curves import check_length, check_varies
from .._validation.gaps import GappyCurves, check_gappy_curves
from .._validation.settings import quadrature_weights
from ..detrending._detrender import check_detrend
from ..detrending._terms import Terms


class Prepared(NamedTuple):
    data: GappyCurves
    curves: Array  # less the first, over `unit`
    unit: float
    weights: Array  # of the grid points, which sum to 1
    terms: Terms
    finds_seasons: bool  # unless the prior rules them out
    prior: Assumptions = DEFAULT

    @property
    def seeks_seasons(self) -> bool:
        return self.finds_seasons and "season" in self.prior.kinds


def prepared_with_gaps(
    X: Any, grid: Any, detrend: Any, prior: Assumptions, who: str, exog: Any = None
) -> Prepared:
    data = check_gappy_curves(X)
    check_length(int(np.count_nonzero(~data.missing)), FEWEST_TO_SEARCH, who)
    check_varies(data.curves)
    weights = data.shares(quadrature_weights(grid, data.curves.shape[1]))
    terms, finds_seasons = check_detrend(detrend, Timeline(data.labels.rows, len(data.curves)))
    terms = terms.with_regressors(exog, data)
    unit = largest_magnitude(data.curves)
    curves = data.curves / unit
    return Prepared(data, curves - curves[0], unit, weights, terms, finds_seasons, prior)
