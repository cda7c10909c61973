"""Tables and dense matrices in memory: data frames and two-dimensional arrays."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from disredu.formats import matrices
from disredu.formats.assembly import Draft, as_array
from disredu.formats.choices import Choices, find_column
from disredu.formats.columns import named_ends
from disredu.formats.evidence import UnclearError, choose_ends
from disredu.graph.labels import object_array
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, Mask

_SAMPLE_ROWS = 200
_ENTRIES_PER_STEP = 1 << 22


def is_columnar(given: object) -> bool:
    """Tell whether this is a table of Polars or Arrow."""
    library = type(given).__module__.partition(".")[0]
    return library in ("polars", "pyarrow") and hasattr(type(given), "columns")


def _columns_of(table: Any) -> tuple[list[str], list[Array]]:
    """A column with gaps becomes objects, since floats would round long ids."""
    if hasattr(table, "column_names"):
        return table.column_names, [
            object_array(each.to_pylist()) if each.null_count else np.asarray(each)
            for each in table.columns
        ]
    table = table.lazy().collect()
    return table.columns, [
        object_array(each.to_list()) if each.null_count() else np.asarray(each.to_numpy())
        for each in table.get_columns()
    ]


class _Columns:
    """Arrays of one length, indexed like one array with them as its columns."""

    def __init__(self, columns: list[Array]) -> None:
        self._columns = object_array(columns)
        self.shape = (len(columns[0]) if columns else 0, len(columns))

    def __getitem__(self, place: tuple[slice, Any]) -> Array:
        rows, chosen = place
        if isinstance(chosen, int):
            return np.asarray(self._columns[chosen][rows])
        parts = [column[rows] for column in self._columns[chosen]]
        is_mixed = len({part.dtype for part in parts}) > 1
        return np.column_stack([part.astype(object) if is_mixed else part for part in parts])


class Frame:
    """A table of pandas, Polars or Arrow, or an array with rows, all seen alike."""

    def __init__(self, given: Any, header: bool | None) -> None:
        self._is_pandas = hasattr(given, "iloc") and hasattr(given, "columns")
        self.is_data_frame = self._is_pandas or is_columnar(given)
        self.headings: list[Any] | None = None
        self._cells: Any = given
        if self._is_pandas:
            self.headings = list(given.columns)
        elif self.is_data_frame:
            self.headings, columns = _columns_of(given)
            self._cells = _Columns(columns)
        else:
            self._cells = rows = _rows_of(given)
            if header and len(rows):
                self.headings, self._cells = rows[0].tolist(), _rows_of(rows[1:].tolist())
        self.length, self.width = self._cells.shape

    @property
    def words(self) -> list[str] | None:
        """The headings, unless they only count the columns."""
        if self.headings is None or self.headings == list(range(self.width)):
            return None
        return list(map(str, self.headings))

    @property
    def index(self) -> list[Any] | None:
        return list(self._cells.index) if self._is_pandas else None

    def values(self, rows: Any = slice(None), columns: Any = slice(None)) -> Array:
        if not self._is_pandas:
            return np.asarray(self._cells[rows, columns])
        part = self._cells.iloc[rows, columns]
        values: Array = part.to_numpy()
        if values.dtype == object:
            values = values.copy()
            values[part.isna().to_numpy()] = None
        return values

    def gaps(self, column: int) -> Mask:
        values = self.values(columns=column)
        if values.dtype == object:
            return np.fromiter((cell is None or cell != cell for cell in values), bool, len(values))
        return np.isnan(values) if values.dtype.kind == "f" else np.zeros(self.length, bool)

    def sample(self, count: int) -> list[list[str]]:
        rows = self.values(slice(count)).tolist() if self.length else []
        return [["" if cell is None or cell != cell else str(cell) for cell in row] for row in rows]


def _rows_of(given: Any) -> Array:
    if isinstance(given, Iterable) and not hasattr(given, "__array__"):
        given = list(given)
    rows = as_array([] if given is None else given, "edges")
    if rows.dtype.kind == "U" and isinstance(given, list):
        rows = np.array(given, dtype=object)  # NumPy would spell out the numbers among names
    if rows.size == 0:
        return np.empty((0, 2), np.int64)
    if rows.ndim != 2:
        raise wrong_shape(rows.shape)
    return rows


def wrong_shape(shape: tuple[int, ...]) -> InputError:
    return InputError(
        f"edges must have the shape (m, 2), not {shape}; transpose it, or name two of its columns "
        "with columns=(1, 2), or pass an adjacency matrix to Graph.from_scipy"
    )


class Square(NamedTuple):
    """A matrix in a frame: its first column of entries, its labels, and a corner as numbers."""

    first: int
    names: list[Any] | None
    # For each row its column, if their labels are in different orders.
    columns: Ids | None
    block: Array


def _corner(frame: Frame, first: int, columns: Ids | None) -> Array | None:
    side = min(frame.length, matrices.SAMPLED_SIDE)
    chosen = first + (np.arange(side) if columns is None else columns[:side])
    values = frame.values(slice(side), chosen)
    if any(isinstance(cell, str) for cell in values.flat):
        return None
    try:
        return values.astype(float)
    except (TypeError, ValueError):
        return None


def find_square(frame: Frame, choices: Choices) -> Square | None:
    """Return the matrix that the frame clearly is."""
    # Read from a file with no index column, a frame has its labels in its first column.
    first = frame.width - frame.length
    if choices.columns is not None or first not in (0, 1) or (first and frame.words is None):
        return None
    names, columns, is_labelled = None, None, False
    if frame.words is not None:
        labels = frame.values(columns=0).tolist() if first else frame.index or []
        places = {word: i for i, word in enumerate(frame.words[first:])}
        is_labelled = len(places) == frame.length and set(places) == set(map(str, labels))
        if not is_labelled and (first or named_ends(frame.words)):
            return None
        names = labels if is_labelled else frame.headings
        columns = np.array([places[str(label)] for label in labels]) if is_labelled else None
    if (block := _corner(frame, first, columns)) is None:
        return None
    kind = frame.values(slice(1)).dtype.kind
    # networkx writes floats, which the ids of two edges are not.
    is_tiny = (
        frame.is_data_frame
        and kind == "f"
        and not block.diagonal().any()
        and np.array_equal(block, block.T)
    )
    if (
        is_labelled
        or kind == "b"
        or is_tiny
        or choices.is_for_matrix
        or matrices.is_clearly_matrix(block)
    ):
        return Square(first, names, columns, block)
    if frame.words is None and matrices.may_be_matrix(block):
        raise InputError(
            "this may be a matrix or rows of edges; pass where='!=0' for a matrix, "
            "or columns=(1, 2)"
        )
    return None


def draft_of_square(comm: Ranks, frame: Frame, square: Square | None, choices: Choices) -> Draft:
    """Collective. One rank has the square."""
    offsets, columns = np.zeros(1, np.int64), np.empty(0, np.int64)
    facts = None
    with agreed(comm):
        if square is not None:
            conditions, doubt = matrices.entry_conditions(square.block, choices)
            order = square.first + (
                np.arange(frame.length) if square.columns is None else square.columns
            )
            step = max(1, _ENTRIES_PER_STEP // frame.length)
            parts = (frame.values(slice(i, i + step), order) for i in range(0, frame.length, step))
            hits = (np.all([each.holds(part) for each in conditions], axis=0) for part in parts)
            found = [(hit.sum(axis=1), np.nonzero(hit)[1]) for hit in hits]
            offsets = np.concatenate([[0], *(degrees for degrees, _ in found)]).cumsum()
            columns = np.concatenate([each for _, each in found])
            facts = square.names, doubt
    names, doubt = shares.first_of(comm, facts)
    if doubt:
        shares.warn(comm, doubt)
    draft = matrices.draft_of_matrix(
        comm, offsets, columns, names, not choices.conditions and not doubt
    )
    draft.reading = Reading("matrix", header=names is not None, where=choices.where)
    return draft


class Ends(NamedTuple):
    """Pairs of vertices, and those among them that only mention a vertex."""

    pairs: Array
    lone_pairs: Ids
    reading: Reading


def _find_ends(comm: Ranks, frame: Frame, choices: Choices) -> tuple[list[int], list[int], Reading]:
    """Collective. All ranks judge by the same rows."""
    facts = frame.is_data_frame, frame.words, frame.width
    is_data_frame, words, width = shares.first_of(
        comm, facts if frame.length else None
    ) or comm.bcast(facts)
    if choices.is_for_matrix:
        raise InputError("where names no column, but this is no square matrix on one rank")
    tested = [find_column(each.column, words, width) for each in choices.conditions]
    if choices.columns is not None:
        ends = [find_column(name, words, width) for name in choices.columns]
        if ends[0] == ends[1]:
            raise InputError("columns names one column twice")
    elif not is_data_frame and words is None and not tested:
        if frame.width != 2:
            raise wrong_shape((frame.length, frame.width))
        return [0, 1], [], Reading("arrays")
    elif width < 2:
        raise InputError("a table of edges needs two columns")
    else:
        rows = list(itertools.chain(*comm.allgather(frame.sample(1 + _SAMPLE_ROWS // comm.size))))
        try:
            ends = list(choose_ends(words, rows, excluded=tested))
        except UnclearError as error:
            raise InputError(error.shown(words, rows)) from None
    columns = tuple(words[i] if words else i + 1 for i in ends)
    return ends, tested, Reading("table", words is not None, columns, choices.where)


def ends_of(comm: Ranks, frame: Frame, choices: Choices) -> Ends:
    """Collective."""
    ends, tested, reading = _find_ends(comm, frame, choices)
    if reading.columns is None:
        return Ends(frame.values(), np.empty(0, np.int64), reading)
    if halves := comm.allreduce(int(frame.gaps(ends[1]).sum()) if frame.length else 0):
        rows = shares.counted(halves, "row")
        shares.warn(comm, f"read {rows} with no second vertex as a vertex with no edge")
    if not frame.length:
        return Ends(np.empty((0, 2), np.int64), np.empty(0, np.int64), reading)
    if (gaps := frame.gaps(ends[0])).any():
        row = (frame.index or range(frame.length))[gaps.argmax()]
        raise InputError(f"row {row} of the data frame lacks a vertex")
    is_half = frame.gaps(ends[1])
    is_edge = ~is_half
    for condition, column in zip(choices.conditions, tested, strict=True):
        is_edge &= condition.holds(frame.values(columns=column))
    pairs = frame.values(columns=ends)
    if is_edge.all():
        return Ends(pairs, np.empty(0, np.int64), reading)
    firsts, seconds = pairs[~is_edge, 0], pairs[~is_edge & ~is_half, 1]
    lone = object_array(dict.fromkeys([*firsts.tolist(), *seconds.tolist()])).astype(pairs.dtype)
    kept = np.concatenate([pairs[is_edge], np.column_stack([lone, lone])])
    return Ends(kept, np.arange(len(kept) - len(lone), len(kept)), reading)
