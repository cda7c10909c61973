"""Items that are too alike, beside a tiled matrix product and RDKit's LeaderPicker.

Each figure is a whole call from the user's arrays, in a new process. The inputs and the product
come from similar/instances.py in DISREDU_DATA.
"""

import argparse
import functools
import importlib
import json
import os
import pickle
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import disredu
from disredu.runtime.launch import find_mpiexec, launch_environment
from disredu.runtime.mpi import MPI

_FOLDER = Path(os.environ["DISREDU_DATA"], "similar")
# Ranks and threads.
_WAYS = {"peer": (1, 1), "core": (1, 1), "threads": (1, 2), "ranks": (2, 1)}


def _instances() -> Any:
    sys.path.append(str(_FOLDER))
    return importlib.import_module("instances")


def _peer(vectors: Any, similarity: float) -> dict[str, float]:
    if isinstance(vectors, np.ndarray):
        find = functools.partial(_instances().similar_pairs, vectors, similarity)
    else:
        picker = importlib.import_module("rdkit.SimDivFilters").LeaderPicker()
        find = functools.partial(picker.LazyBitVectorPick, vectors, len(vectors), 1 - similarity)
    started = time.perf_counter()
    return {"found": len(find()), "seconds": time.perf_counter() - started}


def _ours(vectors: Any, weights: Any, similarity: float, threads: int) -> dict[str, float]:
    comm, metric = MPI.COMM_WORLD, "cosine" if isinstance(vectors, np.ndarray) else "tanimoto"
    own = slice(*(len(vectors) * rank // comm.size for rank in (comm.rank, comm.rank + 1)))
    make, solve = disredu.Graph.from_vectors, disredu.solve
    comm.barrier()
    started = time.perf_counter()
    graph = make(vectors[own], similarity, weights[own], metric=metric, root=None, threads=threads)
    result = solve(graph, algorithm="RnPA", threads=threads)
    parts = {"seconds": time.perf_counter() - started, **result.report["seconds"]}
    return parts | {"pairs": graph.num_edges, "size": result.size, "weight": result.weight}


def _run_here(path: str, similarity: str, way: str) -> None:
    vectors, weights = pickle.loads(Path(path).read_bytes())
    if way == "peer":
        figures = _peer(vectors, float(similarity))
    else:
        figures = _ours(vectors, weights, float(similarity), _WAYS[way][1])
    if MPI.COMM_WORLD.rank == 0:
        print(json.dumps(figures))


def _run(path: str, similarity: float, way: str) -> dict[str, float]:
    ranks = _WAYS[way][0]
    environment = launch_environment(ranks) | {"OPENBLAS_NUM_THREADS": "1"}
    for name in "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE":
        environment.pop(name, None)
    command = [sys.executable, __file__, "--here", path, str(similarity), way]
    launcher = [find_mpiexec(), "-n", str(ranks)] * (ranks > 1)
    return dict(json.loads(subprocess.check_output(launcher + command, env=environment)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("items", help="COUNTxDIMENSION for embeddings, or MAPK1 or herg")
    parser.add_argument("similarities", nargs="+", type=float)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--weights", action="store_true", help="from 1 to 999, in place of 1")
    parser.add_argument("--ways", nargs="+", choices=_WAYS, default=list(_WAYS))
    parser.add_argument("--repeats", type=int, default=1)
    given = parser.parse_args()
    if given.items[0].isdigit():
        vectors, weights = _instances().embeddings(*map(int, given.items.split("x")), given.seed)
    else:
        vectors = _instances().fingerprints(_FOLDER / f"{given.items}.csv.xz")
        weights = np.random.default_rng(given.seed).integers(1, 1000, len(vectors))
    with tempfile.NamedTemporaryFile() as file:
        pickle.dump((vectors, weights if given.weights else np.ones_like(weights)), file)
        file.flush()
        for similarity in given.similarities:
            runs = [
                [_run(file.name, similarity, way) for way in given.ways]
                for _ in range(given.repeats)
            ]
            for way, own in zip(given.ways, zip(*runs, strict=True), strict=True):
                medians = {name: statistics.median(run[name] for run in own) for name in own[0]}
                shown = ", ".join(f"{name} {round(each, 2)}" for name, each in medians.items())
                print(f"{given.items} at {similarity}, {way}: {shown}", flush=True)


if __name__ == "__main__":
    _run_here(*sys.argv[2:]) if sys.argv[1:2] == ["--here"] else main()
