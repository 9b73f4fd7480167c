"""A file's bytes, unpacked within the size limit, and its text."""

import codecs
import gzip
import io
import os
import re
import zlib
from pathlib import Path
from typing import IO, Any, TypeAlias

from ..._validation.limits import MAX_FILE_BYTES

Source: TypeAlias = str | os.PathLike[str] | IO[Any]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_CHUNK = 2**20


def read_bytes(source: Source) -> bytes:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            data = _read_within_limit(file)
    elif hasattr(source, "read"):
        data = _read_within_limit(source)
    else:
        raise ValueError(f"Pass a file's path or an open file; got {type(source).__name__}.")
    return _unpack_gzip(data) if data.startswith(b"\x1f\x8b") else data


def check_size(n_bytes: int) -> None:
    if n_bytes > MAX_FILE_BYTES:
        raise ValueError(
            f"The file is too large: the limit is {MAX_FILE_BYTES // 2**20} MiB, unpacked. Split "
            "it, or read it with pandas and pass the DataFrame."
        )


def decode(data: bytes, encoding: str | None) -> str:
    """Return the text, with plain line ends."""
    try:
        text = _detect_and_decode(data) if encoding is None else data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"The file's text cannot be decoded ({error}). Set encoding=.") from None
    if _BINARY.search(text):
        raise ValueError("The file is not text, gzip or xlsx. Save it as CSV or xlsx.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _read_within_limit(file: IO[Any]) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(content.tell())
    return content.getvalue()


def _unpack_gzip(data: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            check_size(file.seek(MAX_FILE_BYTES + 1))  # measures it without keeping any
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"The gzip file is damaged ({error}). Download it again.") from None


def _detect_and_decode(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:400]
    for first, encoding in enumerate(["utf-16-be", "utf-16-le"]):
        if head[first::2].count(0) > len(head) / 4:
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:  # code pages agree on digits, so only labels can suffer
        return data.decode("cp1252", errors="replace")
