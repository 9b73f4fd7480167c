"""Returning text, or writing it to the file that the user names."""

import os
from pathlib import Path
from typing import Any, TypeAlias

from .settings import check_folder_of

Target: TypeAlias = str | os.PathLike[str] | None


def written(text: str, path: Target) -> Any:
    if path is None:
        return text
    target = Path(path).expanduser()
    check_folder_of(target)
    target.write_text(text, encoding="utf-8", errors="replace")
    return target
