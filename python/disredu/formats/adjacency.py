"""Adjacency lists: a vertex, then its neighbours. Cytoscape's SIF has a word between them."""

from __future__ import annotations

import re

from disredu.formats import columns, tables
from disredu.formats.choices import Choices
from disredu.formats.evidence import Column, list_separators
from disredu.formats.labelled import Edges
from disredu.formats.source import Source
from disredu.formats.tables import BLANKS, Sample
from disredu.graph.reading import Reading
from disredu.runtime.mpi import core

_COLON_ROW = rb"\s*[^\s:,;]+:(\s.*)?"
_SAMPLE_ROWS = 200
_LIST_HEADINGS = r"(?i).*(neighbou?rs?|conflicts?|adjacen|clash|targets?|edges).*"


def has_colons(source: Source) -> bool:
    """Tell whether the rows are like `a: b, c`."""
    return bool(source.rows) and all(
        re.fullmatch(_COLON_ROW, row.text) for row in source.rows[:_SAMPLE_ROWS]
    )


def _sample(source: Source, format: str) -> Sample:
    """Most rows may be a single name, so any row that has a delimiter shows it."""
    lines = source.rows[:_SAMPLE_ROWS]
    delimiter = BLANKS
    if not has_colons(source):
        # What comes first separates the vertex from a list, which may have its own separator.
        firsts = (re.search(rb"[\t,;]", re.sub(rb'"[^"]*"', b"", line.text)) for line in lines)
        found = [match[0].decode() for match in firsts if match]
        if "\t" in found or (found and format != "sif"):
            delimiter = max(found, key=lambda each: (each == "\t", found.count(each)))
    return Sample(delimiter, tables.split(lines, delimiter))


def read_adjacency_list(source: Source, format: str, choices: Choices) -> Edges:
    """Collective. The format is adjlist or sif."""
    Choices(choices.columns, None, choices.where).require_unused("an adjacency list")
    delimiter, rows, _, _ = _sample(source, format)
    cells = [row.fields for row in rows]
    has_header = choices.header
    if has_header is None:
        top, later = cells[0] if cells else [], {text for row in cells[1:] for text in row}
        has_header = (
            len(top) > 1
            and not later & set(top)
            and bool(re.fullmatch(_LIST_HEADINGS, top[1]) or columns.named_ends(top))
        )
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
    return Edges(keys, table.lone_pairs, Reading(format, header=has_header), may_repeat=True)
