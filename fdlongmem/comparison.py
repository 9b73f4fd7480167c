"""Several estimators, each with its bias correction, in one table."""

from typing import Any

import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone

from ._messages.warnings import warn
from ._validation.settings import RandomStateLike, as_seed, check_levels, check_option
from .bootstrap import SieveBootstrapBiasCorrector
from .bootstrap._intervals import METHODS
from .memory import DFA, LPWN, LocalWhittle
from .memory._intervals import interval_columns
from .memory._wrapping import by_name, estimate_of, final_step, has_own_interval

__all__ = ["compare"]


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
        By default LW, DFA, LPWN1 and LPWN2; BC-LPWN is the last two's ``d_corrected``.
    n_bootstrap, n_jobs, random_state, verbose
        As in `SieveBootstrapBiasCorrector`. Every estimator gets the same seed.
    levels : sequence of float, default=(0.8, 0.95)
    method : {"normal", "basic", "percentile"}, default="normal"
    return_estimators : bool, default=False
    own_intervals : bool, optional
        With True, an estimator that has its own interval, as `AutoMemory` does, is not
        bootstrapped: its row is the one to report, and an ``interval`` column says which rows are
        so. By default it is bootstrapped like the rest, with a warning that False silences.

    Returns
    -------
    table : DataFrame
        Each corrector's `summary`. If `AutoMemory` or `PooledMemory` is bootstrapped,
        columns such as ``own_lower_95`` add their own intervals, which go with ``d_raw``.
    correctors : dict
        The fitted correctors, and any estimators that needed none, by name, if `return_estimators`.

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
    for name, estimator in by_name(estimators).items():
        if has_own_interval(estimator) and own_intervals:
            fits[name] = clone(estimator).fit(X)
            rows.append(_own_row(fits[name], checked_levels))
            continue
        if has_own_interval(estimator) and own_intervals is None:
            warn(
                f"{name} needs no correction, and its own interval is the one to report, not the "
                "bootstrap's. Pass own_intervals=True for that row, or False to keep this one."
            )
        fits[name] = SieveBootstrapBiasCorrector(estimator, verbose=verbose, **options).fit(X)
        row = _corrected_row(fits[name], checked_levels, method)
        rows.append(row.assign(interval=method) if own_intervals else row)
    table = pd.concat(rows)
    table.index = pd.Index(list(fits), name="estimator", tupleize_cols=False)
    return (table, fits) if return_estimators else table


def papers_estimators() -> list[Any]:
    return [LocalWhittle(), DFA(), LPWN(order=1), LPWN(order=2)]


def _corrected_row(corrector: Any, levels: list[float], method: str) -> pd.DataFrame:
    step = final_step(corrector.estimator_)
    own = interval_columns(step.conf_int, levels) if has_own_interval(step) else {}
    return corrector.summary(levels, method).assign(**{f"own_{k}": v for k, v in own.items()})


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
