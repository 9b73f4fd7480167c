"""Several estimators, each with its bias correction, in one table."""

from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from ._validation.settings import RandomStateLike, as_seed, check_levels, check_option
from .bootstrap import SieveBootstrapBiasCorrector
from .bootstrap._intervals import METHODS
from .memory import DFA, LPWN, LocalWhittle
from .memory._averaged import AveragedEstimator
from .memory._intervals import interval_columns
from .memory._wrapping import by_name, final_step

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

    Returns
    -------
    table : DataFrame
        Each corrector's `summary`. With `AutoMemory` or `PooledMemory` among the estimators,
        columns such as ``own_lower_95`` add their own intervals, which go with ``d_raw``.
    correctors : dict
        The fitted correctors by name, if `return_estimators`.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> compare(load_us_mortality(), random_state=0).index.tolist()
    ['LW', 'DFA', 'LPWN1', 'LPWN2']
    """
    checked_levels = check_levels(levels)
    check_option("method", method, METHODS)
    if estimators is None:
        estimators = [LocalWhittle(), DFA(), LPWN(order=1), LPWN(order=2)]
    seed = as_seed(random_state)
    correctors = {
        name: SieveBootstrapBiasCorrector(
            estimator, n_bootstrap=n_bootstrap, n_jobs=n_jobs, random_state=seed, verbose=verbose
        ).fit(X)
        for name, estimator in by_name(estimators).items()
    }
    table = pd.concat([_row(fitted, checked_levels, method) for fitted in correctors.values()])
    table.index = pd.Index(list(correctors), name="estimator", tupleize_cols=False)
    return (table, correctors) if return_estimators else table


def _row(corrector: SieveBootstrapBiasCorrector, levels: list[float], method: str) -> pd.DataFrame:
    step = final_step(corrector.estimator_)
    own = interval_columns(step.conf_int, levels) if isinstance(step, AveragedEstimator) else {}
    return corrector.summary(levels, method).assign(**{f"own_{k}": v for k, v in own.items()})
