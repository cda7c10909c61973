"""A table with a shape in each row: GeoJSON, a GeoPackage's layer, or GeoParquet.

Such a file may refer to others, or to a URL. So GDAL gets only the bytes of a checked GeoPackage,
never GeoJSON, and PROJ gets no CRS that names a file.
"""

from __future__ import annotations

import gc
import itertools
import json
import math
import os
import re
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.files.signatures import LAYERS
from disredu.formats.files.source import Source, refusing_damage
from disredu.formats.tables.columns import Column
from disredu.formats.tables.frames import Frame
from disredu.formats.tables.headings import vertex_pairs
from disredu.formats.tables.typed import TypedTable
from disredu.graph.labels import object_array, quoted
from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Array, Mask

DEGREES = "OGC:CRS84"
_NAMES = {"geojson": "GeoJSON", "gpkg": "GeoPackage", "parquet": "GeoParquet"}
# How many lists lie between a shape and its positions.
_DEPTHS = {
    "point": 0,
    "linestring": 1,
    "multipoint": 1,
    "polygon": 2,
    "multilinestring": 2,
    "multipolygon": 3,
}
# As in urn:ogc:def:crs:EPSG::2056, or in the URL that stands for it and is not opened.
_CRS_CODE = r"(?i)\b(EPSG|OGC|ESRI|IGNF)[:/](?:[\d.]*[:/])?(\w+)$"
_NAMES_A_FILE = r"(?i)(init|file|grids|model)\W*=(?!\s*@null\b(?!\s*,))"
_NOT_A_LAYER = (
    "it is not GeoJSON, a GeoPackage or GeoParquet. For any other file, a flag that describes "
    "items needs --points or --boxes or --vectors or --strings, to name their columns"
)


class Layer(NamedTuple):
    """What rank 0 read.

    Attributes:
        rows: An Arrow table, or for GeoJSON an array under the `words`.
        notes: What the format needs for writing them again.
    """

    rows: Any
    shapes: Array
    geometry: str = "geometry"
    crs: str | None = None
    notes: Any = None
    words: list[str] | None = None


def for_json(cell: Any) -> Any:
    """Return what JSON can hold. It has no NaN."""
    if isinstance(cell, dict):
        return {str(key): for_json(value) for key, value in cell.items()}
    if isinstance(cell, list | tuple | np.ndarray):
        return list(map(for_json, cell))
    if isinstance(cell, float) and not math.isfinite(cell):
        return None if math.isnan(cell) else str(cell)
    if isinstance(cell, str | int | float | None):
        return cell
    if isinstance(cell, bytes):
        return cell.hex()
    return cell.isoformat() if hasattr(cell, "isoformat") else str(cell)


def flattened(cells: list[Any]) -> list[Any]:
    """Return the cells with each list or mapping as its JSON, which any table can hold."""
    nested = {dict, list, np.ndarray}
    if nested.isdisjoint(map(type, cells)):
        return cells
    return [json.dumps(for_json(c), ensure_ascii=False) if type(c) in nested else c for c in cells]


def quietly(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call pyogrio without its remarks on what is in order, such as a file with no name."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(file extension|successfully parsed|was not provided)")
        return call(*arguments, **options)


def _checked_crs(text: str) -> str:
    if re.search(_NAMES_A_FILE, text):
        raise InputError("the CRS refers to another file, which is not opened; set it by its code")
    return text


def _ragged(kind: str, positions: Array, sizes: list[Any]) -> Array:
    """Make shapes of one kind. `sizes` has the lengths of their lists, outermost first."""
    shapely = optional("shapely")
    offsets = tuple(np.concatenate(([0], np.cumsum(each))) for each in reversed(sizes))
    kind = getattr(shapely.GeometryType, kind.upper())
    return np.asarray(shapely.from_ragged_array(kind, positions, offsets or None))


def _shapes_of(geometries: list[Any]) -> Array:
    """All of one kind are made at once. What is left is made singly, so an error has its row."""
    shapes = np.full(len(geometries), None)
    kinds = [each.get("type") if isinstance(each, dict) else None for each in geometries]
    for kind in set(map(str, kinds)):
        rows, sizes = [i for i, each in enumerate(kinds) if each == kind], []
        with suppress(Exception):
            items = [geometries[i]["coordinates"] for i in rows]
            for _ in range(_DEPTHS[kind.lower()]):
                sizes.append(list(map(len, items)))
                items = list(itertools.chain.from_iterable(items))
            (width,) = set(map(len, items))
            if width in (2, 3) and all(map(all, sizes)):
                positions = np.fromiter(itertools.chain.from_iterable(items), float)
                shapes[rows] = _ragged(kind, positions.reshape(-1, width), sizes)
    shapely = optional("shapely", "GeoJSON")
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        with refusing_damage(f"line {row + 1}: the geometry is not valid GeoJSON"):
            shapes[row] = geometries[row] and shapely.from_geojson(json.dumps(geometries[row]))
    return shapes


def _geojson_crs(document: dict[str, Any]) -> str | None:
    if "crs" not in document or document["crs"] is None:
        return None if "crs" in document else DEGREES
    properties = document["crs"].get("properties") or {}
    name = properties.get("name") or f"{document['crs'].get('type')}:{properties.get('code')}"
    if not (code := re.search(_CRS_CODE, str(name))):
        raise InputError(
            f"the CRS {quoted(document['crs'])} is no code such as EPSG:2056, and a link is not "
            "followed; name it by its code"
        )
    return f"{code[1].upper()}:{code[2]}"


def _read_geojson(source: Source) -> Layer:
    # The collector would walk the growing document again and again, for half of the time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return _of_document(json.loads(source.whole().decode("utf-8-sig")))
    finally:
        if was_collecting:
            gc.enable()


def _of_document(document: dict[str, Any]) -> Layer:
    if document.get("type") == "Feature":
        document = {"type": "FeatureCollection", "features": [document]}
    if document.get("type") != "FeatureCollection" or "features" not in document:
        raise InputError("expected a FeatureCollection; ogr2ogr converts other JSON to one")
    features = document["features"]
    shapes = _shapes_of([each.get("geometry") for each in features])
    properties = [each.get("properties") or {} for each in features]
    words = dict.fromkeys(itertools.chain.from_iterable(properties))
    columns = {word: [each.get(word) for each in properties] for word in words}
    if "id" not in columns and any("id" in each for each in features):
        columns = {"id": [each.get("id") for each in features]} | columns
    geometry = unused_name("geometry", list(columns))
    rows = np.full((len(features), len(columns) + 1), None)
    for i, cells in enumerate(columns.values()):
        rows[:, i] = object_array(flattened(cells))
    return Layer(rows, shapes, geometry, _geojson_crs(document), document, [*columns, geometry])


def unused_name(name: str, taken: list[str]) -> str:
    """Return the name, with as many _ before it as tell it from the others in any letter case."""
    return unused_name(f"_{name}", taken) if name in map(str.lower, taken) else name


def require_closed(path: str) -> None:
    """Refuse a GeoPackage whose latest changes are still in SQLite's log beside it."""
    with suppress(OSError):
        if os.path.getsize(f"{os.path.realpath(path)}-wal"):
            raise InputError(f"{path} is open in another program; close it there first")


def _checked_layer(content: bytes, wanted: str | None) -> str:
    """Return the name of the layer to read, unless the database could reach outside itself."""
    import sqlite3

    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(content)
        schema = database.execute("SELECT name, type, rootpage, sql FROM sqlite_master").fetchall()
        for name, kind, page, sql in schema:
            is_index = re.fullmatch(
                r'(?i)CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree\([\w, ]*\)', sql or ""
            )
            is_virtual = (kind == "table" and not page) or re.match(
                r"(?i)CREATE\W+VIRTUAL", sql or ""
            )
            if (is_virtual and not is_index) or (
                kind == "view" and name.lower().startswith("gpkg")
            ):
                raise InputError(f"{quoted(name)} is a virtual table, which may read other files")
        for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            _checked_crs(" ".join(map(str, row)))
        layers = [
            row[0] for row in database.execute("SELECT table_name FROM gpkg_geometry_columns")
        ]
        # A view or a computed column that calls one of GDAL's functions fails here, without them.
        own = [
            name for name, kind, *_ in schema if kind == "table" and name.lower().startswith("gpkg")
        ]
        for name in [*own, *([wanted] if wanted in layers else layers[:1])]:
            database.execute('SELECT * FROM "{}" LIMIT 0'.format(name.replace('"', '""')))
    if wanted not in layers and (wanted is not None or len(layers) != 1):
        known = ", ".join(map(quoted, layers))
        raise InputError(
            f"pass one of its layers as --layer: {known}" if known else "it has no shapes"
        )
    return str(wanted or layers[0])


def _read_geopackage(source: Source, wanted: str | None) -> Layer:
    require_closed(source.path)
    content = source.whole(decoded=False)
    # These two bytes ask for a log file beside the database, which one in memory cannot have.
    content = b"".join([content[:18], b"\1\1", memoryview(content)[20:]])
    name = _checked_layer(content, wanted)
    optional("pyarrow", "a GeoPackage")
    read = optional("pyogrio", "a GeoPackage").read_arrow
    # As a timestamp, a time would lose its zone or gain one.
    notes, rows = quietly(read, content, name, return_fids=True, datetime_as_string=True)
    geometry = notes["geometry_name"] or "wkb_geometry"
    shapes = _from_wkb(rows[geometry])
    return Layer(rows, shapes, geometry, notes["crs"], notes | {"layer": name})


def _from_wkb(column: Any) -> Array:
    cells, shapely = object_array(column.to_pylist()), optional("shapely", "a shape")
    shapes: Array = shapely.from_wkb(cells, on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        with refusing_damage(f"line {row + 1}: the shape is invalid"):
            shapely.from_wkb(cells[row])
    return shapes


def _from_geoarrow(column: Any, kind: str) -> Array:
    items, sizes = column.combine_chunks(), []
    items = getattr(items, "storage", items)
    is_missing = np.array(items.is_null())
    for _ in range(_DEPTHS[kind]):
        sizes.append(np.array(items.value_lengths().fill_null(0)))
        items = items.flatten()
    shapes = _ragged(kind, np.column_stack(items.flatten()[:3]), sizes)
    shapes[is_missing] = None
    return shapes


def _schema(source: Source) -> Any:
    return optional("pyarrow.parquet", "a Parquet file").ParquetFile(source.file).schema_arrow


def holds_shapes(source: Source, unless_pairs: bool = False) -> bool:
    """Collective. A Parquet file with the headings of a table of pairs may be taken as that."""
    found = source.container in LAYERS
    with agreed(source.comm), refusing_damage("the file is not valid parquet"):
        if source.container == "parquet" and source.comm.rank == 0:
            schema = _schema(source)
            found = b"geo" in (schema.metadata or {})
            found &= not (unless_pairs and vertex_pairs(schema.names))
    return bool(source.comm.bcast(found))


def _read_geoparquet(source: Source) -> Layer:
    if not (notes := json.loads((_schema(source).metadata or {}).get(b"geo", "null"))):
        raise InputError(_NOT_A_LAYER)
    rows = optional("pyarrow.parquet").ParquetFile(source.file).read()
    column = notes["columns"][geometry := notes["primary_column"]]
    crs, encoding = column.get("crs", DEGREES), column["encoding"].lower()
    if column.get("edges", "planar") != "planar":
        raise InputError("its edges are arcs on the globe; project the shapes first")
    if crs not in (None, DEGREES):
        crs = _checked_crs(crs if isinstance(crs, str) else json.dumps(crs))
    if encoding == "wkb":
        return Layer(rows, _from_wkb(rows[geometry]), geometry, crs, notes)
    return Layer(rows, _from_geoarrow(rows[geometry], encoding), geometry, crs, notes)


class LayerTable(TypedTable):
    """Rank 0 holds all rows. The cells of the column `geometry` are the `shapes`."""

    def __init__(self, source: Source, name: str | None) -> None:
        comm, format = source.comm, source.container or ""
        if not format and source.extension == ".geojson":
            raise InputError("the file is not valid GeoJSON: it does not start with its features")
        if format not in _NAMES:
            raise InputError(_NOT_A_LAYER)
        layer = Layer(None, object_array([]))
        with agreed(comm), refusing_damage(f"the file is not valid {_NAMES[format]}"):
            if comm.rank == 0 and format == "gpkg":
                layer = _read_geopackage(source, name)
            elif comm.rank == 0:
                layer = (_read_geojson if format == "geojson" else _read_geoparquet)(source)
            frame = Frame(layer.rows)
            frame.headings = layer.words or frame.headings
        super().__init__(comm, frame, format, np.arange(frame.length) + 1)
        self.layer, self.shapes = layer, layer.shapes
        self.arrow = None if format == "geojson" else layer.rows
        self.crs, geometry = comm.bcast((layer.crs, layer.geometry))
        self.geometry = self.find(geometry)

    def column(self, index: int, count: int | None = None) -> Column:
        if index == self.geometry:
            return Column(shapes := self.shapes[:count], np.zeros(len(shapes), bool))
        column = super().column(index, count)
        if column.values.dtype != object:
            return column
        return column._replace(values=object_array(flattened(column.values.tolist())))

    def columns(self, chosen: Mask, which: Sequence[int]) -> list[list[Any]]:
        """The shapes are well-known text."""
        texts = optional("shapely").to_wkt(self.shapes[chosen], rounding_precision=-1).tolist()
        others = iter(super().columns(chosen, [i for i in which if i != self.geometry]))
        return [texts if i == self.geometry else next(others) for i in which]
