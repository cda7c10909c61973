"""Edge lists, CSV and TSV."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from disredu import shares
from disredu.io import tables
from disredu.io.edge_layout import EdgeLayout, edge_layout
from disredu.io.source import Source
from disredu.io.tables import BLANKS, DELIMITERS, MISSING_VALUES, Row, Table, is_number
from disredu.labels import quoted
from disredu.parallel import MPI, core

_DELIMITERS_OF = {"csv": (";", ","), "tsv": ("\t",)}
_FORCE = "pass --format edgelist"
_STRAY_SHARE = 0.01


def _widths(
    layout: EdgeLayout, data: Sequence[Row], delimiter: str, forced: bool
) -> tuple[int, int | None]:
    """The fewest and most fields of a row. Surplus fields may be a name that fell apart."""
    needed = max(layout.ends) + 1
    widths = [len(row.fields) for row in data] or [needed]
    is_numeric = all(row.has_numbers(layout.ends) for row in data)
    if forced and is_numeric:
        return needed, None
    if delimiter != BLANKS and not is_numeric:
        first = layout.header or (data[0] if data else None)
        padded = (
            first.line.text.count(delimiter.encode()) + 1
            if first and b'"' not in first.line.text
            else 0
        )
        return needed, max(
            needed,
            padded,
            len(first.fields) if first else 0,
            tables.usual_width(data) if layout.header else 0,
        )
    if not is_numeric:
        return max(widths[0], needed), max(widths[0], needed)
    is_ragged = min(widths) < max(widths) and max(widths) > needed + 1
    if (
        is_ragged
        and layout.header is None
        and all(text.isdecimal() for row in data for text in row.fields)
    ):
        odd = next(row for row in data if len(row.fields) != widths[0])
        raise odd.line.refuse(
            f"{len(odd.fields)} numbers where the first row has {widths[0]}, as in an adjacency "
            f"list; to take the first two of each row as an edge, {_FORCE}"
        )
    return needed, None


def _refuse_matrix(data: Sequence[Row]) -> None:
    bits = {"0", "1", "0.0", "1.0", f"{0:.18e}", f"{1:.18e}"}
    body = data[1:]
    if len(body) >= 2 and all(len(r.fields) >= 3 and bits.issuperset(r.fields[1:]) for r in body):
        if len(body[0].fields) >= len(body):
            raise data[0].line.refuse(
                f"this looks like an adjacency matrix; list one edge a line, or {_FORCE}"
            )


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


def _refuse_two_spellings(comm: MPI.Intracomm, table: Table, names: list[str]) -> None:
    """`7` and `007` in one file."""
    numbers = tables.with_numbers_for_names(table.keys, [int(name) for name in names])
    by_value = core.io.number_keys(comm.py2f(), numbers, core.io.Keys())[0]
    if by_value < core.io.number_keys(comm.py2f(), core.io.Keys(), table.keys)[0]:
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
    if not forced:
        _refuse_matrix(data)

    shape = core.io.TableLayout()
    shape.delimiter = delimiter
    shape.key_columns = list(layout.ends)
    shape.min_fields, most = _widths(layout, data, delimiter, forced)
    if most is not None:
        shape.max_fields = most
    if layout.header:
        shape.header = [text.encode(errors="surrogateescape") for text in layout.header.fields]
    table = tables.read_table(
        source, shape, rows[layout.skipped - 1].line if layout.skipped else hint
    )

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
