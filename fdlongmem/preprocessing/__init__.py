"""Transformers of curves."""

from ._differencer import FractionalDifferencer
from ._fpca import FunctionalPCA
from ._imputer import CurveImputer

__all__ = ["CurveImputer", "FractionalDifferencer", "FunctionalPCA"]
