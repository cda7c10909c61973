"""The graphs that do not reduce, from the folder that DISREDU_DATA names."""

from __future__ import annotations

import csv
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import disredu
from suite import data_folder, load_suite

SETS = ("pace", "weighted", "search", "conflicts", "open", "structured")
_OPEN_IN_SUITE = ["wave", "bcsstk29", "gnm"]


@dataclass(frozen=True)
class HardGraph:
    name: str
    set: str
    path: Path
    is_clique: bool = False
    best_known: float | None = None

    def load(self) -> disredu.Graph:
        """Every solver gets the same independent set problem, so a clique's complement."""
        graph = disredu.read_graph(self.path)
        if not self.is_clique:
            return graph
        offsets, neighbours, weights = graph.local_csr()
        is_apart = ~np.eye(len(weights), dtype=bool)
        is_apart[np.repeat(np.arange(len(weights)), np.diff(offsets)), neighbours] = False
        starts = np.concatenate(([0], np.cumsum(is_apart.sum(axis=1))))
        return disredu.Graph.from_csr(starts, is_apart.nonzero()[1], weights)


def load_set(name: str, cache: Path) -> list[HardGraph]:
    """`open` is the graphs of the suite that no solver proves."""
    folder = data_folder() / "hard"
    if name == "open":
        suite = load_suite(cache, _OPEN_IN_SUITE)
        return [
            HardGraph(each.name, name, Path(each.source), False, each.best_known) for each in suite
        ]
    if name == "conflicts":
        paths = [cache / f"{kind}-1.graph" for kind in ("labels", "routes")]
        if not all(path.exists() for path in paths):
            subprocess.run([sys.executable, folder / "make_conflicts.py", cache], check=True)
        return [HardGraph(path.stem, name, path) for path in paths]
    folder = data_folder() / name if name == "structured" else folder
    with (folder / "reference.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row.get("set", name) == name]
    return [
        HardGraph(
            Path(Path(row["file"]).stem).stem,
            name,
            folder / row["file"],
            row["problem"] == "clique",
            float(row["best_known"]),
        )
        for row in rows
    ]
