"""Text as a rectangle of trimmed cells, whatever separates them."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._labels.times import looks_like_date
from ..._messages.advice import InputError
from ..._numerics import Array
from ..._validation.limits import MAX_FILE_CELLS, MAX_FILE_COLUMNS, check_cells
from .numbers import MISSING, looks_like_number

WHITESPACE = " "
SEPARATORS = ("\t", ";", "|", ",", WHITESPACE)
SAMPLED_LINES, FIRST_LINES, SAMPLED_WIDTH = 40, 12, 240
SPACE_INSIDE_A_LABEL = re.compile(
    r"(?<=[0-9]) (?=(?:mo|months?|yrs?|years?|wk|weeks?|[ap]m)\b|%)"
    r"|(?<=[-/.][0-9]{2}) (?=[0-9]{1,2}:[0-9]{2})|(?<=[-/.][0-9]{4}) (?=[0-9]{1,2}:[0-9]{2})",
    re.IGNORECASE,
)
TOUCHING = re.compile(r"([0-9]\.[0-9]+)(?=-[0-9.]+(?:[ \t-]|$))", re.MULTILINE)  # as in 24.6-0.4
_RECORD = re.compile(r"^[ \t]*-?[0-9].*", re.MULTILINE)
_QUOTED_NOTE = re.compile(r'"[^"]*[a-z] [a-z][^"]*"')  # a whole line of words
_FIELD = re.compile(r"[^ \t]+")


class Cells(NamedTuple):
    text: Array  # (rows, columns) of str
    lines: Array  # the same shape: where in the file each cell stands
    separator: str | None

    def take(self, rows: Array | slice, columns: Array | slice = slice(None)) -> "Cells":
        return Cells(self.text[rows][:, columns], self.lines[rows][:, columns], self.separator)

    def transposed(self) -> "Cells":
        return Cells(self.text.T, self.lines.T, self.separator)


def check_extent(n_rows: int, n_columns: int) -> None:
    if n_columns > MAX_FILE_COLUMNS:
        raise InputError(
            f"The file has a line of {n_columns:,} cells; the limit is {MAX_FILE_COLUMNS:,}. "
            "Check its line ends, or use a coarser grid."
        )
    remedy = "Split it, or read it with pandas and pass the DataFrame."
    check_cells(n_rows * n_columns, "The file", remedy, MAX_FILE_CELLS)


def trimmed(cells: Array) -> Array:
    """Strip every cell, and make its inner spaces plain."""
    joined = "\0".join(cells.ravel().tolist())
    untidy = ("  ", " \0", "\0 ", "\t", "\n", "\f", "\v")
    if joined.isascii() and joined == joined.strip() and not any(x in joined for x in untidy):
        return cells
    codes, distinct = pd.factorize(cells.ravel())
    return np.array([" ".join(text.split()) for text in distinct], object)[codes].reshape(
        cells.shape
    )


def as_cells(raw: Array, separator: str | None, lines: Array | None = None) -> Cells:
    """Trim every cell, and drop the blank rows."""
    lines = np.arange(1, len(raw) + 1) if lines is None else lines
    cells = Cells(trimmed(raw), np.broadcast_to(lines[:, None], raw.shape), separator)
    written = (cells.text != "").any(axis=1)
    if not written.any():
        raise InputError("The file is empty. Check that the download finished.")
    return cells.take(written)


def parser_options(separator: str, width: int) -> dict:
    """Return the arguments with which pandas gives a row for each line, blank or not."""
    return {
        "sep": r"\s+" if separator == WHITESPACE else separator,
        "names": range(width),
        "index_col": False,
        "skip_blank_lines": False,
        "skipinitialspace": separator != "\t",
    }


def split_text(text: str, separator: str) -> Cells:
    if not text or text.isspace():
        return as_cells(np.empty((0, 0), object), separator)
    options = parser_options(separator, _most_fields(text, separator))
    if separator == WHITESPACE:
        text = SPACE_INSIDE_A_LABEL.sub("\u00a0", text)
        text = _RECORD.sub(lambda line: TOUCHING.sub(r"\1 ", line[0]), text)
    try:
        file = io.BytesIO(text.encode())
        raw = pd.read_csv(file, dtype=object, na_filter=False, low_memory=False, **options)
    except pd.errors.ParserError as error:
        raise InputError(
            f"The file cannot be split into cells ({str(error).strip()}). Look for an unclosed "
            "quotation mark, or set ",
            {"sep": ...},
            ".",
        ) from None
    cells = raw.to_numpy()
    if '"' not in text:
        return as_cells(cells, separator)
    heights = np.array([1 + "".join(row).count("\n") for row in cells])
    return as_cells(cells, separator, np.cumsum(heights) - heights + 1)


def _most_fields(text: str, separator: str) -> int:
    """Return an upper bound on a row's cells, refusing the file once it is past the limits."""
    n_lines = text.count("\n") + 1
    most = carried = start = 0
    in_quotes = False
    while start < len(text):
        end = text.find("\n", start) % (len(text) + 1)
        if separator == WHITESPACE:
            fields = len(text[start:end].split(None, MAX_FILE_COLUMNS))
        else:
            fields = text.count(separator, start, end) + 1
        carried = fields + carried * in_quotes
        is_open = (in_quotes + text.count('"', start, end)) % 2 == 1
        in_quotes = is_open and carried < 4 * fields + 999  # a stray mark is never closed
        if carried > most:
            most = carried
            check_extent(n_lines, most)
        start = end + 1
    return max(most, 1)


def detect_separator(data: bytes) -> str:
    """Choose the separator under which most of a sample's characters are numbers and dates."""
    middles = np.linspace(0, len(data) - 1, SAMPLED_LINES).astype(int).tolist()
    starts = {data.rfind(b"\n", max(middle - 10**7, 0), middle) + 1 for middle in middles}
    starts |= {line.end() for line in islice(re.finditer(b"\n", data), FIRST_LINES)}
    pieces = (data[start : start + SAMPLED_WIDTH].partition(b"\n")[0] for start in sorted(starts))
    sample = [piece.decode(errors="ignore") for piece in pieces]

    sample = [line for line in sample if not _QUOTED_NOTE.fullmatch(line.strip())] or sample

    def readable(separator: str) -> int:
        rows = [_split_line(line, separator) for line in sample if line.strip()]
        # Notes hold no separator, so only a lone value counts against one.
        widths = Counter(len(row) > 1 for row in rows if len(row) > 1 or _has_values(row[0]))
        if widths[True] < widths[False] / 2:
            return -1
        fields = (field.strip() for row in rows if len(row) > 1 for field in row)
        return sum(len(field) + 1 for field in fields if _is_value(field))

    scores = {separator: readable(separator) for separator in SEPARATORS}
    scores[WHITESPACE] = scores[WHITESPACE] * 2 // 3  # spaces also split labels such as 3 Mo
    whole_lines = sum(len(line.strip()) + 1 for line in sample if looks_like_number(line.strip()))
    first_line = data[:100_000].lstrip().partition(b"\n")[0]
    one_column = whole_lines >= max(scores.values()) and b"," not in first_line
    return ";" if one_column and b"," in data else max(SEPARATORS, key=scores.__getitem__)


def _split_line(line: str, separator: str) -> list[str]:
    if separator == WHITESPACE:
        return [field.strip('"') for field in _FIELD.findall(TOUCHING.sub(r"\1 ", line))]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"))


def _has_values(text: str) -> bool:
    return 2 * sum(map(str.isdigit, text)) >= sum(map(str.isalpha, text))


def _is_value(text: str) -> bool:
    return text.lower() in MISSING or looks_like_number(text) or looks_like_date(text)
