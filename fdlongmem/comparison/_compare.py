"""The table of several estimators' estimates, corrections and intervals."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone

from .._validation.settings import RandomStateLike, as_seed, check_levels, check_option
from ..bootstrap import SieveBootstrapBiasCorrector
from ..bootstrap._intervals import METHODS
from ..memory import DFA, LPWN, LocalWhittle
from ..memory._intervals import interval_columns
from ..memory._wrapping import by_name, estimate_of, final_step, has_own_interval, label_of
from ._fits import Fits, with_late_correction


def compare(
    X: ArrayLike,
    estimators: Any = None,
    *,
    n_bootstrap: int = 399,
    levels: ArrayLike = (0.8, 0.95),
    method: str = "normal",
    n_jobs: int | None = None,
    random_state: RandomStateLike = None,
    verbose: bool = False,
    return_estimators: bool = False,
    own_intervals: bool | None = None,
) -> Any:
    """Estimate d in several ways, and correct each estimate by the sieve bootstrap.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
    estimators : dict or list, optional
        By default LW, DFA, LPWN1 and LPWN2; BC-LPWN is the last two's ``d_corrected``. A plain
        function of one series may serve. In a list, two of a kind are named by what differs.
    n_bootstrap, n_jobs, random_state, verbose
        As in `SieveBootstrapBiasCorrector`. Every estimator gets the same seed.
    levels : sequence of float, default=(0.8, 0.95)
    method : {"normal", "basic", "percentile"}, default="normal"
    return_estimators : bool, default=False
    own_intervals : bool, optional
        By default, an estimator that has its own interval, as `AutoMemory` does, is not
        bootstrapped: its row is the one to report, and an ``interval`` column says which rows are
        so. True always adds that column. With False, it is bootstrapped like the rest.

    Returns
    -------
    table : DataFrame
        Each corrector's `summary`. Unless `own_intervals` is True, columns such as
        ``own_lower_95`` add any own intervals, which go with ``d_raw``.
    correctors : dict
        The fitted correctors, and any estimators that needed none, by name, if `return_estimators`.
        By default the latter have a corrector's attributes too, such as ``replicates_``, for which
        they are bootstrapped when first asked. Two of a kind also answer to numbered names, such
        as ``"LW"`` and ``"LW (2)"``.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> compare(load_us_mortality(), random_state=0).index.tolist()
    ['LW', 'DFA', 'LPWN1', 'LPWN2']
    """
    checked_levels = check_levels(levels)
    check_option("method", method, METHODS)
    if estimators is None:
        estimators = papers_estimators()
    check_option("own_intervals", own_intervals, (None, True, False))
    options: dict[str, Any] = {
        "n_bootstrap": n_bootstrap,
        "n_jobs": n_jobs,
        "random_state": as_seed(random_state),
    }
    fits, rows = {}, []
    numbered = by_name(estimators)
    named = numbered if isinstance(estimators, Mapping) else _by_what_differs(numbered)
    says_kind = own_intervals or (
        own_intervals is None and any(map(has_own_interval, named.values()))
    )
    for name, estimator in named.items():
        corrector = SieveBootstrapBiasCorrector(estimator, verbose=verbose, **options)
        if has_own_interval(estimator) and own_intervals is not False:
            fits[name] = fitted = clone(estimator).fit(X)
            row = _own_row(fitted, checked_levels)
            if return_estimators and own_intervals is None:
                fits[name] = with_late_correction(fitted, corrector, X)
        else:
            fits[name] = corrector.fit(X)
            row, fitted = fits[name].summary(checked_levels, method), fits[name].estimator_
            row = row.assign(interval=method) if says_kind else row
        if has_own_interval(estimator) and not own_intervals:
            own = interval_columns(final_step(fitted).conf_int, checked_levels)
            row = row.assign(**{f"own_{column}": limit for column, limit in own.items()})
        rows.append(row)
    table = pd.concat(rows)
    table.index = pd.Index(list(fits), name="estimator", tupleize_cols=False)
    return (table, Fits.of(fits, list(numbered))) if return_estimators else table


def papers_estimators() -> list[Any]:
    return [LocalWhittle(), DFA(), LPWN(order=1), LPWN(order=2)]


def _by_what_differs(named: dict[str, Any]) -> dict[str, Any]:
    """Rename estimators that share a label, if their settings tell them all apart."""
    renamed = {}
    for name, estimator in named.items():
        label, own = label_of(estimator), _settings(estimator)
        alike = [_settings(one) for one in named.values() if label_of(one) == label]
        differing = [key for key in own if any(other.get(key) != own[key] for other in alike)]
        is_told_apart = differing and all(alike.count(one) == 1 for one in alike)
        words = ", ".join(f"{key}={own[key]}" for key in differing)
        renamed[f"{label} ({words})" if is_told_apart else name] = estimator
    return renamed


def _settings(estimator: Any) -> dict[str, str]:
    given = final_step(estimator).get_params(deep=False)
    return {key: " ".join(repr(value).split()) for key, value in given.items() if key != "function"}


def _own_row(fitted: Any, levels: list[float]) -> pd.DataFrame:
    step, d = final_step(fitted), estimate_of(fitted)
    row = {
        "d_raw": d,
        "bias": 0.0,
        "d_corrected": d,
        "std_error": getattr(step, "std_error_", None),
    }
    row |= interval_columns(step.conf_int, levels)
    return pd.DataFrame([row | {"share_at_bound": float(step.at_bound_), "interval": "own"}])
