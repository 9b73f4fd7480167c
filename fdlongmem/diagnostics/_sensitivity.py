"""How much an estimate owes to its bandwidth."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri
from sklearn.base import clone

from .._numerics import Array
from .._validation.curves import check_curves
from .._validation.settings import (
    RandomStateLike,
    as_seed,
    check_integer,
    check_level,
)
from ..bootstrap import SieveBootstrapBiasCorrector
from ..memory import LocalWhittle
from ..memory._intervals import limit_names
from ..memory._wrapping import (
    check_estimator,
    estimate_of,
    final_step,
    has_asymptotic_error,
    is_corrector,
    nested_parameters,
)

_EXPONENTS = (0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8)
_SMALLEST_SCALES = (4, 6, 8, 12, 16, 24, 32)


def bandwidth_sensitivity(
    X: ArrayLike,
    estimator: Any = None,
    bandwidths: Iterable[Any] | None = None,
    *,
    level: float = 0.95,
    n_bootstrap: int = 199,
    n_jobs: int | None = None,
    random_state: RandomStateLike = None,
) -> pd.DataFrame:
    """Estimate d across bandwidths, or across ranges of block sizes.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
    estimator : estimator, optional
        One with a ``bandwidth`` or ``scales`` parameter, perhaps inside a corrector or a
        pipeline. By default, ``LocalWhittle()``.
    bandwidths : iterable, optional
        Values of ``bandwidth``, by default the exponents 0.5 to 0.8. For ``scales``, pairs
        (smallest, largest), by default from 4 to 32 up to a quarter of the length.
    level : float, default=0.95
    n_bootstrap, n_jobs, random_state
        For the bootstrap standard error, used where the estimator has none of its own.

    Returns
    -------
    DataFrame
        A row for each setting: ``bandwidth`` (and ``n_frequencies``) or ``min_scale`` and
        ``max_scale``; ``d``; ``std_error``; the limits of ``d +- z * std_error``; and
        ``interval``, which says whether the error is ``"asymptotic"`` or from the ``"bootstrap"``.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> bandwidth_sensitivity(load_us_mortality(), bandwidths=[0.5, 30])["n_frequencies"].tolist()
    [11, 30]
    """
    estimator = LocalWhittle() if estimator is None else estimator
    estimator = check_estimator(estimator)
    reach = float(ndtri((1 + check_level(level)) / 2))
    bootstrap: dict[str, Any] = {
        "n_bootstrap": n_bootstrap,
        "n_jobs": n_jobs,
        "random_state": as_seed(random_state),
    }
    rows = []
    for row, parameters in _settings(estimator, bandwidths, len(check_curves(X))):
        fitted = clone(estimator).set_params(**parameters)
        fitted.fit(X)
        step, d = final_step(fitted), estimate_of(fitted)
        if hasattr(inner := getattr(step, "estimator_", step), "bandwidth_"):
            row["n_frequencies"] = inner.bandwidth_
        asymptotic = has_asymptotic_error(step)
        if not asymptotic and not is_corrector(step):
            step = SieveBootstrapBiasCorrector(fitted, **bootstrap).fit(X)
        bounds = (d - reach * step.std_error_, d + reach * step.std_error_)
        row |= {
            "d": d,
            "std_error": step.std_error_,
            **dict(zip(limit_names(level), bounds, strict=True)),
        }
        rows.append(row | {"interval": "asymptotic" if asymptotic else "bootstrap"})
    return pd.DataFrame(rows)


def _settings(
    estimator: Any, given: Iterable[Any] | None, length: int
) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """Return, for each row, its first columns and the parameters to set."""
    values = None if given is None else list(given) if isinstance(given, Iterable) else [given]
    if values == []:
        raise ValueError("bandwidths is empty. List at least one, or pass None.")
    if keys := nested_parameters(estimator, "bandwidth"):
        return [({"bandwidth": one}, dict.fromkeys(keys, one)) for one in values or _EXPONENTS]
    if keys := nested_parameters(estimator, "scales"):
        largest = max(length // 4, 8)
        ranges = values or [(size, largest) for size in _SMALLEST_SCALES if 2 * size <= largest]
        return [
            ({"min_scale": scales[0], "max_scale": scales[-1]}, dict.fromkeys(keys, scales))
            for scales in map(_spread_scales, ranges)
        ]
    raise ValueError(
        f"{type(estimator).__name__} has no bandwidth or scales to vary. Pass an estimator such as "
        "LocalWhittle() or DFA()."
    )


def _spread_scales(ends: Any) -> Array:
    if np.shape(ends) != (2,):
        raise ValueError(f"Each range of scales must be a pair (smallest, largest); got {ends!r}.")
    smallest = check_integer("the smallest scale", ends[0], 3)
    largest = check_integer("the largest scale", ends[1], smallest + 1)
    return np.unique(np.geomspace(smallest, largest, 20).round().astype(int))
