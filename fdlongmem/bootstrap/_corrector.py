"""Algorithm 3: bias correction by the prefiltered sieve bootstrap."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, MetaEstimatorMixin, clone
from sklearn.utils.validation import check_is_fitted

from .._messages.warnings import collect_warnings
from .._validation.curves import (
    record_grid,
)
from .._validation.fitting import whole_or_unfitted
from .._validation.limits import MAX_REPLICATES
from .._validation.settings import RandomStateLike, check_integer, check_levels, draw_seeds
from ..memory import LPWN
from ..memory._intervals import interval_columns
from ..memory._wrapping import (
    DefaultEstimatorMixin,
    check_estimator,
    label_of,
    seeded,
)
from ._intervals import bootstrap_interval
from ._replicates import report, run_replicates
from ._resampling import fit_resampling
from ._sieve import MAX_BURN_IN, check_sieve_settings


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
    replicates_ : ndarray of shape (n_bootstrap - n_failed,)
    n_failed_ : int
        Replicates with no estimate. More than 5% raises a RuntimeError.
    share_at_bound_ : float
        The share of replicates whose search ended on a bound.
    estimator_ : estimator
        The clone fitted to the data.
    n_components_, var_order_ : int
        The sieve's size.

    See Also
    --------
    fdlongmem.compare : Corrects several estimators.
    fdlongmem.FunctionalSieveBootstrap : The resampling alone.

    References
    ----------
    Liu and Shang (2026). Bias correction of long-memory estimator of functional time series via
    the prefiltered sieve bootstrap. arXiv:2607.28177.

    Paparoditis (2018). Sieve bootstrap for functional time series. Annals of Statistics.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> curves = make_farfima(500, d=0.3, ar_strength=0.8, random_state=0)
    >>> corrector = SieveBootstrapBiasCorrector(random_state=0).fit(curves)
    >>> lower, upper = corrector.conf_int(0.95)
    >>> lower < 0.3 < upper
    True
    """

    _defaults: ClassVar = {"estimator": LPWN}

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
        self._fit_for_resampling(X)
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
        return check_estimator(LPWN() if self.estimator is None else self.estimator)

    @whole_or_unfitted
    def _fit_for_resampling(self, X: Any) -> tuple[Any, Any]:
        """Fit; return the curves that d describes, and the corrector to refit on their like."""
        count = check_integer("n_bootstrap", self.n_bootstrap, 2, MAX_REPLICATES)
        burn_in = check_integer("burn_in", self.burn_in, 0, MAX_BURN_IN)
        keep, orders = check_sieve_settings(self)
        seeds = draw_seeds(self.random_state, count)
        estimator = seeded(clone(self._wrapped), int(seeds[0]) + 1, replace=False)
        with collect_warnings() as from_data:
            resampling = fit_resampling(estimator, X, keep, orders)
        label, d_raw = self._label if self.verbose else None, resampling.d
        outcomes = run_replicates(resampling.path(burn_in), seeds, self.n_jobs, label)
        report(outcomes, from_data)

        record_grid(self, X)
        kept = [outcome for outcome in outcomes if not outcome.error]
        self.estimator_ = estimator
        self.var_order_, self.n_components_, _ = resampling.sieve.var.coefficients.shape
        self.replicates_ = np.array([outcome.d for outcome in kept])
        self.n_failed_ = count - len(kept)
        self.share_at_bound_ = float(np.mean([outcome.at_bound for outcome in kept]))
        self.d_raw_ = d_raw
        self.bias_ = float(self.replicates_.mean()) - d_raw
        self.std_error_ = float(self.replicates_.std(ddof=1))
        self.d_ = d_raw - self.bias_
        self.hurst_ = self.d_ + 0.5
        serial = {"estimator": resampling.template, "n_jobs": 1, "verbose": False}
        return resampling.data, clone(self).set_params(**serial)
