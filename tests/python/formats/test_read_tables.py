"""Edge lists and weight files as people save them."""

import pytest

from disredu import InputError, read_graph
from graph_files import expected, put, unweighted, warnings_of, whole

pytestmark = pytest.mark.ranks(1, 3)

NUMBERS = [(10, 20), (20, 30), (40, 20)]
NAMES = [("Zoë", "東京"), ("東京", "New York"), ("مصر", "東京")]


def rows(edges, form, *above):
    return "\n".join([*above, *(form.format(*edge) for edge in edges)]) + "\n"


CLEAN = [
    ("{},{}",),
    ("{};{}",),
    ("{}\t{}",),
    ("{}|{}",),
    (' "{}" , "{}" ,,',),
    ('"{}" "{}"',),
    ("{},{}\r\n,\r\n",),
    ("{};{};0,5",),
    (",{},{}", ",,", ",source,target"),
    ("{},{}", "# a comment, with a comma", "% another"),
    ("{};{}", "sep=;"),
    ("{},{}", "\ufeffid1,id2"),
    ("{},{}", "node,neighbour"),
    ("{}\t{}", "City A\tCity B"),
    ("{},{}", "Roads, as of 2024", "", "From,To"),
    ("{},{},3", "Road map,,", "Von,Nach,km"),
    ('7,{1},"a, b",{0}', "id,target,note,source"),
    ("0,{},{}", ",0,1"),
    ("0.5,{},{}", "weight,u,v"),
    ("{},{},1,2", "node1,node2,start,end"),
    ("{},{}\nsource,target", "source,target"),
]


@pytest.mark.parametrize("edges", [NUMBERS, NAMES], ids=["numbers", "names"])
def test_layouts_give_the_clean_result_without_a_word(comm, tmp_path, edges):
    for form, *above in CLEAN:
        with warnings_of(comm) as warnings:
            graph = read_graph(put(comm, tmp_path / "g.csv", rows(edges, form, *above)))
        assert (whole(graph), graph.has_free_labels) == (unweighted(edges), True), (form, above)
        assert not warnings, (form, above)


def test_spellings_of_numeric_ids(comm, tmp_path):
    forms = ["{}  {}", "{}\t\t{}", "{} {}\t0.5", "{} {} 0,5", "{} {} # why", "{}.0,{}"]
    forms += ["{:.18e} {:.18e}", "{} {} {{'a': 1, 'b': 2}}"]
    texts = [rows(NUMBERS, form) for form in forms]
    texts += [rows(NUMBERS, "{},{}", "Wer,Wen"), '"from" "to" / "1" 10 20 / "2" 20 30 / "3" 40 20']
    for text in texts:
        assert whole(read_graph(put(comm, tmp_path / "g", text))) == unweighted(NUMBERS), text


@pytest.mark.parametrize(
    "edges",
    [
        [("a", "b"), ("c", "d")],
        [("u", "v"), ("v", "w")],
        [("v1", "v2"), ("v3", "v4")],
        [("source", "target"), ("source", "a"), ("a", "target")],
        [("a", "b"), ("b", "1"), ("1", "2"), ("2", "a"), ("c", "3")],
        [("c", "p"), ("e", "n")],
        [("007", "010"), ("010", "100")],
        [("NA", "EU"), ("EU", "AS")],
        [("1234567890123456789012", "5"), ("5", "6"), ("6", "7")],
        [(0, 1)],
        [(-5, 10**17)],
    ],
    ids=str,
)
def test_a_first_row_of_vertices_is_an_edge(comm, tmp_path, edges):
    for form in ("{},{}", "{} {}"):
        assert whole(read_graph(put(comm, tmp_path / "g", rows(edges, form)))) == unweighted(edges)


def test_ids_without_gaps_are_not_free_labels(comm, tmp_path):
    for base in (0, 1):
        edges = [(base + 2, base), (base + 1, base + 2)]
        graph = read_graph(put(comm, tmp_path / "g.csv", rows(edges, "{},{}")))
        assert (graph.has_free_labels, graph.name_of(0)) == (False, base)
        assert whole(graph) == unweighted(edges)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Oslo,b / b,c / c,OSLO.", "'Oslo' and 'OSLO.' differ only in case"),
        ("1,2 / 2,1 / 2,2 / 1,2", "ignored 1 self-loop; dropped 2 repeated edges"),
    ],
)
def test_what_is_odd_about_a_table_is_said_once(comm, tmp_path, text, warning):
    with warnings_of(comm) as warnings:
        read_graph(put(comm, tmp_path / "g.csv", text))
    assert [warning in each for each in warnings] == [True]


AMBIGUOUS = [
    ("1,2 / 2,3 / 3", "line 3: expected 2 fields"),
    ("1,2 / ,3 / 3,4", "line 2: a vertex is missing"),
    ("1\t2\t9 / 2\t\t9 / 3\t4\t9 / 4\t5\t9", "line 2: a vertex is missing"),
    ("1,2 / 2,3 / Total,2", "'Total, 2', looks like a footer"),
    ("1,2 / 2,NA / 3,NA / 4,NA / 4,5", "line 2: 'NA' stands among numeric ids"),
    ("1,2 / 2,1.23457E+11 / 2,3", r"line 2: '1.23457E\+11' stands among numeric ids"),
    ("1;2 / 2;3.000 / 3;4", "line 2: '3.000' stands among numeric ids"),
    ("1,2 / #DIV/0!,3 / 3,4", "line 2: '#DIV/0!' is a spreadsheet error"),
    ("vertex,weight / 1,5 / 2,6", "line 1: the column 'weight' holds no vertices"),
    ("7,8 / 007,9", "line 2: ids are padded like '007'"),
    ("a,b / Doe, Jane,b / b,c", "line 2: .* 3 fields where the first rows have at most 2"),
    ("Rome Paris / New York Rome / Oslo Rome", "line 2: .* 3 fields"),
    ('a,b / "c,d / e,f', "line 2: the quote in .* is not closed"),
    ("4 3 / 1 2 / 2 3 / 3 4", "line 1: '4 3' may be an edge, or the numbers of vertices and edges"),
    ("3 3 / 1 2 / 2 3 / 1 3", "line 1: this may start a METIS file .* or an edge list"),
    ("5 4 10 / 1 2 / 1 1 3", "promises 5 vertices, the file has 2 .read as METIS"),
    ("0 1 2 3 / 1 2 / 2 3 4", "line 2: .* adjacency list"),
    ("0,1,1,0 / 1,0,0,1 / 1,0,0,0", "line 1: this may be a matrix"),
    ("from,to / 1,5,6 / 2,6,7", "line 1: the header has one field fewer"),
    ("a,b\nb,Zoë".encode("cp1252"), r"line 2: the name 'Zo\\xeb' is not UTF-8"),
]


def test_ambiguous_tables_are_refused_with_line_and_cause(comm, tmp_path):
    for content, message in AMBIGUOUS:
        with pytest.raises(InputError, match=message):
            read_graph(put(comm, tmp_path / "g.txt", content))


def test_options_settle_the_doubt(comm, tmp_path):
    path = put(comm, tmp_path / "g", "4 3 / 1 2 / 2 3 / 3 1")
    assert read_graph(path, format="edgelist").num_edges == 4
    path = put(comm, tmp_path / "g", "a,Zoë".encode("cp1252"))
    assert whole(read_graph(path, encoding="cp1252")) == unweighted([("a", "Zoë")])


def read_weighted(comm, tmp_path, graph, weights, **options):
    paths = put(comm, tmp_path / "g", graph), put(comm, tmp_path / "w", weights)
    return whole(read_graph(paths[0], weights=paths[1], **options))


@pytest.mark.parametrize("edges", [NUMBERS, NAMES], ids=["numbers", "names"])
def test_weights_by_vertex(comm, tmp_path, edges):
    weights = dict(zip(unweighted(edges)[0], [2.5, -1.25, 0.0, 1e22], strict=True))
    pairs = list(weights.items())[::-1]
    texts = [
        rows(pairs, "{},{}"),
        rows(pairs, "{}\t{}", "Weights of 2024", "Knoten\tGewicht"),
        rows(pairs, "{};{}", "vertex;weight").replace(".", ","),
        rows(pairs, '0,"{1}",x,{0}', ",Weight (kg),note,node").replace(".", ","),
        rows(pairs, "{},{}", ",0").encode("utf-16"),
    ]
    for text in texts:
        graph = read_weighted(comm, tmp_path, rows(edges, "{},{}"), text)
        assert graph == expected(weights, edges), text


METIS_PATH = "3 2 10 / 9 2 / 9 1 3 / 9 2"


@pytest.mark.parametrize(
    ("graph", "weights", "result"),
    [
        (METIS_PATH, "4 /  / 5 / 6", [4, 5, 6]),
        (METIS_PATH, "weight;; / 0,4;; / 1,5;; / 2;;", [0.4, 1.5, 2]),
        (METIS_PATH, "weight / 1,4 / 2,5 / 3", [1.4, 2.5, 3]),
        (METIS_PATH, "0,4 / 0,7 / 0,4", [0.4, 0.7, 0.4]),
        (METIS_PATH, "1,05 / 2,5 / 3,5", [1.05, 2.5, 3.5]),
        (METIS_PATH, "4 / 5 / 6 / ,,", [4, 5, 6]),
        (METIS_PATH, "1 / 2,5 / 3", [1, 2.5, 3]),
        (METIS_PATH, "3,4 / 1,5 / 2,6", [5, 6, 4]),
        ("0,2", "4 / 5 / 6 / 7", [4, 5, 6, 7]),
        ("1,3", "4 / 5 / 6", {1: 4, 2: 5, 3: 6}),
        ("a,b", "c,3 / b,2 / a,1", {"a": 1, "b": 2, "c": 3}),
    ],
)
def test_weights_reach_their_vertices(comm, tmp_path, graph, weights, result):
    assert read_weighted(comm, tmp_path, graph, weights)[0] == expected(result, [])[0]


def test_doubtful_weights_are_refused(comm, tmp_path):
    for graph, weights, message in [
        (METIS_PATH, "4 / 5", "2 weights for 3 vertices"),
        (METIS_PATH, "0,4 / 1,5 / 2,6", "line 1: the graph has no vertex '0'; its vertices are 1"),
        (METIS_PATH, "1,4 / 2,5 / 2,6", "line 3: vertex 2 gets the weight 6"),
        (METIS_PATH, "12,5 / 7,25 / 3,5", "line 1: .* decimal commas"),
        (METIS_PATH, "1,4 / 2, / 3,6", "line 2: the weight is missing"),
        (METIS_PATH, "1,NA / 2,5 / 3,6", "line 1: the weight 'NA' is not a number"),
        (METIS_PATH, "1;1,234 / 2;5 / 3;6", "line 1: the weight '1,234' is ambiguous"),
        (METIS_PATH, "1;5 / 2;1.234 / 3;6", "line 2: the weight '1.234' is ambiguous"),
        (METIS_PATH, "1;1.234,5 / 2;5 / 3;6", "line 1: .* thousands separators"),
        (METIS_PATH, "1,2,3 / 2,2,3 / 3,2,3", "line 1: 3 columns"),
        (METIS_PATH, "4 / nan / 6", "vertex 2 has the weight nan"),
        ("a,b", "a,4 / b,5 / Total,9", "the row 'Total' looks like a sum"),
        (METIS_PATH, "2 7", "there is no value for 2 vertices .such as 1.*--default-weight"),
        ("70,30", "4 / 5", "the ids have gaps"),
        ("a,b", "4 / 5", "the vertices have names"),
        ("1,2", "4 / 5 / 6", "3 weights for ids from 1 to 2"),
        ("a,b", "a,4 / B,5", r"no edge has 1 vertex \(such as 'B'\), .* \(such as 'b'\)"),
    ]:
        with pytest.raises(InputError, match=f"^{tmp_path}/w: {message}"):
            read_weighted(comm, tmp_path, graph, weights)


def test_accents_match_however_they_are_stored(comm, tmp_path):
    composed, decomposed = "Zo\xeb", "Zoe\u0308"
    graph = read_weighted(
        comm, tmp_path, f"a,{decomposed} / {composed},b", f"{decomposed},7", default_weight=1
    )
    assert graph == expected({"a": 1, "b": 1, composed: 7}, [("a", composed), ("b", composed)])
    graph = read_graph(put(comm, tmp_path / "g", f"a,{decomposed}"))
    assert graph.name_of(1) == decomposed


def test_weights_may_be_objects(comm, tmp_path):
    graph = read_graph(put(comm, tmp_path / "g", METIS_PATH), weights=[4, 5, 6])
    assert whole(graph)[0] == {0: 4, 1: 5, 2: 6}
    graph = read_graph(put(comm, tmp_path / "g", "a,b"), weights={"b": 2, "a": 3})
    assert whole(graph)[0] == {"a": 3, "b": 2}
