"""How many directions of the curves wander, and which hold together."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from .._messages.latex import latex_table
from .._messages.text import paragraph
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
from .._validation.targets import Target, written
from ..detrending._terms import leading_about, seasons_shown
from ..priors._prior import assumptions_of, stated_parts
from ..priors._statement import warn_if_rejected
from ._with_gaps import Prepared, prepared_with_gaps

USUAL_DIRECTIONS, SHARE = 5, 0.99  # of the steps' variance
ROWS_PER_DIRECTION = 12
DUST = 1e-6  # about what single precision leaves
SLOW_SHARE, TILT = 0.1, 1.5  # of the cosines, of which the k-th has the weight k^-TILT
CONFIDENT = 0.9  # the probability from which the sentences call directions stationary
SHARED = 0.7  # the prior probability that the directions have like short memory


def cointegration(
    X: ArrayLike,
    *,
    n_components: int | None = None,
    level: float = 0.95,
    grid: ArrayLike | None = None,
    detrend: Any = "auto",
    prior: Any = None,
) -> "Cointegration":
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
        Wholly missing rows are allowed.
    n_components : int, optional
        The number of directions. By default, enough for 99% of the steps' variance, from 2 to 5.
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
        gives each number's probability, and ``to_latex()`` gives a table.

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
    basis = _components(rest, given, n_components)
    steps = cosines(basis @ rest.T) * np.sqrt(second_difference(len(rest)))
    is_odd = np.arange(steps.shape[1]) % 2 == 0
    whole, on_odd, on_even = (
        _sorted(steps, kept) @ basis for kept in (is_odd | True, is_odd, ~is_odd)
    )
    scores = np.array([whole, on_odd, on_even]) @ curves.T
    likelihoods = [
        _likelihoods(scores[:, : at + 1], terms.at(), given, is_odd) for at in range(len(whole))
    ]
    masses = _masses(np.array(likelihoods), class_priors(len(rest), assumptions))
    against = max(map(assumptions.log_odds_of_the_range, masses))
    warn_if_rejected({"d": against}, stated_parts(prior))
    masses = assumptions.truncated(masses)
    order = np.argsort([-mass @ MEMORY_GRID for mass in masses])
    rows = [
        [
            assumptions.mean(mass),
            *assumptions.interval(mass, level),
            min(probability_below(mass, 0.5), 1),
        ]
        for mass in np.array(masses)[order]
    ]
    names = pd.RangeIndex(1, len(rows) + 1, name="direction")
    table = pd.DataFrame(rows, names, ["d", "lower", "upper", "probability_stationary"])
    largest = np.take_along_axis(whole, np.abs(whole).argmax(axis=1)[:, None], axis=1)
    whole = whole / np.copysign(np.linalg.norm(whole, axis=1, keepdims=True), largest)
    chances = np.ones(1)
    for stationary in table["probability_stationary"]:
        chances = np.convolve(chances, [stationary, 1 - stationary])
    counts = pd.Series(chances, name="probability").rename_axis("n_nonstationary")
    directions = pd.DataFrame(whole[order], names, given.data.labels.columns)
    return Cointegration(table, directions, int(counts.idxmax()), counts, level)


def _components(rest: Array, given: Prepared, count: int | None) -> Array:
    """Return the weights of the leading components, with every column's steps at one size."""
    sizes = np.diff(rest, axis=0).std(axis=0)
    factors = np.sqrt(given.weights) / np.where(_is_dust(sizes, given), np.inf, sizes)
    _, singular, axes = np.linalg.svd(rest * factors, full_matrices=False)
    axes = axes[singular > 1e-7 * singular[0]] * factors
    if len(axes) < 2:
        raise ValueError(
            "cointegration needs at least two columns that are neither constant, nor a line, nor "
            "multiples of one another. For one series, use AutoMemory."
        )
    most = min(len(axes), int(np.count_nonzero(~given.data.missing)) // ROWS_PER_DIRECTION)
    if count is None:
        shares = np.cumsum(np.diff(rest @ axes.T, axis=0).var(axis=0))
        count = min(max(1 + int(np.sum(shares < SHARE * shares[-1])), 2), USUAL_DIRECTIONS, most)
        return axes[: most if rest.shape[1] <= USUAL_DIRECTIONS else count]
    if check_integer("n_components", count, 2) > most:
        raise ValueError(
            f"n_components={count} is too many: the curves have {len(axes)} independent columns, "
            f"and each direction needs {ROWS_PER_DIRECTION} rows. Pass at most {most}."
        )
    return axes[:count]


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


@dataclass(frozen=True, repr=False, eq=False)
class Cointegration:
    """The curves' directions, most persistent first, and the number that wander."""

    table: pd.DataFrame
    directions: pd.DataFrame
    n_nonstationary: int
    count_probabilities: pd.Series
    level: float

    @property
    def sentences(self) -> list[str]:
        count, total = self.n_nonstationary, len(self.table)
        chance = min(float(self.count_probabilities[count]), 0.99)
        first = (
            f"Of the {total} directions examined, the likeliest number that wander, with d of 1/2 "
            f"or more, is {count} (probability {'over ' * (chance == 0.99)}{chance:.2f})."
        )
        is_clear = self.table["upper"].iloc[-1] < self.table["lower"].iloc[0]
        if self.count_probabilities[: count + 1].sum() < CONFIDENT and count < total:
            of_all = self.count_probabilities[total]
            return [first, f"More may wander: the probability that all do is {of_all:.2f}."]
        if count == 0:
            return [first, "The curves are stationary about a trend."]
        if count < total:
            held = "The others are stationary about a trend: in them, the curves hold together."
            return [first, held]
        less = "some have clearly" if is_clear else "none has clearly"
        return [first, f"None is likely to be stationary, and {less} less memory than the first."]

    def to_latex(self, path: Target = None) -> Any:
        """Return the table for LaTeX's booktabs package, or write it to `path`."""
        cells = [
            [str(name), f"${d:.2f}$", f"$({lower:.2f},\\ {upper:.2f})$", f"{chance:.2f}"]
            for name, d, lower, upper, chance in self.table.itertuples()
        ]
        interval = f"{100 * self.level:g}\\% interval"
        headings = ["Direction", "$\\hat d$", interval, "Probability of stationarity"]
        return written(latex_table(" ".join(self.sentences), headings, cells), path)

    def __repr__(self) -> str:
        return "\n".join([*map(paragraph, self.sentences), self.table.round(2).to_string()])
