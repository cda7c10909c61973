import csv

import numpy as np
import pytest

from disredu import Graph, InputError, read_graph
from disredu.io import read_blocks, read_solution, write_solution
from graph_files import mask_of, put

pytestmark = pytest.mark.ranks(1, 3)

PATH = "5 4 / 2 / 1 3 / 2 4 / 3 5 / 4"


@pytest.mark.parametrize(
    ("graph_text", "chosen", "format", "written"),
    [
        (PATH, {0, 3}, None, "1\n0\n0\n1\n0\n"),
        (PATH, {0, 3}, "ids", "1\n4\n"),
        (PATH, set(), "ids", ""),
        ("0,1 / 1,2", {0, 2}, None, "1\n0\n1\n"),
        ("70,-30 / 70,90", {-30, 90}, None, "-30\n90\n"),
        ("b,a / a,New York", {"b", "New York"}, None, "b\nNew York\n"),
        ("b,a / a,c", {"b", "c"}, "mask", "1\n0\n1\n"),
    ],
)
def test_a_solution_reads_back_as_written(comm, tmp_path, graph_text, chosen, format, written):
    graph = read_graph(put(comm, tmp_path / "g", graph_text))
    mask = mask_of(graph, chosen)
    write_solution(graph, mask, tmp_path / "s", format)
    assert (tmp_path / "s").read_text() == written
    assert np.array_equal(read_solution(graph, tmp_path / "s"), mask)


def test_names_stay_text_in_a_spreadsheet(comm, tmp_path):
    names = ["=1+1", "@x", "+49 30", "-a", "'=b", "'c", 'Doe, "J"', "a;b", "#tag", "東京", "007"]
    graph = Graph.from_edges([(name, "hub") for name in names], root=0)
    mask = mask_of(graph, names)
    write_solution(graph, mask, tmp_path / "s.csv")
    with (tmp_path / "s.csv").open(encoding="utf-8") as file:
        assert [cell for (cell,) in csv.reader(file)] == [f"'{n}" for n in names[:5]] + names[5:]
    assert np.array_equal(read_solution(graph, tmp_path / "s.csv"), mask)


def test_networkx_nodes_are_found_by_their_spelling(comm, tmp_path):
    nx = pytest.importorskip("networkx")
    graph = Graph.from_networkx(nx.grid_2d_graph(2, 3))
    mask = mask_of(graph, {(0, 0), (1, 2)})
    write_solution(graph, mask, tmp_path / "s")
    assert np.array_equal(read_solution(graph, tmp_path / "s"), mask)
    assert read_solution(
        Graph.from_networkx(nx.empty_graph(2)), put(comm, tmp_path / "s", "0 / 1")
    ).all()
    with pytest.raises(InputError, match="two vertices are both spelled '1'"):
        read_solution(Graph.from_networkx(nx.Graph([(1, "1")])), put(comm, tmp_path / "s", "1"))


def test_other_solvers_files(comm, tmp_path):
    graph = read_graph(put(comm, tmp_path / "g", PATH))
    floats = "".join(f"{bit:.18e}\n" for bit in (1, 0, 0, 1, 0))
    texts = ["1 0 0 1 0", "chosen\r\n1\r\n0\r\n0\r\n1\r\n0\r\n\r\n", floats, "4 1", "% set / 1,4"]
    for text in [*texts, "vertex / 4 / 1", "c cover / s vc 5 3 / 2 / 3 / 5"]:
        mask = read_solution(graph, put(comm, tmp_path / "s", text))
        assert np.array_equal(mask, mask_of(graph, {0, 3})), text


def test_a_solution_of_another_graph_is_refused(comm, tmp_path):
    graph = read_graph(put(comm, tmp_path / "g", PATH))
    for text, message in [
        ("1 / 0 / 0 / 1", "the file has 4 entries, but the graph has 5 vertices"),
        ("1 / 0 / 2 / 1 / 0", "line 3: expected 0 or 1, but found '2'"),
        ("1 / 6", "line 2: the graph has no vertex '6'"),
        ("3 / 1 / 3", "line 3: vertex 3 is listed twice"),
        ("no solution found", "line 1: the graph has no vertex 'no solution found'"),
    ]:
        with pytest.raises(InputError, match=message):
            read_solution(graph, put(comm, tmp_path / "s", text))


def test_blocks(comm, tmp_path):
    graph = read_graph(put(comm, tmp_path / "g", PATH))
    blocks = read_blocks(graph, put(comm, tmp_path / "b", "2 / 0 / 0 / 7 / 1\n"))
    assert blocks.dtype == np.int32
    assert np.concatenate(comm.allgather(blocks)).tolist() == [2, 0, 0, 7, 1]
    with pytest.raises(InputError, match="line 2: expected a block number, but found '-1'"):
        read_blocks(graph, put(comm, tmp_path / "b", "2 / -1 / 0 / 7 / 1\n"))
