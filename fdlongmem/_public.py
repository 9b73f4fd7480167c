"""The names that ``import fdlongmem`` gives."""

import fdlongmem.datasets as datasets
import fdlongmem.diagnostics as diagnostics
import fdlongmem.plot as plot
import fdlongmem.study as study

from ._advice import InputError
from .bootstrap import FunctionalSieveBootstrap, SieveBootstrapBiasCorrector
from .comparison import compare
from .detrending import Detrender
from .forecasting import FARFIMA
from .memory import (
    DFA,
    LPWN,
    AutoMemory,
    ExactLocalWhittle,
    LocalWhittle,
    LogPeriodogram,
    MemoryEstimator,
    PooledMemory,
    RescaledRange,
)
from .preprocessing import CurveImputer, FractionalDifferencer, FunctionalPCA

__all__ = [
    "DFA",
    "FARFIMA",
    "LPWN",
    "AutoMemory",
    "CurveImputer",
    "Detrender",
    "ExactLocalWhittle",
    "FractionalDifferencer",
    "FunctionalPCA",
    "FunctionalSieveBootstrap",
    "InputError",
    "LocalWhittle",
    "LogPeriodogram",
    "MemoryEstimator",
    "PooledMemory",
    "RescaledRange",
    "SieveBootstrapBiasCorrector",
    "compare",
    "datasets",
    "diagnostics",
    "plot",
    "study",
]
