"""Lines that start with %, as MATLAB users write them."""

import re

_COMMENT = re.compile(rb"^[ \t]*%.*", re.MULTILINE)
_ABOVE_A_RECORD = re.compile(
    rb"^[ \t]*%(.*[A-Za-z].*)\n(?:[ \t%]*\n)*([ \t]*-?[0-9].*)", re.MULTILINE
)
_SEPARATORS = (b"\t", b";", b"|", b",")


def without_percent_comments(data: bytes) -> bytes:
    """Blank the comments, so that lines keep their numbers, but for one that names the columns."""
    comments = list(_COMMENT.finditer(data)) if b"%" in data else []
    if not comments or (len(comments) == 1 and _starts_a_header(data, comments[0])):
        return data
    found = _ABOVE_A_RECORD.search(data)
    if found is None or _COMMENT.sub(b"", data[: found.start()]).strip():
        return _COMMENT.sub(b"", data)
    above, below = data[: found.start()], data[found.end(1) :]
    return _COMMENT.sub(b"", above) + _as_a_header(*found.groups()) + _COMMENT.sub(b"", below)


def _starts_a_header(data: bytes, comment: re.Match[bytes]) -> bool:
    """Say whether the % belongs to the first column's name, as in "% ILI,Year"."""
    below = data[comment.end() + 1 :].partition(b"\n")[0]
    return any(0 < comment[0].count(mark) == below.count(mark) for mark in _SEPARATORS)


def _as_a_header(comment: bytes, record: bytes) -> bytes:
    """Return the comment's names if it lists one for each of the record's cells, or nothing."""
    separator = next((mark for mark in _SEPARATORS if mark in record), None)
    names = [b"_".join(name.split()) for name in comment.split(b"," if b"," in comment else None)]
    has_a_name_each = len(names) == len(record.split(separator)) > 1
    return (separator or b" ").join(names) if has_a_name_each else b""
