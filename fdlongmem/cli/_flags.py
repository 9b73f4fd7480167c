"""Messages as the command words them, with each remedy as flags that can be pasted."""

import shlex
from typing import Any

from .._messages.advice import Remedy, for_the_command


def in_flags(message: str) -> str:
    return " ".join(for_the_command(message, as_flags).split())


def as_flags(remedy: Remedy) -> str:
    return " ".join(words for name, value in remedy.items() for words in _flags(name, value))


def _flags(name: str, value: Any) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if value is ... or value is True:
        return [flag]
    if value is False and name == "time":
        return ["--time none"]
    if value is False and name == "dayfirst":
        return ["--no-dayfirst"]
    if name == "years":
        value = "-".join("" if year is None else str(year) for year in value)
    elif isinstance(value, dict):
        value = [
            f"{column}={one}"
            for column, wanted in value.items()
            for one in (wanted if isinstance(wanted, list) else [wanted])
        ]
    texts = [
        "none" if one is None else str(one)
        for one in (value if isinstance(value, list) else [value])
    ]
    return [flag + ("=" if text.startswith("-") else " ") + shlex.quote(text) for text in texts]
