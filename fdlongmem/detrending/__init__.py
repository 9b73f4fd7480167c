"""What is not memory: polynomials, seasons and level shifts, and their removal."""

from ._detrender import Detrender

__all__ = ["Detrender"]
