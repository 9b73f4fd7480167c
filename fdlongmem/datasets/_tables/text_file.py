"""A delimited file as a table: the layout is found on its two ends, and pandas parses the rest.

Where the body holds anything that those ends did not show, the whole file is read cell by cell
instead. That is slow, but reads every notation, and names the cell at fault.
"""

import io
import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._labels.times import is_time_name
from ..._messages.advice import InputError
from ..._numerics import Array
from .cells import (
    SPACE_INSIDE_A_LABEL,
    TOUCHING,
    WHITESPACE,
    check_extent,
    detect_separator,
    parser_options,
    split_text,
    trimmed,
)
from .comments import without_percent_comments
from .layout import Layout, find_layout
from .numbers import MISSING, Notation, settled_decimal
from .records import NUMBER, TEXT
from .table import Table, by_row, plain_name

SAMPLED_CELLS = 1500  # at each end, but never fewer lines than the next
SAMPLED_LINES = (10, 40, 400, 4000)  # tried in turn, for a file with long notes
FEWEST_RECORDS = 4  # at each end
_TRUTH = re.compile(rb"TRUE|True|true|FALSE|False|false")  # which pandas reads as 1 and 0
_CHUNK = 2**20
_DECLARED = re.compile(rb'"?sep=([ -~\t])"?(?=\n)')
_MARKS = [form for mark in MISSING for form in (mark, mark.upper(), mark.title())] + ["NaN"]


class _Body(NamedTuple):
    layout: Layout  # of the two ends
    first_line: int
    n_lines: int
    start: int  # in bytes
    stop: int


def read_text(data: bytes, notation: Notation, header: Any, labels: Collection[Any] = ()) -> Table:
    """Return the table in UTF-8 text. Columns that `labels` name are kept as they are spelled."""
    data, separator = separated(data, notation.separator)
    notation = notation._replace(separator=separator)
    body = _find_body(data, data.count(b"\n") + 1, separator, notation, header)
    table = None if body is None else _parse(data, body, separator, notation, labels)
    if table is not None:
        return table
    return find_layout(split_text(data.decode(), separator), notation, header).table(notation)


def separated(data: bytes, separator: str | None) -> tuple[bytes, str]:
    """Return the text without any line that declares its separator, and the separator."""
    if declared := _DECLARED.match(data):
        separator, data = separator or declared[1].decode(), data[declared.end() :]
    check_extent(data.count(b"\n") + 1, 1)
    data = without_percent_comments(data)
    return data, separator or detect_separator(data)


def _find_body(
    data: bytes, n_lines: int, separator: str, notation: Notation, header: Any
) -> _Body | None:
    """Find the layout of the file without its middle; None if that does not settle it."""
    fields_a_line = _count_fields(data, 0, len(data), separator) / n_lines
    check_extent(n_lines, int(fields_a_line))
    check_extent(n_lines, _count_fields(data, 0, data.find(b"\n") + 1, separator))
    for count in SAMPLED_LINES:
        if 4 * count > n_lines:
            return None
        if count < SAMPLED_LINES[1] and fields_a_line * SAMPLED_LINES[1] < SAMPLED_CELLS:
            continue
        head, tail = _line_starts(data, count), _last_line_starts(data, count)
        try:
            cells = split_text((data[: head[-1]] + data[tail[0] :]).decode(), separator)
            skipped = (n_lines - 2 * count) * (cells.lines > count)
            layout = find_layout(cells._replace(lines=cells.lines + skipped), notation, header)
        except InputError:
            continue
        lines = layout.records.lines[:, 0].tolist()
        if FEWEST_RECORDS <= sum(line <= count for line in lines) <= len(lines) - FEWEST_RECORDS:
            check_extent(n_lines, len(layout.names))
            stop = [*tail[1:], len(data)][lines[-1] - n_lines - 1]
            return _Body(layout, lines[0], lines[-1] - lines[0] + 1, head[lines[0] - 1], stop)
    return None


def _parse(
    data: bytes, body: _Body, separator: str, notation: Notation, labels: Collection[Any]
) -> Table | None:
    layout, width = body.layout, len(body.layout.names)
    is_text = _text_columns(layout, labels)
    decimal = notation.decimal or settled_decimal(layout.records.text[:, ~is_text], separator)
    if not _is_plain(data, body, separator) or (decimal is None and not is_text.all()):
        return None
    file = io.BytesIO(data)
    file.seek(body.start)
    marks = {*_MARKS, *layout.records.text[layout.kinds < TEXT]}
    try:
        frame = pd.read_csv(
            file,
            nrows=body.n_lines,
            dtype={at: object if as_text else float for at, as_text in enumerate(is_text)},
            keep_default_na=False,
            na_values=dict.fromkeys(np.flatnonzero(~is_text).tolist(), marks),
            decimal=decimal or ".",
            **parser_options(separator, width),
        )
    except (ValueError, OverflowError):
        return None
    columns = [column.to_numpy() for _, column in frame.items()]
    texts = "\0".join("\0".join(columns[at].tolist()) for at in np.flatnonzero(is_text))
    if len(frame) != body.n_lines or "\n" in texts or "\0#" in texts:
        return None
    columns = [trimmed(column) if column.dtype == object else column for column in columns]
    filled = np.array([c != "" if c.dtype == object else ~np.isnan(c) for c in columns])
    written = np.asarray(filled.any(axis=0))
    if _has_misfits(data, body, separator, filled[:, written]):
        return None
    lines = by_row(body.first_line + np.arange(body.n_lines), layout.names)
    table = layout.table(
        notation if is_text.all() else notation._replace(decimal=decimal), columns, lines
    )
    return table if written.all() else table.take(written)


def _text_columns(layout: Layout, labels: Collection[Any]) -> Array:
    """Say which columns are left as text: all that are not plain numbers, or may be times."""
    named = set(map(plain_name, labels))
    could_label = [
        at == 0 or is_time_name(name) or bool({plain_name(name), str(at)} & named)
        for at, name in enumerate(layout.names)
    ]
    return np.array(could_label) | ((layout.kinds >= TEXT) & (layout.kinds != NUMBER)).any(axis=0)


def _is_plain(data: bytes, body: _Body, separator: str) -> bool:
    """Say whether the body has no second header, and no cell that pandas would misread."""
    could_hold_truth = any(data.find(letter, body.start, body.stop) >= 0 for letter in b"uUlL")
    if body.layout.is_joined or (could_hold_truth and _TRUTH.search(data, body.start, body.stop)):
        return False
    if body.layout.header_line is not None:
        start, stop = _line_starts(data, body.layout.header_line)[-2:]
        if data.find(b"\n" + data[start:stop], body.start, body.stop) >= 0:
            return False
    first_lines = data[body.start : body.start + 2000].decode(errors="ignore")
    is_uneven = SPACE_INSIDE_A_LABEL.search(first_lines) or TOUCHING.search(first_lines)
    return separator != WHITESPACE or not is_uneven


def _has_misfits(data: bytes, body: _Body, separator: str, filled: Array) -> bool:
    """Say whether a row has cells beyond the header's, or, between spaces, too few."""
    if body.layout.header_line is None:
        return False
    named = 1 + max(at for at, name in enumerate(body.layout.names) if name)
    if filled[named:].any():
        return True
    if separator != WHITESPACE or filled[named - 1].all():
        return False
    return _count_fields(data, body.start, body.stop, separator) != named * filled.shape[1]


def _count_fields(data: bytes, start: int, stop: int, separator: str) -> int:
    count, codes = 0, np.frombuffer(data, np.uint8)[:stop]
    for at in range(start, stop, _CHUNK):
        if separator == WHITESPACE:
            is_space = codes[at : at + _CHUNK + 1] <= ord(" ")
            count += int(np.count_nonzero(is_space[1:] > is_space[:-1]))
        else:
            count += int(np.count_nonzero(codes[at : at + _CHUNK] == ord(separator)))
    return int(count + (stop > start and separator == WHITESPACE and codes[-1] > ord(" ")))


def _line_starts(data: bytes, count: int) -> list[int]:
    """Return where each of the first `count` lines starts, and where the next does."""
    starts = [0]
    for _ in range(count):
        starts.append(data.index(b"\n", starts[-1]) + 1)
    return starts


def _last_line_starts(data: bytes, count: int) -> list[int]:
    starts = [len(data) + 1]
    for _ in range(count):
        starts.append(data.rindex(b"\n", 0, starts[-1] - 1) + 1)
    return starts[:0:-1]
