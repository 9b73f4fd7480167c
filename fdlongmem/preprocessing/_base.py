"""What the transformers that return curves on the same grid share."""

from typing import Any

from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted


class CurveTransformer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Base class of the transformers whose output has the input's columns."""

    _columns: Any

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """Return the fitted column labels. Those that are not text, such as ages, stay so."""
        check_is_fitted(self, "n_features_in_")
        labelled = self._columns is not None and not hasattr(self, "feature_names_in_")
        if labelled and input_features is None:
            return self._columns
        return super().get_feature_names_out(input_features)
