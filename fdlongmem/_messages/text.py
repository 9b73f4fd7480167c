"""Users' text on its way into a message, or into a CSV file that a spreadsheet may open."""

import textwrap
import unicodedata
from collections.abc import Iterable
from typing import Any

_CLOSING_MARKS = " .,;:!?*'\"\u3001\u3002"  # not + or -, which end credit ratings
_MARKED_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def paragraph(text: str, bullet: str = "") -> str:
    """Wrap text to fit 80 columns."""
    return textwrap.fill(
        text, 79, initial_indent=bullet, subsequent_indent=" " * len(bullet), break_on_hyphens=False
    )


def in_words(items: Iterable[object], last: str = "and") -> str:
    *others, final = map(str, items)
    return f"{', '.join(others)} {last} {final}" if others else final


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


def spelling(name: object) -> str:
    """Return a name without its case, accents, Unicode form, spacing and closing punctuation."""
    letters = unicodedata.normalize("NFKD", str(name)).casefold().replace("\u2019", "'")
    plain = "".join(one for one in letters if not _is_a_mark(one))
    return " ".join(plain.split()).rstrip(_CLOSING_MARKS)


def _is_a_mark(letter: str) -> bool:
    """Say whether it is a Latin accent, or is invisible."""
    return "\u0300" <= letter <= "\u036f" or unicodedata.category(letter) == "Cf"
