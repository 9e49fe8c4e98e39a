"""Files past a limit are refused by a process that has too little memory and time to load them."""

import gzip
import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from vwap_exp.data.reading.limits import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS

ROW = b"2024-01-31 09:30,1.5,100"
MEBIBYTE = 2**20
SHEET = "xl/worksheets/sheet1.xml"
CAPPED = """
import resource, sys
import openpyxl, pyarrow
from vwap_exp import InputError, read_bars

pyarrow.set_memory_pool(pyarrow.system_memory_pool())  # The default reserves far more than it uses.
pyarrow.set_cpu_count(1)
pyarrow.set_io_thread_count(1)
loaded = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (loaded + 600 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
for path in sys.argv[1:]:
    try:
        print(len(read_bars(path)), "rows")
    except InputError as error:
        print(error)
"""


def sparse(path):
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)


def gzip_of(chunk, times):
    return lambda path: path.write_bytes(gzip.compress(chunk) * times)


def zip_of(*small):
    def write(path):
        with zipfile.ZipFile(path, "w") as archive:
            for name in (*small, SHEET):
                archive.writestr(name, ROW)
            archive.getinfo(SHEET).file_size = MAX_BYTES + 1

    return write


def workbook_of(rows):
    def write(path):
        blank = io.BytesIO()
        openpyxl.Workbook().save(blank)
        space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        sheet = f'<worksheet xmlns="{space}"><sheetData>{rows}</sheetData></worksheet>'
        with zipfile.ZipFile(blank) as source, zipfile.ZipFile(path, "w") as archive:
            for name in source.namelist():
                archive.writestr(name, sheet if name == SHEET else source.read(name))

    return write


def repeated_text(path):
    column = pa.DictionaryArray.from_arrays(np.zeros(2000, "int8"), ["x" * MEBIBYTE])
    pq.write_table(pa.table({"time": column}), path, store_schema=False)


FILES = {
    "large": (sparse, "bytes"),
    "gzip large": (gzip_of(b"x" * MEBIBYTE, MAX_BYTES // MEBIBYTE + 1), "bytes"),
    "gzip long": (gzip_of((ROW + b"\n") * 100_000, MAX_ROWS // 100_000 + 1), "rows"),
    "wide": (lambda path: path.write_bytes(ROW + b",1" * MAX_COLUMNS), "columns"),
    "many cells": (
        lambda path: path.write_bytes(ROW + b",1" * 500 + b"\n" * (MAX_CELLS // 500) + ROW),
        "cells",
    ),
    "zip large": (zip_of(), "bytes"),
    "xlsx large": (zip_of("[Content_Types].xml"), "bytes"),
    "xlsx wide": (workbook_of('<row r="1"><c r="XFD1"><v>1</v></c></row>'), "columns"),
    "xlsx long": (workbook_of('<row r="999999999"><c><v>1</v></c></row>'), "rows"),
    "parquet long": (
        lambda path: pq.write_table(pa.table({"time": pa.nulls(MAX_ROWS + 1)}), path),
        "rows",
    ),
    "parquet wide": (
        lambda path: pq.write_table(pa.table({str(n): [1] for n in range(MAX_COLUMNS + 1)}), path),
        "columns",
    ),
    "parquet repeated text": (repeated_text, "bytes"),
}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_files_past_a_limit_are_refused_under_a_cap_that_an_ordinary_file_fits(tmp_path):
    for name, (write, _) in FILES.items():
        write(tmp_path / name)
    (tmp_path / "ordinary").write_bytes((ROW + b"\n") * 100_000)
    command = [sys.executable, "-c", CAPPED, *(tmp_path / name for name in (*FILES, "ordinary"))]
    result = subprocess.run(command, capture_output=True, text=True, check=False)

    assert result.returncode == 0, result.stdout + result.stderr
    *refusals, ordinary = result.stdout.splitlines()
    assert ordinary == "100000 rows"
    for refusal, (_, unit) in zip(refusals, FILES.values(), strict=True):
        assert refusal.partition("over the limit of ")[2].split()[1].startswith(unit), refusal
