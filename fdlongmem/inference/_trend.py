"""Whether a trend is real, given long memory."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._messages.latex import latex, latex_table
from .._messages.text import paragraph
from .._model.assumptions import DEFAULT, Assumptions
from .._model.cleaning import Cleaning, Series, clean
from .._model.draws import draws_of, shares_of
from .._model.mixture import Mixture
from .._model.posterior import Posterior
from .._model.regression import with_a_line
from .._model.search import Search, explain
from .._model.seasons import SLOW_TURNS
from .._model.staircases import is_a_staircase
from .._model.terms import of_kind
from .._numerics import Array
from .._numerics.fpca import standardise
from .._numerics.projection import interpolated, without_terms
from .._numerics.waves import Wave
from .._validation.axes import label_text
from .._validation.curves import is_deterministic
from .._validation.settings import check_level
from .._validation.targets import Target, written
from ..detrending._objections import objections_to
from ..detrending._set_aside import SearchedScore
from ..detrending._terms import Terms, without_seasons
from ..priors._prior import Prior, assumptions_of, stated_parts
from ..priors._statement import estimators_statement, warn_if_rejected
from ._slopes import slopes_under
from ._trend_in_words import trend_in_words
from ._with_gaps import Prepared, prepared_with_gaps

OF_A_TREND = DEFAULT._replace(terms=DEFAULT.terms - {"curve", "slope"})
N_DRAWS = (64, 24)  # for the mean over the grid, and for a grid point
COLUMNS = ["slope", "lower", "upper", "probability_positive"]


def trend(
    X: ArrayLike,
    *,
    level: float = 0.95,
    grid: ArrayLike | None = None,
    detrend: Any = "auto",
    prior: Any = None,
    exog: Any = None,
) -> "Trend":
    """Estimate the slope of a linear trend, with an interval that allows for long memory.

    The curves' mean over the grid gets `AutoMemory`'s model. The slope is fitted by generalised
    least squares under each of a sample of models from the posterior, so its interval includes the
    doubt about d, the short memory and any level shifts.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
        Missing cells and rows are allowed.
    level : float, default=0.95
    grid : array-like of shape (n_points,), optional
        Positions or labels of the columns, for trapezoid weights in the mean.
    detrend : "auto", None or Detrender, default="auto"
        The seasons, known shifts and polynomial to allow for. ``"auto"`` takes the seasons that
        the data show. Beside a polynomial, the slope is that of its least-squares line.
    prior : Prior, optional
        As in `AutoMemory`, but that no curve or change of slope is sought. ``Prior(d=1)`` gives the
        slope under a unit root.
    exog : array-like of shape (n_curves, n_regressors), optional
        Regressors to allow for, as in `regression`.

    Returns
    -------
    Trend

    See Also
    --------
    fdlongmem.plot.trend

    References
    ----------
    Adenstedt (1974). On large-sample estimation for the mean of a stationary random sequence.
    Annals of Statistics.

    Examples
    --------
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> result = trend(walk)
    >>> result.lower < 0 < result.upper
    True
    """
    level, stated = check_level(level), stated_parts(prior)
    given = prepared_with_gaps(X, grid, detrend, _assumptions(prior), "trend", exog)
    mean, terms = given.curves @ given.weights, given.terms
    if given.seeks_seasons:
        terms = terms.with_seasons_of(mean, terms.at())
    if is_deterministic(without_terms(mean[:, None], terms.at())[:, 0], 1):
        raise ValueError(
            "The curves' mean over the grid is constant, or has no random part, so its slope has "
            "no error to measure. Pass observations, or one column at a time."
        )
    search = _search(
        Series(standardise(mean), _beside_the_line(terms), given.data.missing, prior=given.prior)
    )
    if stated:
        searched = SearchedScore(mean, terms, search)
        warn_if_rejected(objections_to(searched, given.finds_seasons, OF_A_TREND), stated)
    means = [
        mean + (one - given.data.curves) @ given.weights / given.unit
        for one in given.data.other_draws
    ]
    counts = shares_of(search.weights, N_DRAWS[0])
    parts = [
        _slopes(search.cleaning, drawn, terms, one.columns, one.fit.posterior, count)
        for drawn in [mean, *means]  # under each draw of any missing cells
        for one, count in zip(search.explanations, counts, strict=True)
        if count
    ]
    slopes = Mixture(*given.unit * np.hstack(parts))
    rows: list[Any] = [*terms.breaks, *(term.at for term in search.best.terms)]
    shifts = terms.timeline.index[sorted(rows)].tolist()
    d = given.prior.mean(search.mass())
    slope, lower, upper, chance = slopes.summary(level)
    known = np.vstack([_beside_the_line(terms), *search.best.columns])
    if_a_walk = None
    if "d" not in stated:
        power = search.best.fit.power._replace(prior=given.prior._replace(d=(1.0, 1.0)))
        walks = _slopes(
            search.cleaning, mean, terms, search.best.columns, Posterior(power), N_DRAWS[1]
        )
        if_a_walk = Mixture(*given.unit * np.array(walks)).summary(level)[:3]
    is_out = search.cleaning.filling.is_out
    fitted = _Fitted(given, terms, known, is_out, search.mass(), tuple(stated), if_a_walk)
    return Trend(slope, lower, upper, chance, level, d, shifts, fitted)


def _assumptions(prior: Any) -> Assumptions:
    assumptions = assumptions_of(prior, OF_A_TREND)
    if not assumptions.has_a_line:
        raise ValueError("The prior's drift is absent, so there is no slope. Leave drift out.")
    return assumptions._replace(terms=assumptions.terms & OF_A_TREND.terms)


def _beside_the_line(terms: Terms) -> Array:
    return terms.at()[~of_kind("trend", terms.names)]


def _turns(terms: Terms) -> Array:
    """Return the number of cycles in each of those columns, which is 0 but for a season's."""
    length, names = len(terms.timeline), [one for one in terms.names if one.kind != "trend"]
    waves = [name.at if isinstance(name.at, Wave) else None for name in names]
    return np.array([length * w.harmonic / terms.period_of(w.season) if w else 0 for w in waves])


def _search(series: Series) -> Search:
    """Search for level shifts, unless the series moves by such steps, as a running count does."""
    search = explain(series, kinds=frozenset({"shift"}))
    best: Any = search.best
    shifts = [(term.at, size[0]) for term, size in zip(best.terms, best.sizes, strict=True)]
    if is_a_staircase(shifts, interpolated(series.values, search.cleaning.filling.is_out)):
        return explain(series, kinds=frozenset())
    return search


def _slopes(
    cleaning: Cleaning, series: Array, terms: Terms, more: list[Array], posterior: Any, count: int
) -> Mixture:
    known, turns = cleaning.series.known, _turns(terms)
    # A wave of many turns cannot pass for a slope, so one estimate of it serves every model.
    is_quick = np.pad(turns, (0, len(known) - len(turns))) > SLOW_TURNS[1]
    series = series - series.std() * (cleaning.start.sizes[1 : len(known) + 1] * is_quick) @ known
    rows = np.vstack([series, known[~is_quick], *more])
    filled = cleaning.filling(np.vstack([np.arange(len(series)), rows]))
    n_filled, scale = int(cleaning.filling.is_out.sum() + is_quick.sum()), cleaning.volatility.scale
    return slopes_under(
        draws_of(posterior, count), filled[1], filled[0], filled[2:], scale, n_filled
    )


@dataclass(frozen=True)
class _Fitted:
    """What the slopes of the grid points, the sentences and the figure need."""

    given: Prepared
    terms: Terms
    known: Array  # the terms, and the likely shifts
    is_out: Array
    mass: Array
    stated: tuple[str, ...] = ()  # the parts of the prior
    under_a_unit_root: list[float] | None = None  # the slope and its limits

    @property
    def is_season(self) -> Array:
        """Which of the known terms are seasons."""
        turns = _turns(self.terms)
        return np.pad(turns, (0, len(self.known) - len(turns))) > 0

    def observed(self) -> pd.Series:
        """Return the mean over the grid in the rows that were seen, less its seasons."""
        given, is_seen = self.given, ~self.given.data.missing
        curves = given.data.curves if given.data.cells is None else given.data.cells.mean
        mean = np.where(is_seen, curves @ given.weights, np.nan)
        if self.is_season.any():
            mean = without_seasons(mean, with_a_line(self.known), np.append(False, self.is_season))
        return pd.Series(mean, self.terms.timeline.index)[is_seen]

    def at_point(self, column: Array, level: float) -> list[float]:
        """Fit a column's own memory, about the terms and the outliers of the mean."""
        steps = np.diff(column[~self.is_out]) / np.diff(np.flatnonzero(~self.is_out))
        if np.ptp(steps) < 1e-12:
            slope = self.given.unit * steps.mean()
            return [slope, slope, slope, (1 + np.sign(slope)) / 2]
        series = Series(standardise(column), self.known, self.is_out, prior=self.given.prior)
        cleaning = clean(series, robust=False)
        slopes = _slopes(cleaning, column, self.terms, [], cleaning.start.posterior, N_DRAWS[1])
        return Mixture(*self.given.unit * np.array(slopes)).summary(level)


@dataclass(frozen=True, repr=False, eq=False)
class Trend:
    """What `trend` found. It prints as sentences, and `to_latex` gives a table.

    Attributes
    ----------
    slope, lower, upper, probability_positive : float
        Per row, for the mean over the grid. The interval is the central one at `level`.
    level : float
    by_point : DataFrame
        The same four figures for each grid point.
    change : float
        The observed change from the first row to the last, in the data's units and less any
        seasons.
    d : float
        The mean's memory about the line.
    shifts : list
        The times of the level shifts that were allowed for.
    prior_ : Prior

    Examples
    --------
    >>> round(trend(np.arange(400) + np.random.default_rng(0).standard_normal(400)).slope, 1)
    1.0
    """

    slope: float
    lower: float
    upper: float
    probability_positive: float
    level: float
    d: float
    shifts: list[Any]
    _fitted: _Fitted = field(repr=False)

    @property
    def prior_(self) -> Prior:
        given = self._fitted.given
        return estimators_statement(given.prior, self._fitted.stated, len(given.curves))

    @cached_property
    def by_point(self) -> pd.DataFrame:
        """The same four figures for each grid point, worked out when first asked for."""
        given = self._fitted.given
        rows = [[getattr(self, name) for name in COLUMNS]]
        if given.curves.shape[1] > 1:
            rows = [self._fitted.at_point(column, self.level) for column in given.curves.T]
        rows = np.where(given.data.is_left_out[:, None], np.nan, rows).tolist()
        columns = given.data.labels.columns
        return pd.DataFrame(rows, columns if isinstance(columns, pd.Index) else None, COLUMNS)

    @property
    def change(self) -> float:
        """The mean's change from its first row to its last, less any seasons."""
        observed = self._fitted.observed()
        return float(observed.iloc[-1] - observed.iloc[0])

    @property
    def sentences(self) -> list[str]:
        return trend_in_words(self)

    def to_latex(self, path: Target = None) -> Any:
        """Return the slopes as a table for LaTeX's booktabs package, or write it to `path`."""
        points = self.by_point if len(self.by_point) > 1 else self.by_point[:0]
        rows = [(label_text(at), list(row)) for at, row in points.iterrows()]
        whole = "Mean over the grid" if "Mean" in dict(rows) else "Mean"
        rows.insert(0, (whole, [getattr(self, name) for name in COLUMNS]))
        cells = [
            [
                latex(name),
                *(f"{one:.3g}".replace("-", "$-$", one < 0) for one in row[:3]),
                f"{row[3]:.2f}",
            ]
            for name, row in rows
        ]
        limits = [f"{side} {100 * self.level:g}\\%" for side in ("Lower", "Upper")]
        headings = ["", "Slope per row", *limits, "Probability of a rise"]
        return written(latex_table(" ".join(self.sentences), headings, cells), path)

    def __repr__(self) -> str:
        return "\n".join(map(paragraph, self.sentences))


def mean_and_terms(result: Trend) -> tuple[pd.Series, Array, Array]:
    """Return the mean over the grid, the terms that were allowed for, and which are seasons."""
    given = result._fitted.given
    mean = np.where(given.data.missing, np.nan, given.data.curves @ given.weights)
    return pd.Series(mean, given.data.labels.rows), result._fitted.known, result._fitted.is_season
