"""Algorithm 3: bias correction by the prefiltered sieve bootstrap."""

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, MetaEstimatorMixin, clone
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from .._numerics import Array
from .._numerics.filter import prefilter
from .._numerics.projection import without_terms
from .._process_wide import one_blas_thread
from .._validation.curves import (
    check_curves,
    check_length,
    check_training_curves,
    check_varies,
    record_grid,
)
from .._validation.fitting import whole_or_unfitted
from .._validation.limits import MAX_REPLICATES
from .._validation.settings import RandomStateLike, check_integer, check_levels, draw_seeds
from .._warnings import collect_warnings
from ..memory import LPWN
from ..memory._base import MIN_CURVES, MemoryEstimator
from ..memory._intervals import interval_columns
from ..memory._wrapping import (
    DefaultEstimatorMixin,
    check_estimator,
    estimate_of,
    final_step,
    label_of,
    seeded,
)
from ._intervals import bootstrap_interval
from ._replicates import BatchedPath, GeneralPath, World, report, run_replicates
from ._sieve import MAX_BURN_IN, check_sieve_settings, fit_checked_sieve


class SieveBootstrapBiasCorrector(DefaultEstimatorMixin, MetaEstimatorMixin, BaseEstimator):
    """Correct a memory estimator's bias by the prefiltered sieve bootstrap (Liu and Shang 2026).

    The curves are fractionally differenced by the estimate, resampled by the sieve, integrated
    again and re-estimated. Then ``d_ = 2 * d_raw_ - mean(replicates_)``.

    Parameters
    ----------
    estimator : estimator, optional
        Anything clonable whose `fit` sets `d_`, including a `Pipeline` that ends in one (its
        transformers are applied once) and another corrector. By default, ``LPWN()``.
    n_bootstrap : int, default=399
        The number of replicates.
    n_components, max_order, burn_in
        As in `FunctionalSieveBootstrap`.
    n_jobs : int, optional
        joblib workers; -1 uses every core. ``joblib.parallel_config`` applies.
    random_state : int, Generator or RandomState, optional
        The replicates depend on this alone. It also seeds a random `estimator`.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    d_, hurst_ : float
        The corrected estimate, and ``d_ + 1/2``.
    d_raw_, bias_, std_error_ : float
        The estimate before correction, its bootstrap bias and standard deviation.
    replicates_ : ndarray of shape (n_bootstrap - n_failed_,)
    n_failed_ : int
        Replicates with no estimate. More than 5% raises a RuntimeError.
    share_at_bound_ : float
        The share of replicates whose search ended on a bound.
    estimator_ : estimator
        The clone fitted to the data.
    n_components_, var_order_ : int
        The sieve's size.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> curves = make_farfima(500, d=0.3, ar_strength=0.8, random_state=0)
    >>> corrector = SieveBootstrapBiasCorrector(random_state=0).fit(curves)
    >>> lower, upper = corrector.conf_int(0.95)
    >>> lower < 0.3 < upper
    True
    """

    _default_estimator = ("estimator", LPWN)

    def __init__(
        self,
        estimator: Any = None,
        *,
        n_bootstrap: int = 399,
        n_components: float = 0.95,
        max_order: int = 9,
        burn_in: int = 100,
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.estimator = estimator
        self.n_bootstrap = n_bootstrap
        self.n_components = n_components
        self.max_order = max_order
        self.burn_in = burn_in
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Estimate d on curves of shape (n_curves, n_points) or (n_curves,), and correct it."""
        self._fit(X)
        return self

    def conf_int(self, level: float = 0.95, method: str = "normal") -> tuple[float, float]:
        """Return a confidence interval for d.

        Parameters
        ----------
        level : float, default=0.95
        method : {"normal", "basic", "percentile"}, default="normal"
            ``"normal"`` is ``d_ +- z * std_error_``. ``"percentile"``, the paper's, takes the
            replicates' quantiles, and ``"basic"`` reflects those about `d_raw_`.
        """
        check_is_fitted(self, "d_")
        return bootstrap_interval(self.d_raw_, self.replicates_, level, method)

    def summary(self, levels: ArrayLike = (0.8, 0.95), method: str = "normal") -> pd.DataFrame:
        """Return the estimates, the bias and the intervals as a one-row table."""
        check_is_fitted(self, "d_")
        row = {
            "d_raw": self.d_raw_,
            "bias": self.bias_,
            "d_corrected": self.d_,
            "std_error": self.std_error_,
            **interval_columns(lambda level: self.conf_int(level, method), check_levels(levels)),
            "share_at_bound": self.share_at_bound_,
        }
        return pd.DataFrame([row], index=pd.Index([label_of(self.estimator_)], name="estimator"))

    @property
    def _label(self) -> str:
        return f"BC-{label_of(self._wrapped)}"

    @property
    def _wrapped(self) -> Any:
        return LPWN() if self.estimator is None else self.estimator

    @whole_or_unfitted
    def _fit(self, X: Any) -> tuple[Any, Any]:
        """Fit, and return what `_fit_to_data` does."""
        count = check_integer("n_bootstrap", self.n_bootstrap, 2, MAX_REPLICATES)
        burn_in = check_integer("burn_in", self.burn_in, 0, MAX_BURN_IN)
        keep, orders = check_sieve_settings(self)
        check_estimator(self._wrapped)
        seeds = draw_seeds(self.random_state, count)
        estimator = seeded(clone(self._wrapped), int(seeds[0]) + 1, replace=False)
        with one_blas_thread:
            with collect_warnings() as from_data:
                data, template = _fit_to_data(estimator, X)
                d_raw, curves = estimate_of(estimator), check_curves(data)
                terms = _terms_removed(estimator, len(curves))
                sieve = fit_checked_sieve(prefilter(curves, d_raw, terms), keep, orders)
            world, fitted = World(sieve, d_raw, len(curves), burn_in), final_step(estimator)
            path: BatchedPath | GeneralPath
            if BatchedPath.serves(fitted):
                path = BatchedPath(world, fitted)
            else:
                fixed_part = curves - without_terms(curves, terms) if len(terms) else 0.0
                path = GeneralPath(world, template, data, fixed_part)
            label = self._label if self.verbose else None
            outcomes = run_replicates(path, seeds, self.n_jobs, label)
        report(outcomes, from_data)

        record_grid(self, X)
        kept = [outcome for outcome in outcomes if not outcome.error]
        self.estimator_ = estimator
        self.var_order_, self.n_components_, _ = sieve.var.coefficients.shape
        self.replicates_ = np.array([outcome.d for outcome in kept])
        self.n_failed_ = count - len(kept)
        self.share_at_bound_ = float(np.mean([outcome.at_bound for outcome in kept]))
        self.d_raw_ = d_raw
        self.bias_ = float(self.replicates_.mean()) - d_raw
        self.std_error_ = float(self.replicates_.std(ddof=1))
        self.d_ = d_raw - self.bias_
        self.hurst_ = self.d_ + 0.5
        return data, clone(self).set_params(estimator=template, n_jobs=1, verbose=False)


def _terms_removed(fitted: Any, n_curves: int) -> Array:
    step = final_step(fitted)
    if isinstance(step, SieveBootstrapBiasCorrector):
        return _terms_removed(step.estimator_, n_curves)
    is_ours = isinstance(step, MemoryEstimator) and hasattr(step, "scores_")
    return step.score_recipe().terms if is_ours else np.empty((0, n_curves))


def _fit_to_data(estimator: Any, X: Any) -> tuple[Any, Any]:
    """Fit in place; return the curves that d describes, and the estimator to refit on their like.

    Both have any pipeline's transformers behind them, however deeply it is wrapped.
    """
    if isinstance(estimator, SieveBootstrapBiasCorrector):
        return estimator._fit(X)
    if isinstance(estimator, Pipeline):
        if len(estimator) > 1:
            transformers = estimator[:-1]
            X = transformers.fit_transform(X)
            estimator.steps[:-1] = transformers.steps
        return _fit_to_data(estimator[-1], X)
    template = clone(estimator)
    if not isinstance(estimator, MemoryEstimator):  # a user's own class may check nothing
        curves = check_training_curves(clone(estimator), X)
        check_length(len(curves), MIN_CURVES, "the bootstrap")
        check_varies(curves)
    estimator.fit(X)
    return X, template
