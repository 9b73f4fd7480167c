"""What the three published tests do first: check the curves, and find the score."""

from typing import Any

import numpy as np

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._numerics import Array
from .._numerics.fpca import largest_magnitude
from .._validation.curves import check_length, check_suspect_curves, check_varies, is_deterministic
from .._validation.settings import quadrature_weights
from ..detrending._clear_season import warn_of_seasons
from ..detrending._detrender import settled_terms
from ..detrending._terms import Terms, leading_about
from ..memory._contract import NO_RANDOM_PART

FEWEST_CURVES = 30
WIDEST_BAND = 0.7  # the exponent of Qu's bandwidth, in which a season would mislead


def prepared(X: Any, grid: Any, detrend: Any, fewest: int, who: str) -> tuple[Array, Terms, Array]:
    """Return the weighted curves, the terms to remove, and the leading score with them left in."""
    X = as_table(X)
    curves = check_suspect_curves(X)
    check_length(len(curves), fewest, who)
    check_varies(curves)
    weights = quadrature_weights(grid, curves.shape[1])
    curves = curves * (1 if weights is None else np.sqrt(weights))
    curves /= largest_magnitude(curves)
    terms = settled_terms(detrend, curves, Timeline(Labels.of(X).rows, len(curves)))
    leading = leading_about(curves, terms.at())
    if is_deterministic(leading.scores[:, 0], np.abs(leading.functions[0]).sum()):
        raise ValueError(NO_RANDOM_PART)
    warn_of_seasons(leading.scores[:, 0], terms, int(len(curves) ** WIDEST_BAND))
    return curves, terms, (curves - curves.mean(axis=0)) @ leading.functions[0]
