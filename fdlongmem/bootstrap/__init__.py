"""The functional sieve bootstrap, and the bias correction built on it."""

from ._corrector import SieveBootstrapBiasCorrector
from ._sieve import FunctionalSieveBootstrap

__all__ = ["FunctionalSieveBootstrap", "SieveBootstrapBiasCorrector"]
