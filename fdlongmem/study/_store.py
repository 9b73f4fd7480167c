"""A study's directory: its settings in study.json, and its rows in CSV files under rows/.

docs/study.md describes the format. Every file is replaced whole, so a kill never leaves half of
one, and a replication's rows always share a file.
"""

import csv
import inspect
import io
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._text import as_text, from_text
from ._design import Cell
from ._replication import Row

FORMAT_VERSION = 1
SETTINGS_FILE = "study.json"
REPLICATIONS_PER_FILE = 100
_UNFINISHED = ".tmp"
_NO_EFFECT_ON_RESULTS = ("n_jobs", "verbose", "random_state")


def load_study(directory: str | os.PathLike[str]) -> pd.DataFrame:
    """Return the rows stored by `run_study`, whether or not the study has finished."""
    store = Store(directory)
    settings = store.read_settings()
    if settings is None:
        raise ValueError(f"{directory} holds no study: it has no {SETTINGS_FILE}.")
    return as_table(store.read_rows(), [Cell(*cell) for cell in settings["cells"]])


def as_table(rows: Iterable[Row], cells: list[Cell]) -> pd.DataFrame:
    rank: dict[Any, int] = {cell: position for position, cell in enumerate(cells)}
    ordered = sorted(rows, key=lambda row: (rank[row[:4]], row.replication))
    return pd.DataFrame(ordered, columns=list(Row._fields))


def describe(value: Any) -> Any:
    """Describe an estimator in JSON's terms, by the arguments that differ from its defaults."""
    if hasattr(value, "get_params") and not isinstance(value, type):
        defaults = inspect.signature(type(value).__init__).parameters
        changed = {
            name: describe(given)
            for name, given in value.get_params(deep=False).items()
            if name not in _NO_EFFECT_ON_RESULTS
            and (name not in defaults or describe(given) != describe(defaults[name].default))
        }
        return {type(value).__qualname__: changed}
    if isinstance(value, np.ndarray | np.generic | pd.Index | pd.Series):
        return describe(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): describe(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [describe(item) for item in value]
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and np.isfinite(value):
        return value
    return getattr(value, "__qualname__", None) or repr(value).partition(" at 0x")[0]


class Store:
    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self.directory = Path(directory).expanduser()

    def read_settings(self) -> dict[str, Any] | None:
        path = self.directory / SETTINGS_FILE
        if not path.exists():
            return None
        try:
            settings = json.loads(path.read_text(encoding="utf-8"))
            version = settings["format_version"]
        except (ValueError, KeyError, TypeError):
            raise ValueError(f"{path} is damaged, or is not a study's settings file.") from None
        if version != FORMAT_VERSION:
            raise ValueError(
                f"{path} has format version {version}, and this fdlongmem reads version "
                f"{FORMAT_VERSION}. Upgrade fdlongmem."
            )
        return settings

    def claim(self, settings: dict[str, Any]) -> None:
        """Start a study here, or check that the one here has these settings."""
        settings = {"format_version": FORMAT_VERSION, **describe(settings)}
        stored = self.read_settings()
        if stored is None:
            if any(self.directory.glob("rows/*.csv")):
                raise ValueError(
                    f"{self.directory} has rows/ but no {SETTINGS_FILE}. Use another directory."
                )
            (self.directory / "rows").mkdir(parents=True, exist_ok=True)
            lines = [f" {json.dumps(key)}: {json.dumps(item)}" for key, item in settings.items()]
            _replace(self.directory / SETTINGS_FILE, "{\n" + ",\n".join(lines) + "\n}\n")
        elif differing := [key for key in settings if settings[key] != stored.get(key)]:
            raise ValueError(
                f"{self.directory} holds a study with other settings ({', '.join(differing)}). "
                f"Repeat those in its {SETTINGS_FILE} to resume it, or use another directory."
            )

    def read_rows(self) -> list[Row]:
        return [row for path in sorted(self.directory.glob("rows/T*.csv")) for row in _read(path)]

    def add(self, rows: list[Row]) -> None:
        """Store one replication's rows."""
        length, d, ar, ma, replication = rows[0][:5]
        part = replication // REPLICATIONS_PER_FILE
        path = self.directory / "rows" / f"T{length}_d{d}_ar{ar}_ma{ma}_part{part}.csv"
        text = io.StringIO()
        text.write(path.read_text("utf-8") if path.exists() else ",".join(Row._fields) + "\n")
        csv.writer(text, lineterminator="\n").writerows(map(as_text, row) for row in rows)
        _replace(path, text.getvalue())


def _read(path: Path) -> list[Row]:
    readers = [from_text if kind is str else kind for kind in Row.__annotations__.values()]
    try:
        with path.open(encoding="utf-8", newline="") as file:
            header, *records = csv.reader(file)
        if tuple(header) != Row._fields:
            raise ValueError("its columns are not a study's")
        return [
            Row._make(read(cell) for read, cell in zip(readers, record, strict=True))
            for record in records
        ]
    except (ValueError, csv.Error) as error:
        raise ValueError(
            f"{path} is damaged ({error}). Delete it, and run the study again to redo its rows."
        ) from None


def _replace(path: Path, text: str) -> None:
    unfinished = path.with_suffix(_UNFINISHED)
    with unfinished.open("w", encoding="utf-8", newline="") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    unfinished.replace(path)
