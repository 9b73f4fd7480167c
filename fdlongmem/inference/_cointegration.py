"""How many directions of the curves wander, and which hold together."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from .._messages.text import listing
from .._messages.warnings import warn
from .._model.bands import cosines, second_difference
from .._model.cleaning import Series
from .._model.description import Evidence, class_priors
from .._model.regression import Data, fit_of, with_a_line
from .._model.search import explain
from .._numerics import Array
from .._numerics.fpca import standardise
from .._numerics.memory_grid import (
    COARSE_GRID,
    MEMORY_GRID,
    log_memory_prior,
    probability_below,
)
from .._numerics.projection import residuals_over_gaps
from .._validation.settings import check_integer, check_level
from ..detrending._crossing import axes_of_the_halves, leading_axes
from ..detrending._terms import leading_about, seasons_shown
from ..priors._prior import assumptions_of, stated_parts
from ..priors._statement import limit_in_words, warn_if_rejected
from ._cointegration_result import Cointegration
from ._with_gaps import Prepared, prepared_with_gaps

USUAL_DIRECTIONS = 5
ROWS_PER_DIRECTION = 12
DUST = 1e-6  # about what single precision leaves
SLOW_SHARE, TILT = 0.1, 1.5  # of the cosines, of which the k-th has the weight k^-TILT
MOST_FILLED = 0.25  # of the variance of a direction's steps
SHARED = 0.7  # the prior probability that the directions have like short memory


def cointegration(
    X: ArrayLike,
    *,
    n_components: int | None = None,
    level: float = 0.95,
    grid: ArrayLike | None = None,
    detrend: Any = "auto",
    prior: Any = None,
) -> Cointegration:
    """Sort the curves' directions by persistence, give each its d, and count the nonstationary.

    Principal components mix directions of different memory. So, much as Chen and Hurvich (2006)
    do, this turns them to the directions with the most and the least power at low frequencies.
    Each then gets `AutoMemory`'s model, about a linear trend and the directions before it. Two
    steps are our own. A direction is chosen on half of the frequencies and its d estimated on the
    other half, or sorting would spread equal memories apart. And the directions may share their
    short memory.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points)
        Missing cells and rows are allowed.
    n_components : int, optional
        The number of directions to list. Five are examined, or as many as the curves have, whatever
        this is. A larger number changes the count only if all five wander.
    level : float, default=0.95
    grid : array-like of shape (n_points,), optional
        Positions or labels of the columns, for trapezoid weights.
    detrend : "auto", None or Detrender, default="auto"
        As in `AutoMemory`.
    prior : Prior, optional
        As in `AutoMemory`, for every direction.

    Returns
    -------
    result
        It prints as sentences. ``table`` has a row for each direction, most persistent first, with
        ``d``, ``lower``, ``upper`` and ``probability_stationary``. ``directions`` has a row of
        weights for each, of length 1, so that ``X @ directions.T`` gives their series.
        ``n_nonstationary`` is the likeliest number with d of 1/2 or more, ``count_probabilities``
        gives each number's probability, ``is_settled`` says whether the count can be relied on, and
        ``to_latex()`` gives a table.

    See Also
    --------
    fdlongmem.plot.directions

    References
    ----------
    Chen and Hurvich (2006). Semiparametric estimation of fractional cointegrating subspaces.
    Annals of Statistics.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal((500, 3))
    >>> cointegration(noise[:, :1].cumsum(axis=0) + noise[:, 1:]).n_nonstationary
    1
    """
    level, assumptions = check_level(level), assumptions_of(prior)
    given = prepared_with_gaps(X, grid, detrend, assumptions, "cointegration")
    curves, missing, terms = given.curves, given.data.missing, given.terms
    if given.seeks_seasons:
        terms = seasons_shown(
            terms, leading_about(curves, terms.at()), lambda known: leading_about(curves, known)
        )[0]
    rest = residuals_over_gaps(curves, with_a_line(terms.at()), missing)
    usual, wanted = _numbers_of_directions(rest, given, n_components)
    whole, masses = _directions(rest, given, terms.at(), usual)
    counts = _count_probabilities(assumptions.truncated(masses))
    if wanted > usual:
        whole, masses = _directions(rest, given, terms.at(), wanted)
        if counts.idxmax() == usual:  # so that the count was only a lower limit
            counts = _count_probabilities(assumptions.truncated(masses))
    whole, masses = whole[:wanted], masses[:wanted]
    against = max(map(assumptions.log_odds_of_the_range, masses))
    warn_if_rejected({"d": against}, stated_parts(prior))
    rows = [
        [assumptions.mean(mass), *assumptions.interval(mass, level), _stationarity(mass)]
        for mass in assumptions.truncated(masses)
    ]
    names = pd.RangeIndex(1, len(rows) + 1, name="direction")
    table = pd.DataFrame(rows, names, ["d", "lower", "upper", "probability_stationary"])
    largest = np.take_along_axis(whole, np.abs(whole).argmax(axis=1)[:, None], axis=1)
    whole = whole / np.copysign(np.linalg.norm(whole, axis=1, keepdims=True), largest)
    _warn_if_filled(whole, given)
    directions = pd.DataFrame(whole, names, given.data.labels.columns)
    limit = limit_in_words(assumptions, len(rest), given.data.labels.rows)
    has_more = len(counts) - 1 < _rank(rest, given)
    return Cointegration(table, directions, int(counts.idxmax()), counts, level, limit, has_more)


def _warn_if_filled(directions: Array, given: Prepared) -> None:
    """Warn of directions whose steps differ much between two draws of the missing cells."""
    if given.data.cells is None:
        return
    first, second = (
        np.diff(one[~given.data.missing] / given.unit @ directions.T, axis=0)
        for one in given.data.cells.draws[:2]
    )
    shares = np.var(first - second, axis=0) / (2 * np.var(first, axis=0))
    if len(doubtful := 1 + np.flatnonzero(shares > MOST_FILLED)):
        warn(
            f"Filled cells make up to {min(shares.max(), 1):.0%} of the movement in direction"
            f"{'s' * (len(doubtful) > 1)} {listing(doubtful.tolist())}, and the intervals leave "
            "out that doubt. Check the result without the columns or rows that miss the most."
        )


def _numbers_of_directions(rest: Array, given: Prepared, count: int | None) -> tuple[int, int]:
    """Return the number that are usually examined, and the number that is asked for."""
    if (rank := _rank(rest, given)) < 2:
        raise ValueError(
            "cointegration needs at least two columns that are neither constant, nor a line, nor "
            "multiples of one another. For one series, use AutoMemory."
        )
    most = min(rank, int(np.count_nonzero(~given.data.missing)) // ROWS_PER_DIRECTION)
    usual = min(most, USUAL_DIRECTIONS)
    if count is not None and check_integer("n_components", count, 2) > most:
        raise ValueError(
            f"n_components={count} is too many: the curves have {rank} independent columns, "
            f"and each direction needs {ROWS_PER_DIRECTION} rows. Pass at most {most}."
        )
    return usual, usual if count is None else int(count)


def _directions(rest: Array, given: Prepared, known: Array, count: int) -> tuple[Array, Array]:
    """Return the directions' weights and their posteriors of d, the most persistent first.

    Both the principal components and their sorting are repeated on each half of the cosines.
    """
    factors = _factors(rest, given)
    bases = np.array(
        [leading_axes(rest * factors, count), *axes_of_the_halves(rest * factors, count)]
    )
    bases *= factors
    steps = cosines(bases @ rest.T) * np.sqrt(second_difference(len(rest)))
    is_odd = np.arange(steps.shape[-1]) % 2 == 0
    choices = zip(steps, (is_odd | True, is_odd, ~is_odd), bases, strict=True)
    weights = np.array([_sorted(own, is_kept) @ basis for own, is_kept, basis in choices])
    scores = weights @ given.curves.T
    likelihoods = [_likelihoods(scores[:, : at + 1], known, given, is_odd) for at in range(count)]
    masses = _masses(np.array(likelihoods), class_priors(len(rest), given.prior))
    order = np.argsort(-masses @ MEMORY_GRID)
    return weights[0, order], masses[order]


def _stationarity(mass: Array) -> float:
    return min(probability_below(mass, 0.5), 1)


def _count_probabilities(masses: Array) -> pd.Series:
    chances = np.ones(1)
    for stationary in map(_stationarity, masses):
        chances = np.convolve(chances, [stationary, 1 - stationary])
    return pd.Series(chances, name="probability").rename_axis("n_nonstationary")


def _factors(rest: Array, given: Prepared) -> Array:
    """Return those that bring every column's steps to one size."""
    sizes = np.diff(rest, axis=0).std(axis=0)
    return np.sqrt(given.weights) / np.where(_is_dust(sizes, given), np.inf, sizes)


def _rank(rest: Array, given: Prepared) -> int:
    singular = np.linalg.svd(rest * _factors(rest, given), compute_uv=False)
    return int(np.count_nonzero(singular > 1e-7 * singular[0]))


def _is_dust(sizes: Array, given: Prepared) -> Array:
    """Say which columns' steps are only rounding errors.

    Those are tiny beside the other columns' steps. A column in small units has such steps too, but
    they are not tiny beside its own values, of which it has many.
    """
    values = given.data.curves / given.unit
    has_few_values = np.array([len(np.unique(one)) < len(one) / 4 for one in values.T])
    is_flat = (sizes < DUST * np.abs(values).max(axis=0)) | has_few_values
    return (sizes <= 1e-12) | (is_flat & (sizes < DUST * sizes.max()))


def _sorted(steps: Array, is_kept: Array) -> Array:
    """Return directions with uncorrelated steps, by how much of their power is slow, most first."""
    numbers, kept = 1 + np.flatnonzero(is_kept), steps[:, is_kept]
    slow = kept * numbers**-TILT * (numbers <= max(SLOW_SHARE * steps.shape[1], 4 * len(steps)))
    return linalg.eigh(slow @ kept.T, steps @ steps.T)[1].T[::-1]


def _likelihoods(scores: Array, known: Array, given: Prepared, is_odd: Array) -> Array:
    """Return those of d and the short memory, with each cosine from a score chosen without it.

    The scores are those chosen on all the cosines, on the odd ones and on the even ones, each up to
    the direction wanted. The earlier directions are known terms, so that they cannot leak into it.
    """
    scores = scores / scores[0].std(axis=1, keepdims=True)
    prior = given.prior.with_any_d()
    series = Series(standardise(scores[0, -1]), known, given.data.missing, prior=prior)
    search = explain(series, kinds=frozenset({"shift"}))
    cleaning, terms = search.cleaning, [known, *search.best.columns]
    on_odd, on_even = (cleaning.cosines(one) for one in scores[1:])
    crossed = np.where(is_odd, on_even, on_odd)
    rows = np.vstack([cleaning.cosines(with_a_line(np.vstack(terms), prior)), crossed[:-1]])
    halves = np.vstack([rows * is_odd, rows * ~is_odd])
    halves = halves[np.linalg.norm(halves, axis=1) > 1e-9]
    data = Data(crossed[-1], halves, cleaning.filling.counts, prior=prior)
    return Evidence([fit_of(data, search.best.fit.precision).power], np.ones(1)).likelihoods()


def _masses(likelihoods: Array, priors: Array) -> Array:
    """Return each direction's posterior of d, when all may have one class of short memory."""
    joint = likelihoods * np.exp(log_memory_prior(COARSE_GRID))
    factors = joint.sum(axis=2) / (joint.sum(axis=2) @ priors)[:, None] + 1e-100
    weights = priors * (1 - SHARED + SHARED * factors.prod(axis=0) / factors)
    coarse = np.einsum("kc,kcd->kd", weights, joint)
    masses = np.array([np.interp(MEMORY_GRID, COARSE_GRID, one) for one in coarse])
    return masses / masses.sum(axis=1, keepdims=True)
