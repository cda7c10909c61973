"""A Parquet file, of which rank 0 holds all rows or each rank its share."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from disredu.formats.files.source import BLOCK_BYTES, Source, refusing_damage
from disredu.formats.tables.frames import Frame
from disredu.formats.tables.typed import TypedTable
from disredu.runtime import shares
from disredu.runtime.optional import optional
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Mask

_CELLS_AT_ONCE = 1 << 20


def _rows_between(file: Any, first: int, last: int) -> Any:
    """A group of rows may be the whole file, so those before `first` pass in batches."""
    arrow, batches = optional("pyarrow"), []
    groups = [file.metadata.row_group(i) for i in range(file.num_row_groups)]
    starts = np.cumsum([0, *(group.num_rows for group in groups)]).tolist()
    for i, group in enumerate(groups):
        if max(first, position := starts[i]) >= min(last, starts[i + 1]):
            continue
        cells = sum(group.column(k).num_values for k in range(group.num_columns))
        for batch in file.iter_batches(1 + _CELLS_AT_ONCE * group.num_rows // (cells + 1), [i]):
            if position + len(batch) > first:
                batches.append(batch[max(first - position, 0) : last - position])
            if (position := position + len(batch)) >= last:
                break
    rows = arrow.Table.from_batches(batches, file.schema_arrow)
    del batches
    # In one piece, vectors need no second copy. Its lists must have fewer than 2^31 entries.
    with contextlib.suppress(arrow.ArrowInvalid):
        rows = rows.combine_chunks()
    arrow.default_memory_pool().release_unused()
    return rows


def parquet_table(source: Source, in_shares: bool) -> TypedTable:
    """Collective. Rank 0 reads it all if another cannot see the file."""
    comm, rows, first, total = source.comm, None, 0, 0
    with agreed(comm), refusing_damage("the file is not valid parquet"):
        if in_shares and source.is_shared:
            file = optional("pyarrow.parquet", "a Parquet file").ParquetFile(
                source.file, buffer_size=BLOCK_BYTES, pre_buffer=False
            )
            total = file.metadata.num_rows
            first, last = (total * rank // comm.size for rank in (comm.rank, comm.rank + 1))
            rows = _rows_between(file, first, last)
        elif comm.rank == 0:
            rows = optional("pyarrow.parquet", "a Parquet file").ParquetFile(source.file).read()
        frame = Frame(rows, share=(first, total) if total else None)
    table = TypedTable(comm, frame, "parquet", np.arange(frame.length) + first + 1)
    table.arrow, table.has_header = rows, True
    return table


def _blocks_of(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(lambda: file.read(BLOCK_BYTES), b"")


def chosen_as_parquet(table: TypedTable, chosen: Mask) -> Iterator[bytes]:
    """Collective. Return the file on rank 0, which holds the rows of one rank at a time."""
    comm, arrow = table.comm, optional("pyarrow", "a Parquet file")
    with contextlib.ExitStack() as stack:
        with agreed(comm):
            rows = None if table.arrow is None else table.arrow_rows(chosen)
            if comm.rank == 0 and rows is not None:
                file = stack.enter_context(tempfile.TemporaryFile())
                writer = optional("pyarrow.parquet").ParquetWriter(file, rows.schema)
                stack.enter_context(writer).write_table(rows)
        for rank in range(1, comm.size):
            with agreed(comm):
                sink = arrow.BufferOutputStream()
                if rank == comm.rank and rows:
                    with arrow.ipc.new_stream(sink, rows.schema) as stream:
                        stream.write_table(rows)
            arrived = shares.gather(comm, np.frombuffer(sink.getvalue(), np.uint8), 0)
            with agreed(comm):
                if arrived is not None and len(arrived):
                    writer.write_table(arrow.ipc.open_stream(arrived).read_all())
        with agreed(comm):
            if comm.rank > 0:
                return iter([])
            writer.close()
            stack.pop_all()
            return _blocks_of(file)
