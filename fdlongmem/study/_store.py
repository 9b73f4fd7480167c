"""A study's directory: its settings in study.json, and its rows in CSV files under rows/.

docs/study.md describes the format. Every file is replaced whole, so a kill never leaves half of
one, and a replication's rows always share a file.
"""

import csv
import io
import json
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from .._messages.text import as_text, from_text
from ._design import Cell
from ._replication import Row
from ._settings import describe, differences, versions

FORMAT_VERSION = 2
SETTINGS_FILE = "study.json"
LOCK_FILE = "study.lock"
REPLACE_TRIES = 100
REPLICATIONS_PER_FILE = 100
_UNFINISHED = ".tmp"


def load_study(directory: str | os.PathLike[str]) -> pd.DataFrame:
    """Return the rows stored by `run_study`, whether or not the study has finished.

    Parameters
    ----------
    directory : path

    Returns
    -------
    DataFrame
        The rows so far, each once, with the columns that `run_study` returns.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from fdlongmem import LocalWhittle, study
    >>> design = {"n_curves": [100], "d": [0.2, 0.4], "ar_strength": [0], "ma_strength": [0]}
    >>> with TemporaryDirectory() as folder:
    ...     rows = study.run_study(
    ...         **design, estimators=[LocalWhittle()], n_replications=3, directory=folder
    ...     )
    ...     len(study.load_study(folder))
    6
    """
    store = Store(directory)
    settings = store.read_settings()
    if settings is None:
        raise ValueError(f"{directory} holds no study: it has no {SETTINGS_FILE}.")
    return as_table(store.read_rows(), [Cell(*cell) for cell in settings["cells"]])


def as_table(rows: Iterable[Row], cells: list[Cell]) -> pd.DataFrame:
    rank: dict[Any, int] = {cell: position for position, cell in enumerate(cells)}
    in_design = (row for row in rows if row[:4] in rank)
    ordered = sorted(in_design, key=lambda row: (rank[row[:4]], row.replication))
    return pd.DataFrame(ordered, columns=list(Row._fields))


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
        if version not in range(1, FORMAT_VERSION + 1):
            raise ValueError(
                f"{path} has format version {version}, and this fdlongmem reads up to "
                f"{FORMAT_VERSION}. Upgrade fdlongmem."
            )
        return settings

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs out. The operating system frees the lock if this one is killed."""
        self.directory.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.directory / LOCK_FILE, timeout=0)
        try:
            if os.access(self.directory, os.W_OK):  # a finished study may be read-only
                lock.acquire()
        except Timeout:
            raise RuntimeError(
                f"Another run is using {self.directory}. Wait for it, or use another directory."
            ) from None
        try:
            yield
        finally:
            lock.release()

    def claim(self, settings: dict[str, Any], code: dict[str, Any] | None) -> None:
        """Start a study here, or check that the one here has these settings."""
        stored = self.read_settings()
        if stored is None:
            if any(self.directory.glob("rows/*.csv")):
                raise ValueError(
                    f"{self.directory} has rows/ but no {SETTINGS_FILE}. Use another directory."
                )
            (self.directory / "rows").mkdir(parents=True, exist_ok=True)
            stored = {"format_version": FORMAT_VERSION, "versions": versions()}
            stored |= describe(settings, FORMAT_VERSION) | ({"code": code} if code else {})
            lines = [f" {json.dumps(key)}: {json.dumps(item)}" for key, item in stored.items()]
            _replace(self.directory / SETTINGS_FILE, "{\n" + ",\n".join(lines) + "\n}\n")
        elif differing := differences(stored, settings):
            raise ValueError(
                f"{self.directory} holds a study with other settings ({', '.join(differing)}). "
                f"Repeat those in its {SETTINGS_FILE} to resume it, or use another directory."
            )

    def read_rows(self) -> list[Row]:
        """Return each row once. A row's own file counts before any copy of it."""
        rows: dict[tuple[Any, ...], Row] = {}
        for path in sorted(self.directory.glob("rows/T*.csv")):
            for row in _read(path):
                if row[:6] not in rows or path.name == _file_name(row):
                    rows[row[:6]] = row
        return list(rows.values())

    def add(self, rows: list[Row]) -> None:
        """Store one replication's rows."""
        path = self.directory / "rows" / _file_name(rows[0])
        path.parent.mkdir(exist_ok=True)
        text = io.StringIO()
        text.write(path.read_text("utf-8") if path.exists() else ",".join(Row._fields) + "\n")
        csv.writer(text, lineterminator="\n").writerows(map(as_text, row) for row in rows)
        _replace(path, text.getvalue())


def _file_name(row: Row) -> str:
    part = row.replication // REPLICATIONS_PER_FILE
    return f"T{row.n_curves}_d{row.d}_ar{row.ar_strength}_ma{row.ma_strength}_part{part}.csv"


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
    for _ in range(REPLACE_TRIES):
        with suppress(PermissionError):  # Windows refuses while another process reads the file
            unfinished.replace(path)
            return
        time.sleep(0.05)
    unfinished.replace(path)
