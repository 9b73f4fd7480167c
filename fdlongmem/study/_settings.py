"""What decides a study's rows, described in JSON's terms so that two studies can be compared."""

import hashlib
import inspect
import json
import platform
from collections.abc import Mapping
from functools import partial
from types import CodeType, FunctionType
from typing import Any

import numpy as np
import pandas as pd
import scipy
import sklearn
from sklearn.base import clone

from .. import __version__
from ..memory import LogPeriodogram
from ..memory._wrapping import sets_terms_aside

_NO_EFFECT_ON_RESULTS = ("n_jobs", "verbose", "random_state")
_AS_IN_FORMAT_1 = {"detrend": None, "robust": False}  # of AutoMemory and PooledMemory
_DEEPEST = 30


def versions() -> dict[str, str]:
    libraries = {module.__name__: module.__version__ for module in (np, scipy, sklearn)}
    return {"fdlongmem": __version__, "python": platform.python_version(), **libraries}


def differences(stored: dict[str, Any], settings: dict[str, Any]) -> list[str]:
    """Return the settings that are not the stored ones. From format 2, 1 is not 1.0."""
    version = stored["format_version"]
    spelled = partial(json.dumps, sort_keys=True) if version > 1 else lambda value: value
    described = describe(settings, version)
    keys = dict.fromkeys([*settings, "simulator"])
    return [key for key in keys if spelled(described.get(key)) != spelled(stored.get(key))]


def as_in_format_1(estimator: Any) -> Any:
    """Return a clone in which AutoMemory and PooledMemory, at any depth, set nothing aside."""
    estimator = clone(estimator)
    for part in [estimator, *estimator.get_params().values()]:
        if sets_terms_aside(part) and part.detrend in ("auto", None):
            part.set_params(**_AS_IN_FORMAT_1)
    return estimator


def describe(value: Any, version: int, depth: int = 0) -> Any:
    inner = partial(describe, version=version, depth=depth + 1)
    if depth > _DEEPEST:
        return "..."
    if hasattr(value, "get_params") and not isinstance(value, type):
        return {type(value).__qualname__: inner(_arguments(value, version))}
    if isinstance(value, np.ndarray | np.generic | pd.Index | pd.Series):
        return inner(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): inner(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [inner(item) for item in value]
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and np.isfinite(value):
        return value
    name = getattr(value, "__qualname__", None) or repr(value).partition(" at 0x")[0]
    contents = _contents(value) if version > 1 else None
    if contents is None:
        return name
    digest = hashlib.sha256(json.dumps(inner(contents), sort_keys=True).encode()).hexdigest()
    return f"{getattr(value, '__qualname__', type(value).__qualname__)} {digest[:16]}"


def _arguments(estimator: Any, version: int) -> dict[str, Any]:
    """Return every argument or, for format 1, those that differ from their defaults then."""
    given = estimator.get_params(deep=False)
    given = {name: value for name, value in given.items() if name not in _NO_EFFECT_ON_RESULTS}
    if isinstance(estimator, LogPeriodogram) and not estimator.trim:  # which came after format 2
        given.pop("trim", None)
    if given.get("prior", True) is None and type(estimator).__module__.startswith("fdlongmem."):
        del given["prior"]  # as did this
    if version > 1:
        return given
    parameters = inspect.signature(type(estimator).__init__).parameters
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    defaults |= _AS_IN_FORMAT_1 if sets_terms_aside(estimator) else {}
    return {
        name: value
        for name, value in given.items()
        if name not in defaults or describe(value, 1) != describe(defaults[name], 1)
    }


def _contents(value: Any) -> Any:
    """Return what tells a value from others of its name, or None if the name is enough."""
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, CodeType):
        return value.co_code.hex(), value.co_consts, value.co_names
    if isinstance(value, FunctionType):
        if "<" not in value.__qualname__ and value.__module__ != "__main__":
            return value.__module__
        outer = inspect.getclosurevars(value)
        names = {**outer.globals, **outer.nonlocals}
        used = {name: item for name, item in names.items() if item is not value}
        return value.__code__, value.__defaults__, value.__kwdefaults__, used
    if inspect.ismodule(value):
        return value.__name__
    return getattr(value, "__dict__", None) if type(value).__repr__ is object.__repr__ else None
