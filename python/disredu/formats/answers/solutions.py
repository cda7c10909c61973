"""Files with something for each vertex: solutions and block assignments."""

from __future__ import annotations

import functools
import itertools
import os
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from disredu.formats.files.parts import write_parts
from disredu.formats.files.signatures import CONTAINERS, ROW_EXTENSIONS
from disredu.formats.files.source import Line, Source, extension_of, opened
from disredu.formats.roles.lists import id_columns, list_in, read_names
from disredu.formats.tables.cells import guarded
from disredu.formats.tables.layout import BLANKS, Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.table import Naming, Rows, Schema, Table
from disredu.formats.tables.text import TextTable
from disredu.graph.distributed import DistributedGraph
from disredu.graph.labels import Labels, quoted
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.shares import Mask, counted

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

BLOCKERS_TITLE = "# disredu blockers"
_FORMATS = ("mask", "ids", "bare", "pace", "rows")
_LINES_PER_PIECE = 1 << 17
_NEEDS_QUOTES = r'[,;"\t]|^[#%\ufeff]|^$|^sep=|^```'
_COVER_HEADER = rb"\s*s\s+vc\s+(\d{1,18})\s+(\d{1,18})\s*"


def _checked_format(graph: DistributedGraph, format: str | None) -> None:
    shares.require_same(graph._ranks, format=format)
    if format not in (None, *_FORMATS):
        raise InputError(f"a solution's format is one of {', '.join(_FORMATS)}, not {format!r}")


def _has_named_vertices(graph: DistributedGraph) -> bool:
    """The ids in a table with headings are names, even if they happen to count."""
    reading = graph._data.reading
    is_of_pairs = bool(reading.header and reading.columns) and graph._data.table is None
    return graph.has_free_labels or is_of_pairs


def solution_format(graph: DistributedGraph, path: StrPath, format: str | None) -> str:
    """Return the format in which a solution goes to that path, or refuse if it cannot."""
    table, extension = graph._data.table, extension_of(os.fspath(path))
    if format is None and table and (extension in ROW_EXTENSIONS or table.container_of(path)):
        format = "rows"
    format = format or ("ids" if _has_named_vertices(graph) else "mask")
    if format == "pace" and graph.has_free_labels:
        raise InputError("PACE's format numbers the vertices from 1 to n; for these, write ids")
    if format == "rows":
        if table is None:
            raise InputError(
                "the format rows is for a table that was read with --vectors, --strings, "
                "--points or --boxes, or for a file of shapes"
            )
        table.require_writable(path)
    elif extension in CONTAINERS:
        raise InputError(
            f"{path}: only the rows of a table of points, boxes or shapes are written as "
            f"{CONTAINERS[extension]}; name a .txt or a .csv"
        )
    return format


def _cell(text: str) -> str:
    text = guarded(text)
    return '"' + text.replace('"', '""') + '"' if re.search(_NEEDS_QUOTES, text) else text


def row_of(labels: Labels, label: object, is_bare: bool = False) -> str:
    """Return a vertex as a line of `ids` has it."""
    return "\t".join(labels.cells(label) if is_bare else map(_cell, labels.cells(label)))


def _solution_pieces(graph: DistributedGraph, mask: Mask, format: str) -> Iterator[bytes]:
    for start in range(0, len(mask), _LINES_PER_PIECE):
        part = mask[start : start + _LINES_PER_PIECE]
        if format == "mask":
            yield np.where(part, b"1\n", b"0\n").tobytes()
        elif part.any():
            names = graph._labels.names(graph.first_vertex, np.flatnonzero(part) + start)
            names = names + 1 if format == "pace" and graph._labels.base == 0 else names
            spell = functools.partial(row_of, graph._labels, is_bare=format == "bare")
            spell = spell if names.dtype == object else functools.partial(str)
            yield ("\n".join(map(spell, names.tolist())) + "\n").encode()


def write_solution(
    graph: DistributedGraph, local_mask: ArrayLike, path: StrPath, format: str | None = None
) -> None:
    """Collective. Write a set of vertices, whole or not at all.

    "mask" has 1 or 0 on line i for vertex i. "ids" lists the chosen vertices as the input names
    them, and is the default where it has names. "bare" is that with no quotes or guards, for
    programs such as PLINK. "pace" lists all the others, as PACE's vertex cover, counting from 1.
    "rows" repeats the chosen rows of a table of points or boxes.
    """
    with graph._ranks.guarded():
        _checked_format(graph, format)
        shares.require_same(graph._ranks, path=os.fspath(path))
        format = solution_format(graph, path, format)
        mask = graph._checked_mask(local_mask)
        if format == "rows" and graph._data.table is not None:
            graph._data.table.write(mask, path)
            return
        header = []
        if format == "pace":
            mask = ~mask
            size = graph._ranks.allreduce(int(mask.sum()))
            header = [f"s vc {graph.num_vertices} {size}\n".encode()] * (graph._ranks.rank == 0)
        write_parts(graph._ranks, path, [iter(header), _solution_pieces(graph, mask, format)])


def _every_cell(table: Table) -> Rows:
    """Numbers in any arrangement, with a line for each."""
    rows = table.read(Schema(listed=table.own[0] if table.own else 0, marked="COMMENTS"))
    rows.lines = np.repeat(rows.lines, np.diff(rows.row_ends, prepend=0))
    return rows


def _read_list(graph: DistributedGraph, source: Source, format: str | None) -> Rows:
    comm, labels = graph._ranks, graph._labels

    def known(texts: set[str]) -> set[str]:
        ids = labels.find(comm, graph.num_vertices, core.io.Keys.of_texts(every := sorted(texts)))
        return set(itertools.compress(every, ids >= 0))

    names = labels.values if labels.values is not None and labels.values.dtype == object else None
    table = list_in(source, labels.parts, known)
    has_bits = len(table.own) == 1 and {"0", "1"}.issuperset(table.cells(table.own[0]))
    is_headed = len(table.own) + len(table.index) > 1 and bool(table.headings)
    if format == "mask" or has_bits or not (is_headed or comm.allreduce(names is not None)):
        if format == "ids" and len(table.own) > 1 and len(table.cells(table.own[0])) > 1:
            raise table.refuse(
                "each cell may be a vertex, or only the first; head their column `id`"
            )
        return _every_cell(table)
    columns = id_columns(table, labels.parts)
    has_marks = Naming.of(comm, labels).has_marks
    rows = read_names(
        table, Schema(columns, labels.parts, marked="ROWS" if has_marks else "COMMENTS")
    )
    for other in (i for i in table.own if i not in columns):
        cells = {cell.lower() for cell in table.cells(other)}
        if (
            cells <= {"0", "1", "true", "false"}
            and comm.allreduce(len(rows.keys)) == graph.num_vertices > 2
        ):
            raise table.refuse("this lists every vertex with a mark; keep only the chosen rows")
    return rows


def _in_vertex_order(
    graph: DistributedGraph, table: Rows, limit: int, what: str, is_stale: bool = False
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


def _is_mask(graph: DistributedGraph, table: Rows) -> bool:
    comm, values = graph._ranks, table.keys.codes()
    count = comm.allreduce(len(values))
    bits = comm.allreduce(int(np.count_nonzero((values == 0) | (values == 1))))
    # A list of ids has at most one 0 and one 1.
    if bits > 2 or not bits == count == graph.num_vertices:
        return bool(bits > 2)
    if not _has_named_vertices(graph) or (not graph.has_free_labels and graph.num_edges):
        return True
    # With one or two vertices both readings may fit, and ids are what is written for these.
    ids = np.concatenate(comm.allgather(graph._labels.find(comm, count, table.keys)))
    return sorted(ids) != list(range(count))


def _listed(graph: DistributedGraph, table: Rows, is_stale: bool) -> Mask:
    comm, keys = graph._ranks, table.keys
    ids = graph._labels.find(comm, graph.num_vertices, keys)
    complaints = (
        f"line {table.lines[row]}: the graph has no vertex {quoted(keys.text(row))}"
        + graph._labels.hint
        for row in np.flatnonzero(ids < 0).tolist()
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


def _from_one(graph: DistributedGraph, table: Rows) -> None:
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
    text = TextTable(source, Wish(header=False, delimiters=[BLANKS], is_ragged=True))
    text.after, text.own, text.layout.has_c_comments = header, [0], True
    table = _every_cell(text)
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
    _checked_format(graph, format)
    format, rows = "ids" if format == "bare" else format, graph._data.table
    with opened(graph._ranks, path) as source:
        if any(line.text.startswith(BLOCKERS_TITLE.encode()) for line in source.lines[:1]):
            raise InputError("these are blockers, which list what a solution left out")
        if (
            rows
            and format not in ("mask", "pace")
            and (mask := rows.find(source, is_stale)) is not None
        ):
            return mask, False
        header = next((row for row in source.rows if re.fullmatch(_COVER_HEADER, row.text)), None)
        if header and format != "mask":
            return _read_cover(graph, source, header, is_stale), True
        if format == "pace":
            raise InputError("PACE's format starts with a line 's vc n k'")
        table = _read_list(graph, source, format)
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
        table = _every_cell(table_in(source, Wish()))
        return _in_vertex_order(graph, table, 2**31, "a block number").astype(np.int32)
