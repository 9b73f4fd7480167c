"""Any kind of file as a table."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ..._messages.advice import InputError
from .cells import as_cells
from .layout import find_layout
from .numbers import Notation
from .source import Source, as_utf8, kind_of_file, read_bytes
from .table import Table
from .text_file import read_text
from .typed_file import read_typed
from .workbook import read_sheet


def open_table(
    source: Source,
    notation: Notation,
    *,
    header: Any,
    transpose: bool,
    encoding: str | None,
    sheet: str | int | None,
    labels: Collection[Any],
) -> Table:
    data = read_bytes(source)
    kind = kind_of_file(data)
    if kind == "text":
        data = as_utf8(data, encoding)
        refuse_a_web_page(data)
        return read_text(data, notation, header, transpose, labels)
    notation = notation._replace(separator=None)
    if kind in ("xlsx", "xls"):
        cells, first_day = read_sheet(data, kind, sheet)
        table = find_layout(cells, notation, header, transpose).table(notation)
        return replace(table, first_day=first_day)
    table = read_typed(data, kind, notation)
    if not transpose:
        return table
    rows = np.column_stack([table.text(at) for at in range(len(table.names))])
    cells = as_cells(np.vstack([np.array(table.names, object), rows]), None)
    return find_layout(cells, notation, None, transpose).table(notation)


def refuse_a_web_page(text: bytes) -> None:
    if text[:200].lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise InputError(
            "The file is a web page, perhaps a login page, and not a Human Mortality Database file "
            "or any other table. Download it again."
        )
