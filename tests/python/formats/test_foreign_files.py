import io
import pickle

import numpy as np
import pytest

from disredu import InputError, read_graph


def npz():
    np.savez(file := io.BytesIO(), a=[1])
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            b"* c\nNAME  p\nROWS\n N  obj\n L  r1\nCOLUMNS\n x obj 1 r1 1\nENDATA\n",
            "MPS.*from_sets",
        ),
        (b"\\ p\nMaximize\n obj: x + y\nSubject To\n c1: x + y <= 1\nEnd\n", "LP format.*HiGHS"),
        (b"c f\np cnf 3 2\n1 -2 0\n2 3 0\n", "CNF.*SAT"),
        (b"4 3\n2 2 1 3\n1 3 2 3 4\n1 1 4\n", "column-wise.*--format sets"),
        (b"4 3\n2 2 1 3\n1 2 3 4\n1 2 2 4\n", "column-wise.*--format sets"),
        (b"NAME: t\nTYPE: TSP\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nEOF\n", "TSPLIB.*--points"),
        (b">one\nACGT\n>two\nACGA\n", "FASTA.*--strings"),
        (b"7\n  RDKit\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n", "SDF.*from_vectors"),
        (b'<?xml version="1.0"?>\n<kml xmlns="x">\n</kml>\n', "KML.*ogr2ogr"),
        (b"\0\0\x27\x0a" + bytes(96), "shapefile.*ogr2ogr"),
        (npz(), "npz.*Python"),
        (pickle.dumps([(1, 2)]), "pickle.*Python"),
    ],
    ids=lambda each: each[:5] if isinstance(each, str) else "",
)
def test_the_error_says_what_the_file_is_and_what_to_use(tmp_path, content, words):
    (tmp_path / "file.txt").write_bytes(content)
    for format in [None, "orlib"][: 1 + ("column" in words)]:
        with pytest.raises(InputError, match=words):
            read_graph(tmp_path / "file.txt", format=format)


@pytest.mark.ranks(1, 2)
@pytest.mark.parametrize(
    "text",
    ["source,target\nann,bob\n", "2 1\n2\n1\n", "p edge 2 1\ne 1 2\n", ",a,b\na,0,1\nb,1,0\n"],
)
def test_markdown_fences_are_no_data(comm, tmp_path, text):
    if comm.rank == 0:
        (tmp_path / "graph").write_text(f"```csv\n{text}```\n")
        (tmp_path / "all").write_text("```text\nbob\ncy\nann\n```\n")
    comm.Barrier()
    graph = read_graph(tmp_path / "graph")
    assert (graph.num_vertices, graph.num_edges) == (2, 1)
    if "ann" in text:
        graph = read_graph(tmp_path / "graph", vertices=tmp_path / "all")
        assert comm.allreduce(graph.labels.tolist()) == ["bob", "cy", "ann"]
