"""From an estimator and curves to the world that replicates are drawn from."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from .._messages.process_wide import one_blas_thread
from .._numerics import Array
from .._numerics.filter import prefilter
from .._numerics.projection import without_terms
from .._numerics.sieve import Sieve
from .._validation.curves import check_curves, check_length, check_training_curves, check_varies
from ..memory._base import MIN_CURVES
from ..memory._wrapping import estimate_of, final_step, is_corrector, offers
from ._replicates import BatchedPath, GeneralPath, World
from ._sieve import fit_checked_sieve


@dataclass
class Resampling:
    fitted: Any  # the estimator's final step
    d: float
    sieve: Sieve
    data: Any  # the curves that d describes, with their labels
    curves: Array
    template: Any  # the estimator to refit on their like

    def path(self, burn_in: int) -> BatchedPath | GeneralPath:
        world = World(self.sieve, self.d, len(self.curves), burn_in)
        if offers(self.fitted, "takes_batches"):
            with one_blas_thread:
                return BatchedPath(world, self.fitted)
        terms = terms_removed(self.fitted, len(self.curves))
        fixed_part = self.curves - without_terms(self.curves, terms) if len(terms) else 0.0
        return GeneralPath(world, self.template, self.data, fixed_part)


def fit_resampling(estimator: Any, X: Any, keep: int | float, orders: range) -> Resampling:
    """Fit the estimator in place, and a sieve to the curves less their memory."""
    with one_blas_thread:
        data, template = _fit_to_data(estimator, X)
        d, curves = estimate_of(estimator), check_curves(data)
        steps = prefilter(curves, d, terms_removed(estimator, len(curves)))
        sieve = fit_checked_sieve(steps, keep, orders)
    return Resampling(final_step(estimator), d, sieve, data, curves, template)


def terms_removed(fitted: Any, n_curves: int) -> Array:
    step = final_step(fitted)
    if is_corrector(step):
        return terms_removed(step.estimator_, n_curves)
    is_ours = hasattr(step, "score_recipe") and hasattr(step, "scores_")
    return step.score_recipe().terms if is_ours else np.empty((0, n_curves))


def _fit_to_data(estimator: Any, X: Any) -> tuple[Any, Any]:
    """Fit in place; return the curves that d describes, and the estimator to refit on their like.

    Both have any pipeline's transformers behind them, however deeply it is wrapped.
    """
    if hasattr(estimator, "_fit_for_resampling"):
        return estimator._fit_for_resampling(X)
    if isinstance(estimator, Pipeline):
        if len(estimator) > 1:
            transformers = estimator[:-1]
            X = transformers.fit_transform(X)
            estimator.steps[:-1] = transformers.steps
        return _fit_to_data(estimator[-1], X)
    template = clone(estimator)
    if not hasattr(estimator, "score_recipe"):  # a user's own class may check nothing
        curves = check_training_curves(clone(estimator), X)
        check_length(len(curves), MIN_CURVES, "the bootstrap")
        check_varies(curves)
    estimator.fit(X)
    return X, template
