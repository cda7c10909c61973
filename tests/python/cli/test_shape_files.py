import json
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas
import pandas as pd
import pytest
from shapely import LineString, Point, Polygon, box

import disredu
from disredu import InputError

pytestmark = pytest.mark.ranks(1, 2)

KINDS = "geojson", "gpkg", "parquet"


def plots():
    x, y = 2_600_000 + 1 / 3, 1_200_000
    shapes = [
        Polygon([(x, y), (x + 4, y), (x, y + 4)]),
        box(x + 1, y + 1, x + 6, y + 6),
        LineString([(x + 5, y + 5), (x + 9, y + 9)]),
        Point(x + 20, y),
    ]
    rows = {"name": ["=a", "Köniz", None, "007"], "value": [3, 4, 2, 1], "reach": [0, 0, 0, 15.0]}
    rows["key"] = pd.array([2**60 + 1, 2, None, 4], "Int64")
    rows["seen"] = pd.to_datetime(["2024-01-02 10:00"] * 4)
    return geopandas.GeoDataFrame(rows, geometry=shapes, crs=2056)


def save(comm, frame, path, **options):
    if comm.rank == 0:
        (frame.to_parquet if path.endswith("parquet") else frame.to_file)(path, **options)
    comm.Barrier()


def load(path):
    return (geopandas.read_parquet if path.endswith("parquet") else geopandas.read_file)(path)


@pytest.mark.parametrize("kind", KINDS)
def test_the_chosen_rows_keep_their_columns_and_their_crs(command, comm, kind):
    save(comm, plots(), source := f"plots.{kind}")
    line, expected = f"{source} --weight-column value", load(source).iloc[[0, 2, 3]]
    for other in KINDS if comm.size == 1 else [kind]:
        command(f"{line} -o kept.{other}")
        kept = load(f"kept.{other}")
        assert kept.crs.to_epsg() == 2056 and set(kept.columns) - {"fid"} == set(expected.columns)
        assert list(kept.geometry.to_wkb()) == list(expected.geometry.to_wkb())
        assert set(pd.to_datetime(kept.seen)) == {pd.Timestamp("2024-01-02 10:00")}
        assert kept.name.fillna("?").tolist() == ["=a", "?", "007"]
        assert "3 vertices, independent and maximal" in command(f"{line} --verify kept.{other}")[1]
    command(f"{line} -o kept.csv")
    assert str(2**60 + 1) in Path("kept.csv").read_text()
    assert "3 vertices, independent" in command(f"{line} --verify kept.csv")[1]
    command(f"{line} --radius-column reach -o mask")
    assert Path("mask").read_text().split() == ["1", "0", "1", "0"]
    assert disredu.read_graph(source, weight="value").num_edges == 2


def test_geojson_features_stay_as_they_are(command):
    features = [
        {
            "type": "Feature",
            "id": i,
            "properties": {"tags": {"a": [1, None]}, "when": "2024-01-01", "w": 3 - i},
            "geometry": {"type": "Point", "coordinates": [7.45, 46 + i / 10, *[500] * i][:3]},
        }
        for i in range(3)
    ]
    document = {"features": features, "name": "towns", "type": "FeatureCollection"}
    command("t.json --radius 12 --weight-column w -o kept.json", t_json=json.dumps(document))
    assert json.loads(Path("kept.json").read_text()) == document | {"features": features[::2]}
    features[1]["geometry"] = None
    with pytest.raises(InputError, match="row 2: expected a shape, but it is missing"):
        command("t.json", t_json=json.dumps(document))
    with pytest.raises(InputError, match="not valid GeoJSON"):
        command("t.json", t_json=json.dumps(document)[:-9])


def test_a_layer_is_named_and_geoarrow_is_read(command, comm):
    save(comm, plots(), "two.gpkg", layer="all")
    save(comm, plots()[:2], "two.gpkg", layer="areas")
    with pytest.raises(InputError, match="--layer: 'all', 'areas'"):
        command("two.gpkg")
    assert "2 vertices, 1 edge" in command("two.gpkg --layer areas")[1]
    save(comm, plots()[:2], "native.parquet", geometry_encoding="geoarrow")
    command("native.parquet --weight-column value -o kept.gpkg")
    assert load("kept.gpkg").geometry.tolist() == [plots().geometry[1]]
    with pytest.raises(InputError, match="shapes are written as"):
        command("native.parquet -o kept.shp")
    with pytest.raises(InputError, match="only a file of shapes"):
        command("t.csv --points x --radius 1 -o kept.gpkg", t_csv="x\n1\n")


@pytest.mark.ranks(1)
def test_a_file_leads_to_no_other(command, comm):
    Path("other.prj").write_text(plots().crs.to_wkt())
    for crs in {"href": "other.prj", "type": "ogcwkt"}, {"name": "+init=./other.prj:1"}:
        document = {"type": "FeatureCollection", "features": [], "crs": {"properties": crs}}
        with pytest.raises(InputError, match="is no code"):
            command("t.geojson", t_geojson=json.dumps(document))
    layer = '<OGRVRTLayer name="plots"><SrcDataSource>plots.gpkg</SrcDataSource></OGRVRTLayer>'
    with pytest.raises(InputError, match="not GeoJSON"):
        command("t.gpkg --closed", t_gpkg=f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    table = "'table', 'far', 'far', 0, 'CREATE VIRTUAL TABLE far USING VirtualOGR(other.prj)'"
    view = "CREATE VIEW v AS SELECT fid, ST_Transform(geom, 4326) AS geom FROM plots;"
    for change, complaint in [
        (f"INSERT INTO sqlite_master VALUES ({table})", "virtual table"),
        (view + "UPDATE gpkg_geometry_columns SET table_name = 'v'", "no such function"),
        ("UPDATE gpkg_spatial_ref_sys SET definition = '+init=./other.prj:1'", "another file"),
    ]:
        Path("plots.gpkg").unlink(missing_ok=True)
        save(comm, plots(), "plots.gpkg")
        with closing(sqlite3.connect("plots.gpkg")) as database:
            database.executescript(f"PRAGMA writable_schema = ON; {change}")
        with pytest.raises(InputError, match=complaint):
            command("plots.gpkg")


@pytest.mark.ranks(1)
def test_a_geopackage_with_unsaved_changes_is_neither_read_nor_replaced(command, comm):
    for name in "open.gpkg", "plots.gpkg":
        save(comm, plots(), name)
    with closing(sqlite3.connect("open.gpkg")) as database:
        database.executescript("PRAGMA journal_mode = WAL; DELETE FROM open WHERE value = 1")
        for line in "open.gpkg", "plots.gpkg -o open.gpkg":
            with pytest.raises(InputError, match="open in another program"):
                command(line)
    assert "3 vertices" in command("open.gpkg")[1]


def test_flags_for_radii_closed_boxes_and_existing_items(command):
    def mask(flags):
        command(f"t.csv {flags} --weight-column w -o mask", t_csv=table, old="1\n2\n")
        return "".join(Path("mask").read_text().split())

    table = "x,end,r,w\n0,3,0,1\n3,5,3,3\n7,8,1,4\n"
    assert mask("--points x --radius-column r") == "011"
    assert mask("--points x --radius-column r --combine sum") == "101"
    assert (mask("--boxes x,end"), mask("--boxes x,end --closed")) == ("111", "011")
    assert mask("--points x --radius 4 --existing old") == "110"


def test_points_are_spread_from_a_table_or_from_shapes(command, comm):
    table = "x,y\n0,0\n1,0\n3,4\n6,8\n"
    _, out, _ = command("t.csv --points x,y --spread 3 -o kept.csv --picture p.png", t_csv=table)
    assert "5 (optimal, proved)" in out and Path("kept.csv").read_text() == "x,y\n0,0\n3,4\n6,8\n"
    save(comm, geopandas.GeoSeries.from_xy([0, 1, 3], [60] * 3, crs=4326), "t.geojson")
    _, out, _ = command("t.geojson --spread 2 --exclude no -o mask", no="1\n")
    assert "111.19" in out and Path("mask").read_text().split() == ["0", "1", "1"]
    with pytest.raises(InputError, match="--radius has no meaning with --spread"):
        command("t.geojson --spread 2 --radius 1")
