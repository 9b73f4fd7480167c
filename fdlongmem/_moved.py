"""Modules that released pickles name, and where their contents are now."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "fdlongmem._advice": "fdlongmem._messages.advice",
    "fdlongmem._numerics.farfima": "fdlongmem._released.forecaster.model",
    "fdlongmem._numerics.grid_noise": "fdlongmem._released.forecaster.grid_noise",
    "fdlongmem.detrending._whitening": "fdlongmem._released.whitening",
    "fdlongmem.forecasting._grid_noise": "fdlongmem._released.forecaster.grid_noise",
    "fdlongmem.forecasting._model": "fdlongmem._released.forecaster.model",
    "fdlongmem.forecasting._passing_noise": "fdlongmem._released.forecaster.passing_noise",
    "fdlongmem.forecasting._past": "fdlongmem._released.forecaster.shocks",
    "fdlongmem.forecasting._shocks": "fdlongmem._released.forecaster.shocks",
}


class MovedModules:
    """An import hook that answers to each old name with the new module."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
