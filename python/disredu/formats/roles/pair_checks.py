"""Rows of a table of pairs that may be no edges, as only the whole file shows. All collective."""

from __future__ import annotations

import re

import numpy as np

from disredu.formats.tables import headings
from disredu.formats.tables.cells import is_missing, is_number, is_word, look_alike
from disredu.formats.tables.table import (
    Rows,
    Schema,
    Table,
    occurrences,
    with_numbers_for_names,
)
from disredu.graph.labels import joined, quoted
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core

_FORCE = "pass --format edgelist"
_STRAY_SHARE = 0.01


def refuse_counts_row(table: Table, keys: core.io.Keys) -> None:
    """A first row `n m` would be read as an edge."""
    first = [table.cells(i)[0] for i in range(table.width) if table.cells(i)]
    first = list(filter(None, first))
    if len(first) != 2 or not all(re.fullmatch(r"[0-9]{1,18}", text) for text in first):
        return
    vertices, edges = map(int, first)
    if edges == 0 or 2 * (edges + 1) != table.comm.allreduce(len(keys)):
        return
    if table.comm.allreduce(int((keys.codes() > vertices).sum())) == int(edges > vertices):
        raise InputError(
            f"line {table.first_line}: '{vertices} {edges}' may be an edge, or the numbers of "
            f"vertices and edges; for an edge {_FORCE}, and for counts with ids from 1 write "
            f"'p td {vertices} {edges}'"
        )


def _place(rows: Rows, name: int) -> str:
    return f"line {rows.name_lines[name]}: " if len(rows.name_lines) else ""


def _refuse_two_spellings(table: Table, rows: Rows, names: list[str]) -> None:
    """`7` and `007` in one file."""
    comm, numbers = table.comm, with_numbers_for_names(rows.keys, list(map(int, names)))
    by_value = core.io.number_keys(comm.handle(), numbers, core.io.Keys())[0]
    if by_value < core.io.number_keys(comm.handle(), core.io.Keys(), rows.keys)[0]:
        complaints = (
            f"{_place(rows, 0)}ids are padded like {quoted(name)}, but not alike throughout, so "
            "equal numbers may or may not be one vertex; spell each in one way"
            for name in names
        )
        shares.refuse_any(comm, next(complaints, None))


def check_names(table: Table, rows: Rows) -> None:
    """Refuse names that are more likely a footer or a gap than vertices."""
    comm = table.comm
    if not comm.allreduce(rows.keys.name_count):
        return
    table.refuse_footer(rows)
    names, codes = rows.keys.names(), rows.keys.codes()
    if comm.allreduce(all(re.fullmatch(r"[-+]?[0-9]+", name) for name in names), op=MPI.LAND):
        if comm.allreduce(all(len(name) <= 18 for name in names), op=MPI.LAND):
            _refuse_two_spellings(table, rows, names)
        return
    total = comm.allreduce(len(codes))
    named = comm.allreduce(int(np.count_nonzero(codes >= core.io.Keys.FIRST_NAME)))
    are_strays = 2 * named < total and named <= max(2, _STRAY_SHARE * total)
    are_gaps = comm.allreduce(all(is_missing(n) or is_number(n) for n in names), op=MPI.LAND)
    complaints = (
        f"{_place(rows, i)}{quoted(name)} stands among numeric ids; if it is a vertex, {_FORCE}"
        for i, name in enumerate(names if are_strays or are_gaps else ())
        if are_strays or is_missing(name) or "e+" in name.lower()
    )
    shares.refuse_any(comm, next(complaints, None))
    rules = (name for name in names if name[0] in "-=:" and re.fullmatch(r"[-=:+]{3,}", name))
    shares.refuse_any(
        comm, next((f"{rule!r} seems to be a rule; remove it" for rule in rules), None)
    )
    # NA may be a name, but not if it is only ever the second vertex, as a join leaves it.
    gaps = (name for name in names if len(name) < 5 and is_missing(name))
    if (gap := shares.first_of(comm, next(gaps, None))) is not None:
        ends = rows.without_lone()
        if not occurrences(comm, ends.take(np.arange(0, len(ends), 2)), gap):
            raise InputError(
                f"{quoted(gap)} may be a vertex or a missing value; for a vertex {_FORCE}, and for "
                "a vertex with no edge leave that cell empty"
            )


def check_first_row(table: Table, schema: Schema, keys: core.io.Keys) -> None:
    """An unknown header above names looks like an edge that touches no other."""
    first = [cell for i in range(table.width) for cell in table.cells(i)[:1] if cell]
    others = (
        cell for i in table.own if i not in schema.keys for cell in table.cells(i)[:1] if cell
    )
    if not any(map(is_word, first)) or not all(map(is_word, others)):
        return
    sides = (schema.keys[: schema.parts], schema.keys[schema.parts :])
    columns = [list(map(joined, zip(*map(table.cells, side), strict=True))) for side in sides]
    words, later = [each[0] for each in columns], [name for each in columns for name in each[1:]]
    is_suggestive = bool(headings.vertex_pairs(words)) and words != ["a", "b"]
    if is_suggestive and not any(map(str.isdigit, "".join(words))):
        is_like_an_edge = False
    else:
        is_like_an_edge = look_alike(words, later) or not (later or is_suggestive)
    if not is_like_an_edge and occurrences(table.comm, keys, *words) <= 2:
        raise InputError(
            f"line {table.first_line}: {quoted(','.join(first))} would be an edge that touches no "
            "other; if it is a header pass --header, and if not --no-header"
        )
