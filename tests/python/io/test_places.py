"""Coordinates, times, groups and sets from memory keep their meaning."""

import datetime
import itertools
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from disredu import Graph, InputError
from graph_files import graph_of, whole

pytestmark = pytest.mark.ranks(1, 3)

LONG = 2**60


def pairs_of(graph):
    return {tuple(sorted(edge)) for edge in whole(graph)[1]}


def test_headings_say_which_is_the_latitude(comm):
    for names in ("lon", "lat"), ("stop_lon", "stop_lat"), ("decimalLongitude", "decimalLatitude"):
        for make in pd.DataFrame, pl.DataFrame, pa.table:
            frame = make(dict(zip(names, [[10, 11], [60, 60]], strict=True)))
            assert Graph.from_points(frame, 60, metric="haversine").num_edges == 1
            assert Graph.from_points(frame, 0.5, metric="euclidean").num_edges == 0
            with pytest.raises(InputError, match="metric="):
                Graph.from_points(frame, 60)
    with pytest.raises(InputError, match="give the columns as y,x"):
        Graph.from_points(pd.DataFrame({"x": [10, 11], "y": [60, 60]}), 60, metric="haversine")


def test_headings_say_which_columns_of_a_box_go_together(comm):
    rows = [(0, 2, 5, 7), (1, 3, 6, 8), (1, 3, 7, 9)]
    for names in "xmin xmax ymin ymax", "x0 x1 y0 y1", "left right top bottom", "lo1 hi1 lo2 hi2":
        frame = pd.DataFrame(rows, columns=names.split())
        for each in frame, frame.iloc[:, [0, 2, 1, 3]]:
            assert pairs_of(Graph.from_boxes(each)) == {(0, 1), (1, 2)}, names
    with pytest.raises(InputError, match="'width' seems to hold a size"):
        Graph.from_boxes(pd.DataFrame(rows, columns=["x", "y", "width", "height"]))


def test_a_distance_within_rounding_of_the_radius_is_at_the_radius(comm):
    assert Graph.from_points([0.6, 0.9], 0.3).num_edges == 1
    assert Graph.from_points(np.array([0, 0.1], np.float32), 0.1).num_edges == 1
    for dtype, start in (np.float64, 0), (np.float64, 5e6), (np.float32, 40):
        steps = (start + 0.3 * np.arange(10)).astype(dtype)
        lattice = np.array(list(itertools.product(steps, steps)))
        assert Graph.from_points(lattice, 0.3).num_edges == 180
        assert Graph.from_points(lattice, 0.2999).num_edges == 0
    for far in 1e15, 1e14 + 0.5:
        assert Graph.from_points([0.5, 1.5 + 1e-9, far], 1).num_edges == 0
    assert Graph.from_points([(0, 0, 0), (1, 1, 1)], 3**0.5).num_edges == 1
    assert Graph.from_points([(0, 0), (3, 4)], np.nextafter(5, 0)).num_edges == 0


@pytest.mark.parametrize("offset", [0, LONG])
def test_boxes_conflict_as_exact_arithmetic_says(comm, offset):
    """An instant conflicts with what it lies inside, and with the same instant."""
    random = np.random.default_rng(5)
    lower = random.integers(0, 6, (40, 2)) + offset
    upper = lower + random.integers(0, 3, (40, 2))
    frame = pd.DataFrame(np.hstack([lower, upper])).astype({2: np.uint64})

    def meet(i, j, axis):
        (a, b), (c, d) = ((int(lower[k, axis]), int(upper[k, axis])) for k in (i, j))
        return (a < d and c < b) or a == b == c == d

    pairs = itertools.combinations(range(40), 2)
    assert pairs_of(Graph.from_boxes(frame)) == {p for p in pairs if meet(*p, 0) and meet(*p, 1)}


def test_long_integers_stay_exact_beside_other_types(comm):
    ticks = np.array([0, 1, 3]) + LONG
    for other in np.zeros(3), np.zeros(3, np.uint64), np.full(3, 0.5):
        assert pairs_of(Graph.from_points(pd.DataFrame({"t": ticks, "x": other}), 1)) == {(0, 1)}
    assert pairs_of(Graph.from_points([[LONG, 0.5], [LONG + 2, 0.5]], Fraction(3, 2))) == set()
    starts = pd.DataFrame({"start": [LONG + 1, LONG + 255], "end": [LONG + 256.0, LONG + 512.0]})
    assert Graph.from_boxes(starts).num_edges == 1


def test_times_stay_exact(comm):
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta([0, 500, 1001], "ns")
    for column in (
        times,
        times.tz_localize("Europe/Zurich"),
        list(times),
        pl.Series(times.to_numpy()),
    ):
        for radius in pd.Timedelta(500, "ns"), np.timedelta64(500, "ns"):
            assert pairs_of(Graph.from_points(column, radius)) == {(0, 1)}
    forever = datetime.datetime.max
    ends = np.array([forever, times[2].ceil("us"), forever], "M8[us]")
    for make in pd.DataFrame, pl.DataFrame, pa.table:
        assert Graph.from_boxes(make({"start": times.to_numpy(), "end": ends})).num_edges == 3
    mixed = pd.DataFrame({"start": times, "end": times.tz_localize("UTC")})
    with pytest.raises(InputError, match=r"row 0: a time has .* time zone, but"):
        Graph.from_boxes(mixed)


@pytest.mark.parametrize(
    "groups",
    [
        pa.array([0, None, None, 0]),
        pa.chunked_array([["a", None], [None, "a"]]),
        pa.array(["a", None, None, "a"]).dictionary_encode(),
        pl.Series([0, None, None, 0]),
        pl.Series(["a", None, None, "a"], dtype=pl.Categorical),
        pd.Series(["a", pd.NA, pd.NA, "a"], dtype="string"),
        pd.array([LONG, LONG + 1, None, LONG], "Int64"),
        pd.Series([LONG, LONG + 1, None, LONG], dtype="Int64"),
        pd.Categorical(["a", None, None, "a"]),
        ["a", pd.NA, pd.NA, "a"],
        np.ma.array([0, 0, 0, 0], mask=[0, 1, 1, 0]),
        np.array(["2024", "NaT", "NaT", "2024"], "M8[Y]"),
    ],
    ids=lambda groups: type(groups).__name__,
)
def test_a_missing_label_is_no_group(comm, groups):
    assert pairs_of(Graph.from_points([0, 10, 20, 30], 1, groups=groups)) == {(0, 3)}


def test_rows_of_sets_keep_their_meaning(comm):
    marks = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [0, 1, 0, 0]])
    padded = pd.DataFrame([[7, 8], [9, None], [8, None]], dtype="Int64").to_numpy()
    truths = (marks > 0).tolist()
    for sets in [
        (255 * marks).astype(np.uint8),
        (255 * marks).tolist(),
        pa.array(truths),
        pl.Series(truths),
        pd.DataFrame(marks),
        pd.DataFrame(marks).astype(pd.SparseDtype(int, 0)),
        pl.DataFrame(marks > 0),
        padded,
        [[7, 8], [9, None], [8, None]],
        pa.array([[7, 8], [9, None], [8]]),
    ]:
        assert whole(Graph.from_sets(sets)) == graph_of("02", "1"), sets
    table = pd.crosstab(pd.Series([*"aabc"]), pd.Series([*"xyzy"]))
    assert whole(Graph.from_sets(table)) == graph_of("ac", "b")
    for sets in [[3, 2, 0, 0], [0, 0, 5, 1]], [[3, -1, -1], [4, -1, -1]], table + table.cumsum():
        with pytest.raises(InputError, match="counts, or elements that are padded"):
            Graph.from_sets(sets)


def test_an_unused_column_may_hold_anything(comm):
    ends = {"source": [1, 2], "target": [2, 3]}
    late = pa.array([10**7] * 2, pa.int32()).cast(pa.date32())
    for frame in [
        pd.DataFrame(ends | {"x": [0.0, 1.0]}).astype(pd.SparseDtype(float, 0)),
        pl.DataFrame(ends | {"x": pl.Series([2**100] * 2, dtype=pl.Int128)}),
        pa.table(ends | {"x": late}),
        pl.from_arrow(pa.table(ends | {"x": late})),
    ]:
        assert whole(Graph.from_edges(frame, root=0)) == graph_of("12 23")
