"""A pipeline that ends in a forecaster, as a forecaster in the units of its input."""

import inspect
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.pipeline import Pipeline
from sklearn.utils.metaestimators import available_if

from .._labels.frames import Labels
from .._numerics import Array
from .._numerics.projection import interpolated
from ..memory._wrapping import final_step

BAND_PATHS = 500


def check_forecaster(forecaster: Any, name: str = "forecasters") -> Any:
    if isinstance(forecaster, type):
        raise ValueError(f"{name} is a class. Pass an instance: {forecaster.__name__}().")
    for method in ("forecast", "fit"):
        if not hasattr(final_step(forecaster), method):
            raise ValueError(f"{forecaster!r} has no {method} method. Pass one such as FARFIMA().")
    return forecaster


def as_forecaster(forecaster: Any) -> Any:
    return Piped(forecaster) if isinstance(forecaster, Pipeline) else forecaster


def takes_exog(forecaster: Any) -> bool:
    """Say whether its `fit` has that argument, and has not declined it by metadata routing."""
    step = final_step(forecaster.pipeline) if isinstance(forecaster, Piped) else forecaster
    if "exog" not in inspect.signature(step.fit).parameters:
        return False
    return not isinstance(step, BaseEstimator) or (
        step.get_metadata_routing().fit.requests.get("exog") is not False
    )


def _has_paths(piped: "Piped") -> bool:
    return hasattr(final_step(piped.pipeline), "sample")


class Piped(BaseEstimator):
    """Each transformer is undone on the past and the future together, as a filter needs."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline

    def fit(self, X: Any, y: None = None, **regressors: Any) -> Self:
        *transformers, self._last = _steps(self.pipeline)
        self._undone: list[tuple[Any, Any]] = []  # each transformer, and its output
        for step in transformers:
            output = step.fit(X).transform(X)
            if hasattr(step, "inverse_transform"):
                self._undone.append((step, output))
            elif not _keeps_the_values(X, output):
                raise ValueError(
                    f"{type(step).__name__} has no inverse_transform, so the forecasts cannot be "
                    "compared with the data. Apply it to X before the backtest."
                )
            X = output
        self._last.fit(X, **regressors)
        self._past = np.asarray(X, dtype=float).reshape(len(X), -1)
        return self

    def forecast(self, horizon: int, **regressors: Any) -> Array:
        return self._in_the_inputs_units(self._last.forecast(horizon, **regressors), horizon)

    @available_if(_has_paths)
    def sample(
        self, horizon: int, n_paths: int, random_state: Any = None, **regressors: Any
    ) -> Array:
        paths = self._last.sample(horizon, n_paths, random_state=random_state, **regressors)
        return np.array([self._in_the_inputs_units(path, horizon) for path in np.asarray(paths)])

    def forecast_interval(self, horizon: int, level: float, **regressors: Any) -> Any:
        """Return a band, or None if the last step can give none in the input's units."""
        if not self._undone and hasattr(self._last, "forecast_interval"):
            return self._last.forecast_interval(horizon, level, **regressors)
        if not _has_paths(self):
            return None
        tails = [(1 - level) / 2, (1 + level) / 2]
        return np.quantile(self.sample(horizon, BAND_PATHS, 0, **regressors), tails, axis=0)

    def _in_the_inputs_units(self, future: Any, horizon: int) -> Array:
        values = np.vstack([self._past, np.asarray(future, dtype=float).reshape(horizon, -1)])
        values = interpolated(values, np.isnan(values[:, 0]))
        for step, output in reversed(self._undone):
            labels = Labels.of(output)
            if labels.rows is not None:
                labels = labels._replace(rows=labels.rows.append(labels.following(horizon).rows))
            values = np.asarray(step.inverse_transform(labels.attach(values)), dtype=float)
            values = values.reshape(len(values), -1)
        return values[-horizon:]


def _steps(step: Any) -> list[Any]:
    if isinstance(step, Pipeline):
        return [one for _, inner in step.steps for one in _steps(inner)]
    return [] if step is None or step == "passthrough" else [step]


def _keeps_the_values(X: Any, output: Any) -> bool:
    """Say whether a step at most filled the gaps."""
    before, after = (np.asarray(one, dtype=float).ravel() for one in (X, output))
    return len(before) == len(after) and bool(np.all(np.isnan(before) | (before == after)))
