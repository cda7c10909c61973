"""One rank's table of pandas, Polars or Arrow, or its array with rows, all seen alike."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Set
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.tables.columns import Column, column_of, library_of, text_of
from disredu.graph.labels import label_array, object_array
from disredu.runtime.errors import InputError
from disredu.runtime.shares import Array

_EXACT_FLOATS = 2.0**53


def is_frame(given: object) -> bool:
    return library_of(given) is not None and hasattr(type(given), "columns")


def counts_rows(index: Any, first: int = 0) -> bool:
    """Tell whether a pandas index only counts its rows."""
    return index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)) + first)


class Level(NamedTuple):
    """One level of an index."""

    name: Any
    column: Any


class Frame:
    """The levels of its index follow its own columns. A column is converted only when it is used.

    Attributes:
        width: The number of its own columns.
        is_pivot: Both the index and the headings have a name, as after pivot() or crosstab().
        array: The rows, if it is no data frame.
    """

    def __init__(
        self, given: Any, header: bool | None = None, share: tuple[int, int] | None = None
    ) -> None:
        """An Arrow table may be a `share`: its first row, and the length of the whole."""
        self.headings: list[Any] | None = None
        self.levels: list[Level] = []
        self.array: Array | None = None
        self._headings_name = None
        self._own: Callable[[int], Any]
        if library_of(given) == "pandas" and hasattr(given, "iloc"):
            self._take_pandas(given if given.ndim == 2 else given.to_frame(given.name))
        elif is_frame(given):
            self._take_columns(given, share)
        elif isinstance(given, np.ndarray) and given.dtype.names and given.ndim == 1:
            names = self.headings = list(given.dtype.names)
            self.length, self._own = len(given), lambda i: given[names[i]]
        else:
            self._take_rows(rows_of(given), header)
        self.width = len(self.headings or ()) if self.array is None else self.array.shape[1]
        self.is_pivot = self._headings_name is not None and any(each.name for each in self.levels)

    def _take_pandas(self, table: Any) -> None:
        self.headings, self.length = list(table.columns), len(table)
        self._own, self._headings_name = lambda i: table.iloc[:, i], table.columns.name
        index = table.index
        if any(index.names) or not counts_rows(index):
            self.levels = [Level(n, index.get_level_values(i)) for i, n in enumerate(index.names)]

    def _take_columns(self, table: Any, share: tuple[int, int] | None) -> None:
        """In an Arrow table, pandas leaves a note of its index and of the type of its headings."""
        is_arrow = library_of(table) == "pyarrow"
        table = table if is_arrow else table.lazy().collect()
        notes = (table.schema.pandas_metadata or {}) if is_arrow else {}
        fields, self.length = list(table.schema.names if is_arrow else table.columns), len(table)
        names = {each.get("field_name"): each["name"] for each in notes.get("columns", ())}
        stored = notes.get("index_columns", ())
        for level in stored:
            if not isinstance(level, str):
                labels = range(level["start"], level["stop"], level["step"])
                first, total = share or (0, self.length)
                if len(labels) == total and (level["name"] or labels != range(total)):
                    self.levels.append(Level(level["name"], labels[first : first + self.length]))
            elif level in fields:
                self.levels.append(Level(names.get(level), table[level]))
        own = [i for i, field in enumerate(fields) if field not in stored]
        self.headings = [fields[i] for i in own]
        self._own = lambda i: (table.column if is_arrow else table.to_series)(own[i])
        for axis in notes.get("column_indexes", ())[:1]:
            self._headings_name = axis["name"]
            if "int" in axis["numpy_type"] and all(map(str.isdecimal, self.headings)):
                self.headings = list(map(int, self.headings))

    def _take_rows(self, rows: Array, header: bool | None) -> None:
        if header and len(rows):
            self.headings, rows = rows[0].tolist(), rows_of(rows[1:].tolist())
        self.array, self.length, self._own = rows, len(rows), lambda i: rows[:, i]

    @property
    def words(self) -> list[str] | None:
        """The headings of all columns, unless they only count them."""
        own = list(map(text_of, self.headings or ()))
        if self.headings is None or self.headings == list(range(self.width)):
            own = [""] * self.width
        words = own + [text_of(level.name) for level in self.levels]
        return words if any(words) else None

    def native(self, index: int) -> Any:
        """Return a column as its library holds it."""
        return self._own(index) if index < self.width else self.levels[index - self.width].column

    def column(self, index: int, count: int | None = None) -> Column:
        """Return a column, or its first `count` cells."""
        own = self.native(index)
        return column_of(own if count is None else getattr(own, "iloc", own)[:count])

    def row_names(self) -> Array | None:
        """Return the index, with a tuple for several levels, unless it only counts the rows."""
        levels = [each.column for each in self.levels]
        if len(levels) == 1 and (numbers := np.asarray(levels[0])).dtype.kind == "i":
            return numbers.astype(np.int64)
        cells = [
            each.tolist() if hasattr(each, "tolist") else column_of(each).cells() for each in levels
        ]
        if len(levels) > 1:
            return object_array(zip(*cells, strict=True))
        return label_array(cells[0]) if levels else None


def rows_of(given: Any) -> Array:
    """Return an array of two dimensions in which no cell has changed. A flat one is a column."""
    if library_of(given):
        given = column_of(given).cells()
    elif given is None or (isinstance(given, Iterable) and not hasattr(given, "__array__")):
        given = list(() if given is None else given)
    if isinstance(given, list) and given and isinstance(given[0], Set):
        raise InputError("a row has an order; for sets that may not overlap, use Graph.from_sets")
    try:
        rows = given if hasattr(given, "mask") else np.asarray(given)
    except ValueError:
        rows = _object_rows(given)
    else:
        if isinstance(given, list) and rows.size and not _is_faithful(rows):
            rows = _object_rows(given)
    if rows.ndim not in (1, 2):
        raise InputError(f"expected a row for each item, not the shape {rows.shape}")
    return rows if rows.ndim == 2 else rows[:, np.newaxis]


def _is_faithful(rows: Array) -> bool:
    """NumPy spells out numbers among names, rounds long ids beside floats, and unpacks tuples."""
    is_long = rows.dtype.kind == "f" and bool((np.abs(rows) >= _EXACT_FLOATS).any())
    return rows.ndim < 2 or not (rows.ndim > 2 or rows.dtype.kind == "U" or is_long)


def _object_rows(given: list[Any]) -> Array:
    widths = {len(row) if hasattr(row, "__len__") else 0 for row in given}
    if len(widths) > 1 or 0 in widths:
        raise InputError("the rows differ in length; for sets, use Graph.from_sets")
    cells = object_array(
        cell.item() if isinstance(cell, np.number) else cell for row in given for cell in row
    )
    return cells.reshape(len(given), -1)
