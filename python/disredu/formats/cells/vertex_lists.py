"""Lists that name vertices, one a line: those of a solution, or all that a graph has."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any

from disredu.formats.assembly import is_series, keys_of
from disredu.formats.cells import columns, tables
from disredu.formats.cells.tables import NO_DELIMITER, Row, Table, is_number
from disredu.formats.files.source import Line, Source, opened
from disredu.formats.files.typed_tables import Frame
from disredu.formats.labelled import Edges, VertexList
from disredu.graph.labels import PART_SEPARATOR, joined, object_array, quoted
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array

# A spreadsheet would run these as formulas. An apostrophe in front keeps them text.
FORMULA = r"'*[-=+@]"
_GUARD = re.compile(f"(^|{PART_SEPARATOR})'(?={FORMULA})")


def read_names(source: Source, delimiter: str, places: Sequence[int], after: Line | None) -> Table:
    """Collective. Return a vertex for each row, whose parts are in these columns."""
    layout = core.io.TableLayout()
    layout.delimiter = delimiter
    layout.key_columns = list(places)
    layout.key_parts = len(places)
    table = tables.read_table(source, layout, after)
    if any(map(_GUARD.search, table.keys.names())):
        table.keys.rename([_GUARD.sub(r"\1", name) for name in table.keys.names()])
    return table


def _has_columns(source: Source, delimiter: str, rows: list[Row], ends: core.io.Keys) -> bool:
    """`New York` is one name and `ann 1990` a name and more. The vertices in the pairs tell."""
    if delimiter in ("\t", NO_DELIMITER) or not rows:
        return delimiter == "\t"
    lines = {row.fields[0] for row in tables.split([row.line for row in rows], NO_DELIMITER)}
    cells = {text for row in rows for text in row.fields}
    known = tables.occurring(source.comm, ends, lines | cells)
    if not known:
        return len(rows[0].fields) > 1 and columns.id_column(rows[0].fields) is not None
    return len(cells & known) > len(lines & known)


def _header_of(
    source: Source, delimiter: str, rows: list[Row], ends: core.io.Keys, parts: int
) -> Row | None:
    if not rows:
        return None
    first, above = rows[0], source.line_above(rows[0].line)
    if above and above.is_attached:
        for row in tables.split([above._replace(text=above.text.lstrip()[1:])], delimiter):
            if columns.id_column(row.fields) is not None:
                return row
    if source.container == "parquet":
        return first
    name = joined(first.fields[:parts])
    if tables.occurring(source.comm, ends, {name, *first.fields}):
        return None
    if any(map(is_number, first.fields)):
        return None
    heads_numbers = len(rows) > 1 and all(row.has_numbers([parts - 1]) for row in rows[1:])
    if heads_numbers or columns.id_column(first.fields) is not None:
        return first
    if len(name) > 1 and not any(map(str.isdigit, name)):
        source.warn(
            f"read line {first.line.number}, {quoted(name)}, as a vertex with no edge; if it is a "
            "header, remove it"
        )
    return None


def _read_list(source: Source, edges: Edges) -> VertexList:
    delimiter, rows, after = tables.sample(source)
    parts = edges.part_count
    if parts == 1 and not _has_columns(source, delimiter, rows, edges.ends):
        delimiter, rows = NO_DELIMITER, tables.split([row.line for row in rows], NO_DELIMITER)
    places = list(range(parts))
    if header := _header_of(source, delimiter, rows, edges.ends, parts):
        after = header.line
        named = columns.id_column(header.fields)
        last = max(named or 0, tables.first_column([header]) if named is None else 0, parts - 1)
        places = [last - parts + 1 + i for i in places]
    table = read_names(source, delimiter, places, after)
    if comment := shares.first_of(source.comm, table.doubtful_comment):
        source.warn(
            f"skipped line {comment[0]}, {comment[1]}, and any like it as comments; put quotes "
            "around a name that starts with # or %"
        )
    keys = table.keys
    if not source.comm.allreduce(edges.ends.name_count):
        keys = tables.floats_as_integers(source.comm, keys)
    return VertexList(keys, source.path)


def listed_labels(vertices: Any) -> Array:
    """Return one rank's vertices in order, with a tuple for a row of several columns."""
    if vertices is None:
        return object_array([])
    if isinstance(vertices, set | frozenset):
        raise InputError("vertices: a set has no order; pass sorted(vertices)")
    if hasattr(vertices, "columns") or getattr(vertices, "ndim", 1) == 2:
        frame = Frame(vertices)
        cells = [frame.column(i).tolist() for i in range(frame.width)]
        return object_array(cells[0] if len(cells) == 1 else zip(*cells, strict=True))
    for method in "to_pylist", "to_list", "tolist":
        if hasattr(vertices, method):
            vertices = getattr(vertices, method)()
            break
    if not isinstance(vertices, Iterable):
        raise InputError(f"vertices must list them, as range(n) does, not be {quoted(vertices)}")
    return object_array(tuple(each) if isinstance(each, list) else each for each in vertices)


def path_of(comm: Ranks, vertices: Any) -> str | None:
    """Collective. Return the file that some rank names."""
    is_path = isinstance(vertices, str | os.PathLike)
    path: str | None = shares.first_of(comm, os.fspath(vertices) if is_path else None)
    return path


def vertex_list(
    comm: Ranks, vertices: Any, edges: Edges, encoding: str | None = None
) -> VertexList | None:
    """Collective. Take a file, or each rank's consecutive share of the vertices."""
    if not comm.allreduce(vertices is not None):
        return None
    if (path := path_of(comm, vertices)) is not None:
        with opened(comm, path, encoding) as source:
            return _read_list(source, edges)
    with agreed(comm):
        return VertexList(keys_of(listed_labels(vertices), edges.part_count))


def beside(vertices: Any, weights: Any) -> Any:
    """Return the weights, as an array if they and the vertices are columns of one frame."""
    is_column = is_series(weights) and is_series(vertices) and weights.index.equals(vertices.index)
    return weights.to_numpy().ravel() if is_column else weights
