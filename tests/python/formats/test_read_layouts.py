"""Tables whose vertices are not simply the first two fields, matrices, and adjacency lists."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import disredu
from disredu import InputError, read_graph
from graph_files import expected, graph_of, put, unweighted, warnings_of, whole

pytestmark = pytest.mark.ranks(1, 3)


TRIANGLE, PATH = graph_of("xy yz xz"), graph_of("ab bc")
KING = "FID1\tID1\tFID2\tID2\tKinship / F\ta\tG\tb\t0.25 / G\tb\tH\tc\t0.1 / H\tc\tI\td\t0.01"
SCORES = ",a,b,c / a,0.5,0.25,0.01 / b,0.25,0.5,-0.2 / c,0.01,-0.2,0.5"

CLEAR = [
    ("pair_id,gene_a,gene_b / 1,x,y / 2,y,z / 3,x,z", TRIANGLE),
    ("source,target / a,b / b,c / d,", graph_of("ab bc", "d")),
    ("source,target / #1,b / #2,b", unweighted([("#1", "b"), ("#2", "b")])),
    ("My roads / a,b / b,c", PATH),
    ("x,y,1,2 / z,w,2,3", graph_of("xy zw")),
    ("1 2 1 / 2 3 1 / 3 4 2", graph_of("12 23 34")),
    ("(1, 2) / (2, 3) / (3, 1)", graph_of("12 23 13")),
    ("[('a', 'b'), /  ('b', 'c')]", PATH),
    ("(1, 2, {'weight': 3, 'x': 1}) / (2, 3, {})", graph_of("12 23")),
    ("[1, 2], / [2, 3],", graph_of("12 23")),
    ("a: b / b: a, c / c: b / d:", graph_of("ab bc", "d")),
    (",a,b,c / a,False,True,False / b,True,False,True / c,False,True,False", PATH),
    ("WHO;A;B;C / a;0;1;0 / b;1;0;1 / c;0;1;0", PATH),
    ("who;a;b;c / a;0;1;0 / b;1;0;1 / c;0;1;0", PATH),
    (",a,b,c / c,0,1,0 / a,0,1,0 / b,1,0,1", PATH),
    ('"a" "b" "c" / "a" 0 1 0 / "b" 1 0 1 / "c" 0 1 0', PATH),
    ("Friends / ,a,b,c / a,,1, / b,1,,1 / c,,1,", PATH),
    ("a,b,c / 0,1,0 / 1,0,1 / 0,1,0", PATH),
    ("3 / a 0 1 0 / b 1 0 1 / c 0 1 0", PATH),
    ("0 1 0 / 1 0 1 / 0 1 0", graph_of("01 12")),
    (",0,1,2 / 0,0.0,1.0,0.0 / 1,1.0,0.0,1.0 / 2,0.0,1.0,0.0", graph_of("01 12")),
    ('"","X5","X7","X9" / "5",0,1,0 / "7",1,0,1 / "9",0,1,0', graph_of("57 79")),
    (",0,1 / 0,5,7 / 1,7,9", graph_of("57 79")),
    (",0,1,2 / 0,5,7,2 / 1,7,9,3 / 2,5,9,3", graph_of("57 79 59")),
]


def test_a_table_with_one_clear_reading_is_read_unasked(comm, tmp_path):
    for text, graph in CLEAR:
        try:
            with warnings_of(comm) as warnings:
                assert whole(read_graph(put(comm, tmp_path / "g.txt", text))) == graph, text
            assert not warnings, text
        except InputError as error:
            pytest.fail(f"{text}: {error}")


# Only their values tell which columns are the ends. The second entry is the flag that says so.
UNTOLD = [
    ("nr,Wer,Wen / 1,x,y / 2,y,z / 3,x,z", "Wer,Wen", TRIANGLE),
    ("7,x,y / 9,y,z / 4,x,z", "2,3", TRIANGLE),
    ("e1,x,y / e2,z,w", "2,3", graph_of("xy zw")),
    ("2024-01-05,x,y / 2024-01-09,y,z / 2024-02-01,x,z", "2,3", TRIANGLE),
    ("0.5 x y / 0.25 y z / 0.1 x z", "2,3", TRIANGLE),
    ("x,30,y,41 / y,41,z,52 / x,30,z,52", "1,3", TRIANGLE),
    ("id,friend,since / x,y,2001 / y,z,2002 / x,z,2001", "id,friend", TRIANGLE),
    ("#score one two / 0.5 x y / 0.25 y z / 0.1 x z", "one,two", TRIANGLE),
    ("x\tpp\ty / y\tpp\tz / z\tpp\tx", "1,3", TRIANGLE),
    ("1 -> 2 / 3 -> 4", "1,3", graph_of("12 34")),
    ("1 -- 2 7 / 2 -- 3 8", "1,3", graph_of("12 23")),
    ("x clashes with y / y clashes with z / z clashes with x", "1,4", TRIANGLE),
    ("Who,Relation,Whom,km / x,likes,y,1 / z,hates,w,2", "Who,Whom", graph_of("xy zw")),
    ("x,y,friend / z,w,friend", "1,2", graph_of("xy zw")),
    ("name,x,y / a,1,2 / b,2,3", "x,y", graph_of("12 23")),
]


def test_values_choose_no_columns_but_the_error_has_the_flag(comm, tmp_path):
    for text, columns, graph in UNTOLD:
        path = put(comm, tmp_path / "g.txt", text)
        with pytest.raises(InputError, match=f"--columns {columns} "):
            read_graph(path)
        assert whole(read_graph(path, columns=columns)) == graph, text


# The text, what the refusal says, and the options that settle it.
UNCLEAR = [
    (
        KING,
        "--columns.*FID1, ID1, FID2, ID2, Kinship",
        {"columns": "ID1,id2"},
        graph_of("ab bc cd"),
    ),
    ("#" + KING, "--columns.*FID1, ID1", {"columns": ("ID1", 4)}, graph_of("ab bc cd")),
    (
        "FID1 IID1 FID2 IID2 PI_HAT / x x y y 0.5 / y y z z 0.5 / x x z z 0.5",
        "--columns",
        {"columns": "2,4"},
        TRIANGLE,
    ),
    ("1 1 2 2 / 2 2 3 3 / 1 1 5 5", "--columns", {"columns": "2,4"}, graph_of("12 23 15")),
    (
        "1,1,2 / 2,2,3 / 3,1,3",
        "--columns 1,2 or --columns 2,3",
        {"columns": "2,3"},
        graph_of("12 23 13"),
    ),
    ("x,likes,y / z,hates,w", "--columns", {"columns": "1,3"}, graph_of("xy zw")),
    ("source,distance / a,95.5 / b,129.25 / b,70.1", "'distance' holds fractions", None, None),
    ("city,people / a,9 / b,8", "names and the other ids", {"columns": "1,2"}, None),
    ("source,distance / 1,95 / 2,129", "'distance' holds no vertices", None, None),
    (
        "task,start,end / a,1,5 / b,5,9",
        "--columns start,end",
        {"columns": "start,end"},
        graph_of("15 59"),
    ),
    (SCORES, "matrix of scores.*--where", {"where": ">0.1"}, graph_of("ab", "c")),
    (SCORES, "matrix", {"where": "abs >= 0.2"}, PATH),
    (",a,b,c / a,1 / b,0.3,1 / c,0.01,0.4,1", "matrix", {"where": ">0.1"}, PATH),
    (",a,b,c / a,0,1,0 / b,1,0,1", "3 columns, but 2 rows", None, None),
    (",p,q,r / a,0.5,0.25,0.1 / b,0.2,0.3,0.1", "headings do not say", None, None),
    ("0 5 0 / 0 0 7 / 0 2 0", "may be a matrix", {"format": "matrix"}, graph_of("01 12")),
    ("(0, 0) (1, 0) {} / (0, 0) (0, 1) {} / (0, 1) (1, 1) {}", "--columns", None, None),
    ("[(1, 2), (2, 3)]", "--columns", None, None),
    ('task,conflicts / x,"y,z" / y,"x,z" / z,"x,y"', "a list", {"format": "adjlist"}, TRIANGLE),
    ("x,y;z / y,z", "a list|2 fields", {"format": "adjlist"}, TRIANGLE),
    ("x\t['y', 'z'] / y\t['z']", "a list", {"format": "adjlist"}, TRIANGLE),
    ("source,target / x,y z / y,z / z,x", "a list", {"format": "adjlist"}, TRIANGLE),
    ("x,y,z / y,z / z,x", "--format adjlist", {"format": "adjlist"}, TRIANGLE),
    ("h a b c / a / b / c", "--format adjlist", {"format": "adjlist"}, graph_of("ha hb hc")),
    ("h a b c / a h / b h / c h", "--format adjlist", {"format": "adjlist"}, graph_of("ha hb hc")),
    ("5 6 7 / 6 7 / 7 5", "--format adjlist", {"format": "adjlist"}, graph_of("56 57 67")),
    ("source,target / a,b / b,c / Total,2", "'Total, 2'.* footer", None, None),
    ("source,target / a,b / b,c / Total,", "'Total'.* footer", None, None),
    ("source,target / a,b / c,NA", "'NA' may be a vertex", {"format": "edgelist"}, None),
    ("source,target / a,b / #b,d / b,c", "line 3: .* a comment or a row", None, None),
    ("source,target / a,b / % off,d / b,c", "line 3: .* a comment or a row", None, None),
    ("u,v / a,b / b,c", "--header", {"header": True}, PATH),
    (",a,b,c / a,0,2,0 / b,2,0,7 / c,0,7,0", "'!=0'", {"where": "!=0"}, PATH),
]


@pytest.mark.parametrize(("text", "message", "options", "graph"), UNCLEAR, ids=range(len(UNCLEAR)))
def test_any_other_is_refused_with_the_way_to_settle_it(
    comm, tmp_path, text, message, options, graph
):
    path = put(comm, tmp_path / "g.txt", text)
    with pytest.raises(InputError, match=message):
        read_graph(path)
    if options:
        found = read_graph(path, **options)
        assert whole(found) == graph if graph else found.num_edges == 2


def test_a_refusal_shows_the_rows_as_understood(comm, tmp_path):
    with pytest.raises(InputError) as caught:
        read_graph(put(comm, tmp_path / "g", KING))
    assert str(caught.value).splitlines()[1:3] == [
        "  FID1 | ID1 | FID2 | ID2 | Kinship",
        "  F    | a   | G    | b   | 0.25",
    ]


def test_names_may_start_like_comments(comm, tmp_path):
    path = put(comm, tmp_path / "g.csv", "source,target / #12,#13 / # why / #13,#14 / PR7,#14")
    assert whole(read_graph(path)) == unweighted([("#12", "#13"), ("#13", "#14"), ("PR7", "#14")])


def test_header_settles_the_first_row(comm, tmp_path):
    for text, header, graph in [
        ("E,W / a,b / b,c", True, PATH),
        ("1,2 / 5,6", True, graph_of("56")),
        ("u,v / a,b", False, graph_of("uv ab")),
    ]:
        with warnings_of(comm) as warnings:
            found = read_graph(put(comm, tmp_path / "g", text), header=header)
        assert (whole(found), warnings) == (graph, [])


def test_where_keeps_the_vertices_of_other_rows(comm, tmp_path):
    path = put(comm, tmp_path / "g", KING + " / J\te\tF\ta\tNA")
    for where, graph in {
        "Kinship>0.0884": graph_of("ab bc", "de"),
        "5 <= 0.1": graph_of("bc cd", "ae"),
        "kinship >= 0.1 and FID1 != F": graph_of("bc", "ade"),
        "FID2=='I'": graph_of("cd", "abe"),
    }.items():
        options = {"columns": ("ID1", "ID2"), "where": where}
        assert whole(read_graph(path, **options)) == graph, where
        frame = pd.read_csv(path, sep="\t")[comm.rank :: comm.size]
        assert whole(disredu.Graph.from_edges(frame, **options)) == graph, where
    weights = dict(zip("abcde", range(5), strict=True))
    with warnings_of(comm) as warnings:
        found = read_graph(path, columns="2,4", where="5>0.2", weights=weights)
    assert whole(found) == expected(weights, ["ab"])
    assert ["1 missing value" in each for each in warnings] == [True]
    market = "%%MatrixMarket matrix coordinate real symmetric / 3 3 2 / 2 1 0.5 / 3 2 0.1"
    assert whole(read_graph(put(comm, tmp_path / "m", market), where=">0.2")) == graph_of("01", "2")


def test_options_that_do_not_fit_are_refused(comm, tmp_path):
    for text, options, message in [
        (KING, {"columns": "ID1,ID3"}, "no column 'ID3'; the columns are 'FID1'"),
        (KING, {"columns": "0,1"}, "no column '0'"),
        (KING, {"columns": "ID1"}, "two columns"),
        (KING, {"columns": "2,ID1"}, "one column twice"),
        (KING, {"where": "Kinship"}, "where must be like"),
        (KING, {"where": "Kinship>high"}, "'high' is not a number"),
        (KING, {"where": ">0.1"}, "names no column"),
        (KING, {"columns": "2,4", "where": "FID1>0"}, "line 2: the value 'F' is not a number"),
        ("a;b;1,234 / b;c;2,345", {"where": "3>2"}, "'1,234' is ambiguous"),
        (SCORES, {"where": "a>0.1"}, "entries, not columns"),
        ("p edge 2 1 / e 1 2", {"columns": "1,2"}, "--columns.*no meaning"),
        ("p edge 2 1 / e 1 2", {"where": ">0"}, "line 2: the entry has no value"),
    ]:
        with pytest.raises(InputError, match=message):
            read_graph(put(comm, tmp_path / "g", text), **options)


@pytest.mark.parametrize("count", [5, 330])
def test_what_libraries_write_comes_back(comm, tmp_path, count):
    """The larger files do not fit into the sample."""
    network = nx.gnm_random_graph(count, 3 * count // 2, seed=count)
    named = nx.relabel_nodes(network, lambda node: f"n{node}")
    writers = {
        "g.adjlist": nx.write_adjlist,
        "g.csv": lambda each, path: nx.to_pandas_adjacency(each).to_csv(path),
        "g.tsv": lambda each, path: nx.to_pandas_adjacency(each, dtype=bool).to_csv(path, sep="\t"),
    }
    cases = list(itertools.product([network, named], writers.items()))
    cases.append((network, ("g.txt", lambda each, path: np.savetxt(path, nx.to_numpy_array(each)))))
    for each, (name, write) in cases:
        comm.Barrier()
        if comm.rank == 0:
            write(each, tmp_path / name)
        comm.Barrier()
        with warnings_of(comm) as warnings:
            graph = read_graph(tmp_path / name)
        assert (whole(graph), warnings) == (expected(dict.fromkeys(each, 1), each.edges), []), name


def test_a_sif_file_may_list_several_targets_or_none(comm, tmp_path):
    path = put(comm, tmp_path / "g.sif", "x binds y z / y blocks z / w")
    assert whole(read_graph(path)) == graph_of("xy xz yz", "w")


def test_the_report_says_how_the_file_was_read(comm, tmp_path):
    weights = put(comm, tmp_path / "w", "a,2")
    path = put(comm, tmp_path / "g", KING)
    result = disredu.solve(path, weights, columns="2,4", where="Kinship>0.2", default_weight=1)
    assert result.report["input"] == {
        "format": "tsv",
        "header": True,
        "columns": ["ID1", "ID2"],
        "where": "Kinship>0.2",
        "weights": str(weights),
    }
    report = disredu.solve(put(comm, tmp_path / "g.graph", "2 1 10 / 4 2 / 5 1")).report
    assert (report["input"]["format"], report["input"]["weights"]) == ("metis", "file")
