"""Any kind of file as a table."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ..._messages.advice import InputError
from .cells import Cells, as_cells, split_text
from .layout import find_layout
from .numbers import Notation
from .source import Opened, as_utf8
from .table import Table
from .text_file import read_text, separated
from .typed_file import read_typed
from .workbook import read_sheet

WORKBOOKS = ("xlsx", "xls")


def open_table(
    file: Opened,
    notation: Notation,
    header: Any,
    encoding: str | None,
    sheet: Any,
    labels: Collection[Any],
) -> Table:
    if file.kind == "text":
        return read_text(_text_of(file, encoding), notation, header, labels)
    notation = notation._replace(separator=None)
    if file.kind not in WORKBOOKS:
        return read_typed(file.data, file.kind, notation)
    cells, first_day = sheet_of(file, sheet)
    return replace(find_layout(cells, notation, header).table(notation), first_day=first_day)


def open_cells(
    file: Opened, notation: Notation, encoding: str | None, sheet: Any
) -> tuple[Cells, str | None]:
    """Return every cell as text, and the day from which the file numbers its dates."""
    if file.kind == "text":
        data, separator = separated(_text_of(file, encoding), notation.separator)
        return split_text(data.decode(), separator), None
    if file.kind in WORKBOOKS:
        return sheet_of(file, sheet)
    table = read_typed(file.data, file.kind, notation)
    rows = np.column_stack([table.text(at) for at in range(len(table.names))])
    return as_cells(np.vstack([np.array(table.names, object), rows]), None), table.first_day


def sheet_of(file: Opened, sheet: Any) -> tuple[Cells, str]:
    return file.once(("sheet", sheet), lambda: read_sheet(file.data, file.kind, sheet))


def _text_of(file: Opened, encoding: str | None) -> bytes:
    refuse_a_web_page(text := as_utf8(file.data, encoding))
    return text


def refuse_a_web_page(text: bytes) -> None:
    if text[:200].lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise InputError(
            "The file is a web page, perhaps a login page, and not a Human Mortality Database file "
            "or any other table. Download it again."
        )
