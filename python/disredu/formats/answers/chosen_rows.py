"""A solution as the chosen rows of the table that was read, in any kind of table file."""

from __future__ import annotations

import contextlib
import csv
import datetime
import io
import itertools
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from disredu.formats.answers.layer_files import arrow_table, as_parquet, layer_file
from disredu.formats.answers.row_matching import SHEET_DIGITS, matching_rows
from disredu.formats.files.parts import write_parts
from disredu.formats.files.signatures import CONTAINERS, LAYERS, ROW_EXTENSIONS
from disredu.formats.files.source import Source, extension_of, refusing_damage
from disredu.formats.tables.cells import (
    guarded,
    is_missing,
    is_number,
    unguarded,
)
from disredu.formats.tables.columns import text_of, texts_of
from disredu.formats.tables.headings import folded
from disredu.formats.tables.layers import LayerTable, holds_shapes, require_closed
from disredu.formats.tables.layout import Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.parquet import chosen_as_parquet
from disredu.formats.tables.table import Schema, Table
from disredu.formats.tables.text import TextTable
from disredu.formats.tables.typed import TypedTable
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.optional import optional
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Array, Mask

_LIBRARIES = {
    "xlsx": ("openpyxl", "a spreadsheet"),
    "parquet": ("pyarrow.parquet", "a Parquet file"),
}
_OTHER_LAYERS = (".shp", ".fgb", ".kml", ".kmz", ".gml", ".gpx", ".geojsonl", ".topojson")
_MOST_SHEET_ROWS = 1 << 20


def _typed(cells: Sequence[str]) -> list[Any]:
    """A column of a text becomes numbers if that loses nothing, as it would of 007."""
    gaps = set(filter(is_missing, {cell for cell in cells if not cell[-1:].isdigit()}))
    texts = [cell for cell in cells if cell not in gaps]
    if not re.search(r"\0(\+|-?0\d)", "\0" + "\0".join(texts)):
        with contextlib.suppress(InputError):
            values, is_rounded = core.io.numbers_of(texts, np.zeros(len(texts), np.int64), "")
            if texts and not is_rounded and np.isfinite(values).all():
                numbers = iter(values.tolist())
                return [None if cell in gaps else next(numbers) for cell in cells]
    return [cell or None for cell in cells]


def _as_sheet(rows: list[Sequence[Any]]) -> bytes:
    if len(rows) > _MOST_SHEET_ROWS:
        raise InputError(f"a sheet holds {_MOST_SHEET_ROWS} rows, not {len(rows)}; name a .csv")
    openpyxl = optional(*_LIBRARIES["xlsx"])
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()

    def cell_of(value: Any) -> Any:
        is_long = isinstance(value, int) and abs(value) >= 10**SHEET_DIGITS
        is_plain = isinstance(value, int | float | datetime.date | datetime.time | None)
        if is_plain and not is_long and getattr(value, "tzinfo", None) is None:
            return value
        cell = openpyxl.cell.WriteOnlyCell(
            sheet, re.sub(r"[\0-\b\v\f\x0e-\x1f]", " ", text_of(value))
        )
        cell.data_type = "s"  # even if it starts with =
        return cell

    for row in rows:
        sheet.append(list(map(cell_of, row)))
    book.save(file := io.BytesIO())
    return file.getvalue()


def _as_text(columns: list[list[Any]], delimiter: str) -> bytes:
    """Quotes keep a row that starts with # from being a comment."""
    text = io.StringIO()
    plain, quoting = (
        csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=each)
        for each in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    texts = (
        [
            c if c[:1].isalnum() or c == "-inf" or is_number(c) else guarded(c)
            for c in texts_of(cells)
        ]
        for cells in columns
    )
    rows = zip(*texts, strict=True)
    for is_marked, some in itertools.groupby(rows, lambda row: row[0].startswith(("#", "%"))):
        (quoting if is_marked else plain).writerows(some)
    return text.getvalue().encode(errors="surrogateescape")


@dataclass
class ChosenRows:
    """The table of a graph's places. The methods are collective.

    Attributes:
        held: Where each rank's rows of the table start. `starts` says so of the graph's vertices.
        values: The `costs` and `priority` of this rank's vertices, if columns gave them.
    """

    table: Table
    coordinates: Sequence[int]
    held: list[int]
    starts: list[int]
    values: dict[str, Array]

    def require_writable(self, path: StrPath) -> None:
        container, comm = self.container_of(path), self.table.comm
        if isinstance(self.table, LayerTable) and container not in (None, "xlsx"):
            with agreed(comm):
                if container == "gpkg":
                    require_closed(os.fspath(path))
            # One row shows whether the file can hold these columns and this CRS.
            self._layer_file(self.table, np.arange(len(self.table.lines)) == 0, path)
        elif container in LAYERS:
            raise InputError(
                f"{path}: only a file of shapes is written as {container}; name a .csv"
            )
        elif container:
            optional(*_LIBRARIES[container])

    def container_of(self, path: StrPath) -> str | None:
        extension = extension_of(os.fspath(path))
        if isinstance(self.table, LayerTable) and extension in _OTHER_LAYERS:
            raise InputError(f"{path}: shapes are written as .geojson, .gpkg or .parquet")
        is_json = isinstance(self.table, LayerTable) and extension == ".json"
        return "geojson" if is_json else CONTAINERS.get(extension)

    def _layer_file(self, table: LayerTable, chosen: Mask, path: StrPath) -> Iterator[bytes]:
        name, container = os.path.basename(path).partition(".")[0], str(self.container_of(path))
        with agreed(table.comm), refusing_damage(f"cannot write {path}"):
            is_writer = table.comm.rank == 0
            return iter(
                [layer_file(table, chosen, container, name or "chosen")] if is_writer else []
            )

    def _shown_columns(self) -> list[int]:
        """The index comes first. Binary data, such as a geometry, has no place in a text."""
        table = self.table
        if not isinstance(table, TypedTable) or table.is_written:
            return list(range(table.width))
        return [i for i in table.index + table.own if not table.is_binary(i)]

    def _file(self, chosen: Mask, path: StrPath) -> Iterator[bytes]:
        table, comm, container = self.table, self.table.comm, self.container_of(path)
        if isinstance(table, LayerTable) and container not in (None, "xlsx"):
            return self._layer_file(table, chosen, path)
        extension = extension_of(os.fspath(path))
        if isinstance(table, TextTable) and not container:
            text = b"".join([table.top() * (comm.rank == 0), *table.lines_of(chosen)])
            if (encoding := table.source.encoding) == "utf-8":
                return iter([text])
            return iter(
                [b"".join(comm.allgather(text)).decode().encode(encoding)] * (comm.rank == 0)
            )
        if isinstance(table, TypedTable) and table.format == container == "parquet":
            return chosen_as_parquet(table, chosen)
        shown = self._shown_columns()
        with agreed(comm):
            own = table.columns(chosen, shown)
        shares_of_columns = zip(*comm.allgather(own), strict=True)
        words = [table.heading(i) for i in shown]
        with agreed(comm):
            if comm.rank > 0:
                return iter([])
            columns = [list(itertools.chain(*each)) for each in shares_of_columns]
            if isinstance(table, TextTable):
                columns = list(map(_typed, columns))
            if container == "parquet":
                return iter([as_parquet(arrow_table(words, columns))])
            if table.headings:
                columns = [[word, *cells] for word, cells in zip(words, columns, strict=True)]
            if container:
                return iter([_as_sheet(list(zip(*columns, strict=True)))])
            return iter([_as_text(columns, "," if extension == ".csv" else "\t")])

    def write(self, mask: Mask, path: StrPath) -> None:
        """Text stays as it was, and so does Parquet. All else is written cell by cell."""
        chosen = shares.reslice(self.table.comm, mask, self.held)
        write_parts(self.table.comm, path, [self._file(chosen, path)])

    def _pairs_of_columns(self, other: Table) -> list[tuple[int, int]]:
        """Those that both tables have, unless the other lacks a coordinate."""
        table = self.table
        if not (table.headings and other.headings):
            is_alike = other.width == table.width and (
                other.format == "parquet" or not other.headings
            )
            # Beside a bare column of shapes, such a list has the numbers of rows.
            is_alike &= not isinstance(table, LayerTable)
            return [(i, i) for i in range(table.width)] * is_alike
        theirs = {folded(unguarded(word)): i for i, word in enumerate(other.headings) if word}
        if isinstance(table, LayerTable) and isinstance(other, LayerTable):
            theirs[folded(table.heading(table.geometry))] = other.geometry
        pairs = [
            (i, theirs[w])
            for i in self._shown_columns()
            if (w := folded(table.heading(i))) in theirs
        ]
        return pairs * (set(self.coordinates) <= {i for i, _ in pairs})

    def find(self, source: Source, is_stale: bool) -> Mask | None:
        """Return this rank's vertices whose rows a file repeats, or None if it is no such table."""
        table, comm = self.table, self.table.comm
        names = [table.heading(i) for i in self.coordinates if table.heading(i)]
        header = True if any(map(str.isdecimal, names)) else None if table.headings else False
        if (
            header
            and not source.container
            and not any(names[0].encode() in line.text for line in source.lines[:2])
        ):
            return None
        if table.width == 1 and not names and source.extension not in ROW_EXTENSIONS:
            return None  # one number a line is also how ids are written
        has_shapes = isinstance(table, LayerTable) and holds_shapes(source)
        other = table_in(source, Wish(header, names, has_shapes=has_shapes))
        if not (pairs := self._pairs_of_columns(other)):
            return None
        if isinstance(other, TextTable):
            other.keeps_text = True
        count = self.held[comm.rank + 1] - self.held[comm.rank]
        listed = len(other.read(Schema(marked="ROWS")).lines)
        telling = [i for i, _ in pairs].index(self.coordinates[0])
        mask, unknown = matching_rows(table, count, other, listed, pairs, telling)
        if unknown:
            complaint = f"the table has no such row: {', '.join(map(str, unknown[0]))}"
            if not is_stale:
                raise InputError(complaint)
            source.warn(f"skipped the rows that are gone or have changed; {complaint}")
        return shares.reslice(comm, mask, self.starts)
