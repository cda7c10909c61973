"""Spreadsheets and Parquet files, which are turned into text so that every reader takes them."""

from __future__ import annotations

import csv
import io
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional


def container_of(start: bytes) -> str | None:
    """Return "xlsx" or "parquet" for a file with these first bytes, if it is one."""
    if start.startswith(b"PK\x03\x04") and (b"xl/" in start or b"[Content_Types].xml" in start):
        return "xlsx"
    return "parquet" if start.startswith(b"PAR1\x15") else None


def _cell(value: Any) -> str:
    if isinstance(value, bytes):
        value = value.decode()
    if isinstance(value, list | tuple):
        value = ";".join(map(_cell, value))
    return "" if value is None else " ".join(str(value).splitlines())


def _sheet_rows(file: BinaryIO, notes: list[str]) -> Iterator[Iterable[Any]]:
    openpyxl = optional("openpyxl", "a spreadsheet")
    with warnings.catch_warnings(action="ignore"):  # of styles that it does not know
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state too small a size
    filled = [
        sheet
        for sheet in book.worksheets
        if any(cell is not None for row in sheet.iter_rows(values_only=True) for cell in row)
    ]
    if len(filled) > 1:
        notes.append(f"read only the first of {len(filled)} sheets, {filled[0].title!r}")
    yield from filled[0].iter_rows(values_only=True) if filled else ()


def _parquet_rows(file: BinaryIO) -> Iterator[Iterable[Any]]:
    table = optional("pyarrow.parquet", "a Parquet file").ParquetFile(file)
    # pandas puts its index last, and a text file has it first.
    names = sorted(table.schema_arrow.names, key=lambda name: not name.startswith("__index_level"))
    yield ["" if name.startswith("__index_level") else name for name in names]
    for batch in table.iter_batches():
        yield from zip(*(batch.column(name).to_pylist() for name in names), strict=True)


def write_as_text(container: str, file: BinaryIO, text: BinaryIO) -> list[str]:
    """Write the table with tabs between its cells. Returns any warnings."""
    notes: list[str] = []
    stream = io.TextIOWrapper(text, encoding="utf-8", newline="")
    try:
        rows = _sheet_rows(file, notes) if container == "xlsx" else _parquet_rows(file)
        writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
        writer.writerows(map(_cell, row) for row in rows)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has errors of its own
        raise InputError(f"the file is not valid {container}: {error}") from error
    finally:
        stream.flush()
        stream.detach()
    return notes
