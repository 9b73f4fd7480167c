"""Nothing but a clear error escapes the readers, and oversized files are refused cheaply."""

import gzip
import io
import subprocess
import sys
import traceback
import warnings
from unittest import mock

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from fdlongmem import InputError
from fdlongmem.datasets import read_curves, read_hmd
from fdlongmem.datasets._tables import text_file

CELLS = st.sampled_from(
    [
        *("", "0", "1", "2", "-3.5", "1e400", "12%", "1,5", "1.234", "1 2", "9" * 20, "\u0663"),
        *("na", ".", "x", "Year", "Date", "3 Mo", "110+", "=1+1", '"', "#", "\n", "12:30"),
        *("1990", "1991", "1990m1", "1990Q5", "2024-03-31", "31/03/24", "0001-01-01"),
        *("9999-12-31", "2024-10-27 01:00", "2024-10-27 25:61+99"),
    ]
)
TABLES = st.builds(
    lambda rows, separator: "\n".join(separator.join(row) for row in rows).encode(),
    st.integers(1, 4).flatmap(
        lambda n: st.lists(st.lists(CELLS, min_size=n, max_size=n + 1), max_size=6)
    ),
    st.sampled_from(",;\t |"),
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "transpose": st.booleans(),
        "time": st.sampled_from([0, False, [0, 1]]),
        "header": st.sampled_from([False, 1, 3]),
        "repeats": st.sampled_from(["mean", "last"]),
        "dayfirst": st.booleans(),
    },
)
LAYOUTS = st.sampled_from(
    [{}, {}, {"grid": 1, "value": 2}, {"period": "D"}, {"period": "Y", "value": 1}]
)
GOOD_TABLE = (
    b"Title\nDate,Slot,ND\n2024-10-27 01:00,1,5.5\n2024-10-27 02:00,2,na\n2024-10-28 01:00,1,7\n"
)
GOOD_HMD = (
    b"X, Death rates\n\nYear Age Female Male Total\n"
    b"1990 0 .1 .1 .1\n1990 1+ .2 . 0\n1991 0 1 1 1\n1991 1+ 2 2 2\n"
)
LONG = pd.DataFrame(
    {"a": np.arange(200) % 7 / 4, "b": np.arange(200) % 11 - 5.5, "c": np.arange(200) % 2},
    pd.date_range("2020-01-01", periods=200, name="Date"),
)
LONG_TABLE = b"Title\n" + LONG.to_csv().encode()


def packed(write, **options):
    file = io.BytesIO()
    write(file, **options)
    return file.getvalue()


PACKED = {
    "parquet": packed(LONG.head(9).to_parquet),
    "stata": packed(LONG.head(9).to_stata, time_stamp=LONG.index[0]),
    "zip": packed(LONG.head(9).to_csv, compression={"method": "zip", "archive_name": "a.csv"}),
}


@st.composite
def damaged(draw, good):
    for _ in range(draw(st.integers(1, 3))):
        at, cut = draw(st.integers(0, len(good))), draw(st.integers(0, 12))
        good = good[:at] + draw(CELLS.map(str.encode) | st.binary(max_size=3)) + good[at + cut :]
    return good


def reads_or_explains(reader, content, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", UserWarning)
        try:
            found = reader(io.BytesIO(content), **options)
        except ValueError as error:
            origin = traceback.extract_tb(error.__traceback__)[-1]
            assert isinstance(error, InputError) and "fdlongmem" in origin.filename, error
            assert str(error).endswith(".")
        else:
            assert found.size and (found.dtypes == "float64").all()
            assert found.index.is_monotonic_increasing and found.index.is_unique


@settings(max_examples=600)
@given(TABLES | damaged(GOOD_TABLE) | st.binary(max_size=40), OPTIONS, LAYOUTS)
def test_fuzzed_tables(content, options, layout):
    reads_or_explains(read_curves, content, **options, **layout)


@settings(max_examples=150)
@given(damaged(LONG_TABLE), st.sampled_from([{}, {"skip": "a"}, {"where": {"c": 1}}]))
def test_the_fast_path_reads_as_the_slow_one_does(content, options):
    def outcome():
        with warnings.catch_warnings(action="ignore"):
            try:
                return read_curves(io.BytesIO(content), **options)
            except InputError as error:
                return str(error)

    fast = outcome()
    with mock.patch.object(text_file, "_find_body", return_value=None):
        slow = outcome()
    if isinstance(slow, str):
        assert isinstance(fast, str)
    else:
        pd.testing.assert_frame_equal(fast, slow)


@settings(max_examples=150)
@given(st.sampled_from(sorted(PACKED)).flatmap(lambda kind: damaged(PACKED[kind])))
def test_fuzzed_binary_files(content):
    reads_or_explains(read_curves, content)


@settings(max_examples=250)
@given(damaged(GOOD_HMD), st.booleans())
def test_fuzzed_hmd_files(content, with_exposures):
    exposures = (
        io.BytesIO(GOOD_HMD.replace(b"Death rates", b"Exposures")) if with_exposures else None
    )
    reads_or_explains(read_hmd, content, exposures=exposures, max_age=1)


UNDER_A_CAP = """
import resource, sys
from fdlongmem.datasets import read_curves, read_hmd
import openpyxl
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 400 * 2**20,) * 2)
for reader, path in [(read_hmd, sys.argv[1])] + [(read_curves, path) for path in sys.argv[1:]]:
    try:
        reader(path)
    except ValueError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_oversized_files_are_refused_under_a_memory_cap(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "corner.xlsx")
    contents = {
        "bomb.gz": gzip.compress(b"1,2\n" * 2**22) * 256,
        "cells.gz": gzip.compress((b"1," * 99 + b"1\n") * 50_000) * 20,
        "lines.gz": gzip.compress(b"1\n" * 2**22) * 20,
        "wide.csv": b"1," * 10**6,
        "ragged.csv": b"1," * 50_000 + b"\n1,2" * 50_000,
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**30)
    paths = [str(tmp_path / name) for name in [*contents, "corner.xlsx", "huge.csv"]]
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *paths], capture_output=True, text=True
    )
    assert done.stdout.count("the limit is") == len(paths) + 1, done.stdout + done.stderr
