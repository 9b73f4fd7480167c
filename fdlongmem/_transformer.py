"""What the transformers share: output with the input's labels."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ._labels.containers import as_table


def _with_fitted_labels(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def labelled(self: Any, X: Any, *arguments: Any, **options: Any) -> Any:
        output = method(self, as_table(X), *arguments, **options)
        if isinstance(output, pd.DataFrame) and self._keeps_columns and self._columns is not None:
            output.columns = self._columns
        return output

    return labelled


class LabelKeeper(TransformerMixin):
    """Puts the input's times on pandas output, which scikit-learn does only for pandas input."""

    _keeps_columns = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name in ("transform", "fit_transform"):
            if hasattr(cls, name):
                setattr(cls, name, _with_fitted_labels(getattr(cls, name)))


class CurveTransformer(OneToOneFeatureMixin, LabelKeeper, BaseEstimator):
    """Base class of the transformers whose output has the input's columns.

    scikit-learn needs feature names to be text, and puts them on pandas output. Labels such as
    ages are put back after it.
    """

    _columns: Any
    _keeps_columns = True

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """Return the fitted column labels, as text."""
        check_is_fitted(self, "n_features_in_")
        if self._columns is None or input_features is not None:
            names = super().get_feature_names_out(input_features)
        else:
            names = self._columns
        return np.array([str(name) for name in names], dtype=object)
