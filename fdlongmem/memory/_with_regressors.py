"""The `fit` of the estimators that take regressors."""

from typing import Any, Self

import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from .._validation.fitting import whole_or_unfitted
from .._validation.regressors import NO_COEFFICIENTS
from ._base import MemoryEstimator


class EstimatorWithRegressors(MemoryEstimator):
    __metadata_request__fit = {"exog": True}  # noqa: RUF012
    _coefficients: pd.DataFrame | None = None

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None, *, exog: Any = None) -> Self:
        """Estimate the memory parameter.

        Parameters
        ----------
        X : array-like of shape (n_curves, n_points) or (n_curves,)
            One row per time, oldest first.
        y : None
            Ignored, as scikit-learn requires. Pass regressors as `exog`.
        exog : array-like of shape (n_curves, n_regressors), optional
            Regressors, as in `inference.regression`. d is then the memory of what they leave.

        Returns
        -------
        self
        """
        self._coefficients = None
        return self._fit(X, exog)

    @property
    def coefficients_(self) -> pd.DataFrame:
        """Each regressor's coefficient for the mean over the grid, with its 95% limits."""
        check_is_fitted(self, "d_")
        if self._coefficients is None:
            raise AttributeError(NO_COEFFICIENTS)
        return self._coefficients

    @property
    def takes_batches(self) -> bool:
        """Whether the bootstrap may pass scores in place of calling `fit`."""
        return type(self).fit is EstimatorWithRegressors.fit
