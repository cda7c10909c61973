"""Graphs, tables and files of other libraries, each written by that library."""

import json
import sys

import igraph
import networkx
import pandas
import polars
import pyarrow
import pytest
import rustworkx

import disredu
from disredu import InputError

pytestmark = pytest.mark.ranks(1, 2)

WEIGHTS = {"Bern": 2, "Basel": 7, "Zürich": 3, "Sion": 1}
TABLE = {"km": [95.5, 87.0, 260.0], "from": list(WEIGHTS)[:-1], "to": list(WEIGHTS)[1:]}
BEST = (8, ["Basel", "Sion"])


def network(attribute="weight"):
    made = networkx.path_graph(WEIGHTS)
    networkx.set_node_attributes(made, WEIGHTS, attribute)
    return made


def in_igraph():
    attributes = {"name": list(WEIGHTS), "weight": list(WEIGHTS.values())}
    return igraph.Graph([(0, 1), (1, 2), (2, 3)], vertex_attrs=attributes)


def best(comm, *arguments, **keywords):
    result = disredu.solve(*arguments, **keywords)
    return result.weight, sorted(comm.bcast(result.vertices()))


def written(comm, path, write):
    if comm.rank == 0:
        write(str(path))
    comm.Barrier()
    return path


def write_json(path):
    with open(path, "w") as file:
        json.dump(networkx.node_link_data(network(), edges="links"), file)


def test_igraph(comm):
    assert best(comm, in_igraph()) == BEST


def test_rustworkx_keeps_the_indices_around_a_removed_node(comm):
    graph = rustworkx.PyGraph()
    graph.add_nodes_from([{"weight": each} for each in (9, *WEIGHTS.values())])
    graph.add_edges_from_no_data([(0, 1), (1, 2), (2, 3), (3, 4)])
    graph.remove_node(0)
    assert best(comm, graph) == (8, [2, 4])


@pytest.mark.parametrize("make", [polars.DataFrame, pyarrow.table])
def test_tables(comm, make):
    assert best(comm, make(TABLE), WEIGHTS) == BEST
    assert best(comm, make(TABLE), WEIGHTS, where="km>90") == (10, ["Basel", "Zürich"])


DOCUMENTS = {
    "networkx.graphml": lambda path: networkx.write_graphml(network(), path),
    "networkx.graphml.gz": lambda path: networkx.write_graphml(network(), path),
    "networkx.gml": lambda path: networkx.write_gml(network(), path),
    "igraph.graphml": lambda path: in_igraph().write_graphml(path),
    "networkx.json": write_json,
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_documents(comm, tmp_path, name):
    assert best(comm, written(comm, tmp_path / name, DOCUMENTS[name])) == BEST


def test_the_weights_attribute_can_be_named(comm, tmp_path):
    path = written(comm, tmp_path / "g", lambda path: networkx.write_gml(network("people"), path))
    assert best(comm, path, weight="people") == BEST


CONTAINERS = {
    "g.xlsx": (pandas.DataFrame(TABLE).to_excel, "openpyxl", "xlsx"),
    "g.parquet": (polars.DataFrame(TABLE).write_parquet, "pyarrow.parquet", "arrow"),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_containers_and_the_extras_that_they_need(comm, tmp_path, monkeypatch, name):
    write, module, extra = CONTAINERS[name]
    path = written(comm, tmp_path / name, write)
    assert best(comm, path, WEIGHTS) == BEST
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"install disredu\[{extra}\]"):
        disredu.read_graph(path)
