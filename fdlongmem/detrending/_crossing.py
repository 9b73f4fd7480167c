"""Reading a component's spectrum on the cosines that did not choose it.

The leading component of many like columns is the one whose slowest swings happened to be largest,
so its d is too high. The odd cosines are antisymmetric in time and the even ones symmetric, and the
two are nearly independent. So the component that each half chooses supplies the other half.
"""

import numpy as np
from scipy import linalg

from .._model.regression import with_a_line
from .._model.search import Search
from .._numerics import Array
from .._numerics.fpca import largest_magnitude
from .._numerics.projection import residuals_over_gaps
from ._component import ScoreFinder
from ._set_aside import SearchedScore

DOMINANT = 0.8  # a share of the variance, from which there was no choice to make
SAME = 0.95  # the cosine from which the halves have chosen one component


def crossed(finder: ScoreFinder, searched: SearchedScore, share: float) -> Search:
    """Return the search with each explanation's spectrum crossed, where that can matter.

    The terms stay those of the ordinary score, since two components would smear an event. Curves
    whose sampling noise was measured keep that score too, as only its noise is known.
    """
    search, cleaning = searched.search, searched.search.cleaning
    if finder.factors is None or finder.noise is not None or share > DOMINANT:
        return search
    finder = finder._replace(missing=cleaning.filling.is_out)
    rest = finder.rest(searched.likely) * (1 if finder.weights is None else finder.weights**0.5)
    rest /= largest_magnitude(rest)
    axes = axes_of_the_halves(rest, 1)[:, 0]
    if abs(axes[0] @ axes[1]) > SAME:
        return search
    score = searched.score[:, None] / searched.unit
    ordinary = residuals_over_gaps(score, with_a_line(searched.likely), finder.missing)[:, 0]
    scores = axes @ rest.T
    # Both get the one factor that would turn the whole's component into the ordinary score.
    size = ordinary @ ordinary / np.linalg.norm(ordinary @ rest)
    of_odd, of_even = cleaning.cosines(
        size * scores * np.sign(scores @ ordinary)[:, None] - ordinary
    )
    return search.with_added(np.where(np.arange(len(of_odd)) % 2 == 0, of_even, of_odd))


def axes_of_the_halves(curves: Array, count: int) -> Array:
    """Return the leading axes of the curves' odd cosines, and then those of their even ones."""
    half = len(curves) // 2
    first, mirrored = curves[:half], curves[: -half - 1 : -1]
    return np.array([leading_axes(first + sign * mirrored, count) for sign in (-1, 1)])


def leading_axes(rows: Array, count: int) -> Array:
    is_wide = rows.shape[1] > len(rows)
    gram = rows @ rows.T if is_wide else rows.T @ rows
    vectors = linalg.eigh(gram, subset_by_index=(len(gram) - count, len(gram) - 1))[1].T[::-1]
    axes = vectors @ rows if is_wide else vectors
    return axes / (np.linalg.norm(axes, axis=1, keepdims=True) + 1e-300)
