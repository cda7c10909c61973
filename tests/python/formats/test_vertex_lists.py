"""A list of all vertices beside a table, and ids of several columns."""

import io
import random

import numpy as np
import pandas as pd
import polars
import pytest

import disredu
from disredu import Graph, InputError, read_graph
from disredu.io import read_solution
from graph_files import expected, graph_of, put, warnings_of, whole

pytestmark = pytest.mark.ranks(1, 3)

PAIRS = "source,target / a,b / b,c"
KING = "FID\tID1\tID2\tKinship / F\t1\t2\t0.25 / G\t1\t2\t0.25 / G\t1\t3\t0.25 / G\t2\t3\t0.01"
WITHIN = {"columns": "FID+ID1,FID+ID2", "where": "Kinship>0.1"}
PEOPLE = [("F", 1), ("F", 2), ("G", 1), ("G", 2), ("G", 3)]
RELATIVES = [(PEOPLE[i], PEOPLE[j]) for i, j in [(0, 1), (2, 3), (2, 4)]]


def frame_of(text):
    return pd.read_csv(io.StringIO(text.replace(" / ", "\n")), sep=None, engine="python")


def in_order(graph):
    weights, edges = whole(graph)
    return list(weights.items()), edges


def test_a_list_gives_the_vertices_and_their_order(comm, tmp_path):
    path, graph = put(comm, tmp_path / "g", PAIRS), ([(v, 1) for v in "cdab"], graph_of("ab bc")[1])
    frame = pd.DataFrame({"id": [*"cdab"]})
    files = ["c / d / a / b", "sample_id / c / d / a / b", "c 0 1 / d 0 2 / a 0 1 / b 0 1"]
    files += ["#FID IID / 0 c / 0 d / 0 a / 0 b", "age,id / 7,c / 8,d / 9,a / 5,b"]
    files += [frame.to_parquet, frame.to_csv, lambda path: frame.to_excel(path.open("wb"))]
    for each in files:
        with warnings_of(comm) as warnings:
            found = read_graph(path, vertices=put(comm, tmp_path / "v", each))
        assert (in_order(found), warnings) == (graph, []), each
    for each in [*"cdab"], np.array([*"cdab"]), frame, frame.id, polars.Series([*"cdab"]):
        assert in_order(read_graph(path, vertices=each)) == graph
        assert in_order(Graph.from_edges(frame_of(PAIRS), vertices=each, root=0)) == graph
    share = np.array_split([*"cdab"], comm.size)[comm.rank]
    edges = frame_of(PAIRS)[comm.rank :: comm.size]
    assert in_order(Graph.from_edges(edges, vertices=share)) == graph


@pytest.mark.parametrize(
    ("pairs", "listed", "labels"),
    [
        ("1 2 / 2 3", "3 / 1 / 2 / 0", [3, 1, 2, 0]),
        ("1 2 / 2 3", "parcel / 1 / 2 / 3", [1, 2, 3]),
        ("1 2 / 2 3", "1 / 2 / 3 / x", ["1", "2", "3", "x"]),
        ("from,to / New York,Rome", "Rome / San Remo / New York", ["Rome", "San Remo", "New York"]),
        ("ann,bob / cy,dan / dan,eve", "ann / bob / cy / dan / eve", None),
        ("from,to / New York,Rome", "id, / Rome, / New York,", ["Rome", "New York"]),
        ("source,target", "id / b / a", ["b", "a"]),
    ],
)
def test_a_list_settles_what_the_names_are(comm, tmp_path, pairs, listed, labels):
    paths = put(comm, tmp_path / "g", pairs), put(comm, tmp_path / "v", listed)
    assert list(whole(read_graph(paths[0], vertices=paths[1]))[0]) == (
        labels or listed.split(" / ")
    )


def test_a_first_name_that_may_be_a_header_is_refused(comm, tmp_path):
    paths = put(comm, tmp_path / "g", PAIRS), put(comm, tmp_path / "v", "patient / a / b / c")
    with pytest.raises(InputError, match=r"line 1: 'patient' may be a header.* heading `id`"):
        read_graph(paths[0], vertices=paths[1])


def test_weights_follow_the_list_or_their_names(comm, tmp_path):
    items = pd.DataFrame({"id": [*"cdab"], "score": [4, 5, 6, 7]})
    graph = expected(dict(zip(items.id, items.score, strict=True)), ["ab", "bc"])
    path = put(comm, tmp_path / "g", PAIRS)
    for weights in [4, 5, 6, 7], items.score, dict(reversed(graph[0].items())):
        assert whole(read_graph(path, weights=weights, vertices=items.id)) == graph
        assert whole(Graph.from_edges(frame_of(PAIRS), weights, vertices=items.id, root=0)) == graph
    assert (
        disredu.solve([((0, 0), (0, 1))], [2, 1, 3], vertices=[(9, 9), (0, 1), (0, 0)]).weight == 5
    )


def test_the_answer_does_not_depend_on_the_order_of_the_rows(comm):
    generator, names = random.Random(1), [f"s{i}" for i in range(40)]
    rows = [generator.sample(names, 2) for _ in range(50)]
    answers = set()
    for _ in range(3):
        rows = [generator.sample(row, 2) for row in generator.sample(rows, len(rows))]
        result = disredu.solve(rows, vertices=names, algorithm="GS")
        answers.add(tuple(comm.bcast(result.vertices())))
    assert len(answers) == 1


def test_a_list_that_does_not_fit_is_refused(comm, tmp_path):
    for text, options, message in [
        (PAIRS, {"vertices": [*"ab"]}, "the list lacks 'c', which is in a pair"),
        (PAIRS, {"vertices": [*"abca"]}, "'a' is listed twice"),
        (PAIRS, {"vertices": {*"abc"}}, "a set has no order"),
        (PAIRS, {"vertices": [*"abc"], "weights": {"d": 2}}, "lacks 'd', which is in weights"),
        (PAIRS, {"vertices": [*"abc"], "weights": [1, 2]}, "2 weights for 3 vertices"),
        (KING, WITHIN | {"vertices": [1, 2, 3]}, "a tuple of 2 parts, but one is 1"),
        ("p edge 2 1 / e 1 2", {"vertices": [1, 2]}, "--vertices.*no meaning"),
        ("0 1 0 / 1 0 1 / 0 1 0", {"vertices": [0, 1, 2]}, "no meaning for a matrix"),
    ]:
        with pytest.raises(InputError, match=message):
            read_graph(put(comm, tmp_path / "g", text), **options)


def test_an_unknown_vertex_points_to_the_list(comm, tmp_path):
    paths = put(comm, tmp_path / "g", PAIRS), put(comm, tmp_path / "x", "d")
    with pytest.raises(InputError, match=r"no vertex 'd'.*--vertices"):
        disredu.solve(paths[0], exclude=paths[1])
    assert disredu.solve(paths[0], exclude=paths[1], vertices=[*"abcde"]).weight == 3


def test_ids_of_several_columns_are_tuples(comm, tmp_path):
    graph, frame = expected(dict.fromkeys(PEOPLE, 1), RELATIVES), frame_of(KING)
    for columns in WITHIN["columns"], (("FID", "ID1"), ("FID", "ID2")), "1+2,1+3", ((1, 2), "1+3"):
        options = WITHIN | {"columns": columns}
        for content in KING, "#" + KING, frame.to_parquet:
            assert whole(read_graph(put(comm, tmp_path / "g", content), **options)) == graph
        assert whole(Graph.from_edges(frame[comm.rank :: comm.size], **options)) == graph
    as_text = Graph.from_edges(frame.astype({"ID1": str, "ID2": str}), root=0, **WITHIN)
    assert ("G", "3") in whole(as_text)[0]
    plus = put(comm, tmp_path / "g", "n,x+y,x+z / 7,a,b")
    assert whole(read_graph(plus, columns="x+y,x+z")) == graph_of("ab")


def test_ids_that_do_not_fit_are_refused(comm, tmp_path):
    for text, options, message in [
        (KING, {}, r"--columns FID\+ID1,FID\+ID2"),
        ("FID1 ID1 FID2 ID2 / F a G b", {}, r"--columns FID1\+ID1,FID2\+ID2"),
        (KING, {"columns": "FID+ID1,ID2"}, "one vertex 2 columns and the other 1"),
        (KING + " / \t4\t5\t0.3", WITHIN, "line 6: a part of an id is missing"),
    ]:
        with pytest.raises(InputError, match=message):
            read_graph(put(comm, tmp_path / "g", text), **options)
    with pytest.raises(InputError, match=r"row 4: a part of an id is missing"):
        Graph.from_edges(frame_of(KING + " / \t4\t5\t0.3"), root=0, **WITHIN)


def test_every_file_has_all_columns_of_an_id(comm, tmp_path):
    people = put(comm, tmp_path / "v", "".join(f"{f} {i} 0 0 1 -9\n" for f, i in [*PEOPLE, "HH"]))
    weights = put(comm, tmp_path / "w", "FID IID weight / F 2 7 / G 1 5")
    graph = read_graph(
        put(comm, tmp_path / "g", KING),
        weights=weights,
        vertices=people,
        default_weight=1,
        **WITHIN,
    )
    result = disredu.solve(graph)
    assert result.report["input"]["columns"] == ["FID+ID1", "FID+ID2"]
    for format, text in ("ids", "F\t2\nG\t1\nH\tH\n"), ("mask", "0\n1\n1\n0\n0\n1\n"):
        result.write(tmp_path / "s", format)
        assert (tmp_path / "s").read_text() == text
        assert read_solution(graph, tmp_path / "s").tolist() == result.local_mask.tolist()
    for exclude in "G 1", "FID,IID / G,1", "#FID\tIID / G\t1":
        assert disredu.solve(graph, exclude=put(comm, tmp_path / "x", exclude)).weight == 10
    by_person = frame_of("FID ID weight / F 2 7 / G 1 5").set_index(["FID", "ID"])
    for each in by_person, put(comm, tmp_path / "w", by_person.to_parquet):
        assert (
            disredu.solve(
                tmp_path / "g", each, include=[("G", 2)], default_weight=1, **WITHIN
            ).weight
            == 9
        )


def test_awkward_parts_come_back(comm, tmp_path):
    rows = [("=F", "Doe, Jo", "#G", 'a"b'), ("x y", "-", "x", "y -")]
    graph = Graph.from_edges(rows, columns="1+2,3+4", root=0)
    disredu.io.write_solution(graph, np.ones(graph.num_local_vertices, bool), tmp_path / "s")
    assert read_solution(graph, tmp_path / "s").all()
