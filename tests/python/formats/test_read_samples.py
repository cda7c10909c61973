"""The public sample files, and the small inputs that trouble other solvers."""

import csv

import numpy as np
import pytest

import disredu
from disredu import InputError, read_graph
from graph_files import put, warnings_of, whole

pytestmark = pytest.mark.ranks(1, 2, 7)


def test_every_sample_has_its_listed_size(comm, data_folder):
    with (data_folder / "sources.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    listed = {
        data_folder / row["file"]: (int(row["vertices"]), int(row["edges"]))
        for row in rows
        if row["file"].startswith("formats/") or row["file"].endswith(".graph")
    }
    assert set(data_folder.glob("formats/*/*")) <= set(listed)
    for path, size in listed.items():
        graph = read_graph(path, comm=comm)
        assert (graph.num_vertices, graph.num_edges) == size, path


def test_each_parhip_sample_equals_its_metis_twin(comm, data_folder):
    binaries = sorted(data_folder.glob("formats/*/*.parhip"))
    assert len(binaries) >= 12
    for path in binaries:
        twin = path.with_name(path.stem.partition("-")[0] + ".metis")
        assert whole(read_graph(path, comm=comm)) == whole(read_graph(twin, comm=comm)), path


@pytest.mark.ranks(2)
def test_samples_are_recognised_without_their_extension(comm, data_folder, tmp_path):
    for path in sorted(data_folder.glob("formats/*/*")):
        if path.stat().st_size < 500_000 and path.suffix != ".xz":
            named = read_graph(path, comm=comm)
            bare = read_graph(put(comm, tmp_path / "data", path.read_bytes()), comm=comm)
            assert np.array_equal(bare.local_csr()[1], named.local_csr()[1]), path
            assert np.array_equal(bare.weights, named.weights), path


@pytest.mark.ranks(7)
def test_rows_are_balanced_by_edges(comm, data_folder):
    names = ["networkit/hep-th.graph", "other/wiki-Vote.txt", "other/facebook_combined.txt.gz"]
    for name in [*names, "kaminpar/rgg2d-32bit.parhip", "../graphs/enron.graph.xz"]:
        graph = read_graph(data_folder / "formats" / name, comm=comm)
        load = graph.num_local_vertices + len(graph.local_csr()[1])
        assert load < 1.1 * (graph.num_vertices + 2 * graph.num_edges) / comm.size, name


SOLVABLE = {
    "weight 0": ("3 2 10 / 1 2 3 / 1 1 / 0 1", 1, None),
    "negative weights": ("3 2 10 / 4 2 / -3 1 3 / -1 2", 4, None),
    "fractional weights": ("3 2 10 / 0.4 2 / 0.7 1 3 / 0.4 2", 0.8, None),
    "past 32 bits": ("3 2 10 / 3000000000 2 / 5000000000 1 3 / 3000000000 2", 6 * 10**9, None),
    "past 63 bits": (f"3 0 10 / {2**62} / {2**62} / {2**62}", 3 * 2**62, None),
    "self-loop": ("2 1 / 1 2 / 1", 1, "ignored 1 self-loop"),
    "missing reverse edge": ("3 2 / 2 / 3 / ", 2, "made 2 one-way edges symmetric"),
    "repeats and tabs": ("3 2 / 3\t2\t2 / 1\t1 / 1", 2, "dropped 2 repeated edges"),
    "last vertices isolated": ("4 1 / 2 / 1 /  / ", 3, None),
    "K4": ("4 6 / 2 3 4 / 1 3 4 / 1 2 4 / 1 2 3", 1, None),
    "no vertices": ("0 0", 0, None),
}


@pytest.mark.parametrize("kind", SOLVABLE)
def test_small_input_has_its_right_answer(comm, tmp_path, kind):
    text, weight, warning = SOLVABLE[kind]
    for ending in ("", "\n"):
        path = put(comm, tmp_path / "small.graph", text + ending)
        with warnings_of(comm) as warnings:
            graph = read_graph(path, comm=comm)
        assert warnings == ([f"{path}: {warning}"] if warning else [])
        result = disredu.solve(graph, time_limit=1000)
        assert result.weight == weight and type(result.weight) is type(weight)
        weights, edges = whole(graph)
        chosen = set(comm.bcast(result.gather()).tolist())
        covered = {vertex for edge in edges if edge & chosen for vertex in edge} - chosen
        assert not any(edge <= chosen for edge in edges)
        assert chosen == {v for v in weights if weights[v] >= 0 and v not in covered}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 4 10 / 1 2 / 1 1 3", "the header promises 5 vertices, the file has 2$"),
        ("2 1 / 3 / 1", "line 2: vertex id 3 is out of range"),
        ("2 1 10 / 1 2 / nan 1", "vertex 2 has the weight nan"),
        ("2 1 10 / inf 2 / 1 1", "vertex 1 has the weight inf"),
    ],
)
def test_small_input_is_refused(comm, tmp_path, text, message):
    with pytest.raises(InputError, match=f"small.graph: {message}"):
        read_graph(put(comm, tmp_path / "small.graph", text + "\n"), comm=comm)
