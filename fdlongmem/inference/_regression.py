"""What regressors do, given long memory."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from .._labels.frames import Labels
from .._messages.latex import latex, latex_table
from .._messages.text import paragraph
from .._validation.gaps import as_recorded
from .._validation.settings import check_level
from .._validation.targets import Target, written
from ..detrending._effects import Effects
from ..detrending._objections import objections_to
from ..detrending._set_aside import SearchedScore
from ..detrending._sizes import regressors_part
from ..priors._prior import Prior, assumptions_of, stated_parts
from ..priors._statement import estimators_statement, warn_if_rejected
from ._with_gaps import prepared_with_gaps


def regression(
    X: ArrayLike,
    exog: Any,
    *,
    level: float = 0.95,
    grid: ArrayLike | None = None,
    detrend: Any = "auto",
    prior: Any = None,
) -> "Regression":
    """Estimate what each regressor does, with an interval that allows for long memory.

    The errors get `AutoMemory`'s model. The coefficients are fitted by generalised least squares
    under each of a sample of models from its posterior, so that two series which merely wander are
    seldom called related. The regressors must not themselves respond to the errors.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
        Missing cells and rows are allowed.
    exog : array-like of shape (n_curves, n_regressors)
        Numbers, truth values or categories. If both it and X have time labels, those align them,
        and it may have more rows. A category's reference is its first level, or for text its
        commonest.
    level : float, default=0.95
    grid, detrend, prior
        As in `trend`, but that curves and changes of slope are sought too.

    Returns
    -------
    Regression

    See Also
    --------
    fdlongmem.plot.regression

    References
    ----------
    Robinson and Hidalgo (1997). Time series regression with long-range dependence. Annals of
    Statistics.

    Examples
    --------
    >>> import numpy as np
    >>> steps, noise = np.random.default_rng(0).standard_normal((2, 400))
    >>> table = regression(steps.cumsum() + 2 * noise, exog=noise).table
    >>> table["coefficient"].round().tolist()
    [2.0]
    """
    level, stated = check_level(level), stated_parts(prior)
    if exog is None:
        raise ValueError("regression needs regressors. Pass exog, or for time alone, call trend.")
    given = prepared_with_gaps(X, grid, detrend, assumptions_of(prior), "regression", exog)
    terms = given.terms
    if given.seeks_seasons:
        terms = terms.with_seasons_of(given.curves @ given.weights, terms.at())
    effects = Effects(given.data, given.weights, terms, given.prior)
    if stated:
        searched = SearchedScore(effects.mean, terms, effects.search)
        warn_if_rejected(objections_to(searched, given.finds_seasons), stated)
    d = given.prior.mean(effects.search.mass())
    return Regression(effects.table(level), level, d, effects, tuple(stated))


@dataclass(frozen=True, repr=False, eq=False)
class Regression:
    """What `regression` found. It prints as sentences.

    Attributes
    ----------
    table : DataFrame
        A row for each regressor, with its ``coefficient``, ``lower``, ``upper`` and
        ``probability_positive``, for the mean over the grid.
    by_point : DataFrame
        The same for each regressor and grid point. The coefficients are smoothed along the grid
        where that lowers their expected error, and the limits are those of each point alone.
    level : float
    d : float
        The memory of the errors.
    prior_ : Prior

    Examples
    --------
    >>> import numpy as np
    >>> steps, noise = np.random.default_rng(0).standard_normal((2, 400))
    >>> regression(steps.cumsum() + 2 * noise, exog=noise).table.index.tolist()
    ['x1']
    """

    table: pd.DataFrame
    level: float
    d: float
    _effects: Effects = field(repr=False)
    _stated: tuple[str, ...] = ()

    @cached_property
    def by_point(self) -> pd.DataFrame:
        if self._effects.data.curves.shape[1] > 1:
            return self._effects.by_point(self.level)
        return pd.concat({0: self.table}, names=["point"]).swaplevel()

    @property
    def prior_(self) -> Prior:
        return estimators_statement(self._effects.prior, self._stated, len(self._effects.mean))

    @property
    def sentences(self) -> list[str]:
        is_curve = self._effects.data.curves.shape[1] > 1
        what, lines = "the mean over the grid" if is_curve else "the series", []
        for cause, (size, lower, upper, _) in zip(self._causes(), self.table.values, strict=True):
            interval = f"{100 * self.level:g}% interval {_figure(lower)} to {_figure(upper)}"
            unsure = ", so its sign is not settled" if lower < 0 < upper else ""
            lines.append(f"{cause}, {what} changes by {_figure(size)} ({interval}){unsure}.")
        return [*lines, f"The intervals allow for errors whose memory is about d = {self.d:.2f}."]

    def to_latex(self, path: Target = None) -> Any:
        """Return the table for LaTeX's booktabs package, or write it to `path`."""
        cells = [
            [
                latex(name),
                *(f"${_figure(one)}$".replace(",", "{,}") for one in row[:3]),
                f"{row[3]:.2f}",
            ]
            for name, row in zip(self.table.index, self.table.values, strict=True)
        ]
        limits = [f"{side} {100 * self.level:g}\\%" for side in ("Lower", "Upper")]
        headings = ["", "Coefficient", *limits, "Probability that it is positive"]
        return written(latex_table(self.sentences[-1], headings, cells), path)

    def _causes(self) -> list[str]:
        regressors, causes = self._effects.regressors, []
        for name, levels in regressors.levels.items():
            if levels is not None:
                causes += [f"When {name} is {one}, and not {levels[0]}" for one in levels[1:]]
            else:
                causes.append(
                    f"When {name} holds"
                    if name in regressors.truths
                    else f"For each unit of {name}"
                )
        return causes

    def __repr__(self) -> str:
        return "\n".join(map(paragraph, self.sentences))


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def less_the_regressors(X: Any, result: Regression) -> Any:
    """Return the curves, with their gaps, less what the regressors add to them."""
    data, terms = result._effects.data, result._effects.terms
    part = regressors_part(data.curves, terms, data.missing, data.is_a_line)
    return Labels.of(X).attach(as_recorded(X) - part[data.given])
