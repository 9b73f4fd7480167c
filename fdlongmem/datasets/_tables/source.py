"""A file's bytes, unpacked within the size limit, and what kind of file they are."""

import codecs
import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeAlias

from ..._labels.provenance import file_name
from ..._messages.advice import InputError
from ..._messages.text import listing
from ..._messages.warnings import collect_warnings
from ..._validation.limits import MAX_FILE_BYTES


class Opened:
    """A file's unpacked bytes, and what has been parsed of them, so that nothing is read twice."""

    def __init__(self, source: Any) -> None:
        self.name, self.data = file_name(source), read_bytes(source)
        self.path = source
        self.kind = kind_of_file(self.data)
        self.parsed: dict[Any, Any] = {}

    def once(self, key: Any, parse: Callable[[], Any]) -> Any:
        """Return what `parse` gives, and repeat its warnings, but call it only the first time."""
        if key not in self.parsed:
            with collect_warnings() as caught:
                self.parsed[key] = parse(), caught
        result, caught = self.parsed[key]
        for notice in caught.values():
            notice.issue()
        return result


Source: TypeAlias = str | os.PathLike[str] | IO[Any] | Opened

_KINDS = {
    "xlsx": rb"PK\x03\x04",
    "xls": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1[\x00-\x1f]",
    "stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")
_NOT_THE_TABLE = re.compile(
    r"__macosx/|(^|/)\.|read_?me|licen[cs]e|meta_?data|\.(pdf|docx?|html?|md|json|png)$"
)
_CHUNK = 2**20
_INSPECTED = 2**16


def opened(source: Source) -> Opened:
    return source if isinstance(source, Opened) else Opened(source)


def read_bytes(source: Any) -> bytes:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            data = _read_within_limit(file)
    elif hasattr(source, "read"):
        data = _read_within_limit(source)
    else:
        raise InputError(f"Pass a file's path or an open file; got {type(source).__name__}.")
    data = _unzipped(data) if kind_of_file(data) == "xlsx" else data
    return _gunzipped(data) if data.startswith(b"\x1f\x8b") else data


def kind_of_file(data: bytes) -> str:
    return next((kind for kind, start in _KINDS.items() if re.match(start, data)), "text")


def check_size(n_bytes: int) -> None:
    if n_bytes > MAX_FILE_BYTES:
        raise InputError(
            f"The file is too large: the limit is {MAX_FILE_BYTES // 2**20} MiB, unpacked. Split "
            "it, or read it with pandas and pass the DataFrame."
        )


def as_utf8(data: bytes, encoding: str | None) -> bytes:
    """Return the text in UTF-8 with plain line ends; without a copy, if it is that already."""
    if encoding is not None or not data.isascii() or b"\0" in data:
        try:
            text = _detect_and_decode(data) if encoding is None else data.decode(encoding)
        except (UnicodeError, LookupError) as error:
            cause = f"The file's text cannot be decoded ({error}). Set "
            raise InputError(cause, {"encoding": ...}, ".") from None
        data = text.lstrip("\ufeff").encode(errors="replace")
    if _BINARY.search(data, 0, _INSPECTED) or b"\0" in data:
        raise InputError(
            "The file is not a table that can be read: it is not text, a workbook, Parquet or "
            "Stata. Save it as CSV."
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a")


def _read_within_limit(file: Any) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(content.tell())
    return content.getvalue()


def _gunzipped(data: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            return _read_within_limit(file)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"The gzip file is damaged ({error}). Download it again.") from None


def _unzipped(data: bytes) -> bytes:
    """Return the one table in a zip archive, or the archive itself if it is a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [member.filename for member in archive.infolist() if not member.is_dir()]
            if "[Content_Types].xml" in names or "mimetype" in names:
                return data
            tables = [name for name in names if not _NOT_THE_TABLE.search(name.lower())] or names
            if len(tables) != 1:
                held = listing(PurePosixPath(name).name for name in tables)
                raise InputError(
                    f"The zip archive holds {len(tables)} files, not one table: {held}. Unzip it, "
                    "and pass the one that you want."
                )
            check_size(archive.getinfo(tables[0]).file_size)
            with archive.open(tables[0]) as file:
                return _read_within_limit(file)
    except InputError:
        raise
    except Exception as error:  # zipfile has a kind of error for each kind of damage
        raise InputError(
            f"The zip or xlsx file is damaged or locked ({error}). Download it again, or unzip it."
        ) from None


def _detect_and_decode(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:400]
    for first, encoding in enumerate(["utf-16-be", "utf-16-le"]):
        zeros, others = head[first::2].count(0), head[1 - first :: 2].count(0)
        if zeros > len(head) / 4 and others < len(head) / 40:
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:  # code pages agree on digits, so only labels can suffer
        return data.decode("cp1252", errors="replace")
