"""Adjacency lists: a vertex, then its neighbours. Cytoscape's SIF has a word between them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from disredu.formats.files.source import Source
from disredu.formats.labelled import Edges
from disredu.formats.roles import pair_checks
from disredu.formats.roles.spellings import refuse_joined_names
from disredu.formats.tables import headings
from disredu.formats.tables.cells import Cells, list_separators
from disredu.formats.tables.choices import Choices
from disredu.formats.tables.layout import BLANKS, SAMPLE_ROWS, Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.table import Rows, Schema
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.mpi import core
from disredu.runtime.shares import Ids

_COLON_ROW = rb"\s*[^\s:,;]+:(\s.*)?"
_LIST_HEADINGS = r"(?:^|[^a-zA-Z]|(?=[A-Z]))(?i:neighbou?r|conflict|adjacen|clash|target|edges)"
_EDGE_WITH_DATA = rb"[^\s,;{]+[\s,;]\{('.*)?\}"
_TAB_BETWEEN_NAMES = rb"[^\s,;] *\t\s*[^\s,;]"
_ONE_SEPARATOR = "put one separator throughout, and a tab if the names hold others"


def has_colons(source: Source) -> bool:
    """Tell whether the rows are like `a: b, c`."""
    rows = source.rows[:SAMPLE_ROWS]
    return bool(rows) and all(re.fullmatch(_COLON_ROW, row.text) for row in rows)


def refuse_multiline(source: Source) -> None:
    """networkx can write a vertex and its degree, then one neighbour a line with its data."""
    rows = source.rows[:SAMPLE_ROWS]
    has_data = any(re.fullmatch(_EDGE_WITH_DATA, row.text) for row in rows)
    if has_data and re.search(rb"[\s,;]\d+$", rows[0].text):
        raise rows[0].refuse(
            "this is a multi-line adjacency list of networkx; save the graph with write_adjlist"
        )


def _heads_lists(row: Sequence[str], later: Cells) -> bool:
    """The row has a header's words, and the later rows have none like them."""
    names = {text for each in later for text in each}
    if len(row) < 2 or names & set(row):
        return False
    is_told = (
        len(row) == 2
        and re.search(_LIST_HEADINGS, row[1])
        and not any(re.search(_LIST_HEADINGS, n) for n in names)
    )
    return bool(is_told or headings.named_ends(row))


def _delimiter(source: Source, format: str) -> str:
    """Most rows may be a single name, so any row that has a delimiter shows it."""
    # What comes first separates the vertex from a list, which may have its own separator.
    texts = [re.sub(rb'"[^"]*"', b"", line.text) for line in source.rows[:SAMPLE_ROWS]]
    found = [match[0].decode() for text in texts if (match := re.search(rb"[\t,;]", text))]
    if has_colons(source):
        return BLANKS
    if "\t" in found or any(re.search(_TAB_BETWEEN_NAMES, text) for text in texts):
        return "\t"
    return max(found, key=found.count) if found and format != "sif" else BLANKS


def _as_pairs(rows: Rows) -> tuple[core.io.Keys, Ids]:
    """Join each row's first key to the others. One that is alone is joined to itself."""
    sizes = np.diff(rows.row_ends, prepend=0)
    firsts = np.repeat(rows.row_ends - sizes, sizes)
    seconds, is_lone = np.arange(len(firsts)), np.repeat(sizes == 1, sizes)
    is_pair = is_lone | (firsts != seconds)
    places = np.column_stack([firsts[is_pair], seconds[is_pair]]).ravel()
    return rows.keys.take(places), np.flatnonzero(is_lone[is_pair])


def read_adjacency_list(source: Source, format: str, choices: Choices) -> Edges:
    """Collective. The format is adjlist or sif."""
    Choices(choices.columns, None, choices.where).require_unused("an adjacency list")
    delimiter, is_sif = _delimiter(source, format), format == "sif"
    table = table_in(source, Wish(choices.header, (), _heads_lists, [delimiter], is_ragged=True))
    start = table.own[0] if table.own else 0
    owners, seconds, thirds = (
        table.cells(start + i) if start + i < table.width else [] for i in range(3)
    )
    separators = ":," if has_colons(source) else ""
    if not (separators or is_sif or any(thirds)):
        separators = list_separators(owners, list(filter(None, seconds)))
    rows = table.read(Schema([start], listed=start + 1 + is_sif, list_separators=separators))
    if is_sif:
        lacking = (i for i, kind in enumerate(seconds) if kind and not (thirds and thirds[i]))
        complaints = (f"{owners[i]!r} has a kind of edge, but no neighbour" for i in lacking)
        shares.refuse_any(source.comm, next(complaints, None))
    if not source.container and (delimiter != "\t" or not is_sif):
        # As in `hub ann,bob`, each row's first name has a space, and no other has.
        spaces = {(" " in a, " " in b) for a, b in zip(owners, seconds, strict=False) if b}
        is_cut = delimiter != "\t" and spaces == {(True, False)}
        refuse_joined_names(source.comm, rows.keys, _ONE_SEPARATOR, fits_lists=is_cut)
    keys, lone = _as_pairs(rows)
    # Two columns of a spreadsheet often have a header.
    is_table = bool(source.container or delimiter != BLANKS) and not is_sif and any(seconds[:1])
    if is_table and not any(thirds) and choices.header is None and not table.has_header:
        pair_checks.check_first_row(table, Schema([start, start + 1]), keys)
    return Edges(keys, lone, Reading(format, header=table.has_header), may_repeat=True)
