"""One typed column, whichever library held it."""

from __future__ import annotations

import datetime
import numbers
import sys
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.files.source import refusing_damage
from disredu.graph.labels import object_array, quoted
from disredu.graph.weights import Weights
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.shares import Array, Ids, Mask

_NO_VALUES = ("NoneType", "NAType", "NaTType", "MaskedConstant")
_EXACT_FLOATS = 2**53


def library_of(given: object) -> str | None:
    """Return the library of data frames that made an object, without importing any."""
    packages = (kind.__module__.partition(".")[0] for kind in type(given).__mro__)
    return next((each for each in packages if each in ("pandas", "polars", "pyarrow")), None)


def text_of(cell: object) -> str:
    """Return a cell as a text file would have it."""
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    if isinstance(cell, list | np.ndarray):
        return ";".join(map(text_of, cell))
    return "" if cell is None else str(cell)


def texts_of(cells: list[Any]) -> list[str]:
    return list(map(str if set(map(type, cells)) <= {str, int, float} else text_of, cells))


def is_gap(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell
    is_nan = isinstance(cell, float | np.floating | np.datetime64) and cell != cell
    return bool(is_nan) or type(cell).__name__ in _NO_VALUES


class Column(NamedTuple):
    """Where there is a gap, the value means nothing. Times that are `zoned` are held in UTC."""

    values: Array
    gaps: Mask
    is_zoned: bool = False

    def take(self, rows: Mask | slice) -> Column:
        return Column(self.values[rows], self.gaps[rows], self.is_zoned)

    def is_text(self) -> Mask:
        if self.values.dtype != object:
            return ~self.gaps & (self.values.dtype.kind in "UT")
        is_text: Mask = np.fromiter((isinstance(cell, str) for cell in self.values), bool)
        return is_text & ~self.gaps

    def cells(self) -> list[Any]:
        """Return Python's own objects, with None for a gap."""
        cells = self.values.astype(object)
        if self.values.dtype.kind in "mM":
            # Python's times end at the microsecond and at the year 9999.
            coarse = self.values.astype(f"{self.values.dtype.kind}8[us]")
            cells = (
                cells if np.datetime_data(self.values.dtype)[0] == "D" else coarse.astype(object)
            )
            for i, cell in enumerate(cells):
                if isinstance(cell, int) or coarse[i] != self.values[i]:
                    cells[i] = f"{self.values[i]}{'Z' * self.is_zoned}"
                elif self.is_zoned:
                    cells[i] = cell.replace(tzinfo=datetime.UTC)
        cells[self.gaps] = None
        return list(cells.tolist())

    def texts(self) -> list[str]:
        return texts_of(self.cells())

    def numbers(self, noun: str, lines: Ids, default: float | None = None) -> Weights:
        """Return the values in their own type. Text is read as in a file. Errors name the line."""
        values = self.values
        if self.gaps.any():
            if default is None:
                raise InputError(f"line {lines[self.gaps.argmax()]}: the {noun} is missing")
            values = np.where(self.gaps, default, values.astype(object))
        if values.dtype.kind in "biufc":
            return Weights(values)
        if values.dtype == object and set(map(type, values)) <= {int, float}:
            typed = np.array(values.tolist())
            if typed.dtype != object and not (np.abs(typed) >= _EXACT_FLOATS).any():
                return Weights(typed)
        is_text, cells = self.is_text(), object_array(values)
        parsed, rounded = core.io.numbers_of(values[is_text].tolist(), lines[is_text], noun)
        cells[is_text] = parsed
        for cell, line in zip(cells, lines, strict=True):
            if not isinstance(cell, numbers.Number | np.bool_) or isinstance(cell, np.timedelta64):
                raise InputError(f"line {line}: the {noun} {quoted(cell)} is not a number")
        typed = np.array(cells.tolist())
        is_long = (isinstance(cell, int) and abs(cell) >= _EXACT_FLOATS for cell in cells)
        return Weights(cells if typed.dtype.kind == "f" and any(is_long) else typed, rounded)


def _of_series(given: Any) -> Column:
    import narwhals

    if library_of(given) == "pandas":
        given = sys.modules["pandas"].Series(given, copy=False)  # also of an index or an array
    elif library_of(given) == "pyarrow" and not hasattr(given, "chunks"):
        given = sys.modules["pyarrow"].chunked_array([given])
    series = narwhals.from_native(given, series_only=True)
    kind, gaps = series.dtype, np.zeros(len(series), bool)
    if series.null_count():
        gaps, series = series.is_null().to_numpy(), series.drop_nulls()
    is_plain = kind.is_float() or (kind.is_integer() and "128" not in str(kind))
    is_plain |= kind in (narwhals.Boolean, narwhals.Date, narwhals.Datetime, narwhals.Duration)
    if kind == narwhals.String:
        column = Column(texts := object_array(series.to_list()), texts == "")
    elif is_plain and kind.is_numeric() and library_of(given) == "pyarrow":
        # Arrow's to_numpy() imports pandas, which takes longer than most files do.
        column = column_of(np.from_dlpack(series.to_native().combine_chunks()))
    else:
        column = column_of(series.to_numpy() if is_plain else object_array(series.to_list()))
    if gaps.any():
        # The gaps are taken out first, since they would turn long ids into floats.
        values, places = np.zeros(len(gaps), column.values.dtype), np.flatnonzero(~gaps)
        values[places], gaps = column.values, gaps.copy()
        gaps[places] = column.gaps
        column = Column(values, gaps)
    return column._replace(is_zoned=getattr(kind, "time_zone", None) is not None)


def column_of(given: Any) -> Column:
    """Take a column of pandas, Polars or Arrow, an array, or anything that lists its cells."""
    if library_of(given):
        with refusing_damage("a column cannot be read"):
            return _of_series(given)
    if isinstance(given, range):
        given = np.arange(given.start, given.stop, given.step)
    values = np.asarray(given) if hasattr(given, "__array__") else object_array(given)
    if values.dtype.kind in "OUT":
        gaps = np.fromiter(map(is_gap, values.ravel().tolist()), bool).reshape(values.shape)
    else:
        gaps = values != values if values.dtype.kind in "fcmM" else np.zeros(values.shape, bool)
    return Column(values, gaps | getattr(given, "mask", False))
