"""Frames, Parquet, xlsx and arrays keep their names, types and labels."""

import datetime

import numpy as np
import openpyxl
import polars
import pyarrow
import pytest
import rustworkx
from pandas import CategoricalIndex, DataFrame, Index, Series, array, crosstab
from scipy.spatial import KDTree

from disredu import Graph, InputError, read_graph
from disredu.io.loading import as_graph
from graph_files import expected, graph_of, put, unweighted, warnings_of, whole

pytestmark = pytest.mark.ranks(1, 3)

PATH, LONG = graph_of("ab bc"), 2**60
NAMED = DataFrame({"source": [*"ab"], "target": [*"bc"], "x": [1, 2], "y": [2, 1]})
SCORED = DataFrame({"u": [1, 2, 3], "v": [2, 3, 4], "r": np.array([0.1, 0.9, 0.7], np.float32)})
MATRIX = DataFrame([[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0]])
HASHES = [("#a", "b"), ("% c", "b")]
UNUSED = [[[1, 2], [3]], [np.ones(2)] * 2, [b"\xff", b"\0"], [datetime.date(2024, 3, 2)] * 2]

FRAMES = [
    (DataFrame({"#IID1": [*"bc"], "IID2": [*"ab"]}), {}, PATH),
    (DataFrame(HASHES, columns=["source", "target"]), {}, unweighted(HASHES)),
    (
        DataFrame({"u": ["007", "Total"], "v": ["7"] * 2}),
        {},
        unweighted([("007", "7"), ("Total", "7")]),
    ),
    (SCORED[SCORED.r > 0.5], {}, graph_of("23 34")),
    (SCORED[::-1], {}, graph_of("12 23 34")),
    (SCORED.rename_axis("row"), {}, graph_of("12 23 34")),
    (SCORED, {"where": "r>=0.7"}, graph_of("23 34", "1")),
    (NAMED.set_index("source"), {}, PATH),
    (NAMED.set_index(["source", "target"]), {}, PATH),
    (NAMED.pivot(index="source", columns="target", values="x"), {"where": ">0"}, PATH),
    (crosstab(NAMED.source, NAMED.target), {}, PATH),
    (MATRIX.iloc[[2, 0, 3, 1]], {}, graph_of("01 12", "3")),
    (MATRIX[[2, 0, 3, 1]], {}, graph_of("01 12", "3")),
    (DataFrame([[5, 1, 2], [6, 2, 3]]), {"columns": "1,2"}, graph_of("51 62")),
    (
        DataFrame({"u": np.array([LONG + 1], np.int64), "v": np.array([LONG + 2], np.uint64)}),
        {},
        unweighted([(LONG + 1, LONG + 2)]),
    ),
    (
        DataFrame({"u": [LONG + 1, LONG + 3], "v": array([LONG + 2, None], "Int64")}),
        {},
        expected(dict.fromkeys(range(LONG + 1, LONG + 4), 1), [(LONG + 1, LONG + 2)]),
    ),
    *((NAMED.assign(x=column), {}, PATH) for column in UNUSED),
]


def test_a_frame_and_its_parquet_file_give_the_same_graph(comm, tmp_path):
    for frame, options, graph in FRAMES:
        assert whole(as_graph(frame, **options)) == graph, frame
        path = put(comm, tmp_path / "g", frame.to_parquet)
        assert whole(read_graph(path, **options)) == graph, frame


def test_a_frame_with_two_readings_is_refused(comm):
    near = DataFrame({"OBJECTID": [1, 2], "IN_FID": [1, 2], "NEAR_FID": [2, 1]})
    indexed = DataFrame({"who": [*"ab"], "whom": [*"bc"], "p": [1, 2], "q": [3, 4]})
    for frame in near, indexed.set_index(["who", "whom"]):
        with pytest.raises(InputError, match="columns="):
            as_graph(frame)


def test_shares_of_arrow_and_polars_may_have_any_other_column(comm):
    for make in pyarrow.table, polars.DataFrame:
        for column in UNUSED:
            table = make({"source": [1, 2], "target": [2, 3], "other": column})
            share = table[comm.rank :][: 1 if comm.size > 1 else 2]
            assert whole(as_graph(table)) == whole(Graph.from_edges(share)) == graph_of("12 23")


def test_weights_follow_an_index_of_any_type(comm, tmp_path):
    edges, ids = [(0, 1), (1, 2)], [1, 0, 2]
    for index in CategoricalIndex(ids), Index(ids, float), Index(ids, object):
        weights = Series([9, 1, 2], index)
        for graph in as_graph(edges, weights=weights), Graph.from_sets([[7], [7, 8], [8]], weights):
            assert whole(graph) == expected([1, 9, 2], edges), index
    path = put(comm, tmp_path / "w", DataFrame({"weight": [1, 9, 2]})[::-1].to_parquet)
    graph = read_graph(put(comm, tmp_path / "g", "0 1 / 1 2"), weights=path)
    assert whole(graph) == expected([1, 9, 2], edges)


def sheet(*rows, merged=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if merged:
        book.active.merge_cells(merged)
    return book.save


def test_a_sheet_is_read_as_it_is_shown(comm, tmp_path):
    path, top = tmp_path / "g.xlsx", ["#IID1", "IID2", "r"]
    assert whole(read_graph(put(comm, path, sheet(top[:2], *HASHES)))) == unweighted(HASHES)
    put(comm, path, sheet(top, ["a", "b", 0.5], ["b", "c"], merged="C2:C3"))
    assert whole(read_graph(path, where="r>0.1")) == PATH
    put(comm, path, sheet(top, ["a", "b", "=1/2"], ["b", "c", "=1/3"]))
    assert whole(read_graph(path)) == PATH
    with pytest.raises(InputError, match="line 2: a formula has no stored value"):
        read_graph(path, where="r>0.1")


def test_a_sheet_has_no_footer_and_no_rival(comm, tmp_path):
    path, rows = tmp_path / "g.xlsx", [["u", "v", "r"], [1, 2, 0.5], [2, 3, 0.1]]
    with pytest.raises(InputError, match="looks like a footer"):
        read_graph(put(comm, path, sheet(*rows, ["Total", None, 0.6])), where="r>0.2")

    def book(*sheets):
        made = openpyxl.Workbook(write_only=True)
        for each in sheets:
            page = made.create_sheet()
            for row in each:
                page.append(row)
        return made.save

    notes = [["by", "ann"]]
    assert whole(read_graph(put(comm, path, lambda to: book(rows, notes)(to)))) == graph_of("12 23")
    for sheets in (notes, rows), (rows, rows[:2]):
        with pytest.raises(InputError, match="may be the sheet"):
            read_graph(put(comm, path, lambda to, sheets=sheets: book(*sheets)(to)))


def test_rows_of_truth_values_are_an_incidence_matrix(comm):
    rows = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 0]], bool)
    for sets in rows.tolist(), rows[:, :2], rows.astype(int).view(np.matrix):
        assert whole(Graph.from_sets(sets)) == graph_of("01 12")


def test_tuples_are_vertices_and_sets_are_no_edges(comm):
    edges = [(("exome", "s1"), ("genome", "s1"))]
    assert whole(as_graph(edges)) == unweighted(edges)
    with pytest.raises(InputError, match="from_sets"):
        as_graph([{1, 2, 3}, {3, 4}])


def test_what_may_have_been_meant_otherwise_is_refused(comm):
    tree = KDTree([[0, 0], [0, 0], [3, 0]])
    distances = tree.sparse_distance_matrix(tree, 4)
    assert whole(as_graph(distances, where="<2")) == graph_of("01", "2")
    network = rustworkx.PyGraph()
    network.add_nodes_from([1, 9, 1])
    for x, cause in (distances, "stored zeros"), (network, "payloads"):
        with pytest.raises(InputError, match=cause):
            as_graph(x)
    with warnings_of(comm) as warnings:
        assert as_graph(NAMED[:0]).num_vertices == 0
    assert ["no rows" in each for each in warnings] == [True]
