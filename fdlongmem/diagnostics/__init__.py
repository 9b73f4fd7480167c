"""Checks on the data and on a fit, and how an estimate varies with settings, grid and time."""

from ._acf import functional_acf
from ._check import check
from ._prior_sensitivity import prior_sensitivity
from ._profiles import memory_profile, rolling_memory
from ._sensitivity import bandwidth_sensitivity

__all__ = [
    "bandwidth_sensitivity",
    "check",
    "functional_acf",
    "memory_profile",
    "prior_sensitivity",
    "rolling_memory",
]
