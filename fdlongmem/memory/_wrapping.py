"""Handling any memory estimator alike: ours, a user's own class, or a Pipeline that ends in one."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from .._messages.warnings import warn
from .._validation.settings import check_number, is_number
from ..priors._prior import as_prior
from ._exact_local_whittle import ExactLocalWhittle
from ._function import FunctionEstimator


class DefaultEstimatorMixin:
    """Lets `set_params` reach into the estimator, or the prior, that None stands for."""

    _defaults: ClassVar[dict[str, type]]  # the class for each argument
    _weighs_d_by_default = False  # so that a `memory` of None stands for no estimator at all

    def set_params(self, **parameters: Any) -> Any:
        """Set parameters, those of a default inner estimator or prior included."""
        reached = {key.partition("__")[0] for key in parameters if "__" in key}
        made = {
            name: default()
            for name, default in self._defaults.items()
            if name in reached and parameters.get(name, getattr(self, name)) is None
        }
        named = parameters.get("prior", getattr(self, "prior", None))
        if "prior" in reached and isinstance(named, str):
            made["prior"] = as_prior(named)
        super().set_params(**parameters | made)  # type: ignore[misc]
        if "memory" in made and self._weighs_d_by_default:
            kind = type(made["memory"]).__name__
            warn(
                "Setting a part of memory makes this another model. By default each direction's d "
                f"is weighed with the rest of its model, but {kind} now gives one d to all. If you "
                f"mean that, pass memory={kind}() too."
            )
        return self


def final_step(estimator: Any) -> Any:
    while isinstance(estimator, Pipeline):
        estimator = estimator[-1]
    return estimator


def has_own_interval(estimator: Any) -> bool:
    return bool(getattr(final_step(estimator), "has_own_interval", False))


def offers(estimator: Any, capability: str) -> bool:
    return bool(getattr(estimator, capability, False))


def is_corrector(estimator: Any) -> bool:
    return hasattr(final_step(estimator), "_wrapped")


def is_headline(estimator: Any) -> bool:
    """Say whether it may give the number that a report leads with."""
    return offers(estimator, "_is_headline")


def is_reported_corrected(estimator: Any) -> bool:
    """Say whether a report gives its bias correction a row, as the paper does for LPWN."""
    return offers(final_step(estimator), "_is_reported_corrected")


def has_asymptotic_error(fitted: Any) -> bool:
    return hasattr(fitted, "_obstacle") and not fitted._obstacle()


def sets_terms_aside(estimator: Any) -> bool:
    """Say whether it is one of our estimators of d that search for what is not memory."""
    return offers(estimator, "_sets_terms_aside")


def check_estimator(estimator: Any, name: str = "estimator") -> Any:
    """Return the estimator, or for a plain function one that applies it."""
    if isinstance(estimator, type):
        raise ValueError(f"{name} is a class. Pass an instance: {estimator.__name__}().")
    if callable(estimator) and not hasattr(estimator, "fit"):
        return FunctionEstimator(estimator)
    if not (hasattr(estimator, "fit") and hasattr(estimator, "get_params")):
        raise ValueError(
            f"{name} must be a scikit-learn estimator whose fit sets d_, such as LPWN(), or a "
            f"function of one series that returns d; got {estimator!r}."
        )
    return estimator


def estimate_of(fitted: Any) -> float:
    step = final_step(fitted)
    d: Any = getattr(step, "d_", None)
    if not is_number(np.asarray(d).item() if np.size(d) == 1 else d):
        raise ValueError(
            f"{type(step).__name__}.fit must set d_ to a finite number, the memory; it gave {d!r}."
        )
    return float(np.asarray(d).item())


def fit_memory(memory: Any, X: Any) -> tuple[float, Any]:
    """Return the d that a `memory` argument gives for X, and the fitted estimator if it is one."""
    if np.isscalar(memory):
        return check_number("memory, unless it is an estimator,", memory, -5, 5), None
    estimator = ExactLocalWhittle() if memory is None else memory
    estimator = clone(check_estimator(estimator, "memory, unless it is a number,"))
    estimator.fit(X)
    return estimate_of(estimator), estimator


def label_of(estimator: Any) -> str:
    step = final_step(estimator)
    return getattr(step, "_label", type(step).__name__)


def by_name(estimators: Any, check: Callable[..., Any] = check_estimator) -> dict[str, Any]:
    """Name a list of estimators, numbering repeats; a mapping keeps its names."""
    if isinstance(estimators, Mapping):
        named = dict(estimators)
    else:
        named = {}
        single = isinstance(estimators, str | Pipeline) or not isinstance(estimators, Iterable)
        for estimator in [estimators] if single else estimators:
            estimator = check(estimator)
            name, copy = label_of(estimator), 1
            while name in named:
                copy += 1
                name = f"{label_of(estimator)} ({copy})"
            named[name] = estimator
    if not named:
        raise ValueError("estimators is empty. Pass a list or a dict of them, or None.")
    return {name: check(one, f"estimator {name!r}") for name, one in named.items()}


def nested_parameters(estimator: Any, name: str) -> dict[str, Any]:
    """Return every parameter called `name`, at any depth."""
    parameters = estimator.get_params() if hasattr(estimator, "get_params") else {}
    return {key: value for key, value in parameters.items() if key.rpartition("__")[2] == name}


def with_settings(estimator: Any, **settings: Any) -> Any:
    """Return a clone with the settings, wherever its final step takes them."""
    estimator = clone(estimator)
    step = final_step(estimator)
    for name, value in settings.items():
        if name in step.get_params(deep=False):
            step.set_params(**{name: value})
        elif hasattr(step, "_wrapped"):
            step.estimator = with_settings(step._wrapped, **{name: value})
    return estimator


def seeded(estimator: Any, seed: int, replace: bool) -> Any:
    """Derive from `seed` each random_state that is unset or, with `replace`, every one."""
    states = nested_parameters(estimator, "random_state")
    keys = sorted(key for key, state in states.items() if replace or state is None)
    if keys:
        derived = np.random.SeedSequence(seed, spawn_key=(1,)).generate_state(len(keys))
        estimator.set_params(**dict(zip(keys, derived.tolist(), strict=True)))
    return estimator
