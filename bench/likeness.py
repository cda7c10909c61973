"""Items that are too alike, beside a tiled matrix product and RDKit's LeaderPicker.

Each figure is a whole call from the user's arrays, in a new process. Molecules need RDKit.
Usage: python bench/likeness.py VECTORS.npy SIMILARITY...
       python bench/likeness.py MOLECULES.smi SIMILARITY...
"""

import multiprocessing
import os
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

import disredu

_TILE = 1024


def _read(path: str) -> Any:
    if path.endswith(".npy"):
        return np.load(path)
    from rdkit import Chem
    from rdkit.Chem import rdFingerprintGenerator

    morgan = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=2048)
    molecules = filter(None, map(Chem.MolFromSmiles, Path(path).read_text().splitlines()))
    return list(map(morgan.GetFingerprint, molecules))


def _product(vectors: Any, similarity: float) -> str:
    """It only finds the pairs, and takes vectors of length 1."""
    pairs = 0
    for row in range(0, len(vectors), _TILE // 2):
        for column in range(row, len(vectors), _TILE):
            products = vectors[row : row + _TILE // 2] @ vectors[column : column + _TILE].T
            down, across = np.divmod(np.flatnonzero(products >= similarity), products.shape[1])
            pairs += int(np.count_nonzero(row + down < column + across))
    return f"{pairs} pairs"


def _leaders(vectors: Any, similarity: float) -> str:
    from rdkit.SimDivFilters import LeaderPicker

    return f"kept {len(LeaderPicker().LazyBitVectorPick(vectors, len(vectors), 1 - similarity))}"


def _ours(vectors: Any, similarity: float, threads: int) -> str:
    metric = "cosine" if isinstance(vectors, np.ndarray) else "tanimoto"
    graph = disredu.Graph.from_vectors(vectors, similarity, metric=metric, threads=threads)
    result = disredu.solve(graph, algorithm="RnPA", threads=threads)
    return f"{graph.num_edges} pairs in {graph.load_seconds:.2f} s, kept {result.size}"


def _timed(vectors: Any, similarity: float, threads: int | None) -> tuple[float, str]:
    started = time.perf_counter()
    peer = _product if isinstance(vectors, np.ndarray) else _leaders
    outcome = peer(vectors, similarity) if threads is None else _ours(vectors, similarity, threads)
    return time.perf_counter() - started, outcome


def main(path: str, *similarities: str) -> None:
    vectors = _read(path)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for similarity in map(float, similarities):
            theirs, outcome = pool.apply(_timed, (vectors, similarity, None))
            print(f"{similarity}: the peer takes {theirs:.1f} s, {outcome}")
            for threads in 1, 2:
                ours, outcome = pool.apply(_timed, (vectors, similarity, threads))
                print(f"  {threads} thread(s): {ours / theirs:.3f} of that, {outcome}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
