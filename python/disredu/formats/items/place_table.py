"""A table with a point or a box in each row."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from disredu.formats.assembly import Draft
from disredu.formats.cells import tables
from disredu.formats.cells.tables import Row
from disredu.formats.cells.weight_file import weights_given
from disredu.formats.files.source import Line, Source, opened
from disredu.formats.items.geometry import Form, draft_of_places
from disredu.graph.distributed import GraphData
from disredu.graph.labels import Labels, object_array, quoted
from disredu.graph.reading import Reading
from disredu.graph.table_rows import TableRows
from disredu.graph.weights import as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, counted

_DATE = rb"\s*\d{4}-\d\d-\d\d"
_MAY_BE_THOUSANDS = rb"\s*[-+]?[1-9]\d{0,2},\d{3}\s*"
_POINT_AS_THOUSANDS = re.compile(rb"\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*")
_LATITUDES = {"lat", "latitude", "decimallatitude", "y"}
_LONGITUDES = {"lon", "lng", "long", "longitude", "decimallongitude", "x"}


class PlaceColumns(NamedTuple):
    """Each is a heading, or a position from 1."""

    coordinates: tuple[str, ...]
    weight: str | None = None
    group: str | None = None

    def all(self) -> list[str]:
        return [*self.coordinates, *filter(None, (self.weight, self.group))]


class _Layout(NamedTuple):
    delimiter: str
    header: Row | None
    # The line that the rows follow.
    start: Line | None
    width: int
    positions: dict[str, int]


def _headings(row: Row) -> list[str]:
    return [row.fields[0].lstrip("#% "), *row.fields[1:]]


def _matches(row: Row, name: str) -> list[int]:
    spellings = (row.fields, _headings(row), [text.casefold() for text in _headings(row)])
    found = (
        [i for i, text in enumerate(texts) if text == wanted]
        for texts, wanted in zip(spellings, (name, name, name.casefold()), strict=True)
    )
    return next(filter(None, found), [])


def _position(name: str, header: Row | None, width: int) -> int:
    found = _matches(header, name) if header else []
    if len(found) > 1:
        raise InputError(f"the header has {quoted(name)} twice; give the column's position")
    if found:
        return found[0]
    if not name.isdecimal() or not 1 <= int(name) <= width:
        known = ", ".join(map(quoted, _headings(header)[:30])) if header else f"1 to {width}"
        raise InputError(f"the table has no column {quoted(name)}; its columns are {known}")
    return int(name) - 1


def _named_header(source: Source, names: list[str]) -> tuple[str, Row] | None:
    for line in source.lines:
        for delimiter in tables.DELIMITERS:
            for row in tables.split([line], delimiter):
                is_prose = line.is_comment and delimiter == tables.BLANKS and not line.is_attached
                if not is_prose and all(_matches(row, name) for name in names):
                    return delimiter, row
    return None


def _find_layout(source: Source, columns: PlaceColumns, has_header: bool | None) -> _Layout:
    names = [name for name in columns.all() if not name.isdecimal()]
    delimiter, rows, start = tables.sample(source, "\t" if source.container else tables.DELIMITERS)
    if not rows:
        raise InputError("the file has no data")
    header = None
    if names and has_header is not False:
        delimiter, header = _named_header(source, names) or (delimiter, rows[0])
    elif has_header is not False:
        cells = [rows[0].fields[int(name) - 1 : int(name)] for name in columns.coordinates]
        has_values = any(
            tables.is_number(text) or re.match(_DATE, text.encode(errors="replace"))
            for cell in cells
            for text in cell
        )
        header = rows[0] if has_header or source.container == "parquet" or not has_values else None
    width = len((header or rows[0]).fields)
    positions = {name: _position(name, header, width) for name in columns.all()}
    return _Layout(delimiter, header, header.line if header else start, width, positions)


def own_lines(source: Source, start: Line | None) -> tuple[list[bytes], int]:
    """Collective. Return them, and the number of the first."""
    text = bytearray()

    class Collector:
        def feed(self, block: bytes | memoryview, /) -> bool:
            text.extend(block)
            return True

    source.feed(Collector(), start.end if start else 0)
    lines = bytes(text).removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").split(b"\n")
    if not lines[-1]:
        lines.pop()
    before = shares.running_totals(source.comm, len(lines))[source.comm.rank]
    return lines, before + (start.number if start else 0) + 1


def fields_of(line: bytes, delimiter: str) -> list[bytes] | None:
    """Return the cells of a line, or None if a quote is not closed."""
    if b'"' in line:
        return core.io.split_fields(line, delimiter, False)
    return line.split() if delimiter == tables.BLANKS else line.split(delimiter.encode())


def _rows(lines: list[bytes], first: int, layout: _Layout) -> Iterator[tuple[int, list[bytes]]]:
    """Yield the position of each line with data, and its cells in the wanted columns."""
    wanted, blanks = list(layout.positions.values()), b" \t\r\x1a" + layout.delimiter.encode()
    needed = max(wanted) + 1
    for i, line in enumerate(lines):
        fields = fields_of(line, layout.delimiter)
        is_full = fields is not None and len(fields) == layout.width
        if not line.strip(blanks) or (line[:1] in b"#%" and (not is_full or line[1:2] == b" ")):
            continue
        if fields is None:
            raise InputError(f"line {first + i}: a quoted cell does not end on its line")
        # Between blanks, a cell too few or too many would shift the others.
        if not is_full and (layout.delimiter == tables.BLANKS or any(fields[layout.width :])):
            raise InputError(
                f"line {first + i}: expected {counted(layout.width, 'cell')}, but found "
                f"{len(fields)}; a cell that holds a separator needs quotes"
            )
        fields += [b""] * (needed - len(fields))
        yield i, [fields[position] for position in wanted]


def _times(cells: Sequence[bytes]) -> Array:
    with warnings.catch_warnings(action="ignore"):  # that a time zone becomes UTC
        return np.array([cell.strip().decode() for cell in cells], "datetime64[us]")


def _converted(cells: Sequence[bytes], may_be_times: bool) -> Array:
    """Integers stay exact. Raises ValueError."""
    if b"_" in (joined := b"".join(cells)):
        raise ValueError
    if may_be_times and cells and re.match(_DATE, cells[0]):
        return _times(cells)
    if b"," in joined or not joined.isascii():
        minus = "\N{MINUS SIGN}".encode()
        cells = [cell.replace(b",", b".").replace(minus, b"-") for cell in cells]
    try:
        whole = list(map(int, cells))
    except ValueError:
        return np.array(list(map(float, cells)))
    return np.array(whole, np.int64 if max(map(abs, whole), default=0) < 2**63 else object)


def _columns_with_doubtful_points(
    comm: Ranks, cells: dict[str, list[bytes]], columns: PlaceColumns, delimiter: str
) -> list[str]:
    """Collective. Where decimal commas are used or likely, 1.234 may mean a thousand and more."""
    names = [*columns.coordinates, *filter(None, [columns.weight])]
    has_commas = comm.allreduce(sum(b"," in b"".join(cells[name]) for name in names)) > 0
    if not has_commas and delimiter != ";":
        return []
    pointed = (cell for name in names for cell in cells[name] if b"." in cell)
    if comm.allreduce(int(not all(map(_POINT_AS_THOUSANDS.fullmatch, pointed)))):
        return []
    return names if has_commas else names[len(columns.coordinates) :]


def _numbers(
    cells: Sequence[bytes], name: str, lines: Ids, is_weight: bool, doubts_points: bool
) -> Array:
    def refuse(is_bad: Callable[[bytes], object], cause: str) -> None:
        for cell, line in zip(cells, lines, strict=True):
            if is_bad(cell):
                text = quoted(cell.decode(errors="replace").strip())
                raise InputError(f"line {line}: {text} in column {quoted(name)} {cause}")

    def is_unreadable(cell: bytes) -> bool:
        try:
            values = _converted([cells[0], cell], not is_weight)
        except ValueError:
            return True
        return is_weight and values.dtype.kind == "f" and not np.isfinite(values).all()

    if is_weight and b"," in b"".join(cells):
        refuse(re.compile(_MAY_BE_THOUSANDS).fullmatch, "may have a decimal comma or thousands")
    if doubts_points:
        refuse(_POINT_AS_THOUSANDS.fullmatch, "may have a decimal point or thousands")
    try:
        values = _converted(cells, not is_weight)
    except ValueError:
        values = np.array([np.nan])
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        refuse(is_unreadable, "is not a number")
    return values


def _require_latitude_first(layout: _Layout, columns: PlaceColumns) -> None:
    if layout.header and len(columns.coordinates) == 2:
        first, second = (_headings(layout.header)[layout.positions[c]] for c in columns.coordinates)
        if first.lower() in _LONGITUDES and second.lower() in _LATITUDES:
            raise InputError(f"the latitude comes first: --points {second},{first}")


def _draft(source: Source, form: Form, columns: PlaceColumns, has_header: bool | None) -> Draft:
    comm, layout = source.comm, _find_layout(source, columns, has_header)
    if form.metric == "haversine":
        _require_latitude_first(layout, columns)
    lines, first = own_lines(source, layout.start)
    with agreed(comm):
        rows = list(_rows(lines, first, layout))
    numbers = np.array([first + i for i, _ in rows], np.int64)
    cells = {name: [row[k] for _, row in rows] for k, name in enumerate(layout.positions)}
    lines = [lines[i] for i, _ in rows]
    del rows
    doubtful = _columns_with_doubtful_points(comm, cells, columns, layout.delimiter)

    def column(name: str, is_weight: bool) -> Array:
        return _numbers(cells[name], name, numbers, is_weight, name in doubtful)

    with agreed(comm):
        axes = [column(name, False) for name in columns.coordinates]
        if len({axis.dtype.kind == "M" for axis in axes}) > 1:
            raise InputError("some coordinates are times, and others are numbers")
        weights = columns.weight and column(columns.weight, True)
    values = np.column_stack([x.astype(np.float64) if x.dtype == object else x for x in axes])
    groups = None
    if columns.group:
        groups = object_array(
            c.strip().decode(errors="surrogateescape") for c in cells[columns.group]
        )
    draft = draft_of_places(comm, values, form, groups, lambda row: f"line {numbers[row]}", False)
    if columns.weight:
        draft.weigh_in_order(as_weights(weights))
    header = layout.header.line if layout.header else None
    draft.labels = Labels(base=1)
    draft.reading = Reading(form.kind, header is not None, columns.coordinates)
    draft.table = TableRows(
        source.path,
        source.container,
        layout.delimiter,
        header and header.text,
        header.number if header else 0,
        lines,
        numbers,
    )
    return draft


def read_places(
    comm: Ranks,
    path: str,
    form: Form,
    columns: PlaceColumns,
    header: bool | None,
    encoding: str | None,
    weights: str | None,
) -> GraphData:
    """Collective. Its vertices are the rows, numbered from 1. `weights` is a file of them."""
    given = weights_given(comm, weights, encoding, 1)
    with opened(comm, path, encoding) as source:
        draft = _draft(source, form, columns, header)
    if given is not None:
        draft.weigh(given)
        draft.reading = draft.reading._replace(weights=given.origin)
    return draft.finish("ignore", path)
