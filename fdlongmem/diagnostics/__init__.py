"""Checks on the data, and on how an estimate varies with its settings, the grid and time."""

from ._acf import functional_acf
from ._profiles import memory_profile, rolling_memory
from ._sensitivity import bandwidth_sensitivity

__all__ = ["bandwidth_sensitivity", "functional_acf", "memory_profile", "rolling_memory"]
