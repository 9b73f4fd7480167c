"""Users' text on its way into a message, or into a CSV file that a spreadsheet may open."""

from collections.abc import Iterable
from typing import Any

_MARKED_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def listing(items: Iterable[object], most: int = 12) -> str:
    texts = list(map(str, items))
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def as_text(cell: Any) -> Any:
    """Put an apostrophe before text that could be a formula. Numbers pass unchanged."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_MARKED_STARTS) else cell


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell.removeprefix("'")
