"""The names that ``import fdlongmem`` gives."""

from . import datasets, diagnostics, inference, plot, study
from ._messages.advice import InputError
from .analysis import Analysis, analyze
from .bootstrap import FunctionalSieveBootstrap, SieveBootstrapBiasCorrector
from .comparison import compare
from .detrending import Detrender
from .forecasting import FARFIMA
from .memory import (
    DFA,
    LPWN,
    AutoMemory,
    ExactLocalWhittle,
    HouPerron,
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
    "Analysis",
    "AutoMemory",
    "CurveImputer",
    "Detrender",
    "ExactLocalWhittle",
    "FractionalDifferencer",
    "FunctionalPCA",
    "FunctionalSieveBootstrap",
    "HouPerron",
    "InputError",
    "LocalWhittle",
    "LogPeriodogram",
    "MemoryEstimator",
    "PooledMemory",
    "RescaledRange",
    "SieveBootstrapBiasCorrector",
    "analyze",
    "compare",
    "datasets",
    "diagnostics",
    "inference",
    "plot",
    "study",
]
