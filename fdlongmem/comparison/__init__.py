"""Several estimators, each with its bias correction, in one table."""

from ._compare import compare

__all__ = ["compare"]
