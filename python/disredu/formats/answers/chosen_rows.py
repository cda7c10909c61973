"""A solution as the chosen rows of the table that was read."""

from __future__ import annotations

import csv
import io
import itertools
from collections import Counter
from collections.abc import Iterator

import numpy as np

from disredu.formats.files.parts import write_parts
from disredu.formats.files.source import Source, extension_of
from disredu.formats.files.spreadsheets import sheet_rows
from disredu.formats.items.place_table import fields_of, own_lines
from disredu.graph.distributed import DistributedGraph
from disredu.graph.table_rows import TableRows
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Ids, Mask

_CONTAINERS = {".xlsx": "xlsx", ".parquet": "parquet"}
_LINES_PER_PIECE = 1 << 14


def table_for(graph: DistributedGraph, path: StrPath) -> TableRows:
    """Return the graph's table, or refuse if its rows cannot be written to that path."""
    if (table := graph._data.table) is None:
        raise InputError("the format rows is for a table that was read with --points or --boxes")
    wanted = _CONTAINERS.get(extension_of(str(path)))
    if wanted not in (None, table.container):
        raise InputError(f"{path}: rows are written as {wanted} only from {wanted}; name a .csv")
    return table


def _with_commas(lines: list[bytes]) -> bytes:
    text = io.StringIO()
    rows = ([cell.decode() for cell in fields_of(line, "\t") or ()] for line in lines)
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _pieces(lines: list[bytes], wants_commas: bool) -> Iterator[bytes]:
    for start in range(0, len(lines), _LINES_PER_PIECE):
        part = lines[start : start + _LINES_PER_PIECE]
        yield _with_commas(part) if wants_commas else b"\n".join(part) + b"\n"


def _copied(table: TableRows, numbers: Ids) -> bytes:
    """The rows come from the file again, so that their cells keep their types."""
    copy = io.BytesIO()
    try:
        with open(table.path, "rb") as file:
            if table.container == "parquet":
                parquet = optional("pyarrow.parquet", "a Parquet file")
                parquet.write_table(parquet.ParquetFile(file).read().take(numbers - 2), copy)
                return copy.getvalue()
            book = optional("openpyxl", "a spreadsheet").Workbook()
            wanted = {table.header_number, *numbers.tolist()}
            for number, row in enumerate(sheet_rows(file, []), 1):
                if number in wanted:
                    book.active.append(row)
    except OSError as error:
        raise InputError(f"{table.path}: cannot read it again: {error.strerror}") from error
    for cell in itertools.chain(*book.active.iter_rows()):
        # Text that starts with = must not become a formula.
        cell.data_type = "s" if cell.data_type == "f" else cell.data_type
    book.save(copy)
    return copy.getvalue()


def write_rows(graph: DistributedGraph, mask: Mask, path: StrPath) -> None:
    """Collective. Text keeps its form. Parquet and xlsx do too, or become CSV or TSV."""
    comm, table, extension = graph._ranks, table_for(graph, path), extension_of(str(path))
    if extension in _CONTAINERS:
        numbers = shares.gather(comm, table.numbers[mask], 0)
        with agreed(comm):
            pieces = iter([] if numbers is None else [_copied(table, numbers)])
    else:
        header = [table.header] if comm.rank == 0 and table.header is not None else []
        lines = header + list(itertools.compress(table.lines, mask))
        pieces = _pieces(lines, table.container is not None and extension == ".csv")
    write_parts(comm, path, [pieces])


def _key(line: bytes, delimiter: str) -> tuple[bytes, ...]:
    cells = [cell.strip() for cell in fields_of(line, delimiter) or [line]]
    return tuple(cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)])


def read_rows(graph: DistributedGraph, source: Source, is_stale: bool) -> Mask | None:
    """Collective. Return the rows that a file repeats, or None if it is no such table."""
    comm, table = graph._ranks, graph._data.table
    if table is None or not source.lines:
        return None
    first, delimiter = source.lines[0], table.delimiter
    if table.container and not source.container and b"\t" not in first.text:
        delimiter = ","
    has_header = table.header is not None
    if has_header and _key(first.text, delimiter) != _key(table.header or b"", table.delimiter):
        return None
    if not has_header and len(_key(first.text, delimiter)) < 2:
        return None
    lines, _ = own_lines(source, first if has_header else None)
    every_line = itertools.chain(*comm.allgather(lines))
    wanted = Counter(filter(None, (_key(line, delimiter) for line in every_line)))
    own = [
        (i, key)
        for i, line in enumerate(table.lines)
        if (key := _key(line, table.delimiter)) in wanted
    ]
    mask = np.zeros(len(table.lines), bool)
    # Of equal rows, the first are meant.
    for rank, matches in enumerate(comm.allgather(own)):
        for i, key in matches:
            wanted[key] -= 1
            if rank == comm.rank:
                mask[i] = wanted[key] >= 0
    for key in +wanted:
        complaint = f"the table has no such row: {b', '.join(key).decode(errors='replace')}"
        if not is_stale:
            raise InputError(complaint)
        source.warn(f"skipped the rows that are gone or have changed; {complaint}")
        break
    return mask
