"""Adjacency matrices in data frames and arrays."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from disredu.formats.assembly import Draft
from disredu.formats.cells.choices import Choices
from disredu.formats.cells.columns import named_ends
from disredu.formats.files.typed_tables import Frame
from disredu.formats.objects import matrices
from disredu.graph.labels import quoted
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids


class Square(NamedTuple):
    """A matrix in a frame.

    Attributes:
        first: Its first column of entries.
        names: The labels of the vertices.
        rows: The vertex of each row.
        columns: The vertex of each column of entries.
        block: A corner, as numbers.
    """

    first: int
    names: list[Any] | None
    rows: Ids
    columns: Ids
    block: Array
    doubt: str | None = None


def _corner(frame: Frame, first: int, rows: Ids, columns: Ids) -> Array | None:
    """The entries of the first vertices, unless they are no numbers."""
    chosen_rows, chosen = (np.argsort(each)[: matrices.SAMPLED_SIDE] for each in (rows, columns))
    places = (first + chosen).tolist()
    if {frame.type_of(i, matrices.SAMPLED_SIDE) for i in places} - {"numbers", None}:
        return None
    try:
        parts = [frame.column(i)[chosen_rows] for i in places]
        return np.column_stack(
            [np.abs(p) if p.dtype.kind == "c" else p.astype(float) for p in parts]
        )
    except (TypeError, ValueError):
        return None


def _aligned(frame: Frame, first: int, labels: list[Any]) -> Square | None:
    """The matrix whose rows have these labels. Those of a pivot table may lack some columns'."""
    headings = (frame.headings or [])[first:]
    words = list(map(str, headings))
    vertex_of = {str(label): i for i, label in enumerate(labels)}
    shared = sum(word in vertex_of for word in words)
    if len(vertex_of) < len(labels) or len(set(words)) < len(words) or not shared:
        return None
    is_complete = shared == len(words) == len(labels)
    if not is_complete and (named_ends(words) or not (frame.is_pivot or 2 * shared >= len(words))):
        return None
    names = list(labels)
    for heading, word in zip(headings, words, strict=True):
        if vertex_of.setdefault(word, len(names)) == len(names):
            names.append(int(word) if isinstance(labels[0], int) and word.isdecimal() else heading)
    rows, columns = np.arange(len(labels)), np.array([vertex_of[word] for word in words])
    if (block := _corner(frame, first, rows, columns)) is None:
        return None
    # Two columns of ids may have been pivoted too.
    are_ids = len(words) == 2 and not matrices.is_binary(block) and (block == block.round()).all()
    return None if are_ids and not is_complete else Square(first, names, rows, columns, block)


def _labelled(frame: Frame) -> Square | None:
    """The labels are the index or, as in a frame read from a file, the first column."""
    if frame.words is None and not frame.is_pivot:
        return None
    words = frame.words or []
    has_ids = bool(words) and all(word.isdecimal() for word in words[1:])
    is_indexed = (
        frame.is_pivot or frame.length == frame.width or not isinstance(frame.row_labels(1)[0], int)
    )
    if frame.index and is_indexed and frame.type_of(0, 1) != "text":
        square = _aligned(frame, 0, frame.row_labels())
        is_bare = not frame.levels and square and len(square.names or ()) > frame.length
        if square and not is_bare:
            return square
    is_first = (
        frame.width > 1
        and frame.type_of(1, 1) != "text"
        and (
            frame.type_of(0, 1) == "text"
            or (has_ids and not words[0].isdecimal())
            or frame.width == frame.length + 1
        )
    )
    return _aligned(frame, 1, frame.column(0).tolist()) if is_first and words else None


def _doubt_of_labels(frame: Frame, labels: list[Any], block: Array) -> str | None:
    """Rows are matched to columns by position only where their labels do not object."""
    words = list(map(str, frame.headings or ()))
    is_counting = isinstance(labels[0], int) and labels == list(
        range(labels[0], labels[0] + len(labels))
    )
    is_shifted = bool(set(words) & set(map(str, labels)))
    if not is_shifted and (is_counting or frame.words is None):
        return None
    if all(map(matrices.is_heading_of, words, map(str, labels))):
        return None
    cause = f"the matrix's rows start with {quoted(labels[0])}, its columns with {quoted(words[0])}"
    if not np.allclose(block, block.T, equal_nan=True) or (is_shifted and frame.words):
        raise InputError(
            f"{cause}; give both the same labels, or for sets and their elements use "
            "Graph.from_sets"
        )
    return f"{cause}; matched them by position"


def find_square(frame: Frame, choices: Choices, is_stated: bool) -> Square | None:
    """Return the matrix that the frame clearly is."""
    if choices.columns is not None or not frame.width:
        return None
    if square := _labelled(frame):
        return square
    if frame.length != frame.width or named_ends(frame.words or ()):
        return None
    labels, columns = frame.row_labels(), np.arange(frame.width)
    # Sorted rows keep the numbers that they had.
    is_numbered = set(labels) == set(range(frame.length))
    rows = np.array(labels, np.int64) if is_numbered else columns
    if (block := _corner(frame, 0, rows, columns)) is None:
        return None
    kinds = {frame.column(i, 1).dtype.kind for i in range(len(block))}
    # networkx writes floats, which the ids of two edges are not.
    is_tiny = (
        frame.array is None
        and "f" in kinds
        and not block.diagonal().any()
        and np.array_equal(block, block.T)
    )
    # With no headings, a name in `where` can only mean the entries.
    is_asked = (
        is_stated or choices.is_for_matrix or (frame.words is None and bool(choices.headings()))
    )
    if kinds == {"b"} or is_tiny or is_asked or matrices.is_clearly_matrix(block):
        doubt = None if is_numbered else _doubt_of_labels(frame, labels, block)
        return Square(0, frame.headings if frame.words else None, rows, columns, block, doubt)
    if frame.words is None and matrices.may_be_matrix(block):
        raise InputError(
            "this may be a matrix or rows of edges; pass where='!=0' for a matrix, "
            "or columns=(1, 2)"
        )
    return None


def draft_of_square(comm: Ranks, frame: Frame, square: Square | None, choices: Choices) -> Draft:
    """Collective. One rank has the square."""
    neighbours: list[Ids] = []
    facts = None
    with agreed(comm):
        if square is not None:
            conditions, doubt = matrices.entry_conditions(square.block, frame.words or (), choices)
            neighbours = [np.empty(0, np.int64)] * len(square.names or square.rows)
            # The graph is undirected, so an array is read along its rows, as it lies in memory.
            array = frame.array if square.names is None else None
            for i, vertex in enumerate(square.columns.tolist()):
                line = frame.column(square.first + i) if array is None else array[i]
                is_edge = np.all([each.holds(line) for each in conditions], axis=0)
                neighbours[vertex] = square.rows[is_edge]
            facts = square.names, doubt, square.doubt
    names, doubt, label_doubt = shares.first_of(comm, facts)
    for each in filter(None, (doubt, label_doubt)):
        shares.warn(comm, each)
    offsets = np.cumsum([0, *map(len, neighbours)])
    columns = np.concatenate([np.empty(0, np.int64), *neighbours])
    del neighbours
    draft = matrices.draft_of_matrix(
        comm, offsets, columns, names, not choices.conditions and not doubt
    )
    draft.reading = Reading("matrix", header=names is not None, where=choices.where)
    return draft


def read_square(
    comm: Ranks, frame: Frame, choices: Choices, is_stated: bool = False
) -> Draft | None:
    """Collective. Return the graph if one rank has all rows, and they are clearly a matrix."""
    is_whole = comm.allreduce(int(frame.length > 0)) == 1
    with agreed(comm):
        square = find_square(frame, choices, is_stated) if is_whole and frame.length else None
    if not comm.allreduce(int(square is not None)):
        return None
    return draft_of_square(comm, frame, square, choices)
