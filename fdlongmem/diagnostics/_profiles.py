"""Memory along the grid, and through time."""

from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._messages.warnings import collect_warnings
from .._numerics import Array
from .._numerics.fpca import principal_components
from .._numerics.projection import interpolated, without_terms
from .._validation.gaps import quietly_checked
from .._validation.settings import check_integer, check_level, check_option, quadrature_weights
from ..bootstrap._resampling import terms_removed
from ..memory import AutoMemory
from ..memory._base import MIN_CURVES
from ..memory._contract import Part
from ..memory._wrapping import check_estimator, final_step, label_of, nested_parameters
from ._batches import estimates_of_parts

MOST_COMPONENTS = 10
DEFAULT_WINDOWS = 100


def memory_profile(
    X: ArrayLike, estimator: Any = None, *, by: str = "point", level: float = 0.95
) -> pd.DataFrame:
    """Estimate d at each grid point, or for each of the first ten principal components.

    The estimator is fitted to the whole first, and the seasons, shifts and outliers that it finds
    there are removed from every series. An estimator that searches for these, as the default does,
    is fitted afresh to each component. The intervals are pointwise.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points)
    estimator : estimator, optional
        By default, ``AutoMemory()``. One with no interval of its own gets its error on simulated
        series, which makes no allowance for short memory.
    by : {"point", "component"}, default="point"
    level : float, default=0.95

    Returns
    -------
    DataFrame
        ``d``, ``lower`` and ``upper``, indexed by the columns or by the components from 1.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> memory_profile(load_us_mortality(), by="component").shape
    (10, 3)
    """
    check_option("by", by, ("point", "component"))
    X, fitted = _fitted_to_whole(X, estimator, level)
    if by == "point":
        return profile_of(fitted, X, 1, level)
    curves = _curves_of(X)
    weights = quadrature_weights(getattr(final_step(fitted), "grid", None), curves.shape[1])
    rest = without_terms(curves, terms_removed(fitted, len(curves)))
    components = principal_components(rest, min(MOST_COMPONENTS, *curves.shape), weights)
    functions = components.functions[: components.rank] * (1 if weights is None else weights)
    index = pd.RangeIndex(1, len(functions) + 1, name="component")
    scores = (curves - curves.mean(axis=0)) @ functions.T
    if getattr(fitted, "takes_gaps", False):  # it searches, and each score has its own events
        is_missing = np.isnan(quietly_checked(X)[:, :1])
        return _own_fits(fitted, np.where(is_missing, np.nan, scores), Labels.of(X), level, index)
    return _of_columns(fitted, scores, X, level, index)


def rolling_memory(
    X: ArrayLike,
    window: int,
    estimator: Any = None,
    *,
    step: int | None = None,
    level: float = 0.95,
) -> pd.DataFrame:
    """Estimate d from the leading score of each window of rows.

    Windows overlap, so their estimates wander together even when d is constant: test a change with
    `inference.memory_change_test`.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
    window : int
        Rows in each.
    estimator, level
        As in `memory_profile`.
    step : int, optional
        Rows between windows, back from the last. By default, enough to leave 100 or fewer.

    Returns
    -------
    DataFrame
        ``d``, ``lower`` and ``upper``, indexed by each window's last time.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> rolling_memory(load_us_mortality(), 60, step=20).index.tolist()
    [1967, 1987, 2007]
    """
    X, fitted = _fitted_to_whole(X, estimator, level)
    window, length = (
        check_integer("window", window, getattr(fitted, "min_curves", MIN_CURVES)),
        len(X),
    )
    if window > length:
        raise ValueError(f"window={window} is longer than the {length} rows of X. Lower it.")
    step = (length - window) // DEFAULT_WINDOWS + 1 if step is None else step
    return rolling_of(fitted, X, window, check_integer("step", step, 1), level)


def profile_of(fitted: Any, X: Any, step: int, level: float = 0.95) -> pd.DataFrame:
    curves, columns = _curves_of(X), Labels.of(X).columns
    index = columns if isinstance(columns, pd.Index) else pd.RangeIndex(curves.shape[1])
    return _of_columns(fitted, curves[:, ::step], X, level, index[::step])


def rolling_of(fitted: Any, X: Any, window: int, step: int, level: float = 0.95) -> pd.DataFrame:
    curves, labels = _curves_of(X), Labels.of(X)
    spans = [slice(end - window, end) for end in range(len(curves), window - 1, -step)][::-1]
    index = Timeline(labels.rows, len(curves)).index[[span.stop - 1 for span in spans]]
    return _table(fitted, [Part(curves[span], span) for span in spans], labels, level, index)


def _fitted_to_whole(X: Any, estimator: Any, level: float) -> tuple[Any, Any]:
    check_level(level)
    estimator, X = AutoMemory() if estimator is None else estimator, as_table(X)
    fitted = clone(check_estimator(estimator))
    fitted.fit(X)
    return X, fitted


def _of_columns(fitted: Any, series: Array, X: Any, level: float, index: pd.Index) -> pd.DataFrame:
    gridless = deepcopy(fitted).set_params(**dict.fromkeys(nested_parameters(fitted, "grid")))
    parts = [Part(column[:, None], slice(None)) for column in series.T]
    return _table(gridless, parts, Labels.of(X), level, index)


def _own_fits(fitted: Any, scores: Array, labels: Labels, level: float, index: Any) -> pd.DataFrame:
    estimator = clone(fitted).set_params(grid=None)
    with collect_warnings():
        fits = [clone(estimator).fit(pd.Series(score, labels.rows)) for score in scores.T]
    return _described([[fit.d_, *fit.conf_int(level)] for fit in fits], fitted, level, index)


def _table(
    fitted: Any, parts: list[Part], labels: Labels, level: float, index: Any
) -> pd.DataFrame:
    return _described(estimates_of_parts(fitted, parts, labels, level), fitted, level, index)


def _described(values: Any, fitted: Any, level: float, index: Any) -> pd.DataFrame:
    table = pd.DataFrame(values, index, ["d", "lower", "upper"])
    table.attrs = {"estimator": label_of(fitted), "level": level}
    return table


def _curves_of(X: Any) -> Array:
    """Fill any missing rows by lines. An estimator that took them knows which they were."""
    curves = quietly_checked(X)
    return interpolated(curves, np.isnan(curves[:, 0]))
