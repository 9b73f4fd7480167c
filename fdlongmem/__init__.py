"""Long memory in time series of curves: estimates, bias correction and intervals."""

from . import datasets, diagnostics, plot, study
from .bootstrap import FunctionalSieveBootstrap, SieveBootstrapBiasCorrector
from .comparison import compare
from .forecasting import FARFIMA
from .memory import (
    DFA,
    LPWN,
    AutoMemory,
    ExactLocalWhittle,
    LocalWhittle,
    LogPeriodogram,
    PooledMemory,
    RescaledRange,
)
from .preprocessing import CurveImputer, FractionalDifferencer, FunctionalPCA

__version__ = "0.1.0"

__all__ = [
    "DFA",
    "FARFIMA",
    "LPWN",
    "AutoMemory",
    "CurveImputer",
    "ExactLocalWhittle",
    "FractionalDifferencer",
    "FunctionalPCA",
    "FunctionalSieveBootstrap",
    "LocalWhittle",
    "LogPeriodogram",
    "PooledMemory",
    "RescaledRange",
    "SieveBootstrapBiasCorrector",
    "compare",
    "datasets",
    "diagnostics",
    "plot",
    "study",
]
