"""Estimators of the memory parameter d."""

from ._arfima import ARFIMA
from ._auto_memory import AutoMemory
from ._base import MemoryEstimator
from ._dfa import DFA
from ._exact_local_whittle import ExactLocalWhittle
from ._hou_perron import HouPerron
from ._identified import MemoryBetween
from ._local_whittle import LocalWhittle
from ._log_periodogram import LogPeriodogram
from ._lpwn import LPWN
from ._pooled_memory import PooledMemory
from ._rescaled_range import RescaledRange
from ._response import HalfLife

__all__ = [
    "ARFIMA",
    "DFA",
    "LPWN",
    "AutoMemory",
    "ExactLocalWhittle",
    "HalfLife",
    "HouPerron",
    "LocalWhittle",
    "LogPeriodogram",
    "MemoryBetween",
    "MemoryEstimator",
    "PooledMemory",
    "RescaledRange",
]
