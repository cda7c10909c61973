"""Files with something for each vertex: solutions and block assignments."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from disredu.formats.cells import columns, tables
from disredu.formats.cells.tables import Table, is_number
from disredu.formats.cells.vertex_lists import FORMULA, read_names
from disredu.formats.files.parts import write_parts
from disredu.formats.files.source import Line, Source, opened
from disredu.graph.distributed import DistributedGraph
from disredu.graph.labels import PART_SEPARATOR, Labels, quoted
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.shares import Mask, counted

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_LINES_PER_PIECE = 1 << 17
_NEEDS_QUOTES = r'[,;"\t]|^[#%\ufeff]|^$|^sep='
_COVER_HEADER = rb"\s*s\s+vc\s+(\d{1,18})\s+(\d{1,18})\s*"


def _checked_format(graph: DistributedGraph, format: str | None) -> None:
    shares.require_same(graph._ranks, format=format)
    if format not in (None, "mask", "ids", "pace", "rows"):
        raise InputError(f'a solution\'s format is "mask", "ids", "pace" or "rows", not {format!r}')


def require_pace_numbers(graph: DistributedGraph) -> None:
    """Refuse a graph whose vertices PACE's format cannot name."""
    if graph.has_free_labels:
        raise InputError("PACE's format numbers the vertices from 1 to n; for these, write ids")


def _cell(text: str) -> str:
    if re.match(FORMULA, text) and not re.fullmatch(r"-[1-9][0-9]*", text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if re.search(_NEEDS_QUOTES, text) else text


def row_of(labels: Labels, label: object) -> str:
    """Return a vertex as a line of `ids` has it."""
    return "\t".join(map(_cell, labels.cells(label)))


def _solution_pieces(graph: DistributedGraph, mask: Mask, format: str) -> Iterator[bytes]:
    for start in range(0, len(mask), _LINES_PER_PIECE):
        part = mask[start : start + _LINES_PER_PIECE]
        if format == "mask":
            yield np.where(part, b"1\n", b"0\n").tobytes()
        elif part.any():
            names = graph._labels.names(graph.first_vertex, np.flatnonzero(part) + start)
            names = names + 1 if format == "pace" and graph._labels.base == 0 else names
            spell = functools.partial(row_of, graph._labels) if names.dtype == object else str
            yield ("\n".join(map(spell, names.tolist())) + "\n").encode()


def write_solution(
    graph: DistributedGraph, local_mask: ArrayLike, path: StrPath, format: str | None = None
) -> None:
    """Collective. Write a set of vertices, whole or not at all.

    "mask" has 1 or 0 on line i for vertex i. "ids" lists the chosen vertices as the input names
    them, and is the default for a graph with free labels. "pace" lists all the others, as PACE's
    vertex cover, counting from 1. "rows" repeats the chosen rows of a table of points or boxes.
    """
    with graph._ranks.guarded():
        _checked_format(graph, format)
        shares.require_same(graph._ranks, path=os.fspath(path))
        format = format or ("ids" if graph.has_free_labels else "mask")
        mask = graph._checked_mask(local_mask)
        if format == "rows":
            from disredu.formats.answers.chosen_rows import write_rows

            write_rows(graph, mask, path)
            return
        header = []
        if format == "pace":
            require_pace_numbers(graph)
            mask = ~mask
            size = graph._ranks.allreduce(int(mask.sum()))
            header = [f"s vc {graph.num_vertices} {size}\n".encode()] * (graph._ranks.rank == 0)
        write_parts(graph._ranks, path, [iter(header), _solution_pieces(graph, mask, format)])


def _read_numbers(source: Source) -> Table:
    """Numbers in any arrangement, after any lines of text."""
    delimiter, rows, after = tables.sample(source)
    for row in rows[:-1] if source.is_whole else rows:
        if any(map(is_number, row.fields[:1])):
            break
        after = row.line
    layout = core.io.TableLayout()
    layout.delimiter = tables.BLANKS if delimiter == tables.NO_DELIMITER else delimiter
    layout.all_keys = True
    table = tables.read_table(source, layout, after)
    table.keys = tables.floats_as_integers(source.comm, table.keys)
    return table


def _read_ids(source: Source, parts: int) -> Table:
    if parts == 1:
        return read_names(source, tables.NO_DELIMITER, [0], None)
    delimiter, rows, after = tables.sample(source)
    if rows and all(row.fields in (["0"], ["1"]) for row in rows):
        return _read_numbers(source)
    return read_names(source, delimiter, range(parts), after)


def _in_vertex_order(
    graph: DistributedGraph, table: Table, limit: int, what: str, is_stale: bool = False
) -> NDArray[np.int64]:
    """One number below `limit` for each vertex."""
    values = table.keys.codes()
    complaints = (
        f"line {table.lines[row]}: expected {what}, but found {quoted(table.keys.text(row))}"
        for row in np.flatnonzero((values < 0) | (values >= limit)).tolist()
    )
    shares.refuse_any(graph._ranks, next(complaints, None))
    count = graph._ranks.allreduce(len(values))
    if count > graph.num_vertices or (count < graph.num_vertices and not is_stale):
        raise InputError(
            f"the file has {counted(count, 'entry', 'entries')}, but the graph has "
            f"{counted(graph.num_vertices, 'vertex', 'vertices')}"
        )
    own = shares.reslice(graph._ranks, values, graph._starts)
    return np.pad(own, (0, graph.num_local_vertices - len(own)))


def _is_mask(graph: DistributedGraph, table: Table) -> bool:
    comm, values = graph._ranks, table.keys.codes()
    count = comm.allreduce(len(values))
    bits = comm.allreduce(int(np.count_nonzero((values == 0) | (values == 1))))
    # A list of ids has at most one 0 and one 1.
    if bits > 2 or not bits == count == graph.num_vertices:
        return bool(bits > 2)
    if not graph.has_free_labels:
        return True
    # With one or two vertices both readings may fit, and ids are what is written for these.
    ids = np.concatenate(comm.allgather(graph._labels.find(comm, count, table.keys)))
    return sorted(ids) != list(range(count))


def _listed(graph: DistributedGraph, table: Table, is_stale: bool) -> Mask:
    comm, keys = graph._ranks, table.keys
    ids = graph._labels.find(comm, graph.num_vertices, keys)
    is_first = shares.running_totals(comm, len(ids))[comm.rank] == 0 and len(ids) > 0
    words = keys.text(0).split(PART_SEPARATOR) if is_first and ids[0] < 0 else []
    has_header = (
        columns.vertex_column(words) is not None or columns.id_column(words[1:]) is not None
    )
    complaints = (
        f"line {table.lines[row]}: the graph has no vertex {quoted(keys.text(row))}"
        + graph._labels.hint
        for row in np.flatnonzero(ids < 0)[int(has_header) :]
    )
    if (unknown := shares.first_of(comm, next(complaints, None))) is not None:
        if not is_stale:
            raise InputError(unknown)
        shares.warn(comm, f"skipped the earlier answer's vertices that are gone: {unknown}")
    local, lines = shares.send_to_owners(comm, graph._starts, ids[ids >= 0], table.lines[ids >= 0])
    complaints = (
        f"line {lines[i + 1]}: vertex {quoted(graph._labels.name(graph.first_vertex, local[i]))} "
        "is listed twice"
        for i in np.flatnonzero(local[1:] == local[:-1])
    )
    shares.refuse_any(comm, next(complaints, None))
    mask = np.zeros(graph.num_local_vertices, bool)
    mask[local] = True
    return mask


def _from_one(graph: DistributedGraph, table: Table) -> None:
    """PACE counts from 1 where the graph counts from 0, unless the file shows otherwise."""
    codes = table.keys.codes()
    if not graph._ranks.allreduce(table.keys.name_count + int((codes < 1).sum())):
        table.keys = core.io.Keys.of_integers(codes - 1)


def _read_cover(graph: DistributedGraph, source: Source, header: Line, is_stale: bool) -> Mask:
    vertices, size = map(int, header.text.split()[2:])
    # Ids with gaps do not tell how many vertices the graph once had.
    if vertices != graph.num_vertices and not graph.has_free_labels and not is_stale:
        raise header.refuse(
            f"this is a cover of {counted(vertices, 'vertex', 'vertices')}, but the graph has "
            f"{graph.num_vertices}"
        )
    layout = core.io.TableLayout()
    layout.all_keys = layout.has_c_comments = True
    table = tables.read_table(source, layout, header)
    if (count := source.comm.allreduce(len(table.keys))) != size:
        raise header.refuse(
            f"the header promises {counted(size, 'vertex', 'vertices')}, the file has {count}"
        )
    if graph._labels.base == 0:
        _from_one(graph, table)
    return _listed(graph, table, is_stale)


def read_vertices(
    graph: DistributedGraph, path: StrPath, format: str | None, is_stale: bool = False
) -> tuple[Mask, bool]:
    """Collective. Return the vertices in a file, and whether it says that they are a cover.

    A file that `is_stale` may name vertices that are gone, or lack the last ones.
    """
    comm, labels = graph._ranks, graph._labels.values
    _checked_format(graph, format)
    has_names = comm.allreduce(labels is not None and labels.dtype == object, op=MPI.LOR)
    with opened(comm, path) as source:
        if graph._data.table is not None and format in (None, "rows"):
            from disredu.formats.answers.chosen_rows import read_rows

            if (mask := read_rows(graph, source, is_stale)) is not None:
                return mask, False
        header = next((row for row in source.rows if re.fullmatch(_COVER_HEADER, row.text)), None)
        if header and format != "mask":
            return _read_cover(graph, source, header, is_stale), True
        if format == "pace":
            raise InputError("PACE's format starts with a line 's vc n k'")
        is_named = has_names and format != "mask"
        table = _read_ids(source, graph._labels.parts) if is_named else _read_numbers(source)
        if format == "mask" or (format is None and _is_mask(graph, table)):
            return _in_vertex_order(graph, table, 2, "0 or 1", is_stale).astype(bool), False
        return _listed(graph, table, is_stale), False


def read_solution(graph: DistributedGraph, path: StrPath, format: str | None = None) -> Mask:
    """Collective. Return this rank's mask from a file in any format of `write_solution`.

    Without `format`, one 0 or 1 for each vertex is a mask, and anything else lists ids.
    """
    with graph._ranks.guarded():
        mask, is_cover = read_vertices(graph, path, format)
    return ~mask if is_cover else mask


def read_blocks(graph: DistributedGraph, path: StrPath) -> NDArray[np.int32]:
    """Collective. Return this rank's blocks from a file with that of vertex i on line i."""
    with graph._ranks.guarded(), opened(graph._ranks, path) as source:
        table = _read_numbers(source)
        return _in_vertex_order(graph, table, 2**31, "a block number").astype(np.int32)
