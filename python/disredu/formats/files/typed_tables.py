"""Tables of pandas, Polars and Arrow, and arrays with rows, all seen alike.

Names, types and the index come from the library. A column is converted only when it is used.
"""

from __future__ import annotations

import datetime
import sys
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from disredu.graph.labels import object_array
from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional
from disredu.runtime.shares import Array, Mask

_FOR_SETS = "for sets that conflict where they overlap, use Graph.from_sets"
_EXACT_FLOATS = 2.0**53


def _library(given: object) -> str:
    return type(given).__module__.partition(".")[0]


def is_columnar(given: object) -> bool:
    """Tell whether this is a table of Polars or Arrow."""
    return _library(given) in ("polars", "pyarrow") and hasattr(type(given), "columns")


def _values(column: Any, count: int | None = None) -> Array:
    """A gap is NaN among floats. Other columns with gaps become objects, which round no id."""
    if isinstance(column, range):
        column = column[:count]
        return np.arange(column.start, column.stop, column.step)
    if isinstance(column, np.ndarray):
        return column[:count]
    if _library(column) == "pyarrow":
        types = optional("pyarrow").types
        column = column[:count]
        is_whole = types.is_integer(column.type) or types.is_boolean(column.type)
        is_plain = types.is_floating(column.type) or (is_whole and not column.null_count)
        return np.asarray(column) if is_plain else object_array(column.to_pylist())
    if _library(column) == "polars":
        column = column[:count]
        is_plain = column.dtype.is_float() or (
            column.dtype.is_integer() and not column.null_count()
        )
        return np.asarray(column.to_numpy()) if is_plain else object_array(column.to_list())
    column = column.array[:count]
    gaps = np.asarray(column.isna())
    if column.dtype.kind == "f":
        return np.asarray(column.to_numpy(column.dtype.numpy_dtype, na_value=np.nan))
    if not gaps.any() and (values := np.asarray(column)).dtype.kind not in "mM":
        return values
    values = object_array(column.astype(object))
    values[gaps] = None
    return values


def gaps_in(values: Array) -> Mask:
    """Return where a column has no value."""
    if values.dtype == object:
        return np.fromiter(map(_is_gap, values), bool, len(values))
    return np.isnan(values) if values.dtype.kind == "f" else np.zeros(len(values), bool)


def _is_gap(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell
    return cell is None or (isinstance(cell, float | np.floating) and bool(np.isnan(cell)))


def _type_of(cell: object) -> str:
    """As `evidence.Column` takes it."""
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return "dates"
    if isinstance(cell, list | np.ndarray | Set | Mapping):
        return "lists"
    if isinstance(cell, bytes):
        text = cell.decode(errors="surrogateescape")
        return "text" if text.isprintable() else "binary data"
    return "numbers" if hasattr(cell, "__float__") and not isinstance(cell, str) else "text"


def text_of(cell: object) -> str:
    """Return a cell as a text file would have it."""
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    if isinstance(cell, list):
        return ";".join(map(text_of, cell))
    return "" if cell is None else str(cell)


class Level(NamedTuple):
    """One level of an index."""

    name: Any
    column: Any


class Frame:
    """A table. The levels of its index that may hold vertices follow its own columns.

    Attributes:
        width: The number of its own columns.
        index: All levels of its index, if it has one.
        is_pivot: Both the index and the headings have a name, as after pivot() or crosstab().
        array: The rows, if it is no data frame.
    """

    def __init__(self, given: Any, header: bool | None = None) -> None:
        self.headings: list[Any] | None = None
        self.index: list[Level] = []
        self.array: Array | None = None
        self._headings_name = None
        self._own: Callable[[int], Any]
        if hasattr(given, "iloc") and (given.ndim == 2 or given.index.nlevels > 1):
            self._take_pandas(given if given.ndim == 2 else given.to_frame())
        elif is_columnar(given) and _library(given) == "pyarrow":
            self._take_arrow(given)
        elif is_columnar(given):
            table = given.lazy().collect()
            self.headings, self.length, self._own = table.columns, table.height, table.to_series
        elif isinstance(given, np.ndarray) and given.dtype.names and given.ndim == 1:
            names = self.headings = list(given.dtype.names)
            self.length, self._own = len(given), lambda i: given[names[i]]
        else:
            self._take_rows(_rows_of(given), header)
        self.width = len(self.headings or ()) if self.array is None else self.array.shape[1]
        self.is_pivot = self._headings_name is not None and self._has_named_index()
        self.levels = self._telling_levels()

    def _take_pandas(self, table: Any) -> None:
        self.headings, self.length = list(table.columns), len(table)
        self._own = lambda i: table.iloc[:, i]
        self._headings_name = table.columns.name
        self.index = [
            Level(name, table.index.get_level_values(i)) for i, name in enumerate(table.index.names)
        ]

    def _take_arrow(self, table: Any) -> None:
        """pandas leaves a note of its index and of the type of its headings."""
        notes = table.schema.pandas_metadata or {}
        fields, self.length = table.column_names, table.num_rows
        names = {each.get("field_name"): each["name"] for each in notes.get("columns", ())}
        stored = notes.get("index_columns", ())
        for level in stored:
            if not isinstance(level, str):
                labels = range(level["start"], level["stop"], level["step"])
                self.index += [Level(level["name"], labels)] * (len(labels) == self.length)
            elif level in fields:
                self.index.append(Level(names.get(level), table.column(level)))
        own = [i for i, field in enumerate(fields) if field not in stored]
        self.headings, self._own = [fields[i] for i in own], lambda i: table.column(own[i])
        for axis in notes.get("column_indexes", ())[:1]:
            self._headings_name = axis["name"]
            if "int" in axis["numpy_type"] and all(map(str.isdecimal, self.headings)):
                self.headings = list(map(int, self.headings))

    def _take_rows(self, rows: Array, header: bool | None) -> None:
        if header and len(rows):
            self.headings, rows = rows[0].tolist(), _rows_of(rows[1:].tolist())
        self.array, self.length, self._own = rows, len(rows), lambda i: rows[:, i]

    def _has_named_index(self) -> bool:
        return any(level.name is not None for level in self.index)

    def _telling_levels(self) -> list[Level]:
        """Integers with no name only say where the rows once stood, unless they come in pairs."""
        are_numbers = [_values(level.column, 1).dtype.kind in "iu" for level in self.index]
        are_pairs = len(self.index) > 1 and all(are_numbers)
        return [
            level
            for level, is_number in zip(self.index, are_numbers, strict=True)
            if level.name is not None or not is_number or are_pairs
        ]

    @property
    def words(self) -> list[str] | None:
        """The headings of its own columns, unless they only count them."""
        if self.headings is None or self.headings == list(range(self.width)):
            return None
        return list(map(str, self.headings))

    @property
    def level_words(self) -> list[str]:
        return [text_of(level.name) for level in self.levels]

    def row_labels(self, count: int | None = None) -> list[Any]:
        """Return the index, with a tuple for several levels, or else the rows' positions."""
        levels = [_values(level.column, count).tolist() for level in self.index]
        if len(levels) > 1:
            return list(zip(*levels, strict=True))
        return levels[0] if levels else list(range(self.length)[:count])

    def column(self, index: int, count: int | None = None) -> Array:
        """Return a column, or its first `count` cells."""
        own = index < self.width
        return _values(self._own(index) if own else self.levels[index - self.width].column, count)

    def type_of(self, index: int, count: int) -> str | None:
        """Return what the first cells of a column are, unless all are gaps."""
        types = {_type_of(cell) for cell in self.column(index, count).tolist() if not _is_gap(cell)}
        return (
            "lists" if "lists" in types else "text" if len(types) > 1 else next(iter(types), None)
        )

    def sample(self, count: int) -> list[list[str]]:
        """Return the first rows as text, with the levels."""
        columns = (self.column(i, count) for i in range(self.width + len(self.levels)))
        cells = [["" if _is_gap(c) else text_of(c) for c in each.tolist()] for each in columns]
        return list(map(list, zip(*cells, strict=True)))


def _rows_of(given: Any) -> Array:
    if isinstance(given, Iterable) and not hasattr(given, "__array__"):
        given = list(given)
    if given is None:
        given = []
    if "numpy.ma" in sys.modules and np.ma.is_masked(given):
        given = given.astype(given.dtype if given.dtype.kind == "f" else float).filled(np.nan)
    if isinstance(given, list) and given and isinstance(given[0], Set):
        raise InputError(f"edges are pairs, not sets; {_FOR_SETS}")
    try:
        rows = np.asarray(given)
    except ValueError:
        rows = _object_rows(given)
    else:
        if isinstance(given, list) and rows.size and not _is_faithful(rows):
            rows = _object_rows(given)
    if rows.size == 0:
        return np.empty((0, 2), np.int64)
    if rows.ndim != 2:
        raise wrong_shape(rows.shape)
    return rows


def _is_faithful(rows: Array) -> bool:
    """NumPy spells out numbers among names, rounds long ids beside floats, and unpacks tuples."""
    is_long = rows.dtype.kind == "f" and bool((np.abs(rows) >= _EXACT_FLOATS).any())
    return rows.ndim < 2 or not (rows.ndim > 2 or rows.dtype.kind == "U" or is_long)


def _object_rows(given: list[Any]) -> Array:
    widths = {len(row) if hasattr(row, "__len__") else 0 for row in given}
    if len(widths) > 1 or 0 in widths:
        raise InputError(f"edges is not a regular array: its rows differ in length; {_FOR_SETS}")
    cells = object_array(
        cell.item() if isinstance(cell, np.generic) else cell for row in given for cell in row
    )
    return cells.reshape(len(given), -1)


def wrong_shape(shape: tuple[int, ...]) -> InputError:
    return InputError(
        f"edges must have the shape (m, 2), not {shape}; transpose it, or name two of its columns "
        "with columns=(1, 2), or pass an adjacency matrix to Graph.from_scipy, or sets to "
        "Graph.from_sets"
    )
