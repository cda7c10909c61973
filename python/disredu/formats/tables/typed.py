"""A table whose cells have types: a data frame, an array, a Parquet file or a sheet."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from disredu.formats.row_errors import refuse_row
from disredu.formats.tables.choices import Condition
from disredu.formats.tables.columns import Column, column_of, text_of
from disredu.formats.tables.frames import Frame
from disredu.formats.tables.layout import SAMPLE_ROWS
from disredu.formats.tables.sheets import UNCALCULATED
from disredu.formats.tables.table import Entries, Rows, Schema, Table
from disredu.graph.labels import PART_SEPARATOR, joined, object_array
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, Mask

_NONE = np.empty(0, np.int64)


def _as_int64(values: Array) -> Array:
    """Return the values in that type if they fit it, and else as they are."""
    if values.dtype.kind not in "iuf":
        return values
    fits = values.dtype.kind == "i" or (np.abs(values) < 2.0**63).all()
    is_whole = fits and (values.dtype.kind != "f" or (values == np.floor(values)).all())
    return values.astype(np.int64, copy=False) if is_whole else values


def _paired(firsts: Column, seconds: Column) -> Array:
    """A gap becomes the first vertex again. NumPy would make floats of int64 beside uint64."""
    parts = [_as_int64(firsts.values), _as_int64(seconds.values[~seconds.gaps])]
    if parts[0].dtype != parts[1].dtype and len(parts[1]):
        parts = [part.astype(object) for part in parts]
    pairs = np.column_stack([parts[0], parts[0]])
    pairs[~seconds.gaps if seconds.gaps.any() else slice(None), 1] = parts[1]
    return pairs


def _distinct(vertices: Array) -> Array:
    if vertices.dtype != object:
        return vertices[np.sort(np.unique(vertices, return_index=True)[1])]
    return object_array(dict.fromkeys(vertices.tolist()))


def _keys(cells: Array) -> core.io.Keys:
    """As in a text file, a cell that spells an integer is that number."""
    if (cells := _as_int64(cells)).dtype.kind == "i":
        return core.io.Keys.of_integers(cells)
    texts = cells.tolist()
    are_texts = set(map(type, texts)) == {str}
    return core.io.Keys.of_texts(texts if are_texts else (joined([cell]) for cell in texts))


class TypedTable(Table):
    """Each rank passes its consecutive rows, which may be none.

    Attributes:
        lines: What messages call each of this rank's rows: its line, or its position from 0.
        arrow: This rank's rows of a Parquet file, if it has read any.
    """

    arrow: Any = None

    def __init__(self, comm: Ranks, frame: Frame, format: str, lines: Ids | None = None) -> None:
        self.comm, self.frame, self.format, self.is_written = comm, frame, format, False
        facts = frame.words, frame.width, len(frame.levels), frame.is_pivot, frame.array is None
        first = shares.first_of(comm, facts if frame.length else None) or comm.bcast(facts)
        self.headings, own, levels, self.is_pivot, self.is_frame = first
        is_other = frame.length and frame.width != own
        shares.refuse_any(comm, "the ranks' tables differ in their columns" if is_other else None)
        levels *= not comm.allreduce(int(frame.length > 0 and len(frame.levels) != levels))
        self.width, self.own = own + levels, list(range(own))
        self.index, self.has_header = list(range(own, self.width)), self.headings is not None
        self._starts = shares.running_totals(comm, frame.length)
        self.length = self._starts[-1]
        self.lines = np.arange(frame.length) + self._starts[comm.rank] if lines is None else lines
        self._samples: dict[int, list[str]] = {}

    @property
    def is_on_one_rank(self) -> bool:
        return len(set(self._starts)) <= 2

    def column(self, index: int, count: int | None = None) -> Column:
        return self.frame.column(index, count) if self.frame.length else column_of(_NONE)

    def cells(self, column: int) -> list[str]:
        if column not in self._samples:
            try:
                own = self.column(column, SAMPLE_ROWS).texts()
            except InputError:  # it matters only if the column is read
                own = ["?"] * min(self.frame.length, SAMPLE_ROWS)
            self._samples[column] = list(itertools.chain(*self.comm.allgather(own)))[:SAMPLE_ROWS]
        return self._samples[column]

    def holds_times(self, column: int) -> bool:
        with agreed(self.comm):
            first = self.column(column, 1).values
        kinds = set(self.comm.allgather(first.dtype.kind))
        is_span = first.dtype == object and hasattr(first[0], "total_seconds")
        is_typed = bool(kinds & set("mM") or self.comm.allreduce(is_span))
        return is_typed or (bool(kinds & set("OUT")) and super().holds_times(column))

    def may_be_numbers(self, schema: Schema) -> tuple[bool, ...]:
        """Tell for each part of a pair's ids whether both of its columns are free of text."""
        with agreed(self.comm):
            own = [self.column(i, SAMPLE_ROWS).is_text().any() for i in schema.keys]
        has_text = self.comm.allreduce(np.array(own, int)).reshape(2, -1).any(axis=0)
        return tuple((~has_text).tolist())

    def is_binary(self, column: int) -> bool:
        """Tell whether a column holds bytes that are no text, as a geometry's are."""
        with agreed(self.comm):
            cells = self.column(column, SAMPLE_ROWS).values.tolist()
        texts = (cell.decode(errors="surrogateescape") for cell in cells if isinstance(cell, bytes))
        return bool(self.comm.allreduce(not all(map(str.isprintable, texts))))

    def arrow_rows(self, chosen: Mask) -> Any:
        """Return some rows of a Parquet file. An index that it held as a range becomes a column."""
        rows = self.arrow.filter(chosen)
        for name, labels in self.frame.levels:
            if isinstance(labels, range):
                kept = np.array(labels, np.int64)[chosen]
                rows = rows.append_column(text_of(name) or "index", [kept])
        return rows

    def _refuse_row(self, is_bad: Mask, cause: str) -> None:
        refuse_row(is_bad, self.lines, cause)

    def _vertices(self, places: Sequence[int], may_lack: bool = False) -> Column:
        """An id of several columns is a gap if all of them are."""
        parts = list(map(self.column, places))
        for part in (each for each in parts if each.values.dtype == object):
            if lists := [kind for kind in set(map(type, part.values)) if kind.__hash__ is None]:
                is_list = np.array([type(cell) in lists for cell in part.values])
                self._refuse_row(is_list, "a cell holds a list; give each of its items a row")
            if self.is_written:
                self._refuse_row(part.values == UNCALCULATED, "a formula has no stored value")
                is_error = [re.fullmatch(r"#N/A|#[A-Z/0]+[!?]", str(c)) for c in part.values]
                self._refuse_row(np.array(is_error, bool), "a vertex is a spreadsheet error")
        column = parts[0]
        if len(parts) > 1:
            gaps = np.sum([part.gaps for part in parts], axis=0)
            self._refuse_row((gaps > 0) & (gaps < len(parts)), "a part of an id is missing")
            names = object_array(map(joined, zip(*(each.cells() for each in parts), strict=True)))
            is_odd = np.array([name.count(PART_SEPARATOR) >= len(parts) for name in names], bool)
            self._refuse_row(is_odd, "a part of an id holds a control character")
            column = Column(names, gaps > 0)
        self._refuse_row(column.gaps & (not may_lack), "a vertex is missing")
        if column.values.dtype.kind in "mM":
            return Column(object_array(column.cells()), column.gaps)
        return column

    def pairs(self, schema: Schema) -> tuple[Array, Ids, int]:
        """Return this rank's, those that only mention a vertex, and the count of missing values.

        Those come first, so that all vertices first occur in the order of the rows.
        """
        with agreed(self.comm):
            firsts = self._vertices(schema.keys[: schema.parts])
            seconds = self._vertices(schema.keys[schema.parts :], may_lack=True)
            pairs, is_edge, missing = _paired(firsts, seconds), ~seconds.gaps, 0
            for column, condition in schema.where:
                is_met, gaps = condition.test(self.column(column), self.lines)
                is_edge, missing = is_edge & is_met, missing + gaps
        if is_edge.all():
            return pairs, _NONE, self.comm.allreduce(missing)
        lone = _distinct(pairs.ravel())
        pairs = np.concatenate([np.column_stack([lone, lone]), pairs[is_edge]])
        return pairs, np.arange(len(lone)), self.comm.allreduce(missing)

    def _listed(self, schema: Schema) -> tuple[Array, Ids]:
        firsts = self._vertices(schema.keys).cells() if schema.keys else None
        columns = [self.column(i).cells() for i in self.own if i >= (schema.listed or 0)]
        rows = [[cell for cell in row if cell is not None] for row in zip(*columns, strict=True)]
        rows = rows or [[] for _ in self.lines]
        if schema.list_separators:
            pattern = f"[{schema.list_separators}]"
            pieces = ([p for cell in row for p in re.split(pattern, text_of(cell))] for row in rows)
            rows = [[item for p in row if (item := p.strip(" '\"[]{}()"))] for row in pieces]
        if firsts is not None:
            rows = [[first, *row] for first, row in zip(firsts, rows, strict=True)]
        return object_array(itertools.chain(*rows)), np.cumsum(list(map(len, rows)), dtype=np.int64)

    def read(self, schema: Schema) -> Rows:
        cells, lone, ends, missing = _NONE, _NONE, _NONE, 0
        if len(schema.keys) > schema.parts:
            cells, lone, missing = self.pairs(schema)
        with agreed(self.comm):
            if schema.listed is not None:
                cells, ends = self._listed(schema)
            elif len(schema.keys) == schema.parts:
                cells = self._vertices(schema.keys).values
            keys, defaults = _keys(cells.ravel()), [schema.default] + [None] * len(schema.numbers)
            numbers = [
                self.column(i).numbers(noun, self.lines, default)
                for (i, noun), default in zip(schema.numbers, defaults, strict=False)
            ]
            texts = list(map(self.column, schema.texts))
        return Rows(keys, numbers, texts, self.lines, ends, lone, _NONE, missing)

    def entries(self, columns: range, label: int | None, tests: Sequence[Condition]) -> Entries:
        array, missing = self.frame.array, 0
        labels: list[Any] = []
        is_edge = np.ones((self.frame.length, len(columns)), bool)
        with agreed(self.comm):
            if type(array) is np.ndarray and array.dtype.kind in "biufc":
                for row, own in zip(is_edge, array[:, columns.start :], strict=True):
                    row &= np.all([each.holds(own) for each in tests], axis=0)
                    missing += int(np.count_nonzero(own != own))
            else:
                for i, condition in itertools.product(columns, tests):
                    is_met, gaps = condition.test(self.column(i), self.lines)
                    is_edge[:, i - columns.start] &= is_met
                    missing += gaps * (condition is tests[0])
            if label is not None and self.frame.length:
                names = self.frame.row_names() if label >= self.frame.width else None
                labels = self._vertices([label]).cells() if names is None else names.tolist()
        offsets = np.concatenate(([0], np.cumsum(np.count_nonzero(is_edge, axis=1))))
        return Entries(offsets, np.nonzero(is_edge)[1], labels, self.comm.allreduce(int(missing)))

    def columns(self, chosen: Mask, which: Sequence[int]) -> list[list[Any]]:
        return [self.column(i).take(chosen).cells() for i in which]
