"""Vertex weights from a second file: one a line, or `vertex,weight` rows."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import Any

from disredu.formats.assembly import GivenWeights, given_weights, is_keyed
from disredu.formats.cells import columns, tables
from disredu.formats.cells.tables import NO_DELIMITER, Row, is_beyond_numbers, is_missing, is_number
from disredu.formats.files.source import Source, opened
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed

_COMMA_HINT = " (for one weight a line with decimal commas, put the heading `weight` first)"


def _is_heading(row: Row, start: int, width: int) -> bool:
    """No number stands where a weight would, and the row is not a vertex with a faulty weight."""
    fields = row.fields[start:]
    if width > 1 and len(fields) > 1 and not fields[0]:
        return True  # pandas leaves the index without a heading
    if any(text and (is_missing(text) or is_beyond_numbers(text)) for text in fields):
        return False
    if len(fields) != width:
        return not fields or not is_number(fields[0])
    return not any(map(is_number, fields))


def _count_headings(rows: Sequence[Row]) -> int:
    start = tables.first_column(rows)
    width = tables.usual_width(rows) - start
    leading = rows[: tables.MAX_TITLE_ROWS]
    known = (
        index + 1
        for index, row in enumerate(leading)
        if columns.weight_column(row.fields) is not None and not any(map(is_number, row.fields))
    )
    unknown = (index for index, row in enumerate(leading) if not _is_heading(row, start, width))
    return next(known, None) or next(unknown, 0)


def _has_decimal_commas(source: Source, rows: Sequence[Row]) -> bool:
    """`0,5` is one weight or a vertex and its weight. It is the first if vertices make no sense."""
    headings = _count_headings(rows)
    data = rows[headings:]
    if all(len(row.fields) == 1 for row in data):
        return False
    if not all(re.fullmatch(rb"\s*-?\d+(,\d+)?", row.line.text) for row in data):
        return False
    if headings and len(rows[headings - 1].fields) > 1:
        return False
    if headings and columns.weight_column(rows[headings - 1].fields) == 0:
        return True
    # One repeated vertex or missing weight may be a slip in a table; more are a pattern.
    misfits = len(data) - len({row.fields[0] for row in data if len(row.fields) > 1})
    is_decimal = misfits > 1 or any(re.search(rb",0\d", row.line.text) for row in data)
    if is_decimal:
        line = next(row.line for row in data if len(row.fields) > 1)
        source.warn(
            f"read line {line.number}, {line.shown()}, and all like it as one decimal weight"
        )
    return is_decimal


def _columns(header: Row | None, data: Sequence[Row], parts: int) -> tuple[list[int], int]:
    """The columns of the vertex, if there is one, and of the weight."""
    start, width = tables.first_column(data), tables.usual_width(data)
    if width - start <= 1:
        return [], start
    if parts > 1:
        named = columns.weight_column(header.fields) if header else None
        if width - start != parts + 1 and (named or 0) < start + parts:
            raise data[0].line.refuse(
                f"expected the {parts} columns of an id and then a weight, or one headed `weight`"
            )
        return list(range(start, start + parts)), max(named or 0, start + parts)
    vertex = weight = None
    if header and len(header.fields) >= width:
        vertex, weight = columns.vertex_column(header.fields), columns.weight_column(header.fields)
    if width - start == 2 and max(vertex or 0, weight or 0) < width:
        is_swapped = weight == start or vertex == start + 1
        return ([start + 1], start) if is_swapped else ([start], start + 1)
    if vertex is None or weight is None:
        raise data[0].line.refuse(
            f"{width - start} columns; add a header that calls one `vertex` and one `weight`"
        )
    return [vertex], weight


def read_weights(comm: Ranks, path: object, encoding: str | None, parts: int = 1) -> GivenWeights:
    """Collective. A vertex has `parts` columns."""
    with opened(comm, path, encoding, "keyed rows") as source:
        delimiter, rows, excel_line = tables.sample(source)
        if delimiter == "," and _has_decimal_commas(source, rows):
            delimiter = NO_DELIMITER
            rows = tables.split([row.line for row in rows], delimiter)
        headings = _count_headings(rows)
        header = rows[headings - 1] if headings else None
        data = rows[headings:]
        vertex, weight = _columns(header, data, parts)

        layout = core.io.TableLayout()
        layout.delimiter = delimiter
        layout.key_columns, layout.key_parts = vertex, parts
        layout.value_column = weight
        widths = [tables.usual_width(data), weight + 1]
        if header and delimiter != tables.BLANKS and vertex:
            widths.append(len(header.fields))
        layout.max_fields = max(widths)
        if header:
            layout.header = header.encoded()
        table = tables.read_table(source, layout, header.line if header else excel_line)
        if not comm.allreduce(len(table.lines)) and not source.size:
            raise InputError("the file is empty")
    keys = tables.floats_as_integers(comm, table.keys) if vertex else None
    hint = _COMMA_HINT if delimiter == "," and header is None else ""
    return GivenWeights(table.values, keys, table.lines, source.path, hint)


def weights_given(
    comm: Ranks, weights: Any, encoding: str | None, parts: int
) -> GivenWeights | None:
    """Collective. Take the path of a file, or rank 0's array or mapping."""
    path = os.fspath(weights) if isinstance(weights, str | os.PathLike) else None
    is_absent, path, keyed = comm.bcast((weights is None, path, is_keyed(weights)))
    if is_absent:
        return None
    if path is not None:
        return read_weights(comm, path, encoding, parts)
    with agreed(comm):
        return given_weights(weights if comm.rank == 0 else None, keyed, parts)
