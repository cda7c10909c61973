"""PHYLIP, binary DIMACS, CATS and OR-Library, each written here from its definition."""

import gzip
import itertools

import numpy as np
import pytest

import disredu
from disredu import InputError, read_graph
from graph_files import expected, put, whole

pytestmark = pytest.mark.ranks(1, 3)

NEAR = expected(dict.fromkeys("abcd", 1), [("a", "b"), ("b", "d")])
PHYLIP = {
    "mash": "\t4 / a / b\t0.01 / c\t0.3\t0.2 / d\t1\t2e-2\t0.5\n",
    "diagonal": "4 / a 0 / b 0.01 0 / c 0.3 0.2 0 / d 1 0.02 0.5 0\n",
    "upper": "4 / a 0.01 0.3 1 / b 0.2 0.02 / c 0.5 / d\n",
    "square": "  4 / a 0 .01 .3 1 / b .01 0 .2 .02 / c .3 .2 0 .5 / d 1 .02 .5 0\n",
    "wrapped": "4 / a / b 0.01 / c 0.3 /   0.2 / d 1 /   0.02 0.5\n",
}


@pytest.mark.parametrize("shape", PHYLIP)
def test_every_shape_of_phylip_gives_the_same_graph(comm, tmp_path, shape):
    path = put(comm, tmp_path / "distances", PHYLIP[shape])
    assert whole(read_graph(path, where="<0.05")) == NEAR
    assert whole(read_graph(path, where="<0.05", format="phylip")) == NEAR


def test_phylip_names_may_have_spaces(comm, tmp_path):
    graph = expected(dict.fromkeys(["E. coli", "B. sub", "Homo sap"], 1), [("E. coli", "B. sub")])
    tabs = "3 / E. coli / B. sub\t99.1 / Homo sap\t0.00\t80\n"
    fixed = "3 / E. coli    / B. sub    99.1 / Homo sap  0.00 80\n"
    for text in tabs, fixed:
        path = put(comm, tmp_path / "ani", text)
        assert whole(read_graph(path, where=">95", format="phylip")) == graph


def bitmap(count, edges, lines=""):
    preamble = f"c made here\np edge {count} {len(edges)}\n{lines}".encode()
    rows = [bytearray(row // 8 + 1) for row in range(count)]
    for low, high in edges:
        rows[high][low // 8] |= 0x80 >> low % 8
    return b"%d\n" % len(preamble) + preamble + b"".join(rows)


@pytest.mark.parametrize("count", [1, 8, 9, 70])
def test_binary_dimacs(comm, tmp_path, count):
    random = np.random.default_rng(count)
    edges = [pair for pair in itertools.combinations(range(count), 2) if random.random() < 0.4]
    content = bitmap(count, edges, "n 1 7\n")
    for saved in content, gzip.compress(content, mtime=0):
        graph = read_graph(put(comm, tmp_path / "g.clq.b", saved))
        assert whole(graph) == expected([7] + [1] * (count - 1), edges)
        assert graph.name_of(0) == 1


CATS = "% made here / goods 3 / bids 4 / dummy 1 /  / 0\t2.5\t0\t1\t# / 1\t2\t1\t3\t# / "
CATS += "2\t1.25\t2\t3\t# / 3\t1\t0\t#\n"
ORLIB = "3 4 / 5 4 / 3 1 / 2 / 1 4 / 2 1 / 2 2 2 3\n"


def test_packings(comm, tmp_path):
    edges = [(0, 1), (1, 2), (0, 3)]
    auction = read_graph(put(comm, tmp_path / "bids.txt", CATS))
    assert whole(auction) == expected([2.5, 2, 1.25, 1], edges)
    assert comm.bcast(disredu.solve(auction).vertices()) == [0, 2]
    packing = read_graph(put(comm, tmp_path / "pb.dat", ORLIB), format="orlib")
    assert whole(packing) == expected([5, 4, 3, 1], edges)
    assert comm.bcast(disredu.solve(packing).vertices()) == [1, 3]


FAULTS = [
    (PHYLIP["mash"], {}, "say which entries are edges"),
    (PHYLIP["mash"].replace("\t0.5", ""), {"where": "<1"}, "line 5: expected a name and 3"),
    (PHYLIP["mash"].replace("c\t", "a\t"), {"where": "<1"}, "label 'a' twice"),
    (PHYLIP["mash"].replace("4", "5"), {"where": "<1"}, "promises 5 rows, the file has 4"),
    (bitmap(9, [(0, 8)])[:-1], {}, "need 10 bytes after the preamble, but the file has 9"),
    (bitmap(9, [(0, 8)]), {"format": "metis"}, "binary DIMACS, not metis"),
    (CATS.replace("bids 4", "bids 5"), {}, "promises 5 bids, the file has 4"),
    (CATS.replace("dummy 1", "dummy 0"), {}, "line 7: expected a good from 0 to 2"),
    (CATS.replace("0\t#\n", "0\n"), {}, "line 9: .* does not end in #"),
    (CATS.replace("3\t1\t0", "2\t1\t0"), {}, "there is a bid 2 already"),
    (ORLIB.replace(" 3\n", "\n"), {"format": "orlib"}, "promises 3 rows, the file has 2"),
    (ORLIB.replace("1 4", "1 5"), {"format": "orlib"}, "line 5: expected columns from 1 to 4"),
]


@pytest.mark.parametrize("number", range(len(FAULTS)))
def test_a_fault_is_named(comm, tmp_path, number):
    content, options, message = FAULTS[number]
    with pytest.raises(InputError, match=message):
        read_graph(put(comm, tmp_path / "input", content), **options)


def test_phylip_marks_and_names_keep_their_meaning(comm, tmp_path):
    far = put(comm, tmp_path / "far", "3 / Alpha / Beta 0.0 / Gamma -1.0 -1.0")
    assert read_graph(far, where="<0.05").num_edges == 1
    names = ["Bsub 168", "Ecoli 12", "Saur 8325"]
    text = "3 / Bsub 168   / Ecoli 12  0.01 / Saur 8325 0.3 0.4"
    graph = read_graph(put(comm, tmp_path / "fixed", text), where="<0.05")
    assert whole(graph) == expected(dict.fromkeys(names, 1), [names[:2]])
