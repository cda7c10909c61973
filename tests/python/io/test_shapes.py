import itertools

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, Point, Polygon, affinity, box

import disredu
from disredu import Graph, InputError
from disredu.formats.places import overlaps

pytestmark = pytest.mark.ranks(1, 2)


def edges_of(graph):
    if (rows := graph.to_csr()) is not None:
        firsts = np.repeat(np.arange(graph.num_vertices), np.diff(rows[0]))
        rows = {(a, b) for a, b in zip(firsts.tolist(), rows[1].tolist(), strict=True) if a < b}
    return graph.comm.bcast(rows)


def some_shapes(kind, random, count=24):
    """On a lattice, so that many just touch."""
    makers = {
        "points": lambda x, y, w, h: Point(x, y),
        "boxes": lambda x, y, w, h: box(x, y, x + w, y + h),
        "lines": lambda x, y, w, h: LineString([(x, y), (x + w, y + h - 2)]),
        "turned": lambda x, y, w, h: affinity.rotate(box(x, y, x + w, y + 1), 45 * h),
        "darts": lambda x, y, w, h: Polygon([(x, y), (x + 1, y + 1), (x, y + 4), (x + w + 1, y)]),
        "rings": lambda x, y, w, h: box(x, y, x + 4, y + 4) - box(x + 1, y + 1, x + 3, y + 3),
        "parts": lambda x, y, w, h: box(x, y, x + 1, y + 1) | Point(x + w, y + h),
    }
    kinds = random.choice(list(makers), count) if kind == "mixed" else [kind] * count
    return [makers[k](*random.integers(0, 9, 2), *random.integers(1, 4, 2)) for k in kinds]


@pytest.mark.ranks(1, 3)
@pytest.mark.parametrize("kind", ["points", "boxes", "turned", "mixed"])
def test_the_conflicts_are_those_of_all_pairs(comm, kind):
    random = np.random.default_rng(5)
    shapes = some_shapes(kind, random)
    count, radii = len(shapes), random.integers(0, 3, len(shapes)) + 0.125
    labels, groups = random.integers(0, 2, count), [f"g{i % 7}" * (i % 2) for i in range(count)]
    rules = [(None, "max"), (0, "max"), (1, "max"), (1, "sum"), (radii, "max"), (radii, "sum")]
    for turn, (radius, combine) in enumerate(rules * 2):
        within, grouped = (labels, groups) if turn >= len(rules) else ([0] * count, [""] * count)
        expected = set()
        for a, b in itertools.combinations(range(count), 2):
            meet = shapes[a].relate(shapes[b])[0] != "F"
            if radius is not None:
                own = np.broadcast_to(radius, count)[[a, b]]
                meet = shapes[a].distance(shapes[b]) <= getattr(own, combine)()
            if (meet and within[a] == within[b]) or grouped[a] == grouped[b] != "":
                expected.add((a, b))
        root = [comm.size - 1, None][(turn + turn // len(rules)) % 2]
        own = slice(None)
        if root is None:
            own = slice(*(count * (r > 0) * r // comm.size for r in (comm.rank, comm.rank + 1)))
        graph = Graph.from_geometries(
            shapes[own],
            radius[own] if radius is radii else radius,
            combine=combine,
            groups=grouped[own],
            within=within[own],
            root=root,
        )
        assert edges_of(graph) == expected
    assert not shapely.is_prepared(shapes).any()


def test_points_and_upright_boxes_list_no_edges(comm, listing):
    listing(0)
    for shapes in [Point(0, 0)] * 9, [box(0, 0, 2, 1, ccw=i < 4) for i in range(9)]:
        assert "unlisted" in repr(Graph.from_geometries(shapes))
    triangle = Polygon([(0, 0), (2, 0), (2, 0), (2, 2), (0, 0)])
    assert edges_of(Graph.from_geometries([triangle, box(0, 1, 1, 2)])) == set()


def towns():
    rows = {"people": [134, 44, 38], "land": ["BE", "BE", "GR"], "km": [10, 10, 160]}
    points = geopandas.points_from_xy([7.45, 7.63, 9.53], [46.95, 46.76, 46.85])
    return geopandas.GeoDataFrame(rows, ["Bern", "Thun", "Chur"], geometry=points, crs=4326)


def chosen(*arguments, **options):
    result = disredu.solve(Graph.from_geometries(*arguments, **options))
    return result.graph.comm.bcast(result.vertices())


def test_a_frame_names_its_rows_and_its_crs_gives_the_unit(comm):
    frame = towns()
    # Bern and Thun are 25.2 km apart, and 29 km if the axes were swapped.
    assert chosen(frame, 25, "people") == ["Bern", "Thun", "Chur"]
    assert chosen(frame, 26, "people") == chosen(frame, 1, "people", groups="land")
    assert chosen(frame.geometry, 26, frame.people[::-1]) == ["Bern", "Chur"]
    assert chosen(frame, "km", "people") == ["Bern", "Thun"]
    assert chosen(frame, 500, "people", within="land") == ["Bern", "Chur"]
    assert [len(chosen(frame.to_crs(2056), metres)) for metres in (25_000, 26_000)] == [3, 2]
    assert [len(chosen(frame.to_crs(4807), km)) for km in (25, 26)] == [3, 2]
    mercator = frame.to_crs(3857)
    assert [len(chosen(mercator, km, metric="haversine")) for km in (25, 26)] == [3, 2]
    assert len(chosen(mercator, 30_000, metric="euclidean")) == 3
    assert chosen(frame[:0], 5) == []


def test_bad_shapes_and_untrue_distances_are_refused(comm, monkeypatch):
    frame, square = towns(), box(0, 0, 1, 1)
    areas = frame.set_geometry(shapely.buffer(frame.geometry.values, 0.1))
    for arguments, complaint in [
        (([square, None],), "row 1: expected a shape, but it is missing"),
        (([square, (0, 0)],), r"row 1: expected a shape, but found \(0, 0\)"),
        (([square, square, Polygon()],), "row 2: the shape is empty"),
        (([square, Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])],), "row 1: .*Self-intersection"),
        (([Point(0, 0), Point(0, np.inf)], 1), "row 1 .*finite"),
        (([square], -1), "at least 0"),
        (([square], None, "people"), "no GeoDataFrame"),
        ((frame, 1, "peple"), "no column 'peple'"),
        ((pd.DataFrame(frame),), "no active geometry"),
        ((areas, 5), "only the distances of points"),
        ((frame.to_crs(3857), 5), "a metre of .* is 0.68 m"),
        ((frame.to_crs(2056).set_crs(4326, allow_override=True), 5), "no longitude"),
        ((frame.set_crs("IAU_2015:49900", allow_override=True), 5), "not on the Earth"),
    ]:
        with pytest.raises(InputError, match=complaint):
            Graph.from_geometries(*arguments)
    assert len(chosen(areas)) == 3
    for call in Graph.from_points, disredu.solve:
        with pytest.raises(InputError, match="from_geometries"):
            call(frame, 1)
    monkeypatch.setattr(overlaps, "available_bytes", lambda comm: 6400)
    with pytest.raises(InputError, match="room to list 100"):
        Graph.from_geometries([Point(0, 0).buffer(1)] * 30)


def test_radii_are_matched_to_points_as_weights_are(comm):
    points = pd.DataFrame({"x": [0, 3, 7]}, index=list("abc"))
    radii = pd.Series({"c": 1, "b": 3, "a": 0})
    assert edges_of(Graph.from_points(points, radii)) == {(0, 1)}
    assert edges_of(Graph.from_points(points, dict(radii), combine="sum")) == {(0, 1), (1, 2)}
    own = ([0, 3, 7], [0, 0, 4]) if comm.rank == 0 else (None, None)
    assert edges_of(Graph.from_points(*own)) == {(1, 2)}
    assert edges_of(Graph.from_boxes([(0, 1), (1, 2), (3, 4)], closed=True)) == {(0, 1)}
    for radius, complaint in ([1, 2], "2 values for 3"), ([1, None, 2], "of 'b' is missing"):
        with pytest.raises(InputError, match=complaint):
            Graph.from_points(points, radius)
