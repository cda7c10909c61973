"""Graphs from files, and from whatever else a caller passes for one."""

from __future__ import annotations

import os
import sys
from typing import Any

from disredu.formats.reading import read_file
from disredu.graph.distributed import SelfLoops
from disredu.io.graph import Graph, load
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks


def read_graph(
    path: StrPath,
    *,
    comm: MPI.Comm | None = None,
    format: str | None = None,
    weights: Any = None,
    self_loops: SelfLoops = "ignore",
    encoding: str | None = None,
) -> Graph:
    """Collective. Read a graph; each rank gets consecutive vertices, balanced by edges.

    Args:
        path: A file in one of FORMATS. Text may be compressed with gzip, bzip2 or xz.
        comm: The ranks that share the graph; MPI.COMM_WORLD by default.
        format: One of FORMATS, in place of detection from content and extension.
        weights: Replaces the file's own weights: the path of a file with one weight a line or
            `vertex,weight` rows, or rank 0's whole array or mapping.
        self_loops: "forbid" keeps a vertex with a loop out of every solution.
        encoding: That of text with no byte-order mark, if it is not UTF-8.

    Raises:
        InputError: On every rank, naming the file, the line and the cause.
    """
    return load(comm, read_file, path, format, weights, self_loops, encoding)


def _kind_of(x: object) -> str:
    if isinstance(x, Graph):
        return "Graph"
    if isinstance(x, str | os.PathLike):
        return "path"
    # An object of a library that was never imported cannot exist.
    if "networkx" in sys.modules and isinstance(x, sys.modules["networkx"].Graph):
        return "networkx"
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(x):
        return "scipy"
    return "edges" if hasattr(x, "__iter__") else type(x).__name__


def as_graph(
    x: Any,
    *,
    weights: Any = None,
    comm: MPI.Comm | None = None,
    self_loops: SelfLoops = "ignore",
) -> Graph:
    """Collective. Make a Graph of a path, networkx graph, SciPy matrix, edge array or data frame.

    A Graph is returned as it is. Of anything else, only what rank 0 passes counts.
    """
    if isinstance(x, Graph):
        if weights is not None:
            raise InputError("a Graph has its weights already; pass them when you make it")
        return x
    ranks = Ranks(comm)
    kind = ranks.bcast(_kind_of(x))
    if kind == "path":
        path = ranks.bcast(os.fspath(x) if ranks.rank == 0 else None)
        return read_graph(path, comm=comm, weights=weights, self_loops=self_loops)
    if kind == "networkx":
        weight = "weight" if weights is None else weights
        return Graph.from_networkx(x, weight, comm=comm, self_loops=self_loops)
    if kind == "scipy":
        return Graph.from_scipy(x, weights, comm=comm, self_loops=self_loops)
    if kind == "edges":
        return Graph.from_edges(x, weights, comm=comm, root=0, self_loops=self_loops)
    raise InputError(
        "expected a Graph, a path, a networkx graph, a SciPy sparse matrix, an edge array or a "
        f"data frame, not {kind}"
    )
