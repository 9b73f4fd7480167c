"""An xlsx sheet as cells of text, so that it is read as any other table is."""

import io
import warnings
import zipfile
from typing import Any

import numpy as np

from ..._extras import import_extra
from ..._validation.warn import warn
from .cells import Cells, as_cells, check_extent
from .source import check_size

MOST_ROWS = 2**20  # Excel's own limit


class _Refused(ValueError):
    """A clear refusal, as opposed to whatever a damaged file makes openpyxl raise."""


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheet(data: bytes, sheet: str | int | None) -> Cells:
    openpyxl = import_extra("openpyxl", "excel")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _within(check_size, sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            rows = _rows(_choose(book.worksheets, sheet))
    except _Refused as refusal:
        raise ValueError(str(refusal)) from None
    except Exception as error:
        raise ValueError(
            f"The file is a zip archive but not a readable xlsx workbook ({error}). Unzip it, or "
            "save it again as xlsx or CSV."
        ) from None
    if sheet is None and len(book.worksheets) > 1:
        warn(f"Read the first of the sheets {book.sheetnames}. Pass sheet= to choose.")
    raw = np.full((len(rows), max(map(len, rows), default=0)), "", dtype=object)
    for padded, row in zip(raw, rows, strict=True):
        padded[: len(row)] = row
    return as_cells(raw, None)


def _choose(sheets: list[Any], wanted: str | int | None) -> Any:
    for position, sheet in enumerate(sheets):
        if wanted in (None, position, sheet.title):
            return sheet
    titles = [sheet.title for sheet in sheets]
    raise _Refused(f"The workbook has no sheet {wanted!r}. Set sheet= to one of {titles}.")


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # the declared size can be wrong either way
    rows, width = [], 1
    for row in sheet.iter_rows(max_row=MOST_ROWS, values_only=True):
        rows.append(["" if value is None else str(value) for value in row])
        if row:
            width = max(width, len(row))
            _within(check_extent, len(rows), width)
    return rows


def _within(check: Any, *sizes: int) -> None:
    try:
        check(*sizes)
    except ValueError as error:
        raise _Refused(error) from None
