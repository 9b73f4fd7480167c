"""The difference between two series' memories."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri
from sklearn.base import clone

from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._messages.warnings import collect_warnings
from .._validation.curves import check_curves
from .._validation.limits import MAX_REPLICATES
from .._validation.settings import RandomStateLike, check_integer, check_level, draw_seeds
from ..bootstrap import FunctionalSieveBootstrap
from ..bootstrap._replicates import report, run_replicates
from ..bootstrap._resampling import fit_resampling
from ..bootstrap._sieve import check_sieve_settings
from ..memory import AutoMemory
from ..memory._wrapping import check_estimator, label_of, seeded, with_settings
from ._results import DifferenceResult


def memory_difference(
    X: ArrayLike,
    Y: ArrayLike,
    estimator: Any = None,
    *,
    level: float = 0.95,
    n_bootstrap: int = 399,
    n_jobs: int | None = None,
    random_state: RandomStateLike = None,
    grid: ArrayLike | None = None,
    detrend: Any = None,
) -> DifferenceResult:
    """Estimate d for X less d for Y, over the same times.

    Each has its own sieve bootstrap, but they draw their residuals from the same times, so shocks
    that they share cancel. The interval is the difference plus or minus a normal quantile times
    the replicates' root mean squared error.

    Parameters
    ----------
    X, Y : array-like of shape (n_curves, n_points) or (n_curves,)
        Their grids may differ.
    estimator : estimator, optional
        By default, ``AutoMemory()``.
    level : float, default=0.95
    n_bootstrap, n_jobs, random_state
        As in `SieveBootstrapBiasCorrector`.
    grid, detrend
        If given, they replace the estimator's.

    Returns
    -------
    result
        With ``difference``, ``lower``, ``upper``, and the ``pvalue`` of no difference.

    See Also
    --------
    fdlongmem.PanelMemory : For many populations.

    References
    ----------
    Paparoditis (2018). Sieve bootstrap for functional time series. Annals of Statistics.

    Liu and Shang (2026). Bias correction of long-memory estimator of functional time series via
    the prefiltered sieve bootstrap. arXiv:2607.28177.

    Examples
    --------
    >>> from fdlongmem import LocalWhittle
    >>> noise = np.random.default_rng(0).standard_normal(500)
    >>> memory_difference(noise.cumsum(), noise, LocalWhittle(), random_state=0).lower > 0.8
    True
    """
    reach = float(ndtri((1 + check_level(level)) / 2))
    seeds = draw_seeds(random_state, check_integer("n_bootstrap", n_bootstrap, 2, MAX_REPLICATES))
    estimator = check_estimator(AutoMemory() if estimator is None else estimator)
    settings = {"grid": grid, "detrend": detrend}
    estimator = with_settings(estimator, **{k: v for k, v in settings.items() if v is not None})
    estimator = seeded(estimator, int(seeds[0]) + 1, replace=False)
    _check_same_times(X, Y)
    sieve = FunctionalSieveBootstrap()
    with collect_warnings() as from_data:
        both = [fit_resampling(clone(estimator), Z, *check_sieve_settings(sieve)) for Z in (X, Y)]
    # With pools of the same times and as many steps, one seed draws the same times for both.
    count = min(len(one.sieve.shocks) for one in both)
    outcomes = []
    for one in both:
        aligned = replace(one, sieve=one.sieve.from_last(count))
        path = aligned.path(sieve.burn_in + len(one.sieve.start))
        outcomes.append(run_replicates(path, seeds, n_jobs, None))
    report(outcomes[0] + outcomes[1], from_data)
    difference = both[0].d - both[1].d
    replicates = np.array([x.d - y.d for x, y in zip(*outcomes, strict=True)])
    error = float(np.sqrt(np.nanmean((replicates - difference) ** 2)))
    statistic = difference / (error + 1e-12)
    return DifferenceResult(
        f"Difference in memory, by {label_of(estimator)}",
        "X and Y have the same d",
        statistic,
        float(2 * ndtr(-abs(statistic))),
        f"X has {'more' if difference > 0 else 'less'} memory than Y.",
        difference,
        difference - reach * error,
        difference + reach * error,
        level,
    )


def _check_same_times(X: Any, Y: Any) -> None:
    first, second = (Timeline(Labels.of(Z).rows, len(check_curves(Z))) for Z in (X, Y))
    are_labelled = first.has_labels and second.has_labels
    rows = first.rows_of(second.index) if are_labelled else np.arange(len(second))
    if rows is None or len(rows) != len(first) or not np.allclose(rows, np.arange(len(first))):
        raise ValueError(
            f"X and Y must cover the same times; they have {len(first)} and {len(second)} rows, "
            "which do not match. Keep those that they share, with X.align(Y, 'inner', axis=0)."
        )
