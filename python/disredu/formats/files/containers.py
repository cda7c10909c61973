"""Spreadsheets and Parquet files, and their text for the readers that take nothing else."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

from disredu.formats.files.typed_tables import Frame, text_of
from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional

_NEEDS_QUOTES = re.compile(r'["\t]|^\s*[#%]')


def container_of(start: bytes) -> str | None:
    """Return "xlsx" or "parquet" for a file with these first bytes, if it is one."""
    if start.startswith(b"PK\x03\x04") and (b"xl/" in start or b"[Content_Types].xml" in start):
        return "xlsx"
    return "parquet" if start.startswith(b"PAR1\x15") else None


@contextmanager
def _refusing_damage(container: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has errors of its own
        raise InputError(f"the file is not valid {container}: {error}") from error


def read_parquet(file: BinaryIO) -> Frame:
    """Return the table with its types, and with the index that pandas gave it."""
    with _refusing_damage("parquet"):
        return Frame(optional("pyarrow.parquet", "a Parquet file").ParquetFile(file).read())


def _parquet_rows(frame: Frame, is_keyed: bool) -> Iterator[Iterable[Any]]:
    words = frame.words or [f"column {i + 1}" for i in range(frame.width)]
    columns = [frame.column(i).tolist() for i in range(frame.width)]
    if is_keyed and (frame.levels or frame.width == 1):
        labels = frame.row_labels()
        if frame.width > 1 or labels != list(range(frame.length)):
            levels = list(zip(*labels, strict=True)) if len(frame.index) > 1 else [labels]
            names = [text_of(level.name) or "name" for level in frame.index] or ["name"]
            words, columns = [*names, *words], [*levels, *columns]
    yield words
    yield from zip(*columns, strict=True)


def _line(row: Iterable[Any]) -> str:
    """Quotes keep a cell that starts with # from being a comment, unless it is a note alone."""
    cells = [" ".join(text_of(value).splitlines()) for value in row]
    if not any(cells[1:]) and re.match(r"[#%]+(\s|$)", "".join(cells)):
        return cells[0]
    return "\t".join(
        '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell
        for cell in cells
    )


def write_as_text(container: str, file: BinaryIO, text: BinaryIO, is_keyed: bool) -> list[str]:
    """Write the table with tabs between its cells. Returns any warnings.

    `is_keyed` says that each row starts with a vertex, which may then be the table's index.
    """
    from disredu.formats.files.spreadsheets import sheet_rows

    notes: list[str] = []
    with _refusing_damage(container):
        is_sheet = container == "xlsx"
        rows = sheet_rows(file, notes) if is_sheet else _parquet_rows(read_parquet(file), is_keyed)
        text.writelines(f"{_line(row)}\n".encode() for row in rows)
    text.flush()
    return notes
