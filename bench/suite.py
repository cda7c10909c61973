"""The benchmark graphs, from the folder that DISREDU_DATA names."""

from __future__ import annotations

import csv
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import disredu
from disredu.runtime.mpi import MPI

LARGE_FIVE = ("road-NE", "wave", "gnm", "rgg", "rhg")
FAMILIES = {"gnm": "gnm", "rgg": "rgg2d", "rhg": "rhg;gamma=2.8"}


@dataclass(frozen=True)
class Instance:
    """A graph file, or a generator's specification."""

    name: str
    source: Path | str
    best_known: int | None = None

    def load(self, comm: MPI.Intracomm) -> disredu.Graph:
        if isinstance(self.source, Path):
            return disredu.read_graph(self.source, comm=comm)
        return disredu.generate(self.source, comm=comm)


def generated(family: str, vertices: int) -> Instance:
    """Return a graph of one of the paper's weak-scaling families, with average degree 8."""
    return Instance(f"{family}-{vertices}", f"{FAMILIES[family]};n={vertices};m={4 * vertices}")


def data_folder() -> Path:
    if not os.environ.get("DISREDU_DATA"):
        sys.exit("set DISREDU_DATA to the folder that holds graphs/reference.tsv")
    return Path(os.environ["DISREDU_DATA"])


def load_suite(cache: Path, names: list[str] | None) -> list[Instance]:
    """Return the named graphs, or all. A file in `cache` is preferred to the compressed one."""
    folder = data_folder() / "graphs"
    with (folder / "reference.tsv").open() as file:
        best = {
            row["graph"]: int(row["best_known"]) for row in csv.DictReader(file, delimiter="\t")
        }
    if unknown := set(names or ()) - set(best):
        sys.exit(f"not in the suite: {', '.join(sorted(unknown))}; it has {', '.join(best)}")
    instances = []
    for name in names or best:
        path = cache / f"{name}.graph"
        if not path.exists() and name in FAMILIES:
            subprocess.run([sys.executable, folder / "make_synthetic.py", cache], check=True)
        source = path if path.exists() else folder / f"{name}.graph.xz"
        instances.append(Instance(name, source, best[name]))
    return instances


def shuffled_edges(graph: disredu.Graph) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the edges and weights of a graph that one rank holds, under fixed random ids."""
    offsets, neighbours, weights = graph.local_csr()
    new_id = np.random.default_rng(0).permutation(graph.num_vertices)
    edges = np.column_stack([np.repeat(new_id, np.diff(offsets)), new_id[neighbours]])
    return edges[edges[:, 0] < edges[:, 1]], weights[np.argsort(new_id)]


def shuffled(instance: Instance, graph: disredu.Graph, folder: Path) -> Instance:
    """Write `graph` under those ids."""
    path = folder / f"{instance.name}-shuffled.parhip"
    disredu.Graph.from_edges(*shuffled_edges(graph), comm=graph.comm).write(path)
    return Instance(instance.name, path, instance.best_known)
