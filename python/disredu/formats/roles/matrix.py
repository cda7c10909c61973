"""A table that is a dense adjacency matrix, with or without labels."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.assembly import Draft, build_rows
from disredu.formats.roles.pairs import report_missing
from disredu.formats.tables import headings
from disredu.formats.tables.cells import Cells, is_entry, is_word, kind_of, value_of
from disredu.formats.tables.choices import NONZERO, Choices, Condition, has_headings
from disredu.formats.tables.columns import text_of
from disredu.formats.tables.table import Table
from disredu.formats.tables.typed import TypedTable
from disredu.graph.labels import Labels, label_array, quoted, spells_integer
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids, counted

_SAMPLED_SIDE = 40


class Matrix(NamedTuple):
    """Its columns of entries, that of its rows' labels, and its top left with NaN for a gap."""

    columns: range
    label: int | None
    corner: Array


def _is_heading_of(heading: str, label: str) -> bool:
    """R makes its headings valid names, so that 1 becomes X1, and a-b a.b."""
    return heading == label or bool(re.fullmatch("(?i)[XV]?" + re.sub(r"\W", ".", label), heading))


def heads_matrix(row: Sequence[str], later: Cells) -> bool:
    """Tell whether a row recurs down the first column, beside nothing but entries."""
    rows = [
        list(itertools.dropwhile(lambda cell: not cell, each)) for each in later[:_SAMPLED_SIDE]
    ]
    labels = {each[0] for each in rows}
    if len(labels) < max(len(rows), 2) or not labels <= set(row):
        return False
    entries = {cell for each in rows for cell in each[1:_SAMPLED_SIDE]}
    # The first row and column of a symmetric matrix are equal too. Only the corner tells.
    has_corner = not row[0] or is_word(row[0]) or len(row) < len(later[0])
    is_binary = len(labels) > 2 and entries <= {"0", "1"}
    return (has_corner or is_binary) and all(map(is_entry, entries))


def _corner(table: Table, columns: range) -> Array | None:
    array = table.frame.array if isinstance(table, TypedTable) else None
    if table.comm.size == 1 and type(array) is np.ndarray and array.dtype.kind in "biuf":
        return array[:_SAMPLED_SIDE, columns.start :][:, :_SAMPLED_SIDE].astype(float)
    cells = [table.cells(i)[:_SAMPLED_SIDE] for i in columns[:_SAMPLED_SIDE]]
    if not all(is_entry(cell) for column in cells for cell in column):
        return None
    return np.array([list(map(value_of, column)) for column in cells], float).T


def _is_binary(corner: Array) -> bool:
    return bool(np.isin(np.nan_to_num(corner), (0, 1)).all())


def _is_unmistakable(table: Table, corner: Array) -> bool:
    """For a square whose labels say nothing."""
    corner = corner[: min(corner.shape), : min(corner.shape)]
    is_symmetric = np.allclose(corner, corner.T, equal_nan=True)
    if len(corner) < 3:
        # Libraries write truth values or floats, which the ids of two edges are not.
        cell = table.cells(table.own[-1])[0]
        is_frame = isinstance(table, TypedTable) and table.is_frame
        has_floats = is_frame and "." in cell and is_symmetric and not corner.diagonal().any()
        return has_floats or (not table.is_written and cell in ("True", "False"))
    # Three rows of `u v weight` may be symmetric by chance, but hardly with a level diagonal too.
    is_level = len(corner) > 3 or len(np.unique(corner.diagonal())) == 1
    return _is_binary(corner) or (is_level and is_symmetric)


def _is_labelled(table: Table, label: int, columns: range) -> bool:
    """Rows and columns share their labels. Those of a pivot table may each lack some."""
    labels, words = table.cells(label), [table.heading(i) for i in columns]
    shared = len(set(labels) & set(words))
    if not shared or len(set(labels)) < len(labels) or len(set(words)) < len(words):
        return False
    if shared == len(labels) > 1 or table.is_pivot:
        return True
    is_partial = any(map(is_word, labels)) and 2 * shared >= len(words) > 2
    return is_partial and not headings.named_ends(words)


def find_matrix(table: Table, choices: Choices, is_stated: bool = False) -> Matrix | None:
    """Collective. Return the matrix that the table is. One that `is_stated` need only be square."""
    is_whole = not isinstance(table, TypedTable) or table.is_on_one_rank
    if choices.columns is not None or not (is_whole and table.own and table.cells(table.own[0])):
        return None
    own = range(table.own[0], table.own[-1] + 1)
    labelled = [(each, own) for each in table.index[:1]] + [(own[0], own[1:])] * (len(own) > 1)
    for label, columns in labelled:
        if _is_labelled(table, label, columns) and (corner := _corner(table, columns)) is not None:
            return Matrix(columns, label, corner)
    words = table.headings or []
    if not is_stated and (headings.named_ends(words) or has_headings(choices.names, words)):
        return None
    # With no headings, a name in `where` can only mean the entries.
    names_entries = any(not str(name).isdecimal() for name in choices.names) and not words
    is_asked = names_entries or (choices.is_for_matrix and not headings.vertex_pairs(words))
    has_names = len(own) > 1 and kind_of(table.cells(own[0])) == "names"
    row_label, columns = labelled[-1] if has_names else (next(iter(table.index), None), own)
    rows = len(table.cells(own[0]))
    is_square = table.length == len(columns) or (table.length is None and len(columns) >= rows)
    if (is_square or len(columns) >= rows > 1) and (corner := _corner(table, columns)) is not None:
        if is_square and (is_stated or is_asked or _is_unmistakable(table, corner)):
            return Matrix(columns, row_label, corner)
        is_directed = is_square and (not corner.diagonal().any() or rows > 4)
        if len(columns) > 2 and not words and (is_directed or (rows > 2 and _is_binary(corner))):
            raise table.refuse(
                "this may be a matrix or rows of edges; for a matrix, which must be square, pass "
                "--format matrix or --where '!=0', and for edges --columns 1,2"
            )
    if is_stated:
        raise table.refuse("this is no square matrix of numbers, with or without labels")
    return None


def _conditions(table: Table, corner: Array, choices: Choices) -> Sequence[Condition]:
    Choices(choices.columns, has_list=choices.has_list).require_unused("a matrix")
    choices.require_entries("a matrix", table.headings or ())
    known = corner[~np.isnan(corner)]
    scores = known[known != 0]
    is_dense = 2 * len(known) >= corner.size and 2 * len(scores) > len(known) - len(corner)
    if not choices.conditions and len(corner) > 2 and is_dense and len(np.unique(scores)) > 1:
        raise InputError(
            "this is a matrix of scores, so most entries would be edges; give a cut-off with "
            "--where, as in '>0.5', or '!=0' for all (in Python, where=)"
        )
    return choices.conditions or (NONZERO,)


def as_written(labels: Sequence[Any]) -> list[Any]:
    """Return labels as integers if all are texts that spell one."""
    is_numeric = all(isinstance(label, str) and spells_integer(label) for label in labels)
    return list(map(int, labels) if is_numeric else labels)


def labels_of(comm: Ranks, names: list[Any], starts: list[int]) -> Labels:
    """Return this rank's labels, from the names of all vertices."""
    values = label_array(names)
    own = values[starts[comm.rank] : starts[comm.rank + 1]]
    for base in (0, 1) if values.dtype != object else ():
        if np.array_equal(values, np.arange(base, base + len(values))):
            return Labels(base, own if base else None)
    return Labels(None, own)


def _matched(table: Table, labels: list[Any], tops: list[Any]) -> tuple[list[Any], Ids]:
    """Return the vertices, which start with the rows, and the vertex of each column."""
    texts, words = list(map(text_of, labels)), list(map(text_of, tops))
    places = {text: i for i, text in enumerate(texts)}
    if len(places) < len(texts):
        twice = next(text for i, text in enumerate(texts) if places[text] != i)
        raise InputError(f"the matrix has the label {quoted(twice)} twice")
    counting = list(map(str, range(len(words))))
    if set(texts) == set(counting) and set(words) != set(
        counting
    ):  # sorted rows keep their numbers
        return [tops[int(text)] for text in texts], np.array([places[each] for each in counting])
    is_in_order = len(texts) == len(words) and all(map(_is_heading_of, words, texts))
    if is_in_order or (words == counting and len(texts) == len(words) and set(texts) != set(words)):
        return labels, np.arange(len(words))
    lacking = [top for top, word in zip(tops, words, strict=True) if word not in places]
    if len(texts) != len(words) and (table.is_written or len(lacking) == len(words)):
        raise InputError(
            f"the matrix has {counted(len(words), 'column')}, but {counted(len(texts), 'row')}"
        )
    if lacking and (table.is_written or len(lacking) == len(words)):
        raise InputError(
            f"the matrix has a column {quoted(lacking[0])}, but no such row; give both the same "
            "labels, or for sets and their elements use Graph.from_sets"
        )
    places |= {text_of(top): i for i, top in enumerate(lacking, len(labels))}
    lacking = as_written(lacking) if isinstance(labels[0], int) else lacking
    return labels + lacking, np.array([places[word] for word in words])


def read_matrix(table: Table, matrix: Matrix, choices: Choices, prefix: str = "") -> Draft:
    """Collective. A score of a vertex with itself is no loop."""
    comm, side = table.comm, len(matrix.columns)
    tests = _conditions(table, matrix.corner, choices)
    offsets, columns, own_labels, missing = table.entries(matrix.columns, matrix.label, tests)
    report_missing(comm, missing * bool(choices.conditions), prefix)
    starts = shares.running_totals(comm, len(offsets) - 1)
    rows = np.repeat(np.arange(starts[comm.rank], starts[comm.rank + 1]), np.diff(offsets))
    # A label for each row is little beside a whole row.
    labels = list(itertools.chain(*comm.allgather(own_labels)))
    tops: list[Any] = [table.heading(i) for i in matrix.columns]
    is_named, counting = any(tops), list(range(side))
    if isinstance(table, TypedTable) and table.is_frame:
        given = table.frame.headings if table.frame.length else None
        tops = shares.first_of(comm, given)[matrix.columns.start :]
        labels = labels or counting * (set(as_written(tops)) == set(counting))
    if table.is_written or not isinstance(table, TypedTable):
        labels, tops = as_written(labels), as_written(tops)
    tops = tops if is_named else counting
    if not labels and starts[-1] != side:
        raise InputError(
            f"the matrix has {counted(side, 'column')}, but {counted(starts[-1], 'row')}"
        )
    names, vertex_of = _matched(table, labels or tops, tops)
    columns, count = vertex_of[columns], len(offsets) - 1
    if (
        isinstance(table, TypedTable)
        and not is_named
        and names != counting == sorted(names, key=hash)
    ):
        numbers, names = np.array(names), counting  # weights in an array follow these numbers
        order = np.argsort(numbers[rows], kind="stable")
        rows, columns = numbers[rows][order], numbers[columns][order]
    if choices.conditions or not _is_binary(matrix.corner):
        rows, columns = rows[rows != columns], columns[rows != columns]
    count += (len(names) - starts[-1]) * (comm.rank == comm.size - 1)
    degrees = np.bincount(rows - starts[comm.rank], minlength=count)
    draft = Draft(comm, build_rows(comm, np.concatenate(([0], np.cumsum(degrees))), columns, True))
    draft.labels = labels_of(comm, names, draft.starts)
    draft.reading = Reading("matrix", header=table.has_header, where=choices.where)
    return draft
