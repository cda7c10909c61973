"""A table that lists vertices: all that a graph has, or those of a solution or a wish."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from disredu.formats.assembly import keys_of
from disredu.formats.files.source import Source, opened
from disredu.formats.labelled import Edges, VertexList
from disredu.formats.tables import headings
from disredu.formats.tables.cells import (
    Cells,
    is_missing,
    is_number,
    is_word,
    kind_of,
    look_alike,
    unguarded,
)
from disredu.formats.tables.columns import column_of, library_of
from disredu.formats.tables.frames import Frame
from disredu.formats.tables.layout import NO_DELIMITER, Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.splitting import Dialect
from disredu.formats.tables.table import Rows, Schema, Table, occurring
from disredu.formats.tables.text import TextTable
from disredu.formats.vertices import index_mark, is_series
from disredu.graph.labels import object_array, quoted
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array

# Collective. Returns those of some texts that are known to be vertices.
Known: TypeAlias = Callable[[set[str]], set[str]]


def _heads_list(row: Sequence[str], later: Cells) -> bool:
    return headings.id_column(row) is not None and not any(map(is_number, row))


def _has_columns(table: TextTable, known: Known) -> bool:
    """`New York` is one name and `ann 1990` a name and more. The known vertices tell."""
    if table.delimiter == "\t" or all(len(row.fields) < 2 for row in table.rows):
        return True
    lines = {row.fields[0] for row in Dialect(NO_DELIMITER).split(table.source.lines)}
    cells = {text for row in table.rows for text in row.fields}
    if found := known({text for text in lines | cells if text.isprintable()}):
        return len(cells & found) > len(lines & found)
    return all(map(is_number, cells)) or len(list(filter(None, table.headings or ()))) > 1


def list_in(source: Source, parts: int, known: Known) -> Table:
    """Collective. Return the table of a list whose vertices have `parts` columns."""
    table = table_in(source, wish := Wish(knows=_heads_list))
    if isinstance(table, TextTable) and parts == 1 and not _has_columns(table, known):
        table = table_in(source, wish := wish._replace(delimiters=[NO_DELIMITER]))
    if (
        words := {cell for cell in table.skipped if is_word(cell) and cell.isprintable()}
    ) and known(words):
        table = table_in(source, wish._replace(header=False))
    return table


def id_columns(table: Table, parts: int) -> range:
    """Collective. They end at the column that is called id or the like, or else are the first."""
    first = table.own[0] if table.own else 0
    last = headings.id_column(table.headings or ())
    if last is None and table.index:
        is_indexed = kind_of(table.cells(table.index[0])) == "names"
        first = table.index[0] if is_indexed or headings.is_measure(table.heading(first)) else first
    last = first + parts - 1 if last is None else max(last, parts - 1)
    return range(last - parts + 1, last + 1)


def read_names(table: Table, schema: Schema) -> Rows:
    """Collective. Read the rows, and undo what kept their names from being run as formulas."""
    rows = table.read(schema)
    names = rows.keys.names()
    if (plain := list(map(unguarded, names))) != names:
        rows.keys.rename(plain)
    return rows


def _read_all(source: Source, edges: Edges) -> VertexList:
    comm, parts = source.comm, edges.part_count

    def known(texts: set[str]) -> set[str]:
        return occurring(comm, edges.ends, texts)

    table = list_in(source, parts, known)
    has_marks = edges.naming(comm).has_marks
    columns = id_columns(table, parts)
    rows = read_names(table, Schema(columns, parts, marked="ROWS" if has_marks else "DOUBTFUL"))
    if not table.is_written or not comm.allreduce(len(rows.keys)):
        return VertexList(rows.keys, source.path)
    if not known(set(filter(is_word, table.last_row[:1]))):
        table.refuse_footer(rows)
    gaps = set(filter(is_missing, (name for name in rows.keys.names() if len(name) < 5)))
    for gap in sorted((gaps := set().union(*comm.allgather(gaps))) - known(gaps)):
        raise InputError(
            f"{quoted(gap)} seems to be a missing value, and no pair has it; remove it"
        )
    name = shares.first_of(comm, rows.keys.text(0) if len(rows.keys) else None)
    first = [cell for i in range(table.width) for cell in table.cells(i)[:1] if cell]
    is_like_a_header = all(map(is_word, first)) and (" " in name or not any(map(str.isdigit, name)))
    is_unlike = not table.headings and not look_alike([name], table.cells(columns[-1])[1:])
    if is_like_a_header and is_unlike and not known({name}):
        raise InputError(
            f"line {table.first_line}: {quoted(name)} may be a header, or a vertex with no edge; "
            "start the list with the heading `id`"
        )
    return VertexList(rows.keys, source.path)


def listed_labels(vertices: Any) -> Array:
    """Return one rank's vertices in order, with a tuple for a row of several columns."""
    if vertices is None:
        return object_array([])
    if isinstance(vertices, set | frozenset):
        raise InputError("vertices: a set has no order; pass sorted(vertices)")
    if hasattr(vertices, "columns") or getattr(vertices, "ndim", 1) == 2:
        frame = Frame(vertices)
        cells = [frame.column(i).cells() for i in range(frame.width)]
        return object_array(cells[0] if len(cells) == 1 else zip(*cells, strict=True))
    if hasattr(vertices, "tolist") and not isinstance(vertices, np.generic):
        vertices = vertices.tolist()
    elif library_of(vertices):
        vertices = column_of(vertices).cells()
    if not isinstance(vertices, Iterable):
        raise InputError(f"vertices must list them, as range(n) does, not be {quoted(vertices)}")
    return object_array(tuple(each) if isinstance(each, list) else each for each in vertices)


def path_of(comm: Ranks, given: Any) -> str | None:
    """Collective. Return the file that some rank names."""
    is_path = isinstance(given, str | os.PathLike)
    path: str | None = shares.first_of(comm, os.fspath(given) if is_path else None)
    return path


def vertex_list(
    comm: Ranks, vertices: Any, edges: Edges, encoding: str | None = None
) -> VertexList | None:
    """Collective. Take a file, or each rank's consecutive share of the vertices."""
    if not comm.allreduce(vertices is not None):
        return None
    if (path := path_of(comm, vertices)) is not None:
        with opened(comm, path, encoding) as source:
            return _read_all(source, edges)
    marks = tuple(comm.allgather(index_mark(vertices)))
    with agreed(comm):
        return VertexList(keys_of(listed_labels(vertices), edges.part_count), index_marks=marks)


def beside(vertices: Any, weights: Any) -> Any:
    """Return the weights, as an array if they and the vertices are columns of one frame."""
    is_column = is_series(weights) and is_series(vertices) and weights.index.equals(vertices.index)
    return weights.to_numpy().ravel() if is_column else weights
