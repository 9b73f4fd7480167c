"""Functional principal component analysis."""

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin
from sklearn.utils.validation import check_is_fitted

from .._numerics import Array
from .._numerics.fpca import principal_components
from .._transformer import LabelKeeper
from .._validation.curves import (
    check_curves,
    check_length,
    check_new_curves,
    check_training_curves,
    check_varies,
)
from .._validation.fitting import whole_or_unfitted
from .._validation.settings import check_n_components, quadrature_weights


class FunctionalPCA(ClassNamePrefixFeaturesOutMixin, LabelKeeper, BaseEstimator):
    """Principal component scores of curves, and curves from scores.

    Without `grid` this equals scikit-learn's PCA. With it, the components are orthonormal
    under the trapezoid rule.

    Parameters
    ----------
    n_components : int, float or None, default=0.95
        The number of components, the share of the variance they must hold, or None for all.
    grid : array-like of shape (n_points,), optional
        Positions or labels of the columns.

    Attributes
    ----------
    components_ : ndarray of shape (n_components, n_points)
        The largest value of each is positive.
    explained_variance_, explained_variance_ratio_, singular_values_ : ndarray
    mean_ : ndarray of shape (n_points,)
    weights_ : ndarray of shape (n_points,)
        The quadrature weights.
    n_components_, n_samples_ : int
    noise_variance_ : float
        The mean variance of the components left out.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> FunctionalPCA(3).fit_transform(load_us_mortality()).shape
    (108, 3)
    """

    _columns: Any

    def __init__(self, n_components: float | None = 0.95, *, grid: ArrayLike | None = None) -> None:
        self.n_components = n_components
        self.grid = grid

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Find the components of curves of shape (n_curves, n_points)."""
        curves = check_training_curves(self, X)
        check_length(len(curves), 2, "FunctionalPCA")
        check_varies(curves)
        most = min(curves.shape)
        keep = most if self.n_components is None else check_n_components(self.n_components)
        if keep > most:
            raise ValueError(
                f"n_components={keep} is more than the {most} that {len(curves)} curves of "
                f"{curves.shape[1]} points have. Lower it."
            )
        weights = quadrature_weights(self.grid, curves.shape[1])
        self.mean_, self.components_, scores, shares = principal_components(curves, keep, weights)
        self.weights_ = np.ones(curves.shape[1]) if weights is None else weights
        self.n_samples_, self.n_components_ = scores.shape
        self.explained_variance_ratio_ = shares
        self.explained_variance_ = scores.var(axis=0, ddof=1)
        self.singular_values_ = np.linalg.norm(scores, axis=0)
        left_out = self.explained_variance_[0] / shares[0] * max(1 - shares.sum(), 0)
        self.noise_variance_ = float(left_out / max(most - self.n_components_, 1))
        self._n_features_out = self.n_components_
        return self

    def transform(self, X: ArrayLike) -> Array:
        """Return the scores, of shape (n_curves, n_components)."""
        check_is_fitted(self, "components_")
        return (check_new_curves(self, X) - self.mean_) @ (self.components_ * self.weights_).T

    def inverse_transform(self, X: ArrayLike) -> Any:
        """Return the curves that these scores give; for a DataFrame, with the fitted labels."""
        check_is_fitted(self, "components_")
        scores = check_curves(X)
        if scores.shape[1] != self.n_components_:
            raise ValueError(
                f"X has {scores.shape[1]} columns; pass one for each of the {self.n_components_} "
                "components."
            )
        curves = scores @ self.components_ + self.mean_
        return (
            pd.DataFrame(curves, X.index, self._columns) if isinstance(X, pd.DataFrame) else curves
        )
