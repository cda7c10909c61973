"""The edges in a data frame or an array with rows."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from disredu.formats.cells import columns
from disredu.formats.cells.choices import Choices, find_column, reported_ends
from disredu.formats.cells.evidence import (
    NAME_COLUMNS,
    Cells,
    Choice,
    Column,
    UnclearError,
    choose_ends,
    shared_ids,
)
from disredu.formats.files.typed_tables import Frame, gaps_in, wrong_shape
from disredu.graph.labels import PART_SEPARATOR, joined, object_array, quoted
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids

_SAMPLE_ROWS = 200


class Ends(NamedTuple):
    """Pairs of vertices, and those among them that only mention a vertex."""

    pairs: Array
    lone_pairs: Ids
    reading: Reading
    # As in `Edges`. The vertices are then joined names.
    parts: tuple[bool, ...] = ()


class _Sample(NamedTuple):
    """The first rows of all ranks. The levels of the index follow the `width` own columns."""

    words: list[str] | None
    width: int
    rows: Cells
    types: list[str | None]
    is_edge_list: bool = False

    def choose(self, places: Sequence[int], tested: Sequence[int]) -> Choice:
        """Choose among these columns, as if they stood in this order."""
        words = [self.words[i] for i in places] if self.words else []
        choice = choose_ends(
            words if any(words) else None,
            [[row[i] for i in places] for row in self.rows],
            excluded=[places.index(i) for i in tested if i in places],
            is_edge_list=self.is_edge_list,
            types={k: type for k, i in enumerate(places) if (type := self.types[i])},
        )
        return choice._replace(ends=(places[choice.ends[0]], places[choice.ends[1]]))

    def column(self, index: int) -> Column:
        return Column(index, self.words, self.rows, self.types[index])


def _rival_level(sample: _Sample, ends: tuple[int, int]) -> Column | None:
    """A level of the index that is more like a vertex than the chosen columns are."""
    every = [sample.column(i) for i in range(len(sample.types))]
    own = every[ends[0]].likeness(every[ends[1]])
    for level in every[sample.width :]:
        if level.kind not in ("ids", "names") or columns.is_attribute(level.heading):
            continue
        others = (each for each in every if each is not level and each.kind == level.kind)
        best = max(map(level.likeness, others), default=0)
        if (own == 0 and (best or level.repeats)) or (best > own and not level.numbers_rows):
            return level
    return None


def _choose(sample: _Sample, tested: Sequence[int]) -> Choice:
    """The index counts only where the frame's own columns are not clearly the edges."""
    own, levels = list(range(sample.width)), list(range(sample.width, len(sample.types)))
    if not levels:
        return sample.choose(own, tested)
    words = sample.words or []
    # Source and target say more than twins such as x and y do.
    for find_ends in columns.named_ends, columns.twin_ends:
        for places in own, levels + own:
            if find_ends([words[i] for i in places]):
                return sample.choose(places, tested)
    try:
        choice = sample.choose(own, tested)
    except UnclearError:
        return sample.choose(levels + own, tested)
    if rival := _rival_level(sample, choice.ends):
        raise UnclearError(f"the index {rival.name} may hold vertices too; {NAME_COLUMNS}")
    return choice


def _sample(comm: Ranks, frame: Frame, words: list[str] | None, width: int, count: int) -> _Sample:
    """Collective."""
    own = frame.sample(_SAMPLE_ROWS) if frame.length else []
    rows = list(itertools.chain(*comm.allgather(own)))[:_SAMPLE_ROWS]
    known = comm.allgather([frame.type_of(i, _SAMPLE_ROWS) if own else None for i in range(count)])
    return _Sample(
        words, width, rows, [next(filter(None, each), None) for each in zip(*known, strict=True)]
    )


def _find_ends(
    comm: Ranks, frame: Frame, choices: Choices, is_edge_list: bool
) -> tuple[list[int], list[int], Reading, tuple[bool, ...]]:
    """Collective. All ranks judge by the same rows."""
    facts = frame.array is None, frame.words, frame.level_words, frame.width
    first = shares.first_of(comm, facts if frame.length else None) or comm.bcast(facts)
    is_data_frame, own_words, level_words, width = first
    if choices.is_for_matrix:
        raise InputError("where names no column, but this is no square matrix on one rank")
    if not (is_data_frame or own_words or choices.conditions or choices.columns):
        with agreed(comm):
            if frame.width != 2:
                raise wrong_shape((frame.length, frame.width))
        return [0, 1], [], Reading("arrays"), ()
    count = width + len(level_words)
    is_other = frame.length and frame.width + len(frame.levels) != count
    shares.refuse_any(comm, "the ranks' tables differ in their columns" if is_other else None)
    if count < 2:
        raise InputError("a table of edges needs two columns")

    words = (own_words or [""] * width) + level_words if own_words or level_words else None
    tested = [find_column(each.column, words, count) for each in choices.conditions]
    sample = _sample(comm, frame, words, width, count)._replace(is_edge_list=is_edge_list)
    if choices.columns is not None:
        ends = choices.find_ends(words, count)
        doubt = shared_ids(words, sample.rows, ends)
    else:
        try:
            ends, doubt = _choose(sample, tested)
        except UnclearError as error:
            raise InputError(error.shown(words, sample.rows)) from None
    for column in map(sample.column, ends):
        if column.type == "lists":
            raise InputError(f"the column {column.name} holds lists; give each item a row")
    if doubt:
        shares.warn(comm, doubt)
    half = len(ends) // 2
    parts = tuple(
        "text" not in (sample.types[i], sample.types[j])
        for i, j in zip(ends[:half], ends[half:], strict=True)
    )
    reading = Reading("table", own_words is not None, reported_ends(ends, words), choices.where)
    return list(ends), tested, reading, parts if half > 1 else ()


def _as_int64(values: Array) -> Array:
    """Return the values in that type if they fit it, and else as they are."""
    if values.dtype.kind not in "iuf":
        return values
    fits = values.dtype.kind == "i" or (np.abs(values) < 2.0**63).all()
    is_whole = fits and (values.dtype.kind != "f" or (values == np.floor(values)).all())
    return values.astype(np.int64, copy=False) if is_whole else values


def _paired(firsts: Array, seconds: Array) -> Array:
    """NumPy would make floats of int64 beside uint64."""
    parts = [_as_int64(firsts), _as_int64(seconds)]
    is_mixed = parts[0].dtype != parts[1].dtype
    return np.column_stack([part.astype(object) if is_mixed else part for part in parts])


def _distinct(vertices: Array) -> Array:
    if vertices.dtype != object:
        return vertices[np.sort(np.unique(vertices, return_index=True)[1])]
    try:
        return object_array(dict.fromkeys(vertices.tolist()))
    except TypeError as error:
        raise InputError(f"a cell cannot be a vertex: {error}") from None


def _vertices_in(frame: Frame, places: list[int]) -> Array:
    """An id of several columns is a gap if all of them are."""
    parts = list(map(frame.column, places))
    if len(parts) == 1:
        return parts[0]
    gaps = np.sum(list(map(gaps_in, parts)), axis=0)
    if (is_partial := (gaps > 0) & (gaps < len(parts))).any():
        row = frame.row_labels()[is_partial.argmax()]
        raise InputError(f"row {quoted(row)} of the data frame lacks a part of an id")
    names = object_array(map(joined, zip(*(part.tolist() for part in parts), strict=True)))
    if any(name.count(PART_SEPARATOR) >= len(parts) for name in names):
        raise InputError("a part of an id holds a control character")
    names[gaps > 0] = None
    return names


def _own_ends(
    frame: Frame, ends: list[int], tested: list[int], choices: Choices, in_order: bool
) -> tuple[Array, Ids, int]:
    half = len(ends) // 2
    firsts, seconds = _vertices_in(frame, ends[:half]), _vertices_in(frame, ends[half:])
    if (gaps := gaps_in(firsts)).any():
        row = frame.row_labels()[gaps.argmax()]
        raise InputError(f"row {quoted(row)} of the data frame lacks a vertex")
    is_half = gaps_in(seconds)
    is_edge = ~is_half
    for condition, column in zip(choices.conditions, tested, strict=True):
        is_edge &= condition.holds(frame.column(column))
    if halves := int(is_half.sum()):
        filled = _paired(firsts[~is_half], seconds[~is_half])
        pairs = _paired(firsts, firsts)
        pairs = pairs if pairs.dtype == filled.dtype else pairs.astype(object)
        pairs[~is_half] = filled
    else:
        pairs = _paired(firsts, seconds)
    if is_edge.all():
        return pairs, np.empty(0, np.int64), 0
    lone = _distinct(pairs.ravel() if in_order else pairs[~is_edge].T.ravel())
    parts = [pairs[is_edge], np.column_stack([lone, lone])]
    start = 0 if in_order else len(parts[0])
    return np.concatenate(parts[::-1] if in_order else parts), start + np.arange(len(lone)), halves


def ends_of(
    comm: Ranks,
    frame: Frame,
    choices: Choices,
    *,
    in_order: bool = False,
    is_edge_list: bool = False,
) -> Ends:
    """Collective. The pairs that only mention a vertex come last.

    `in_order` puts them first instead, so that all vertices first occur in the order of the rows.
    """
    ends, tested, reading, parts = _find_ends(comm, frame, choices, is_edge_list)
    pairs, lone, halves = np.empty((0, 2), np.int64), np.empty(0, np.int64), 0
    if reading.columns is None:
        return Ends(pairs if frame.array is None else frame.array, lone, reading)
    with agreed(comm):
        if frame.length:
            pairs, lone, halves = _own_ends(frame, ends, tested, choices, in_order)
    if halves := comm.allreduce(halves):
        rows = shares.counted(halves, "row")
        shares.warn(comm, f"read {rows} with no second vertex as a vertex with no edge")
    return Ends(pairs, lone, reading, parts)
