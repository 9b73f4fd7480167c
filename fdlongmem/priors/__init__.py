"""What a user assumes, and the statement of every assumption that a fit used."""

from ._prior import Prior

__all__ = ["Prior"]
