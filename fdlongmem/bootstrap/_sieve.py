"""Algorithm 2: the sieve bootstrap of stationary curves."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.sieve import Sieve, fit_sieve
from .._validation.curves import check_length, check_training_curves, check_varies
from .._validation.fitting import whole_or_unfitted
from .._validation.limits import MAX_REPLICATES, check_cells
from .._validation.settings import RandomStateLike, check_integer, check_n_components, draw_seeds

MIN_CURVES = 4
MAX_BURN_IN = 100_000


class FunctionalSieveBootstrap(BaseEstimator):
    """Sieve bootstrap of a stationary, short-memory series of curves (Paparoditis 2018).

    A vector autoregression drives the leading principal component scores, and what those
    components leave is resampled independently.

    Parameters
    ----------
    n_components : int or float, default=0.95
        The number of components, or the share of the variance they must hold.
    max_order : int, default=9
        The autoregression's order is chosen from 1 to this by the AICC.
    burn_in : int, default=100
        Start-up curves dropped from each replicate.

    Attributes
    ----------
    n_components_, var_order_ : int
    mean_ : ndarray of shape (n_points,)
        The mean curve. Replicates have mean zero; add this to restore the level.
    components_ : ndarray of shape (n_components, n_points)
    coef_ : ndarray of shape (var_order, n_components, n_components)
        ``scores[t] = sum_i coef_[i] @ scores[t - 1 - i] + residual``.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> curves = make_farfima(200, d=0, ar_strength=0.5, n_points=21, random_state=0)
    >>> FunctionalSieveBootstrap().fit(curves).sample(3, random_state=0).shape
    (3, 200, 21)
    """

    def __init__(
        self, *, n_components: float = 0.95, max_order: int = 9, burn_in: int = 100
    ) -> None:
        self.n_components = n_components
        self.max_order = max_order
        self.burn_in = burn_in

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Fit the sieve to curves of shape (n_curves, n_points) or (n_curves,)."""
        keep, orders = check_sieve_settings(self)
        check_integer("burn_in", self.burn_in, 0, MAX_BURN_IN)
        curves = check_training_curves(self, X)
        check_length(len(curves), MIN_CURVES, "the autoregression")
        check_varies(curves)
        self._sieve = fit_checked_sieve(curves.copy(), keep, orders)
        self._shape = curves.shape[: np.asarray(X).ndim]
        self.mean_ = self._sieve.mean
        self.components_ = self._sieve.functions
        self.coef_ = self._sieve.var.coefficients.transpose(0, 2, 1)
        self.var_order_, self.n_components_, _ = self.coef_.shape
        return self

    def sample(self, n_replicates: int, random_state: RandomStateLike = None) -> Array:
        """Return replicates, of shape ``(n_replicates, *X.shape)``."""
        check_is_fitted(self, "coef_")
        count = check_integer("n_replicates", n_replicates, 1, MAX_REPLICATES)
        cells = count * int(np.prod(self._shape))
        check_cells(cells, "The sample", "Draw it in parts, passing one Generator to each call.")
        replicates = np.empty((count, *self._sieve.remainders.shape))
        for at, seed in enumerate(draw_seeds(random_state, count)):
            draws = self._sieve.draw(np.array([seed]), self._shape[0], self.burn_in)
            replicates[at] = self._sieve.curves(draws, 0)
        return replicates.reshape(count, *self._shape)


def check_sieve_settings(model: Any) -> tuple[int | float, range]:
    """Return the components to keep and the orders to try."""
    max_order = check_integer("max_order", model.max_order, 1, 1000)
    return check_n_components(model.n_components), range(1, max_order + 1)


def fit_checked_sieve(curves: Array, keep: int | float, orders: range) -> Sieve:
    """Fit the sieve, which overwrites `curves`, and report every departure from what was asked."""
    sieve = fit_sieve(curves, keep, orders) if np.ptp(curves, axis=0).any() else None
    if sieve is None:
        raise ValueError(
            "The curves are deterministic: the model predicts them exactly, and leaves "
            "no residuals to resample. Check that X holds observations, not fitted values."
        )
    if len(sieve.functions) < sieve.components_wanted:
        warn(
            f"No autoregression could be fitted to {sieve.components_wanted} components of "
            f"{len(curves)} curves, so n_components was lowered to {len(sieve.functions)}."
        )
    if sieve.var.was_explosive:
        warn(
            "The least-squares autoregression was explosive, so the stable Yule-Walker fit is "
            "used. The curves given to it may not be stationary."
        )
    return sieve
