"""From an open file of any kind to its table."""

from __future__ import annotations

import itertools
import re
from typing import Any

import numpy as np

from disredu.formats.files.signatures import LAYERS
from disredu.formats.files.source import Source, refusing_damage
from disredu.formats.tables.columns import is_gap, text_of
from disredu.formats.tables.frames import Frame
from disredu.formats.tables.headings import is_index
from disredu.formats.tables.layout import SAMPLE_ROWS, Row, Wish, find_start, first_column
from disredu.formats.tables.parquet import parquet_table
from disredu.formats.tables.sheets import sheet_rows
from disredu.formats.tables.table import Table
from disredu.formats.tables.text import TextTable
from disredu.formats.tables.typed import TypedTable
from disredu.graph.labels import object_array
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import agreed


def _filled_rows(source: Source) -> dict[int, list[Any]]:
    """By their numbers, without the empty cells at their ends. A note stands alone after a #."""
    assert source.file is not None
    rows = {}
    for number, cells in enumerate(sheet_rows(source.file), 1):
        row = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        while row and is_gap(row[-1]):
            row.pop()
        if row and not (len(row) == 1 and re.match(r"[#%]+(\s|$)", text_of(row[0]))):
            rows[number] = row
    return rows


def _of_sheet(source: Source, wish: Wish) -> TypedTable:
    comm, cells = source.comm, {}
    with agreed(comm), refusing_damage("the file is not valid xlsx"):
        if comm.rank == 0:
            cells = _filled_rows(source)
    first = itertools.islice(cells.items(), SAMPLE_ROWS)
    rows = comm.bcast([Row(n, list(map(text_of, row)), n + 1 not in cells) for n, row in first])
    count, header = find_start(rows, wish)
    top = cells.get(header.number) if header else None
    data = {n: row for n, row in itertools.islice(cells.items(), count, None) if row != top}
    width = comm.bcast(max(map(len, [top or [], *data.values()])))
    padded = (row + [None] * (width - len(row)) for row in data.values())
    frame = Frame(object_array(itertools.chain.from_iterable(padded)).reshape(len(data), width))
    words = header.fields + [""] * (width - len(header.fields)) if header else []
    frame.headings, start = words or None, first_column(rows[count:])
    table = TypedTable(comm, frame, "xlsx", np.fromiter(data, np.int64))
    table.index = [start] if start + 1 < len(words) and is_index(words[start]) else []
    table.own = list(range(start + len(table.index), width))
    if table.index and words[start + 1 :] == list(map(str, range(len(table.own)))):
        table.headings = None
    table.is_written, table.first_line = (
        True,
        (header or next(iter(rows[count:]), Row(1, []))).number,
    )
    table.skipped = [cell for row in rows[:count] for cell in row.fields]
    table.last_row = comm.bcast(list(map(text_of, next(reversed(data.values()), []))))
    return table


def table_in(source: Source, wish: Wish) -> Table:
    """Collective. Rank 0 reads all of a file that is no plain text, but for Parquet in shares."""
    if wish.layer is not None and source.container != "gpkg":
        raise InputError("--layer is for a GeoPackage, and this is none")
    if wish.has_shapes or source.container in LAYERS:
        from disredu.formats.tables.layers import LayerTable

        return LayerTable(source, wish.layer)
    if source.container == "parquet":
        return parquet_table(source, wish.in_shares)
    return _of_sheet(source, wish) if source.container else TextTable(source, wish)
