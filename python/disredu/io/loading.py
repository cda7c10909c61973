"""Graphs from files, and from whatever else a caller passes for one."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import Any

from disredu.formats.fingerprint import fingerprint
from disredu.formats.reading import read_file
from disredu.graph.distributed import SelfLoops
from disredu.io.graph import Graph, load
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import first_of, warn
from disredu.runtime.words import choose

_TABLE_OPTIONS = ("self_loops", "columns", "header", "where")
_OPTIONS_OF = {
    "Graph": (),
    "path": (*_TABLE_OPTIONS, "format", "encoding"),
    "networkx": ("self_loops", "weight"),
    "scipy": ("self_loops", "where"),
    "edges": _TABLE_OPTIONS,
}
_DESCRIPTIONS = {
    "Graph": "a Graph",
    "path": "a file",
    "networkx": "a networkx graph",
    "scipy": "a SciPy matrix",
    "edges": "an array or a data frame",
}
READING_OPTIONS = (*_OPTIONS_OF["path"], "weight")


def read_graph(
    path: StrPath,
    *,
    comm: MPI.Comm | None = None,
    format: str | None = None,
    weights: Any = None,
    self_loops: SelfLoops = "ignore",
    encoding: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    header: bool | None = None,
    where: str | None = None,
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
        columns: The two of a table that hold the vertices, by heading or by position from 1.
        header: Whether the first row is one.
        where: Only rows like "score>0.5", or entries of a matrix like ">0.5", are edges.

    Raises:
        InputError: On every rank, naming the file, the line and the cause.
    """
    table = {"columns": columns, "header": header, "where": where}
    return load(comm, read_file, path, format, weights, self_loops, encoding, table)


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


def _warn_if_different(ranks: Ranks, x: object, weights: object) -> None:
    mine = (
        None
        if x is None or ranks.size == 1
        else (fingerprint(x), weights is not None and fingerprint(weights))
    )
    roots = ranks.bcast(mine)
    differs = mine is not None and (mine[0] != roots[0] or mine[1] not in (False, roots[1]))
    if (rank := first_of(ranks, ranks.rank if differs else None)) is not None:
        warn(
            ranks,
            f"rank {rank} passed another graph than rank 0, and only rank 0's counts. For a graph "
            "on each rank pass comm=MPI.COMM_SELF; for shares of one, use Graph.from_edges",
        )


def _checked(options: dict[str, Any], kind: str) -> dict[str, Any]:
    named = {choose("argument", name, READING_OPTIONS): value for name, value in options.items()}
    # For networkx, weight=None asks for no weights.
    given = {name: value for name, value in named.items() if value is not None or name == "weight"}
    for name in given:
        if name not in _OPTIONS_OF[kind]:
            fix = "; pass it when you make the Graph" if kind == "Graph" else ""
            raise InputError(f"{name} has no meaning for {_DESCRIPTIONS[kind]}{fix}")
    return given


def as_graph(x: Any, *, weights: Any = None, comm: MPI.Comm | None = None, **options: Any) -> Graph:
    """Collective. Make a Graph of a path, networkx graph, SciPy matrix, array or data frame.

    A Graph is returned as it is. Of anything else, only what rank 0 passes counts. `options` are
    those of READING_OPTIONS that its constructor takes.
    """
    if isinstance(x, Graph):
        if weights is not None:
            raise InputError("a Graph has its weights already; pass them when you make it")
        _checked(options, "Graph")
        return x
    ranks = Ranks(comm)
    kind = ranks.bcast(_kind_of(x))
    if kind not in _OPTIONS_OF:
        raise InputError(
            "expected a Graph, a path, a networkx graph, a SciPy sparse matrix, an edge array or "
            f"a data frame, not {kind}"
        )
    options = _checked(options, kind)
    _warn_if_different(ranks, x, weights)
    if kind == "path":
        path = ranks.bcast(os.fspath(x) if ranks.rank == 0 else None)
        return read_graph(path, comm=comm, weights=weights, **options)
    if kind == "networkx":
        if weights is not None and "weight" in options:
            raise InputError("give either weights or weight")
        weight = options.pop("weight", "weight" if weights is None else weights)
        return Graph.from_networkx(x, weight, comm=comm, **options)
    if kind == "scipy":
        return Graph.from_scipy(x, weights, comm=comm, **options)
    return Graph.from_edges(x, weights, comm=comm, root=0, **options)
