"""Formats with a header, their detection, and files as different systems save them."""

import bz2
import gzip
import lzma
import os
import resource
import struct
import subprocess
import sys
import threading

import numpy as np
import pytest

import disredu
from disredu import InputError, read_graph
from graph_files import expected, put, warnings_of, whole

pytestmark = pytest.mark.ranks(1, 3)

EDGES = [(0, 1), (1, 2), (1, 3)]
WEIGHTED = expected([5, 6, 7, 8, 9], EDGES)
PLAIN = expected([1] * 5, EDGES)
TEXTS = {
    "metis": ("% c / 5 3 10 / 5 2 / 6 1 3 4 / 7 2 / 8 2 / 9\n", WEIGHTED),
    "dimacs": (
        "c x / p edge 5 3 / n 1 5 / n 2 6 / e 1 2 / c y / e 3 2 / e 2 4 / n 5 9 / n 4 8 / n 3 7\n",
        WEIGHTED,
    ),
    "pace": ("p td 5 3 / 1 2 / 3 2 / 2 4\n", PLAIN),
    "mtx": (
        "%%MatrixMarket matrix coordinate real symmetric / 5 5 3 / 2 1 .5 / 3 2 1 / 4 2 0",
        PLAIN,
    ),
}
SAVINGS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "padding": lambda text: text.replace("\n", "  \n ").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "gzip": lambda text: gzip.compress(text[:9].encode()) + gzip.compress(text[9:].encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz of utf-16": lambda text: lzma.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("format", TEXTS)
def test_any_saving_and_any_extension_give_the_same_graph(comm, tmp_path, format):
    text, graph = TEXTS[format]
    text = text.replace(" / ", "\n")
    for saving, save in SAVINGS.items():
        with warnings_of(comm) as warnings:
            assert whole(read_graph(put(comm, tmp_path / "g", save(text)))) == graph, saving
        assert not warnings
    for name in ("g.graph", "g.gr", "g.mtx", "g.csv", "g.txt.gz", "g.parhip"):
        assert whole(read_graph(put(comm, tmp_path / name, text))) == graph, name
    assert whole(read_graph(tmp_path / "g.csv", format=format.upper())) == graph


@pytest.mark.parametrize(
    ("name", "text", "graph", "warning"),
    [
        ("g.txt", "3 3 / 2 3 / 1 3 / 1 2", expected([1] * 3, [(0, 1), (1, 2), (0, 2)]), None),
        ("g.graph", "2 1 111 2 / 9 5 0 2 3 / 9 6 0 1 3", expected([5, 6], [(0, 1)]), "the first"),
        ("g.graph", "2 7 / 2 / 1", expected([1, 1], [(0, 1)]), "promises 7 edges, the file has 1"),
        ("g.graph", "0 1 / 1 2 / 1 3", expected([1] * 4, EDGES), None),
        ("g.gr", "p sp 5 4 / a 1 2 9 / a 2 1 9 / a 2 3 1 / a 4 2 1", PLAIN, "2 one-way edges"),
        ("g.col", "p col 2 1 / n 2 2e+20 / e 1 2", expected([1, 2e20], [(0, 1)]), None),
        ("g.mtx", "5 5 3 / 2 1 / 3 2 / 4 2", PLAIN, None),
        ("g.mtx", "%MatrixMarket matrix / 0 1 / 1 2 / 1 3", expected([1] * 4, EDGES), None),
    ],
)
def test_quirks(comm, tmp_path, name, text, graph, warning):
    with warnings_of(comm) as warnings:
        assert whole(read_graph(put(comm, tmp_path / name, text))) == graph
    assert [warning in each for each in warnings] == ([True] if warning else [])


MALFORMED = [
    ("g.graph", b"", "the file is empty"),
    ("g.graph", "three two / 2 / 1", "line 1: expected the METIS header"),
    ("g.graph", "2 1 12 / 2 / 1", "line 1: expected the METIS header"),
    ("g.graph", "3 3 / 1 2 / 0 2 / 0 1", "line 3: vertex id 0 is out of range"),
    ("g.graph", "5 5 / 2 5 / 1 3\n", "promises 5 vertices, the file has 2"),
    ("g.graph", "2 1 / 2 / 1 / 1", "line 4: .* one too many"),
    ("g.graph", "3 2 / 3 2 / 2 1 3 / 1 2", "vertex weights that the header"),
    ("g.graph", "3 2 10 / 1 2 / 1 1 3 / \n", "promises 3 vertices with weights, the file has 2"),
    ("g.graph", "3 1 10 / 5 3 /  / 7 1", "1 line is blank, but the header announces a weight"),
    ("g.graph", "2 1 10 / 1 2 / heavy 1", "line 3: the weight 'heavy' is not a number"),
    ("g.graph", "2 1 / 2 / 1.5", "line 3: '1.5' is not a vertex id"),
    ("g.graph", "2 1 / 2 / 1\0\0", "line 3: a zero byte"),
    ("g.graph", "2 1 / 2 / 1\r1 / ", "line 3: a carriage return"),
    ("g.graph", "2 1\n2\n1".encode("utf-16")[:-1], "the text is not valid utf-16"),
    ("g.graph", gzip.compress(b"2 1\n2\n1\n")[:-6], "damaged or cut short"),
    ("g.graph", bytes(range(1, 256)), "line 1"),
    ("g.col", "p edge 3 2 / e 1 2", "promises 2 edges, the file has 1"),
    ("g.col", "c / p edge 3 1 / e 1 4", "line 3: vertex id 4"),
    ("g.col", "p edge 3 1 / e 1", "line 2: a vertex id is missing"),
    (
        "g.col",
        "p edge 3 0 / n 1 2 / n 1 3",
        "line 3: vertex 1 gets the weight 3, but already has 2",
    ),
    ("g.col", "p edge 3 0 / p edge 3 0", "line 2: expected an edge"),
    ("g.txt", "e 1 2 / e 2 3", "line 1: expected a header like 'p edge n m'"),
    ("g.txt", "p cnf 2 1 / 1 -2 0", "a formula in CNF"),
    ("g.mtx", "%%MatrixMarket matrix coordinate real general / 2 3 1 / 1 3 1", "2 by 3"),
    ("g.mtx", "%%MatrixMarket matrix array real general / 2 2 / 0 / 1 / 1 / 0", "dense"),
    ("g.mtx", "%%MatrixMarket matrix coordinate / 3 3 2 / 2 1", "promises 2 edges"),
    ("g.txt", '<?xml version="1.0"?> / <graphml>', "not valid graphml: .* line 2"),
    ("g.txt", "graph [ / node [ id 1 ]", "not valid gml"),
    ("g.csv", b"PK\x03\x04" + bytes(40), "save the sheet as xlsx or CSV"),
    ("g.parhip", struct.pack("<4Q", 3, 10**12, 0, 32), "promises 1000000000000 vertices"),
    ("g.parhip", struct.pack("<8Q", 3, 2, 2, 48, 57, 64, 1, 0), "offset of vertex 1 is 57"),
    ("g.parhip", struct.pack("<8Q", 3, 2, 2, 48, 56, 64, 1, 2), "vertex 1 has the neighbour 2"),
    ("g.parhip", b"\x03\0", "ParHIP"),
]


def test_malformed_files_give_one_error_on_every_rank(comm, tmp_path):
    for name, content, message in MALFORMED:
        with pytest.raises(InputError, match=f"^{tmp_path / name}: .*{message}") as error:
            read_graph(put(comm, tmp_path / name, content))
        assert set(comm.allgather(str(error.value))) == {str(error.value)}
    for path, message in [(tmp_path / "no", "No such file"), (tmp_path, "directory"), (3, "path")]:
        with pytest.raises(InputError, match=message):
            read_graph(path)
    with pytest.raises(InputError, match=r"unknown format 'dot'; choose from metis"):
        read_graph(tmp_path / "g.graph", format="dot")


@pytest.mark.ranks(3)
def test_paths_that_differ_between_ranks_are_refused(comm):
    with pytest.raises(InputError, match="path is 0 on rank 0 but 1 on rank 1"):
        read_graph(str(comm.rank))


def same_rows(first, second):
    wholes = first.to_csr(), second.to_csr()
    return first.comm.rank > 0 or all(map(np.array_equal, *wholes))


@pytest.mark.parametrize("name", ["g.graph", "g.graph.gz", "g.parhip"])
def test_a_large_graph_reads_back_as_written(comm, tmp_path, name):
    graph = disredu.generate("rhg;n=60000;m=120000")
    graph.write(tmp_path / name)
    assert same_rows(read_graph(tmp_path / name), graph)


def test_a_late_error_names_its_line_however_the_text_arrives(comm, tmp_path):
    lines = [f"e {v} {v + 1}" for v in range(1, 150_000)]
    lines[120_000] = lines[140_000] = "e 1 x"
    text = "\n".join(["p edge 150000 149999", *lines])
    for content in (text, gzip.compress(text.encode(), 1), text.encode("utf-16")):
        with pytest.raises(InputError, match="line 120002: 'x' is not a vertex id"):
            read_graph(put(comm, tmp_path / "g", content))


def test_a_line_may_be_longer_than_a_block_and_a_share(comm, tmp_path):
    leaves = range(2, 200_002)
    text = f"200001 200000\n{' '.join(map(str, leaves))}\n" + "1\n" * len(leaves)
    graph = read_graph(put(comm, tmp_path / "star", text))
    assert (graph.num_vertices, graph.num_edges) == (200_001, 200_000)
    with pytest.raises(InputError, match="line 3: longer than the limit of 1048576 bytes"):
        read_graph(put(comm, tmp_path / "g", "p td 2 1 / 1 2 / c " + "x" * 2**20))


def test_a_long_run_of_isolated_vertices(comm, tmp_path):
    text = "300002 1\n" + "\n" * 300_000 + "300002\n300001\n"
    graph = read_graph(put(comm, tmp_path / "g", text))
    assert (graph.num_vertices, graph.num_edges) == (300_002, 1)


def test_a_pipe_is_read_once(comm, tmp_path):
    text, graph = TEXTS["metis"]
    if comm.rank == 0:
        os.mkfifo(tmp_path / "pipe")
        threading.Thread(
            target=(tmp_path / "pipe").write_text, args=[text.replace(" / ", "\n")]
        ).start()
    assert whole(read_graph(tmp_path / "pipe")) == graph


@pytest.mark.parametrize("name", ["g.graph", "g.metis.bz2", "g.bgf"])
def test_written_weights_keep_their_values(comm, tmp_path, name, tiny_chunks):
    for weights in ([-(2**63), 0, 2**63 - 1, 8, 9], [5.0, 6.0, -7.0, 8.0, 1e15]):
        disredu.Graph.from_edges(EDGES, weights, root=comm.size - 1).write(tmp_path / name)
        assert whole(read_graph(tmp_path / name)) == expected(weights, EDGES)
    fractional = disredu.Graph.from_edges(EDGES, [0.1, 1 / 3, 1e-30, 1.234, 1e22], root=0)
    if name == "g.bgf":
        with pytest.raises(InputError, match="only 64-bit integer weights"):
            fractional.write(tmp_path / name)
    else:
        fractional.write(tmp_path / name)
        assert whole(read_graph(tmp_path / name)) == whole(fractional)


def test_a_full_disk_reaches_every_rank(comm):
    with pytest.raises(OSError, match="cannot write /dev/full: No space left"):
        disredu.generate("gnm;n=30000;m=60000").write("/dev/full")


def test_huge_claims_are_refused_within_two_gigabytes(tmp_path):
    claims = [
        "1000000000000 1\n2\n1\n",
        "1000000000 999999999999\n2\n1\n",
        "p edge 1000000000000 0",
    ]
    claims.append("%%MatrixMarket\n1000000000000 1000000000000 0")
    for index, claim in enumerate(claims):
        (tmp_path / f"{index}.graph").write_text(claim)
    script = (
        "import sys, disredu\n"
        "for path in sys.argv[1:]:\n"
        "    try: disredu.read_graph(path)\n"
        "    except disredu.InputError as error: print(error)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *sorted(tmp_path.iterdir())],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
        capture_output=True,
        text=True,
        check=True,
    )
    assert ["1000000000" in line for line in done.stdout.splitlines()] == [True] * len(claims)
