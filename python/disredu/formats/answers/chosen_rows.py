"""A solution as the chosen rows of the table that was read, in any kind of table file."""

from __future__ import annotations

import contextlib
import csv
import datetime
import io
import itertools
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from disredu.formats.answers.layer_files import arrow_table, as_parquet, layer_file
from disredu.formats.files.parts import write_parts
from disredu.formats.files.signatures import CONTAINERS, LAYERS, ROW_EXTENSIONS
from disredu.formats.files.source import Source, extension_of, refusing_damage
from disredu.formats.tables.cells import (
    guarded,
    is_missing,
    is_number,
    is_time,
    unguarded,
    value_of,
)
from disredu.formats.tables.columns import text_of
from disredu.formats.tables.headings import folded
from disredu.formats.tables.layers import LayerTable, holds_shapes, require_closed
from disredu.formats.tables.layout import Wish
from disredu.formats.tables.opening import table_in
from disredu.formats.tables.parquet import chosen_as_parquet
from disredu.formats.tables.table import Schema, Table
from disredu.formats.tables.text import TextTable
from disredu.formats.tables.typed import TypedTable
from disredu.graph.labels import spells_integer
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
_SHEET_DIGITS = 15


def _typed(cells: Sequence[str]) -> list[Any]:
    """A column of a text becomes numbers if that loses nothing, as it would of 007."""
    texts = [cell for cell in cells if not is_missing(cell)]
    if not any(re.match(r"\+|-?0\d", text) for text in texts):
        with contextlib.suppress(InputError):
            values, is_rounded = core.io.numbers_of(texts, np.zeros(len(texts), np.int64), "")
            if texts and not is_rounded and np.isfinite(values).all():
                numbers = iter(values.tolist())
                return [None if is_missing(cell) else next(numbers) for cell in cells]
    return [cell or None for cell in cells]


def _as_sheet(rows: list[Sequence[Any]]) -> bytes:
    if len(rows) > _MOST_SHEET_ROWS:
        raise InputError(f"a sheet holds {_MOST_SHEET_ROWS} rows, not {len(rows)}; name a .csv")
    openpyxl = optional(*_LIBRARIES["xlsx"])
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()

    def cell_of(value: Any) -> Any:
        is_long = isinstance(value, int) and abs(value) >= 10**_SHEET_DIGITS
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


def _as_text(rows: Iterable[Sequence[Any]], delimiter: str) -> bytes:
    """Quotes keep a row that starts with # from being a comment."""
    text = io.StringIO()
    plain, quoting = (
        csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=each)
        for each in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    for row in rows:
        cells = [
            c if isinstance(c, int | float) or is_number(text_of(c)) else guarded(text_of(c))
            for c in row
        ]
        (quoting if str(cells[0])[:1] in ("#", "%") else plain).writerow(cells)
    return text.getvalue().encode(errors="surrogateescape")


def _canonical(cell: Any) -> object:
    """What is equal for a cell in every kind of file."""
    text = unguarded(" ".join(text_of(cell).split()))
    if spells_integer(text) or is_missing(text):
        return (
            float(text)
            if spells_integer(text) and len(text) < _SHEET_DIGITS
            else text * (not is_missing(text))
        )
    if (value := value_of(text)) is not None:
        return float(f"{value:.{_SHEET_DIGITS - 1}g}")
    if is_time(text):
        with contextlib.suppress(ValueError):
            return datetime.datetime.fromisoformat(text)
    return text


def _matched(
    comm: Any, own: Iterable[object], listed: Iterable[object]
) -> tuple[list[int], list[Any]]:
    """Collective. Return the own rows that a rank lists, the first of equal ones, and the rest."""
    wanted = Counter(itertools.chain(*comm.allgather(list(listed))))
    places = []
    for rank, matches in enumerate(
        comm.allgather([(i, k) for i, k in enumerate(own) if k in wanted])
    ):
        for i, key in matches:
            wanted[key] -= 1
            places += [i] * (rank == comm.rank and wanted[key] >= 0)
    return places, list(+wanted)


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
            own = [[row[i] for i in shown] for row in table.records(chosen)]
        rows: list[Any] = list(itertools.chain(*comm.allgather(own)))
        words = [table.heading(i) for i in shown]
        with agreed(comm):
            if comm.rank > 0:
                return iter([])
            columns = list(zip(*rows, strict=True)) or [()] * len(shown)
            if isinstance(table, TextTable):
                columns = list(map(_typed, columns))  # type: ignore[arg-type]
            if container == "parquet":
                return iter([as_parquet(arrow_table(words, columns))])
            rows = [words] * bool(table.headings) + list(zip(*columns, strict=True))
            return iter(
                [
                    _as_sheet(rows)
                    if container
                    else _as_text(rows, "," if extension == ".csv" else "\t")
                ]
            )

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
        every = np.ones(self.held[comm.rank + 1] - self.held[comm.rank], bool)
        all_listed = np.ones(len(other.read(Schema(marked="ROWS")).lines), bool)
        places: list[int] = []
        unknown: list[Any] = [None]
        if isinstance(table, TextTable) and isinstance(other, TextTable):
            places, unknown = _matched(comm, table.lines_of(every), other.lines_of(all_listed))
        if unknown:
            own = (tuple(_canonical(row[i]) for i, _ in pairs) for row in table.records(every))
            rows = (
                tuple(_canonical(row[j]) for _, j in pairs) for row in other.records(all_listed)
            )
            places, unknown = _matched(comm, own, rows)
        if unknown:
            complaint = f"the table has no such row: {', '.join(map(str, unknown[0] or ()))}"
            if not is_stale:
                raise InputError(complaint)
            source.warn(f"skipped the rows that are gone or have changed; {complaint}")
        mask = np.zeros(len(every), bool)
        mask[places] = True
        return shares.reslice(comm, mask, self.starts)
