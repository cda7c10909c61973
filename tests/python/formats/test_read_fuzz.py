"""Damaged files of every kind give a graph or an InputError, never another failure.

The C++ tests fuzz the parsers of file bodies. This covers the rest: detection, decoding, headers
and ParHIP. DISREDU_FUZZ_SECONDS turns the short seeded run into one of that length.
"""

import gzip
import itertools
import logging
import os
import random
import re
import struct
import time

import pytest

from disredu import InputError, read_graph
from disredu.io import read_blocks, read_solution
from graph_files import put, whole

SHORT_RUN_CASES = 600
SECONDS = float(os.environ.get("DISREDU_FUZZ_SECONDS", "0"))
GRAPHS = [
    b"% c\n4 3 011 1\n5 2 1\n6 1 1 3 2 4 1\n7.5 2 2\n8 2 1\n",
    b"4 2\n2\n1 4\n\n2\n",
    b"c x\np edge 4 3\nn 1 5\nn 2 2e+20\ne 1 2\ne 3 2\ne 2 4\n",
    b"%%MatrixMarket matrix coordinate real general\n4 4 3\n2 1 .5\n3 2 1\n4 2 0\n",
    b"# c\n1 2\n2 3\n4 2\n",
    b'Roads\n,source,target,km\n0,a,"b, c",1\n1,Zo\xc3\xab,a,2\n2,d,a,3\n',
    b"sep=;\nid1;id2\n1.0;2\n2;3\n4;2\n",
    struct.pack("<14Q", 1, 3, 4, 56, 64, 80, 88, 1, 0, 2, 1, 5, 6, 7),
    struct.pack("<3Q15I", 60, 3, 4, 40, 44, 52, 56, 1, 0, 2, 1, 5, 6, 7, 1, 1, 1, 1),
]
SIDE_FILES = [b"1\n0\n0\n1\n", b"vertex;weight\n1;0,5\n2;7\n4;-1\n", b"a,4\nd,1e22\n", b"'=a\nd\n"]
PIECES = [
    *(bytes([byte]) for byte in b'\n\r\t ,;|"#%{-+.019cep\0\x01\x08\x1a\x80\xff'),
    *(b"\xef\xbb\xbf", b"\xff\xfe", b"\xc2\xb2", b"\xd9\xa3", b"nan", b"1e999", b"weight", b"to"),
    *(b"9" * 13, b"9" * 19, b"9" * 5000, b"\xff" * 8, b"\n\n", b",,", b'""'),
]
EXTENSIONS = ["", ".graph", ".gr", ".mtx", ".csv", ".parhip"]


def damaged(rng, content):
    for _ in range(rng.randrange(4)):
        start = rng.randrange(len(content) + 1)
        piece = rng.choice(
            [b"", *rng.choices(PIECES, k=3), content[rng.randrange(start + 1) : start]]
        )
        content = content[:start] + piece + content[start + rng.choice([0, 1, len(piece), 9]) :]
    packed = gzip.compress(content)
    rare = [
        packed,
        packed[: rng.randrange(len(packed))],
        content.decode("latin-1").encode("utf-16"),
    ]
    return rng.choice(rare) if rng.random() < 0.1 else content


def read_case(comm, folder, seed):
    rng = random.Random(seed)
    content = rng.choice(GRAPHS)
    use = rng.choice([None, None, None, "weights", read_solution, read_blocks])
    content = content if use and rng.random() < 0.7 else damaged(rng, content)
    # A header may rightly ask for a billion isolated vertices.
    if re.search(rb"(?<!\d)\d{7,10}(?!\d)", content.replace(b"\0", b"")):
        return
    path = put(comm, folder / f"g{rng.choice(EXTENSIONS)}", content)
    side = put(comm, folder / "side", damaged(rng, rng.choice(SIDE_FILES)))
    format = rng.choice(
        [None] * 20 + ["metis", "parhip", "dimacs", "mtx", "edgelist", "csv", "tsv"]
    )
    graph = read_graph(path, format=format, weights=side if use == "weights" else None)
    if graph.num_vertices < 1000:
        whole(graph)
    if callable(use):
        assert use(graph, side).shape == (graph.num_local_vertices,)


@pytest.mark.ranks(1, timeout=120 + SECONDS)
def test_damaged_files(comm, tmp_path, caplog):
    caplog.set_level(logging.ERROR, "disredu")
    deadline = time.monotonic() + SECONDS
    refused = 0
    for seed in itertools.count():
        if seed >= SHORT_RUN_CASES and time.monotonic() > deadline:
            break
        try:
            read_case(comm, tmp_path, seed)
        except InputError:
            refused += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    print(f"{seed} inputs, {refused} refused")
    assert seed / 10 < refused < seed * 9 / 10
