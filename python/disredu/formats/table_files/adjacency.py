"""Adjacency lists: a vertex, then its neighbours. Cytoscape's SIF has a word between them."""

from __future__ import annotations

import re

from disredu.formats.cells import columns, tables
from disredu.formats.cells.choices import Choices
from disredu.formats.cells.evidence import Cells, Column, list_separators
from disredu.formats.cells.joined_names import doubt_joined_names
from disredu.formats.cells.tables import BLANKS, Sample
from disredu.formats.files.source import Source
from disredu.formats.labelled import Edges
from disredu.formats.table_files import edge_checks
from disredu.graph.reading import Reading
from disredu.runtime.mpi import core

_COLON_ROW = rb"\s*[^\s:,;]+:(\s.*)?"
_SAMPLE_ROWS = 200
_LIST_HEADINGS = r"(?:^|[^a-zA-Z]|(?=[A-Z]))(?i:neighbou?r|conflict|adjacen|clash|target|edges)"
_EDGE_WITH_DATA = rb"[^\s,;{]+[\s,;]\{('.*)?\}"
_TAB_BETWEEN_NAMES = rb"[^\s,;] *\t\s*[^\s,;]"
_ONE_SEPARATOR = "put one separator throughout, and a tab if the names hold others"


def has_colons(source: Source) -> bool:
    """Tell whether the rows are like `a: b, c`."""
    return (
        bool(source.rows)
        and not source.container
        and all(re.fullmatch(_COLON_ROW, row.text) for row in source.rows[:_SAMPLE_ROWS])
    )


def refuse_multiline(source: Source) -> None:
    """networkx can write a vertex and its degree, then one neighbour a line with its data."""
    rows = source.rows[:_SAMPLE_ROWS]
    if re.search(rb"[\s,;]\d+$", rows[0].text) and any(
        re.fullmatch(_EDGE_WITH_DATA, row.text) for row in rows
    ):
        raise rows[0].refuse(
            "this is a multi-line adjacency list of networkx; save the graph with write_adjlist"
        )


def _has_header(cells: Cells, format: str) -> bool:
    """The first row has a header's words, and the later rows have none like them."""
    top, later = cells[0] if cells else [], {text for row in cells[1:] for text in row}
    if len(top) < 2 or later & set(top):
        return False
    if format == "sif":
        return columns.named_ends(top) == (0, 2)
    return bool(columns.named_ends(top)) or (
        bool(re.search(_LIST_HEADINGS, top[1]))
        and not any(re.search(_LIST_HEADINGS, name) for name in later)
    )


def _may_miss_spaces(data: Cells) -> bool:
    """As in `hub ann,bob`, each row's first name has a space, and no other has."""
    rows = [row for row in data if len(row) > 1]
    return bool(rows) and all(" " in row[0] and " " not in "".join(row[1:]) for row in rows)


def _sample(source: Source, format: str) -> Sample:
    """Most rows may be a single name, so any row that has a delimiter shows it."""
    lines = source.rows[:_SAMPLE_ROWS]
    delimiter = BLANKS
    if not has_colons(source):
        # What comes first separates the vertex from a list, which may have its own separator.
        texts = [re.sub(rb'"[^"]*"', b"", line.text) for line in lines]
        found = [match[0].decode() for text in texts if (match := re.search(rb"[\t,;]", text))]
        if "\t" in found or any(re.search(_TAB_BETWEEN_NAMES, text) for text in texts):
            delimiter = "\t"
        elif found and format != "sif":
            delimiter = max(found, key=found.count)
    return Sample(delimiter, tables.split(lines, delimiter))


def read_adjacency_list(source: Source, format: str, choices: Choices) -> Edges:
    """Collective. The format is adjlist or sif."""
    Choices(choices.columns, None, choices.where).require_unused("an adjacency list")
    delimiter, rows, _, _ = _sample(source, format)
    cells = [row.fields for row in rows]
    has_header = _has_header(cells, format) if choices.header is None else choices.header
    shape = core.io.TableLayout()
    shape.delimiter = delimiter
    shape.first_neighbour = 2 if format == "sif" else 1
    data = cells[has_header:]
    if has_colons(source):
        shape.list_separators = ":,"
    elif format != "sif" and data and max(map(len, data)) == 2:
        shape.list_separators = list_separators(Column(0, None, data), Column(1, None, data))
    if format == "sif" and (
        short := next((row for row in rows[has_header:] if len(row.fields) == 2), None)
    ):
        raise short.line.refuse("a row of SIF has a vertex, a kind of edge and its neighbours")
    table = tables.read_table(source, shape, rows[0].line if has_header and rows else None)
    keys = tables.floats_as_integers(source.comm, table.keys)
    if delimiter != "\t" or format != "sif":
        is_spaced = delimiter != "\t" and _may_miss_spaces(data)
        doubt_joined_names(source, keys, _ONE_SEPARATOR, fits_lists=is_spaced)
    # Two columns of a spreadsheet often have a header.
    is_table = delimiter != BLANKS and format != "sif" and bool(data) and len(data[0]) == 2
    if is_table and choices.header is None and not (has_header or choices.has_list):
        edge_checks.doubt_first_row(source, rows[0].line, data, keys, max(map(len, data)) > 2)
    return Edges(keys, table.lone_pairs, Reading(format, header=has_header), may_repeat=True)
