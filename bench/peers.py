"""The sequential solvers that disredu is compared with. Reading is never timed."""

from __future__ import annotations

import importlib.util
import re
import subprocess
import time
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import disredu
from cases import CHILS, HTWIS, LEARN_AND_REDUCE, Case, Outcome


def missing_peers(htwis: Path | None) -> set[str]:
    missing = set() if htwis else {HTWIS}
    return (
        missing if importlib.util.find_spec("chszlablib") else missing | {CHILS, LEARN_AND_REDUCE}
    )


def _figure(pattern: str, output: str) -> float:
    found = re.search(pattern + r"\s*:?\s*([-+.\de]+)", output)
    if found is None:
        raise RuntimeError(f"HtWIS printed no {pattern!r}:\n{output}")
    return float(found[1])


class Peers:
    """Runs the peers on one graph that this process holds whole."""

    def __init__(self, graph: disredu.Graph, htwis: Path | None, folder: Path) -> None:
        self._graph = graph
        self._htwis = htwis
        self._folder = folder

    @cached_property
    def _htwis_folder(self) -> Path:
        """Return a working directory from which HtWIS finds the graph as ../Data/graph.gra."""
        data = self._folder / "Data"
        data.mkdir(exist_ok=True)
        offsets, neighbours, weights = self._graph.local_csr()
        parts = [
            np.array([4, len(weights), len(neighbours)]),
            np.diff(offsets),
            weights,
            neighbours,
        ]
        np.concatenate(parts).astype("<i4").tofile(data / "graph.gra")
        return data

    @cached_property
    def _library_graph(self) -> Any:
        import chszlablib

        return chszlablib.Graph.from_csr(*map(np.array, self._graph.local_csr()))

    def _verified_weight(self, vertices: Any) -> float:
        mask = np.zeros(self._graph.num_vertices, bool)
        mask[vertices] = True
        verdict = disredu.verify(self._graph, mask)
        if not verdict.independent:
            raise RuntimeError(f"a peer chose the adjacent vertices {verdict.conflict}")
        return verdict.weight

    def htwis(self, case: Case) -> Outcome:
        """HtWIS prints no set, so its weight is the one figure that cannot be verified."""
        # A direct child would report this process's peak memory as its own.
        command = ["sh", "-c", '"$0" graph; exit $?', str(self._htwis)]
        output = subprocess.check_output(command, cwd=self._htwis_folder, text=True)
        return Outcome(
            _figure("total time cost", output) / 1000,
            _figure("total weight", output),
            int(_figure("Kernel Size", output)),
            memory_bytes=int(_figure("peakSize", output) * 2**20),
        )

    def chils(self, case: Case) -> Outcome:
        import chszlablib

        graph = self._library_graph
        started = time.perf_counter()
        found = chszlablib.IndependenceProblems.chils(graph, **case.settings)
        return Outcome(time.perf_counter() - started, self._verified_weight(found.vertices))

    def learn_and_reduce(self, case: Case) -> Outcome:
        """Reduce with `cyclic_fast`. There is a solution only where no kernel is left."""
        import chszlablib

        graph = self._library_graph
        started = time.perf_counter()
        reducer = chszlablib.LearnAndReduceKernel(graph, config="cyclic_fast", **case.settings)
        reducer.kernelize()
        if reducer.kernel_nodes > 0:
            return Outcome(time.perf_counter() - started, None, reducer.kernel_nodes)
        found = reducer.lift_solution(np.zeros(0, np.int32))
        seconds = time.perf_counter() - started
        return Outcome(seconds, self._verified_weight(found.vertices), 0, optimal=True)
