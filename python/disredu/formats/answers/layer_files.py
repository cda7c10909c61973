"""Some rows of a table of shapes as GeoJSON, a GeoPackage or GeoParquet, with their CRS."""

from __future__ import annotations

import io
import itertools
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from disredu.formats.tables.columns import column_of, text_of
from disredu.formats.tables.layers import (
    DEGREES,
    LayerTable,
    flattened,
    for_json,
    quietly,
    unused_name,
)
from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional
from disredu.runtime.shares import Mask


def arrow_table(words: Sequence[str], columns: Iterable[Sequence[Any]]) -> Any:
    """A column that mixes types, or has integers past 64 bits, becomes text."""
    arrow, arrays = optional("pyarrow", "a Parquet file"), []
    for cells in columns:
        kinds = set(map(type, cells)) - {type(None)}
        is_mixed = len(kinds) > 1 and kinds != {int, float}
        limit = 2**53 if float in kinds else 2**63
        is_mixed |= int in kinds and any(type(c) is int and not -limit <= c < limit for c in cells)
        arrays.append(arrow.array([text_of(c) or None for c in cells] if is_mixed else cells))
    return arrow.table(arrays, names=[word or f"column {i + 1}" for i, word in enumerate(words)])


def as_parquet(table: Any) -> bytes:
    optional("pyarrow.parquet", "a Parquet file").write_table(table, file := io.BytesIO())
    return file.getvalue()


def _crs_member(crs: str | None) -> dict[str, Any]:
    if crs is None:
        return {"crs": None}
    if not (code := optional("pyproj", "a CRS").CRS(crs).to_authority()):
        raise InputError("GeoJSON names a CRS by its code, and this has none; name a .gpkg")
    if ":".join(code) in (DEGREES, "EPSG:4326"):
        return {}
    return {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:" + "::".join(code)}}}


def _as_geojson(table: LayerTable, chosen: Mask) -> bytes:
    spell = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
    if table.format == "geojson":
        top = {key: value for key, value in table.layer.notes.items() if key != "bbox"}
        features = top.pop("features")
        lines = [spell(features[row]) for row in chosen.nonzero()[0].tolist()]
    else:
        top = {"type": "FeatureCollection", **_crs_member(table.crs)}
        rows = table.arrow_rows(chosen).drop_columns(table.layer.geometry)
        # Python's own times have no nanoseconds.
        columns = [column_of(c).cells() if "[ns" in str(c.type) else c.to_pylist() for c in rows]
        shapes, names = optional("shapely").to_geojson(table.shapes[chosen]), rows.schema.names
        lines = []
        for shape, *cells in zip(shapes, *columns, strict=True):
            properties = spell(dict(zip(names, map(for_json, cells), strict=True)))
            lines.append(f'{{"type": "Feature", "properties": {properties}, "geometry": {shape}}}')
    text = "".join([spell(top)[:-1], ', "features": [\n', ",\n".join(lines), "\n]}\n"])
    return text.encode(errors="backslashreplace")


def _with_wkb(table: LayerTable, chosen: Mask) -> Any:
    """Return the rows as an Arrow table whose shapes are well-known binary."""
    arrow, layer = optional("pyarrow", "this file"), table.layer
    if table.format == "geojson":
        rows = arrow_table(layer.words or (), layer.rows[chosen].T.tolist())
    else:
        rows = table.arrow_rows(chosen)
    shapes = arrow.array(optional("shapely").to_wkb(table.shapes[chosen], flavor="iso"), "binary")
    return rows.set_column(rows.schema.get_field_index(layer.geometry), layer.geometry, shapes)


def _with_timestamps(rows: Any) -> Any:
    """A GeoPackage's times stay text only where some have a zone and some have none."""
    for (i, field), zone in itertools.product(enumerate(rows.schema), (None, "UTC")):
        if (field.metadata or {}).get(b"GDAL:OGR:type") == b"DateTime" and rows[
            i
        ].type == field.type:
            with suppress(ValueError):
                times = rows[i].cast(optional("pyarrow").timestamp("ms", zone))
                rows = rows.set_column(i, field.name, times)
    return rows


def _as_geoparquet(table: LayerTable, chosen: Mask) -> bytes:
    if table.format == "parquet":
        rows, notes = table.arrow_rows(chosen), table.layer.notes
        for column in notes["columns"].values():
            column.pop("bbox", None)
    else:
        rows, old = _with_timestamps(_with_wkb(table, chosen)), table.layer.geometry
        name = unused_name("geometry", [each for each in rows.schema.names if each != old])
        rows = rows.rename_columns([name if each == old else each for each in rows.schema.names])
        crs = table.crs and optional("pyproj", "a CRS").CRS(table.crs).to_json_dict()
        column = {"encoding": "WKB", "geometry_types": [], "crs": crs}
        notes = {"version": "1.1.0", "primary_column": name, "columns": {name: column}}
    metadata = (rows.schema.metadata or {}) | {b"geo": json.dumps(notes)}
    return as_parquet(rows.replace_schema_metadata(metadata))


def _as_geopackage(table: LayerTable, chosen: Mask, name: str) -> bytes:
    rows, layer, shapely = _with_wkb(table, chosen), table.layer, optional("shapely")
    # With its note, GDAL would take a second column of shapes for the first.
    for i, field in enumerate(rows.schema):
        if field.type.num_fields or str(field.type).startswith(("null", "duration")):
            texts = [text_of(cell) or None for cell in flattened(column_of(rows[i]).cells())]
            rows = rows.set_column(i, field.name, optional("pyarrow").array(texts, "str"))
        elif table.format != "gpkg":
            rows = rows.set_column(i, field.name, rows[i])
    notes = layer.notes
    if table.format != "gpkg":
        kinds = set(shapely.get_type_id(table.shapes).tolist())
        kind = table.shapes[0].geom_type if len(kinds) == 1 else "Unknown"
        kind += " Z" * bool(len(kinds) == 1 and shapely.has_z(table.shapes).any())
        key = unused_name("fid", rows.schema.names)
        notes = {"layer": name, "geometry_type": kind, "fid_column": key}
    quietly(
        optional("pyogrio", "a GeoPackage").write_arrow,
        rows,
        file := io.BytesIO(),
        layer=notes["layer"],
        driver="GPKG",
        geometry_name=layer.geometry,
        geometry_type=notes["geometry_type"],
        crs="EPSG:4326" if table.crs == DEGREES else table.crs,
        layer_options={"FID": notes["fid_column"], "GEOMETRY_NAME": layer.geometry},
    )
    return file.getvalue()


def layer_file(table: LayerTable, chosen: Mask, container: str, name: str) -> bytes:
    """Return the content of a file, on rank 0. `name` is for a layer that has none."""
    if container == "gpkg":
        return _as_geopackage(table, chosen, name)
    return (_as_geojson if container == "geojson" else _as_geoparquet)(table, chosen)
