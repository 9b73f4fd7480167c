"""A workbook's sheet as cells of text, so that it is read as any other table is."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from ..._messages.advice import InputError
from ..._messages.extras import import_extra
from ..._messages.text import listing
from ..._messages.warnings import collect_warnings, warn
from .cells import Cells, as_cells, check_extent
from .numbers import UNCALCULATED, Notation
from .records import NUMBER, kinds_of
from .source import check_size

WORDS_A_VALUE = 60  # characters in a row for each number, beyond which it lists contents
MOST_ROWS = 2**20  # Excel's own limit
FEWEST_TABLE_ROWS = 3
_CONTENTS = re.compile("content", re.IGNORECASE)
_FRONT_MATTER = re.compile(
    r"content|^(cover|notes?|read ?me|meta|info|about|summary|toc)", re.IGNORECASE
)
_CALCULATED = re.compile(rb"(</(\w+:)?f>|<(\w+:)?f [^>]*/>)<(\w+:)?v>(?!0?<)")


class _Book(NamedTuple):
    titles: list[str]
    rows: Callable[[int], Iterable[list[str]]]  # of the sheet at a position
    first_day: str


def read_sheet(data: bytes, kind: str, sheet: str | int | None) -> tuple[Cells, str]:
    """Return a sheet's cells, by default the first's that has a table, and the dates' day 0."""
    library = import_extra("openpyxl" if kind == "xlsx" else "xlrd", "excel")
    try:
        with collect_warnings():  # about styles, which we do not read
            book = (_open_xlsx if kind == "xlsx" else _open_xls)(library, data)
            position, raw = _chosen(book, sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"The file is not a readable {kind} workbook ({error}). Save it again as xlsx or CSV."
        ) from None
    others = book.titles[position + 1 :] or [one for one in book.titles if _CONTENTS.search(one)]
    if sheet is None and others and len(book.titles) > 1:
        read = (
            f"Read {book.titles[position]!r}, the first with a table of the sheets {book.titles}."
        )
        warn(f"{read} Pass ", {"sheet": ...}, " to choose.")
    return as_cells(raw, None), book.first_day


def _chosen(book: _Book, wanted: str | int | None) -> tuple[int, Any]:
    if wanted is not None:
        names = [*book.titles, *map(str, range(len(book.titles)))]
        if str(wanted) not in names:
            has = f"The workbook has no sheet {wanted!r}, but {listing(map(repr, book.titles))}."
            raise InputError(f"{has} Pass one, such as ", {"sheet": book.titles[0]}, ".")
        by_position = isinstance(wanted, int) and 0 <= wanted < len(book.titles)
        position = int(wanted) if by_position else names.index(str(wanted)) % len(book.titles)
        return position, _rectangle(book.rows(position))
    for position in sorted(
        range(len(book.titles)), key=lambda at: bool(_FRONT_MATTER.search(book.titles[at]))
    ):
        raw = _rectangle(book.rows(position))
        kinds = kinds_of(raw[:500], Notation())
        n_values = (kinds >= NUMBER).sum(axis=1)
        is_prose = [
            len(" ".join(row)) > WORDS_A_VALUE * count
            for row, count in zip(raw, n_values, strict=False)
        ]
        with_values = (n_values >= min(2, raw.shape[1])) & ~np.array(is_prose, bool)
        if raw.size and with_values.sum() >= FEWEST_TABLE_ROWS:
            return position, raw
    return 0, _rectangle(book.rows(0))


def _rectangle(rows: Iterable[list[str]]) -> Any:
    kept, width = [], 0
    for row in rows:
        kept.append(row)
        if row:
            width = max(width, len(row))
            check_extent(len(kept), width)
    raw = np.full((len(kept), width), "", dtype=object)
    for padded, row in zip(raw, kept, strict=True):
        padded[: len(row)] = row
    return raw


def _open_xlsx(openpyxl: Any, data: bytes) -> _Book:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        parts = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
        has_formulas = any(b"<f" in part or b":f>" in part for part in parts)
        # A program that cannot calculate stores a 0 for every formula, and asks for a calculation.
        asks = any(
            b"fullCalcOnLoad" in archive.read(name)
            for name in archive.namelist()
            if name.endswith("workbook.xml")
        )
        has_placeholders = asks and not any(map(_CALCULATED.search, parts))
    values, *formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=stored)
        for stored in [True, False][: 1 + has_formulas]
    )

    def rows(position: int) -> Iterator[list[str]]:
        sheets = [book.worksheets[position] for book in (values, *formulas)]
        for sheet in sheets:
            sheet.reset_dimensions()  # the declared size can be wrong either way
        for both in zip(*(sheet.iter_rows(max_row=MOST_ROWS) for sheet in sheets), strict=True):
            yield [
                _xlsx_text(*cell, has_placeholders) for cell in zip(both[0], both[-1], strict=False)
            ]

    return _Book([sheet.title for sheet in values.worksheets], rows, str(values.epoch.date()))


def _xlsx_text(stored: Any, written: Any, has_placeholders: bool) -> str:
    is_empty = stored.value is None and stored.data_type == "n"
    if written.data_type == "f" and (is_empty or (has_placeholders and stored.value is not None)):
        return UNCALCULATED + written.coordinate
    value = stored.value
    if isinstance(value, datetime) and value.year in (1900, 1904) and _is_a_clock(stored):
        value -= datetime(1899, 12, 31) if value.year == 1900 else datetime(1904, 1, 1)
    if isinstance(value, timedelta):
        return _clock(value.total_seconds())
    return "" if value is None else str(value)


def _is_a_clock(cell: Any) -> bool:
    return not re.search("[yd]", re.sub(r"\[.*?\]|\".*?\"", "", cell.number_format.lower()))


def _clock(seconds: float) -> str:
    """Spell a time of day, which may be 24:00."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _open_xls(xlrd: Any, data: bytes) -> _Book:
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, on_demand=True
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value == 1:
            return _clock(86_400)
        if cell.ctype == xlrd.XL_CELL_DATE:
            time = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return str(time if cell.value >= 1 else time.time())
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        is_number = cell.ctype == xlrd.XL_CELL_NUMBER
        return repr(cell.value).removesuffix(".0") if is_number else cell.value

    def rows(position: int) -> Iterator[list[str]]:
        return (list(map(text, row)) for row in book.sheet_by_index(position).get_rows())

    return _Book(book.sheet_names(), rows, "1904-01-01" if book.datemode else "1899-12-30")
