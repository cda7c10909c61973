"""Rows of an edge list that may be something else, as only the whole file shows. All collective."""

from __future__ import annotations

import re

import numpy as np

from disredu.formats.cells import columns, tables
from disredu.formats.cells.evidence import Cells, looks_like_edge
from disredu.formats.cells.tables import MISSING_VALUES, Row, Table, is_number
from disredu.formats.files.source import Line, Source
from disredu.graph.labels import quoted
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Mask

FORCE = "pass --format edgelist"
_STRAY_SHARE = 0.01
_FOOTER = (
    r"(?i)((grand |sub)?totals?|sum|summe|gesamt|count|mean|average)( (rows|edges|pairs))?:?"
    r"|\W*\d+ rows?\b.*"
)


def refuse_counts_row(source: Source, first: Row, keys: core.io.Keys) -> None:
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
            f"edge {FORCE}, and for counts with ids from 1 write 'p td {vertices} {edges}'"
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


def check_names(source: Source, table: Table, forced: bool) -> None:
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
        f"line {line}: {quoted(name)} stands among numeric ids; if it is a vertex, {FORCE}"
        for name, line in zip(names, table.name_lines.tolist(), strict=True)
        if are_strays or name.lower() in MISSING_VALUES or "e+" in name.lower()
    )
    if not forced and (are_strays or are_gaps):
        shares.refuse_any(comm, next(complaints, None))


def _places_of(keys: core.io.Keys, text: str) -> Mask:
    names = keys.names()
    if text in names:
        return np.equal(keys.codes(), core.io.Keys.FIRST_NAME + names.index(text))
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,17})", text):
        return np.equal(keys.codes(), int(text))
    return np.zeros(len(keys), bool)


def _occurrences(comm: Ranks, keys: core.io.Keys, *texts: str) -> int:
    return int(comm.allreduce(sum(int(_places_of(keys, text).sum()) for text in set(texts))))


def doubt_first_row(
    source: Source, line: Line, rows: Cells, keys: core.io.Keys, is_likely: bool
) -> None:
    """An unknown header above names looks like an edge that touches no other.

    `rows` are the vertices of the first rows. An edge that `is_likely` gets only a warning.
    """
    words, *later = rows
    is_alone = source.comm.allreduce(len(keys)) <= 2
    if any(map(is_number, words)) or (is_alone and not columns.twin_ends(words)):
        return
    if _occurrences(source.comm, keys, *words) > 2:
        return
    fix = "if it is a header pass --header, and if not --no-header"
    if not (is_likely or is_alone or looks_like_edge(words, later)):
        raise line.refuse(f"{line.shown()} would be an edge that touches no other; {fix}")
    source.warn(f"read line {line.number}, {line.shown()}, as an edge that touches no other; {fix}")


def doubt_last_row(source: Source, table: Table, forced: bool) -> None:
    """A footer names a sum, or is the only row with a number among names."""
    comm, keys = source.comm, table.keys
    mine = (
        (table.last_row_line, keys.text(len(keys) - 2), keys.text(len(keys) - 1))
        if len(keys)
        else (0, "", "")
    )
    line, *words = max(comm.allgather(mine))
    if comm.allreduce(len(keys)) <= 2:
        return
    row = f"line {line}, {quoted(', '.join(dict.fromkeys(words)))}"
    for word in filter(lambda word: re.fullmatch(_FOOTER, word), words):
        if not forced and _occurrences(comm, keys, word) == words.count(word):
            raise InputError(f"{row}, looks like a footer; remove it, or if it is an edge {FORCE}")
    counts = [word for word in words if is_number(word)]
    numbers = int(np.count_nonzero(keys.codes() < core.io.Keys.FIRST_NAME))
    if counts and comm.allreduce(numbers) <= len(counts) and _occurrences(comm, keys, *words) <= 2:
        source.warn(f"read {row}, as an edge, though it may be a footer: no other row has a number")


def doubt_gaps(source: Source, keys: core.io.Keys) -> None:
    """NA may be a name, but where it is only ever the second vertex it is likely a gap."""
    own = [name for name in keys.names() if len(name) < 5 and name.lower() in MISSING_VALUES]
    gap = shares.first_of(source.comm, own[0] if own else None)
    if gap is not None and not source.comm.allreduce(_places_of(keys, gap)[::2].any(), op=MPI.LOR):
        source.warn(
            f"read {quoted(gap)} as a vertex; for a vertex with no edge, leave that cell empty"
        )


def has_hash_names(source: Source, table: Table, has_header: bool) -> bool:
    """Tell whether the lines that start with # or % and look like rows are rows.

    They are if such names occur in other columns, or below a header unless they disable a row.
    """
    comm, keys = source.comm, table.keys
    comment = shares.first_of(comm, table.doubtful_comment)
    if comment is None:
        return False
    if comm.allreduce(any(name[0] in "#%" for name in keys.names()), op=MPI.LOR):
        return True
    has_names = comm.allreduce(keys.name_count) > 0 or not comm.allreduce(len(keys))
    first_word = re.split(r"[,;|\s\\]", comment[1].strip("'\"")[1:])[0]
    if has_header and has_names and not _occurrences(comm, keys, first_word):
        source.warn(
            f"read line {comment[0]}, {comment[1]}, and any like it as rows; in a comment, put a "
            "space after the # or %"
        )
        return True
    if has_names:
        source.warn(
            f"skipped line {comment[0]}, {comment[1]}, and any like it as comments; put quotes "
            "around a name that starts with # or %"
        )
    return False
