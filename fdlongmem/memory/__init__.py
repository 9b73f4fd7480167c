"""Estimators of the memory parameter d."""

from ._dfa import DFA
from ._exact_local_whittle import ExactLocalWhittle
from ._local_whittle import LocalWhittle
from ._log_periodogram import LogPeriodogram
from ._lpwn import LPWN
from ._rescaled_range import RescaledRange

__all__ = ["DFA", "LPWN", "ExactLocalWhittle", "LocalWhittle", "LogPeriodogram", "RescaledRange"]
