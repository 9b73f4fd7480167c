"""One replication: simulate a sample, and record what each estimator makes of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from joblib import parallel_config
from sklearn.base import clone

from .._messages.warnings import collect_warnings, one_of_each_kind
from .._numerics import Array
from ..bootstrap import SieveBootstrapBiasCorrector
from ..datasets import make_farfima
from ..memory._intervals import interval_columns
from ..memory._wrapping import estimate_of, final_step, is_corrector, seeded
from ._design import N_POINTS, Cell

LEVELS = (0.8, 0.95)


class Row(NamedTuple):
    """The columns of a study's results."""

    n_curves: int
    d: float
    ar_strength: float
    ma_strength: float
    replication: int
    estimator: str
    estimate: float = math.nan
    lower_80: float = math.nan
    upper_80: float = math.nan
    lower_95: float = math.nan
    upper_95: float = math.nan
    interval: str = "none"
    warning: str = ""
    error: str = ""


@dataclass
class Replicator:
    estimators: dict[str, Any]
    n_bootstrap: int
    entropy: int
    simulator: Callable[[int, float, int], Any] | None = None

    def __call__(self, task: tuple[Cell, int]) -> list[Row]:
        cell, replication = task
        data_seed, fit_seed = cell.seeds(self.entropy, replication)
        with parallel_config(backend="sequential"):
            curves = (
                make_farfima(**cell._asdict(), n_points=N_POINTS, random_state=data_seed)
                if self.simulator is None
                else _simulated(self.simulator, cell, data_seed)
            )
            return [
                Row(*cell, replication, label, **fields)
                for name in self.estimators
                for label, fields in self._fit(name, curves, fit_seed).items()
            ]

    def _fit(self, name: str, curves: Array, seed: int) -> dict[str, dict[str, Any]]:
        """Return the fields of each row. A corrector called BC-x gives the row x as well."""
        estimator = seeded(clone(self.estimators[name]), seed, replace=True)
        step = final_step(estimator)
        raw_name = name.removeprefix("BC-")
        corrects = is_corrector(step)
        with_raw = corrects and raw_name not in self.estimators
        rows: dict[str, dict[str, Any]] = {raw_name: {}, name: {}} if with_raw else {name: {}}
        error = ""
        with collect_warnings() as caught:
            try:
                estimator.fit(curves.copy())
                rows[name]["estimate"] = estimate_of(estimator)
                if with_raw:
                    rows[raw_name] = {"estimate": step.d_raw_, **_percentiles(step)}
                if hasattr(step, "conf_int"):
                    rows[name] |= _intervals("normal" if corrects else "own", step.conf_int)
                elif self.n_bootstrap:
                    rows[name] |= _percentiles(self._bootstrap(estimator, seed).fit(curves))
            except Exception as failure:
                error = f"{type(failure).__name__}: {failure}"
        said = " ".join(notice.tallied for notice in one_of_each_kind(caught.values()).values())
        notes = {"warning": _one_line(said), "error": _one_line(error)}
        return {label: fields | notes for label, fields in rows.items()}

    def _bootstrap(self, estimator: Any, seed: int) -> SieveBootstrapBiasCorrector:
        return SieveBootstrapBiasCorrector(
            estimator, n_bootstrap=self.n_bootstrap, random_state=seed
        )


def _simulated(simulator: Callable[[int, float, int], Any], cell: Cell, seed: Any) -> Any:
    seed = int(np.random.default_rng(seed).integers(2**31))  # which any generator accepts
    curves = simulator(cell.n_curves, cell.d, seed)
    if np.ndim(curves) not in (1, 2) or len(curves) != cell.n_curves:
        raise ValueError(
            f"simulator must return {cell.n_curves} curves, one to a row, or a series of that "
            f"length; it gave the shape {np.shape(curves)}."
        )
    return curves if hasattr(curves, "shape") else np.asarray(curves)


def fingerprint(simulator: Callable[[int, float, int], Any], cell: Cell) -> list[str]:
    """Return a few figures of one sample, which change if the simulator's workings do."""
    values = np.nan_to_num(np.asarray(_simulated(simulator, cell, 0), dtype=float))
    return [
        f"{figure:.6g}" for figure in (values.size, values.std(), *np.quantile(values, [0.1, 0.9]))
    ]


def _one_line(message: str) -> str:
    return " ".join(message.split())


def _percentiles(corrector: SieveBootstrapBiasCorrector) -> dict[str, Any]:
    return _intervals("percentile", partial(corrector.conf_int, method="percentile"))


def _intervals(kind: str, interval: Callable[[float], tuple[float, float]]) -> dict[str, Any]:
    bounds = {name: float(bound) for name, bound in interval_columns(interval, LEVELS).items()}
    return {"interval": kind, **bounds}
