"""Text files on which a guess would give a graph that nobody meant."""

import re

import pytest

from disredu import InputError, read_graph
from disredu.cli.arguments import parse
from disredu.io import read_solution
from graph_files import expected, graph_of, mask_of, put, unweighted, warnings_of, whole

pytestmark = pytest.mark.ranks(1, 3)

SETS, ADJLIST, SIF = ({"format": name} for name in ("sets", "adjlist", "sif"))
PATH = graph_of("ab bc")
NEAR = " / ".join(f"{row + 1},{row // 3 + 1},{7 * row % 90 + 1}" for row in range(270))
KING = "FID\tID1\tID2\tKinship / 28\t1\t2\t0.25 / 117\t1\t2\t0.25 / 117\t1\t3\t0.25"
JOBS = "job,not with / J1,J2;J3 / J2,J1;J3 / J3,J1;J2"
PLINK = "#IID1\tIID2\tKINSHIP / b\ta\t0.25 / c\tb\t0.2"
MASH = "#query\tb\ta\tc / a\t0.1\t0\t0.5 / b\t0\t0.1\t0.15 / c\t0.15\t0.5\t0"
MARKET = "%%MatrixMarket matrix coordinate "
NESTED = (
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph><node id="a"/><node id="g">'
    '<graph><node id="b"/><node id="c"/><edge source="b" target="c"/></graph></node>'
    '<edge source="a" target="b"/></graph></graphml>'
)

REFUSED = [
    ("OBJECTID,IN_FID,NEAR_FID / 1,1,2", {}, "--columns IN_FID,NEAR_FID"),
    ("OBJECTID,IN_FID,NEAR_FID / 1,1,2 / 2,2,1", {}, "--columns IN_FID,NEAR_FID"),
    ("rec,parcel,touches / 1,10,20 / 2,30,40", {}, "--columns parcel,touches"),
    ("rec,parcel,touches / " + NEAR, {}, "--columns parcel,touches"),
    (NEAR, {}, "--columns 1,2 or --columns 2,3"),
    (KING, {}, "an id occurs under two values of 'FID'"),
    ("FID,ID1,ID2 / " + " / ".join(f"{i},{i},-{i}" for i in range(1, 400)) + " / 0,1,5", {}, "FID"),
    ("gene_a,gene_b", {}, "--header"),
    ("host,guest / ann,bob / cy,dan", {}, "--header"),
    ("host guest / ann bob / cy dan", {"format": "edgelist"}, "--header"),
    ("Wer,Wen / a,b / b,c", {}, "line 1: 'Wer,Wen' would be an edge.*--header"),
    ("round,home,away / first,Genk,Lille / second,Lille,Porto", {}, "--columns 2,3"),
    (JOBS, {}, "holds a list in a cell"),
    (JOBS.replace(";", "|"), {}, "holds a list in a cell"),
    (JOBS, ADJLIST, "line 1: 'job,not with' would be an edge"),
    *(
        (f"5 {both} / 3 city / 3 north", SETS, "seems to be a list")
        for both in ("north, city", "north,city", '"north,city"', "north\xa0city", "north;city")
    ),
    ("5,north city / 3,city / 3,north", SETS, "'north city' seems to be a list"),
    ("hub ann,bob,cy / ann bob", ADJLIST, "seems to be a list"),
    ("a 2 / b {} / c {} / b 1 / c {} / c 0", ADJLIST, "multi-line adjacency list"),
    ("a pp b,c / b pp c", SIF, "'b,c' seems to be a list"),
    (MARKET + "complex general / 2 2 1 / 2 1 0 1", {"where": "abs>0.1"}, "complex entries"),
]


def test_a_guess_does_not_win_against_evidence(comm, tmp_path):
    for text, options, message in REFUSED:
        with pytest.raises(InputError, match=message):
            read_graph(put(comm, tmp_path / "g.txt", text), **options)


# The text, the options, the graph, and the one warning if there is any.
READ = [
    ("day,host,guest / 2024-03-02,a,b / 2024-03-09,b,c", {"columns": "2,3"}, PATH, None),
    ("1 2 7 / 2 3 4", {}, graph_of("12 23"), None),
    ("0 1 3 / 1 2 1 / 2 0 2", {}, graph_of("01 12 20"), None),
    ("FID,ID1,ID2 / 1,1,2 / 2,1,3", {"columns": "ID1,ID2"}, graph_of("12 13"), None),
    ("FID,ID1,ID2 / 1,1,2 / 1,1,3", {}, graph_of("12 13"), None),
    ("ann,bob,0.5 / a,b,0.1 / b,c,0.2", {}, unweighted([("ann", "bob"), "ab", "bc"]), None),
    (JOBS.replace("J", ""), ADJLIST | {"header": True}, graph_of("12 13 23"), None),
    (
        "Doe, Jo\tRoe, Al / Roe, Al\tb",
        ADJLIST,
        unweighted([("Doe, Jo", "Roe, Al"), ("Roe, Al", "b")]),
        None,
    ),
    ("a targets b / c pp d", SIF, graph_of("ab cd"), None),
    ("source interaction target / a pp b", SIF, graph_of("ab"), None),
    ("5 North b / 3 b / 3 north", SETS, expected([5, 3, 3], [(0, 1)]), "differ only in case"),
    ("5,New York,York / 3,New York / 2,York", SETS, expected([5, 3, 2], [(0, 1), (0, 2)]), None),
    (PLINK, {}, PATH, None),
    (PLINK, {"header": True}, PATH, None),
    (PLINK, {"columns": "#IID1,IID2", "where": "KINSHIP>0.22"}, graph_of("ab", "c"), None),
    ("#who whom / a b / b c", {"header": True}, PATH, None),
    ("#my graph / who whom / a b / b c", {"header": True}, PATH, None),
    (MASH, {"where": "<0.2"}, PATH, None),
    (MASH, {"where": "<0.2", "header": True}, PATH, None),
    ("1,-0.7,0.1 / -0.7,1,0.2 / 0.1,0.2,1", {"where": "abs(r)>0.6"}, graph_of("01", "2"), None),
    ("u,v,p / a,b,3.1e-400 / b,c,0.5", {"where": "p<0.01"}, graph_of("ab", "c"), None),
    (MARKET + "real skew-symmetric / 2 2 1 / 2 1 -0.5", {"where": ">0.1"}, graph_of("01"), None),
    ("x a 1 / p edge 3 1 / d 2 L2 / v 1 0.5 0.5 / e 1 2", {}, graph_of("01", "2"), None),
    ("graph [ node [ id 0 weight 1e-05 ] ]", {}, expected([0.00001], []), None),
    (NESTED, {}, graph_of("ab bc", "g"), None),
    ("source,target", {}, graph_of(""), "a header and no rows"),
    ("ID1\tID2\tKinship", {"where": "Kinship>0.1"}, graph_of(""), "a header and no rows"),
]


def test_the_right_graph_comes_with_just_the_warning_that_it_needs(comm, tmp_path):
    for text, options, graph, warning in READ:
        with warnings_of(comm) as warnings:
            found = read_graph(put(comm, tmp_path / "g.txt", text), **options)
        assert whole(found) == graph, text
        assert len(warnings) == (warning is not None), (text, warnings)
        assert warning is None or re.search(warning, warnings[0]), text


def test_a_cell_that_is_no_score_is_no_edge(comm, tmp_path):
    for cell in "-inf", "nan", "NA", "#DIV/0!":
        for text, graph in {
            "1,X,0.5 / X,1,0.05 / 0.5,0.05,1": graph_of("02", "1"),
            "X 0 0.5 / 0 X 0.05 / 0.5 0.05 X": graph_of("02", "1"),
            ",a,b,c / a,1,X,0.5 / b,X,1,0.05 / c,0.5,0.05,1": graph_of("ac", "b"),
        }.items():
            path = put(comm, tmp_path / "g.txt", text.replace("X", cell))
            assert whole(read_graph(path, where=">0.1")) == graph, (text, cell)


def test_every_where_on_the_command_line_holds(comm, tmp_path):
    path = put(comm, tmp_path / "g", "u,v,AF,ANI / a,b,60,99 / b,c,40,99 / c,d,60,90")
    where = parse([str(path), "--where", "AF>50", "--where", "ANI>95"]).where
    assert whole(read_graph(path, where=where)) == graph_of("ab", "cd")


def test_a_pace_cover_may_have_late_comments_but_no_other_size(comm, tmp_path):
    graph = read_graph(put(comm, tmp_path / "g", "p td 3 2 / 1 2 / 2 3"))
    mask = read_solution(graph, put(comm, tmp_path / "s", "s vc 3 1 / c late / 2 / c end"))
    assert mask.tolist() == mask_of(graph, {0, 2}).tolist()
    with pytest.raises(InputError, match="a cover of 4 vertices, but the graph has 3"):
        read_solution(graph, put(comm, tmp_path / "s", "s vc 4 1 / 2"))
