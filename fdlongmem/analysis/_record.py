"""What another person needs to reproduce an analysis."""

import hashlib
import platform
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

import numpy as np
from sklearn.base import clone

from .. import __version__
from .._labels.frames import Labels
from .._labels.provenance import facts_of, source_of
from .._numerics import Array
from .._validation.axes import label_text
from .._validation.populations import is_group
from ..memory._wrapping import nested_parameters

DEPENDENCIES = ("numpy", "scipy", "pandas", "scikit-learn")


def size_and_span(X: Any, shape: tuple[int, ...]) -> str:
    rows = Labels.of(X).rows
    span = "" if rows is None else f", {label_text(rows[0])} to {label_text(rows[-1])}"
    return f"{shape[0]:,} x {shape[1]:,}{span}"


def data_record(X: Any, curves: Array) -> dict[str, str]:
    return {
        "Source": source_of(X) or "a table passed in Python",
        "Curves": size_and_span(X, curves.shape),
        "SHA-256 of the values": hashlib.sha256(curves.astype("<f8").tobytes()).hexdigest(),
    }


def settings_record(estimators: dict[str, Any], n_bootstrap: int, seed: int) -> dict[str, str]:
    return model_record(
        estimators.values(), {"Bootstrap replicates": str(n_bootstrap), "Seed": str(seed)}
    )


def model_record(estimators: Iterable[Any], settings: dict[str, str]) -> dict[str, str]:
    versions = ", ".join(f"{name} {version(name)}" for name in DEPENDENCIES)
    return {
        "Estimators": "; ".join(map(_call, estimators)),
        **settings,
        "Version": f"fdlongmem {__version__} (Python {platform.python_version()}, {versions})",
    }


def _call(estimator: Any) -> str:
    """Return the call that builds an estimator, on one line."""
    grids = nested_parameters(estimator, "grid")
    plain = {key: np.asarray(grid).tolist() for key, grid in grids.items() if grid is not None}
    return " ".join(repr(clone(estimator).set_params(**plain)).split())


def subject_of(X: Any) -> str:
    """Return the population that a file's title names, or nothing; or a group's size and sex."""
    if is_group(X):
        sex, *others = {facts_of(curves).get("sex") for curves in X.values()}
        return f"{len(X)} populations" + (f", {sex} mortality" if sex and not others else "")
    facts = facts_of(X)
    return f"{facts['country']}, {facts['sex']} mortality" if facts.get("country") else ""
