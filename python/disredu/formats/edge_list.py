"""Edge lists, CSV and TSV."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from disredu.formats import tables
from disredu.formats.edge_layout import EdgeLayout, edge_layout
from disredu.formats.source import Source
from disredu.formats.tables import BLANKS, DELIMITERS, MISSING_VALUES, Row, Table, is_number
from disredu.graph.labels import quoted
from disredu.runtime import shares
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks

_DELIMITERS_OF = {"csv": (";", ","), "tsv": ("\t",)}
_FORCE = "pass --format edgelist"
_STRAY_SHARE = 0.01


def _refuse_adjacency_list(data: Sequence[Row]) -> None:
    widths = [len(row.fields) for row in data]
    if max(widths) <= 3 or not all(text.isdecimal() for row in data for text in row.fields):
        return
    if odd := next((row for row in data if len(row.fields) != widths[0]), None):
        raise odd.line.refuse(
            f"{len(odd.fields)} numbers where the first row has {widths[0]}, as in an adjacency "
            f"list; to take the first two of each row as an edge, {_FORCE}"
        )


def _refuse_matrix(data: Sequence[Row]) -> None:
    bits = {"0", "1", "0.0", "1.0", f"{0:.18e}", f"{1:.18e}"}
    body = data[1:]
    is_wide = len(body) >= 2 and all(len(row.fields) >= max(3, len(body)) for row in body)
    if is_wide and all(bits.issuperset(row.fields[1:]) for row in body):
        raise data[0].line.refuse(
            f"this looks like an adjacency matrix; list one edge a line, or {_FORCE}"
        )


def _shape(
    layout: EdgeLayout, data: Sequence[Row], delimiter: str, forced: bool
) -> core.io.TableLayout:
    shape = core.io.TableLayout()
    shape.delimiter = delimiter
    shape.key_columns = list(layout.ends)
    if layout.header:
        shape.header = layout.header.encoded()
    if all(row.has_numbers(layout.ends) for row in data):
        if data and not forced and not layout.header:  # later rows may betray an adjacency list
            shape.max_fields = max(3, *(len(row.fields) for row in data))
        return shape
    # Among names, a surplus field may be half of a name that fell apart.
    first = layout.header or data[0]
    widths = [max(layout.ends) + 1, len(data[0].fields)]
    if delimiter == BLANKS:
        shape.min_fields = max(widths)
    else:
        separators = re.sub(rb'"[^"]*"', b"", first.line.text).count(delimiter.encode())
        widths = [widths[0], separators + 1, tables.usual_width(data) if layout.header else 0]
    shape.max_fields = max(widths)
    return shape


def _refuse_counts_row(source: Source, first: Row, keys: core.io.Keys) -> None:
    """A first row `n m` would be read as an edge."""
    if len(first.fields) != 2 or not all(
        re.fullmatch(r"[0-9]{1,18}", text) for text in first.fields
    ):
        return
    vertices, edges = map(int, first.fields)
    if edges == 0 or 2 * (edges + 1) != source.comm.allreduce(len(keys)):
        return
    ids = keys.codes()
    if source.comm.allreduce(int((ids > vertices).sum())) == int(edges > vertices):
        raise first.line.refuse(
            f"{first.line.shown()} may be an edge, or the numbers of vertices and edges; for an "
            f"edge {_FORCE}, and for counts with ids from 1 write 'p td {vertices} {edges}'"
        )


def _refuse_two_spellings(comm: Ranks, table: Table, names: list[str]) -> None:
    """`7` and `007` in one file."""
    numbers = tables.with_numbers_for_names(table.keys, [int(name) for name in names])
    by_value = core.io.number_keys(comm.handle(), numbers, core.io.Keys())[0]
    if by_value < core.io.number_keys(comm.handle(), core.io.Keys(), table.keys)[0]:
        shares.refuse_any(
            comm,
            f"line {table.name_lines[0]}: ids are padded like {quoted(names[0])}, but not alike "
            "throughout, so equal numbers may or may not be one vertex; spell each in one way"
            if names
            else None,
        )


def _check_names(source: Source, table: Table, forced: bool) -> None:
    """A few words among numbers are more likely a footer or a gap than vertices."""
    comm, names = source.comm, table.keys.names()
    if comm.allreduce(all(re.fullmatch(r"[-+]?[0-9]+", name) for name in names), op=MPI.LAND):
        if comm.allreduce(all(len(name) <= 18 for name in names), op=MPI.LAND):
            _refuse_two_spellings(comm, table, names)
        return
    total = comm.allreduce(len(table.keys))
    named = comm.allreduce(int(np.count_nonzero(table.keys.codes() >= core.io.Keys.FIRST_NAME)))
    are_strays = 2 * named <= total and (named <= max(2, _STRAY_SHARE * total))
    are_gaps = comm.allreduce(
        all(name.lower() in MISSING_VALUES or is_number(name) for name in names), op=MPI.LAND
    )
    complaints = (
        f"line {line}: {quoted(name)} stands among numeric ids; if it is a vertex, {_FORCE}"
        for name, line in zip(names, table.name_lines.tolist(), strict=True)
        if are_strays or name.lower() in MISSING_VALUES or "e+" in name.lower()
    )
    if not forced and (are_strays or are_gaps):
        shares.refuse_any(comm, next(complaints, None))


def read_edge_keys(source: Source, format: str | None) -> core.io.Keys:
    """Collective. Return two keys for each of this rank's edges.

    A stated `format` settles the doubts that would otherwise stop the reading.
    """
    forced = format is not None
    delimiter, rows, hint = tables.sample(source, _DELIMITERS_OF.get(format or "", DELIMITERS))
    layout = edge_layout(rows, delimiter)
    data = rows[layout.skipped :]
    if data and not forced:
        _refuse_matrix(data)
        if not layout.header:
            _refuse_adjacency_list(data)
    after = rows[layout.skipped - 1].line if layout.skipped else hint
    table = tables.read_table(source, _shape(layout, data, delimiter, forced), after)

    table.keys = tables.floats_as_integers(source.comm, table.keys)
    has_names = source.comm.allreduce(table.keys.name_count) > 0
    if has_names:
        _check_names(source, table, forced)
    elif not forced and data and delimiter in (BLANKS, "\t") and not layout.header:
        _refuse_counts_row(source, data[0], table.keys)
    for doubt in layout.doubts:
        source.warn(doubt)
    if has_names and (comment := shares.first_of(source.comm, table.doubtful_comment)):
        source.warn(
            f"skipped line {comment[0]}, {comment[1]}, and any like it as comments; put quotes "
            "around a name that starts with # or %"
        )
    return table.keys
