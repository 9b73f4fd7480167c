"""Users' text on its way into a CSV file, where a spreadsheet might run it as a formula."""

from typing import Any

_MARKED_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def as_text(cell: Any) -> Any:
    """Put an apostrophe before text that could be a formula. Numbers pass unchanged."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_MARKED_STARTS) else cell


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell.removeprefix("'")
