"""The prior that a user states, and its translation into the model's assumptions."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from .._model.assumptions import DEFAULT, DRIFTS, SHORT_MEMORIES, TERMS, Assumptions
from .._validation.settings import as_list, is_number
from ._subjects import SUBJECTS

LARGEST_ROOT = 0.99999
OF_THE_DATA = ("gap", "cells", "filled")  # findings that no prior can rule out
OF_THE_FUTURE = ("long_run_drift", "drift_half_life", "lasting")  # parts that no fit can test


class Prior(BaseEstimator):
    """What you know of your curves before you see them, for the ``prior=`` of our own methods.

    None leaves a part at the default of the method that uses it. The fitted ``prior_`` prints every
    assumption, and a fit warns if the data reject yours by a Bayes factor over 100. The names
    ``"mortality"`` and ``"yields"`` stand for priors that suit log death rates and interest rates.

    Parameters
    ----------
    d : float or (float, float), optional
        The memory, or its least and greatest values, from -1 to 3.
    largest_root : float, optional
        The largest autoregressive root that counts as short memory, above 0 and below 1. Under a
        root r, a shock halves in about 0.7 / (1 - r) rows.
    short_memory : list of str, optional
        The families that are allowed, among ``"white"``, ``"ar"``, ``"ma"``, ``"arma"``,
        ``"higher_order"``, ``"cycle"`` and ``"noise"``.
    terms : list of str, optional
        The kinds that the search may find, among ``"season"``, ``"trend"``, ``"curve"``,
        ``"slope"``, ``"shift"``, ``"outlier"`` and ``"volatility"``. A straight line is fitted even
        if ``"trend"`` may not be listed, unless `drift` rules it out. A `Detrender`'s terms stay.
    drift : list of str, optional
        Which of ``"absent"``, ``"constant"`` and ``"changing"`` are allowed. `FARFIMA` weighs them.
        The estimators fit a line unless the drift is absent, and may find a curve or a change of
        slope only if it may be changing.
    long_run_drift : float or array-like of shape (n_points,), optional
        The change per row that forecasts tend to. A Series is matched to the columns by label, or
        interpolated between positions on the grid. Only the forecasters use this and the next two.
    drift_half_life : float, optional
        The rows in which the present drift goes half way to the long-run one, 20 by default.
        Without `long_run_drift`, the long run has the mean change of the whole sample.
    lasting : float, optional
        The probability that a shock in the last rows lasts. By default, earlier shocks decide.

    Attributes
    ----------
    table : DataFrame
        Only of a fitted ``prior_``: each part's ``assumption``, and whether it was ``stated``.

    See Also
    --------
    fdlongmem.diagnostics.prior_sensitivity : Shows how d moves with the prior.

    Examples
    --------
    >>> from fdlongmem import AutoMemory
    >>> from fdlongmem.datasets import make_farfima
    >>> prior = Prior(short_memory=["white"], terms=[])
    >>> fitted = AutoMemory(prior=prior).fit(make_farfima(100, d=0.3, random_state=0))
    >>> lower, upper = fitted.conf_int()
    >>> upper - lower < 0.5
    True
    """

    def __init__(
        self,
        *,
        d: Any = None,
        largest_root: float | None = None,
        short_memory: Any = None,
        terms: Any = None,
        drift: Any = None,
        long_run_drift: Any = None,
        drift_half_life: float | None = None,
        lasting: float | None = None,
    ) -> None:
        self.d = d
        self.largest_root = largest_root
        self.short_memory = short_memory
        self.terms = terms
        self.drift = drift
        self.long_run_drift = long_run_drift
        self.drift_half_life = drift_half_life
        self.lasting = lasting


def as_prior(prior: Any) -> Prior:
    """Return the `Prior` that a `prior` argument stands for."""
    if prior is None or (isinstance(prior, str) and prior in SUBJECTS):
        return Prior(**deepcopy(SUBJECTS.get(prior, {})))
    if not isinstance(prior, Prior):
        raise ValueError(
            f"prior must be None, {', '.join(map(repr, SUBJECTS))} or a Prior, such as "
            f"Prior(d=(0, 1)); got {prior!r}."
        )
    return prior


def every_stated_part(prior: Any) -> dict[str, Any]:
    """Return the parts that a `prior` argument states, checked and in the model's form."""
    given = {} if prior is None else as_prior(prior).get_params()
    return {name: _CHECKS[name](value) for name, value in given.items() if value is not None}


def stated_parts(prior: Any) -> dict[str, Any]:
    """Return those that bear on a fit."""
    return {
        name: one for name, one in every_stated_part(prior).items() if name not in OF_THE_FUTURE
    }


def assumptions_of(prior: Any, default: Assumptions = DEFAULT) -> Assumptions:
    stated = stated_parts(prior)
    assumptions = default._replace(**stated)
    bends = stated.get("terms", frozenset()) & {"curve", "slope"}
    if bends and "changing" not in assumptions.drift:
        raise ValueError(
            f"The prior's terms allow a {min(bends)!r}, which is a drift that changes, and its "
            "drift rules that out. Add 'changing' to drift, or take it out of terms."
        )
    return assumptions


def _checked_d(d: Any) -> tuple[float, float]:
    limits = list(d) if isinstance(d, Iterable) else [d, d]
    least, most = DEFAULT.d
    is_pair = len(limits) == 2 and all(map(is_number, limits))
    if not (is_pair and least <= limits[0] <= limits[1] <= most):
        raise ValueError(
            f"The prior's d must be a number from {least:g} to {most:g}, or a pair (low, high) of "
            f"them in order; got {d!r}."
        )
    return float(limits[0]), float(limits[1])


def _checked_root(root: Any) -> float:
    if not (is_number(root) and 0 < root < 1):
        raise ValueError(
            f"The prior's largest_root must lie between 0 and 1, such as 0.99; got {root!r}. A "
            "root of 1 is a unit of d, and for no root at all, pass short_memory=['white']."
        )
    return min(float(root), LARGEST_ROOT)


def _checked_names(part: str, given: Any, options: tuple[str, ...], fewest: int) -> frozenset[str]:
    names = as_list(given)
    if len(names) < fewest or not all(isinstance(name, str) and name in options for name in names):
        raise ValueError(
            f"The prior's {part} must list {'one or more' if fewest else 'any'} of "
            f"{', '.join(map(repr, options))}; got {given!r}."
        )
    return frozenset(map(str, names)).difference(OF_THE_DATA)


def _checked_drift(given: Any) -> Any:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if isinstance(given, str | bool) or values.ndim > 1 or not np.isfinite(values).all():
        raise ValueError(
            "The prior's long_run_drift must be a finite number, or one for each grid point; got "
            f"{given!r}."
        )
    return given.astype(float) if isinstance(given, pd.Series) else values


def _checked_half_life(rows: Any) -> float:
    if not (is_number(rows) and rows > 0):
        raise ValueError(
            f"The prior's drift_half_life must be a number of rows above 0; got {rows!r}."
        )
    return float(rows)


def _checked_chance(chance: Any) -> float:
    if not (is_number(chance) and 0 <= chance <= 1):
        raise ValueError(f"The prior's lasting must be a probability from 0 to 1; got {chance!r}.")
    return float(chance)


_CHECKS: dict[str, Any] = {
    "long_run_drift": _checked_drift,
    "drift_half_life": _checked_half_life,
    "lasting": _checked_chance,
    "d": _checked_d,
    "largest_root": _checked_root,
    "short_memory": lambda given: _checked_names("short_memory", given, SHORT_MEMORIES, 1),
    "terms": lambda given: _checked_names("terms", given, TERMS + OF_THE_DATA, 0),
    "drift": lambda given: _checked_names("drift", given, DRIFTS, 1),
}
