"""Edge lists, CSV and TSV."""

from __future__ import annotations

import re
from collections.abc import Sequence

from disredu.formats.cells import tables
from disredu.formats.cells.choices import Choices, reported_ends
from disredu.formats.cells.evidence import is_value
from disredu.formats.cells.tables import BLANKS, Row, Sample, Table, is_missing, is_number
from disredu.formats.files.source import Line, Source
from disredu.formats.labelled import Edges, text_parts
from disredu.formats.table_files import edge_checks
from disredu.formats.table_files.edge_checks import FORCE
from disredu.formats.table_files.edge_layout import EdgeLayout, edge_layout, find_start
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.mpi import core
from disredu.runtime.shares import counted

_FORMAT_OF = {"\t": "tsv", BLANKS: "edgelist", tables.NO_DELIMITER: "edgelist"}


def _refuse_adjacency_list(data: Sequence[Row]) -> None:
    widths = [len(row.fields) for row in data]
    if max(widths, default=0) <= 3 or not all(
        text.isdecimal() for row in data for text in row.fields
    ):
        return
    if odd := next((row for row in data if len(row.fields) != widths[0]), None):
        raise odd.line.refuse(
            f"{len(odd.fields)} numbers where the first row has {widths[0]}, as in an adjacency "
            f"list; for that pass --format adjlist, and to take the first two of each row as an "
            f"edge {FORCE}"
        )


def _refuse_matrix(data: Sequence[Row]) -> None:
    bits = {"0", "1", "0.0", "1.0", f"{0:.18e}", f"{1:.18e}"}
    body = data[1:]
    is_wide = len(body) >= 2 and all(len(row.fields) >= max(3, len(body)) for row in body)
    if is_wide and all(bits.issuperset(row.fields[1:]) for row in body):
        raise data[0].line.refuse(
            f"this looks like an adjacency matrix, but not a square one; if it is one pass "
            f"--format matrix, and if each row is an edge {FORCE}"
        )


def _refuse_pivot(header: Row, data: Sequence[Row]) -> None:
    """Headings that recur down the first column, beside nothing but numbers."""
    labels = [row.fields[0] for row in data]
    shared = {word for word in header.fields[1:] if word in labels and not is_number(word)}
    cells = (text for row in data for text in row.fields[1:])
    if len(shared) > 1 and all(is_missing(text) or is_number(text) for text in cells):
        raise header.line.refuse(
            "this looks like a matrix whose rows and columns have different labels; give both "
            f"the same, or if each row is an edge {FORCE}"
        )


def _shape(
    layout: EdgeLayout, data: Sequence[Row], delimiter: str, forced: bool
) -> core.io.TableLayout:
    shape = core.io.TableLayout()
    shape.delimiter = delimiter
    shape.key_columns = list(layout.ends)
    shape.key_parts = layout.parts
    if layout.header:
        shape.header = layout.header.encoded()
    if all(row.has_numbers(layout.ends) for row in data):
        if data and not forced and not layout.header:  # later rows may betray an adjacency list
            shape.max_fields = max(3, *(len(row.fields) for row in data))
        return shape
    # Among names, a surplus field may be half of a name that fell apart.
    first = layout.header or data[0]
    widths = [max(*layout.ends, *layout.tested) + 1, len(data[0].fields)]
    if delimiter == BLANKS:
        shape.min_fields = max(widths)
    else:
        separators = re.sub(rb'"[^"]*"', b"", first.line.text).count(delimiter.encode())
        widths = [widths[0], separators + 1, tables.usual_width(data) if layout.header else 0]
    shape.max_fields = max(widths)
    return shape


def _parse(
    source: Source, shape: core.io.TableLayout, after: Line | None, has_header: bool
) -> Table:
    table = tables.read_table(source, shape, after)
    if edge_checks.has_hash_names(source, table, has_header):
        shape.has_hash_names = True
        table = tables.read_table(source, shape, after)
    table.keys = tables.floats_as_integers(source.comm, table.keys)
    return table


def _check(
    source: Source,
    table: Table,
    layout: EdgeLayout,
    sample: Sample,
    choices: Choices,
    format: str | None,
) -> None:
    forced = format is not None or choices.columns is not None
    data = sample.rows[layout.skipped :]
    is_first_unsure = bool(data) and not layout.header and choices.header is None
    has_names = source.comm.allreduce(table.keys.name_count)
    # A list of the vertices refuses any header, footer or gap that was taken for one.
    if has_names and not choices.has_list:
        edge_checks.check_names(source, table, forced)
        edge_checks.doubt_last_row(source, table, forced)
        edge_checks.doubt_gaps(source, table.keys)
        if is_first_unsure and not (layout.headings or sample.in_brackets):
            rows = list(map(layout.vertices, data))
            is_likely = format == "edgelist" or any(map(is_value, data[0].fields))
            edge_checks.doubt_first_row(source, data[0].line, rows, table.keys, is_likely)
    elif is_first_unsure and not (has_names or forced) and sample.delimiter in (BLANKS, "\t"):
        edge_checks.refuse_counts_row(source, data[0], table.keys)
    for doubt in layout.doubts:
        source.warn(doubt)
    if half := shares.first_of(source.comm, table.half_row):
        source.warn(f"read line {half[0]}, {half[1]}, and any like it as a vertex with no edge")
    if table.missing_values:
        source.warn(f"{counted(table.missing_values, 'row')} with a missing value gave no edge")


def read_edge_list(source: Source, sample: Sample, format: str | None, choices: Choices) -> Edges:
    """Collective. A stated `format` or `columns` settles doubts that would stop the reading."""
    forced = format is not None or choices.columns is not None
    delimiter, rows = sample.delimiter, sample.rows
    above = source.line_above(rows[0].line) if rows else None
    if rows and not forced:
        start = find_start(rows, above, delimiter, choices)
        _refuse_matrix(rows[start.skipped :])
        if start.header:
            _refuse_pivot(start.header, rows[start.skipped :])
        else:
            _refuse_adjacency_list(rows[start.skipped :])
    layout = edge_layout(rows, above, delimiter, choices, format == "edgelist")
    shape = _shape(layout, rows[layout.skipped :], delimiter, forced)
    shape.in_brackets = sample.in_brackets
    shape.where = [
        each.for_core(i) for each, i in zip(choices.conditions, layout.tested, strict=True)
    ]
    after = rows[layout.skipped - 1].line if layout.skipped else sample.hint
    after = layout.commented_header or after
    table = _parse(source, shape, after, layout.header is not None)
    _check(source, table, layout, sample, choices, format)

    reading = Reading(
        _FORMAT_OF.get(delimiter, "csv"),
        header=layout.header is not None or bool(choices.header),
        columns=reported_ends(layout.ends, layout.headings),
        where=choices.where,
    )
    return Edges(table.keys, table.lone_pairs, reading, parts=text_parts(layout.parts))
