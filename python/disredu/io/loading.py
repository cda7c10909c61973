"""Graphs from files, and from whatever else a caller passes for one."""

from __future__ import annotations

import os
import sys
from typing import Any

from disredu.formats.objects.fingerprint import require_alike
from disredu.formats.objects.networks import graph_from_network, library_of
from disredu.formats.reading import read_file
from disredu.formats.tables.choices import Columns
from disredu.formats.tables.frames import is_frame
from disredu.formats.tables.headings import vertex_pairs
from disredu.graph.distributed import SelfLoops
from disredu.io.graph import Graph, load
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks
from disredu.runtime.words import choose

_TABLE_OPTIONS = ("self_loops", "columns", "header", "where", "vertices", "default_weight")
_OPTIONS_OF = {
    "Graph": ("default_weight",),
    "path": (*_TABLE_OPTIONS, "format", "encoding", "weight"),
    "network": ("self_loops", "weight", "default_weight"),
    "scipy": ("self_loops", "where", "default_weight"),
    "edges": _TABLE_OPTIONS,
}
_DESCRIPTIONS = {
    "Graph": "a Graph",
    "path": "a file",
    "network": "a graph of networkx, igraph or rustworkx",
    "scipy": "a SciPy matrix",
    "edges": "an array or a data frame",
}
READING_OPTIONS = _OPTIONS_OF["path"]


def read_graph(
    path: StrPath,
    *,
    comm: MPI.Comm | None = None,
    format: str | None = None,
    weights: Any = None,
    self_loops: SelfLoops = "ignore",
    encoding: str | None = None,
    columns: Columns | None = None,
    header: bool | None = None,
    where: str | None = None,
    weight: str | None = "weight",
    vertices: Any = None,
    default_weight: float | None = None,
) -> Graph:
    """Collective. Read a graph; each rank gets consecutive vertices, balanced by edges.

    Args:
        path: A file in any of the formats. Text may be compressed with gzip, bzip2 or xz.
        comm: The ranks that share the graph; MPI.COMM_WORLD by default.
        format: Its name, in place of detection from content and extension.
        weights: Replaces the file's own weights: the path of a file with one weight a line or
            `vertex,weight` rows, or rank 0's whole array or mapping.
        self_loops: "forbid" keeps a vertex with a loop out of every solution.
        encoding: That of text with no byte-order mark, if it is not UTF-8.
        columns: The two of a table that hold the vertices, by heading or by position from 1.
            Each may be several, as in "FID1+IID1" or ("FID1", "IID1"); a vertex is then a tuple.
        header: Whether the first row is one.
        where: Only rows like "score>0.5", or entries of a matrix like ">0.5", are edges.
        weight: The nodes' attribute in GraphML, GML and JSON.
        vertices: All of a table's vertices in order, also those that no pair names: the path of a
            file with one a line, or rank 0's list.
        default_weight: That of a vertex which the weights leave out. Without it, that is an error.

    Raises:
        InputError: On every rank, naming the file, the line and the cause.

    >>> from pathlib import Path
    >>> _ = Path("pairs.csv").write_text("source,target\\nann,bob\\n")
    >>> read_graph("pairs.csv").num_vertices
    2
    """
    table = {"columns": columns, "header": header, "where": where}
    options = self_loops, encoding, weight, table, vertices, default_weight
    return load(comm, read_file, path, format, weights, *options)


def _kind_of(x: object, has_columns: bool) -> str:
    if isinstance(x, Graph):
        return "Graph"
    if isinstance(x, str | os.PathLike):
        return "path"
    if library_of(x):
        return "network"
    is_geo = type(x).__module__.startswith("geopandas")
    if is_geo and not has_columns and not vertex_pairs(list(map(str, getattr(x, "columns", ())))):
        return "shapes; pass Graph.from_geometries(shapes, radius, weights)"
    # An object of a library that was never imported cannot exist.
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(x):
        return "scipy"
    return "edges" if hasattr(x, "__iter__") or is_frame(x) else type(x).__name__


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

    A Graph takes any new weights. Of anything else, only what rank 0 passes counts. `options` are
    those of READING_OPTIONS that its constructor takes.
    """
    if isinstance(x, Graph):
        default = _checked(options, "Graph").get("default_weight") if options else None
        is_weighted = x._ranks.allreduce(weights is not None)
        return x.with_weights(weights, default_weight=default) if is_weighted else x
    ranks = Ranks(comm)
    kind = ranks.bcast(_kind_of(x, options.get("columns") is not None))
    if kind not in _OPTIONS_OF:
        raise InputError(
            "expected a Graph, a path, a graph of networkx, igraph or rustworkx, a SciPy sparse "
            f"matrix, an array or a data frame, not {kind}"
        )
    options = _checked(options, kind)
    require_alike(ranks, x, weights, 0, "Graph.from_edges")
    if kind == "path":
        path = ranks.bcast(os.fspath(x) if ranks.rank == 0 else None)
        return read_graph(path, comm=comm, weights=weights, **options)
    if kind == "network":
        if weights is not None and "weight" in options:
            raise InputError("give either weights or weight")
        weight = options.pop("weight", "weight" if weights is None else weights)
        library, loops = ranks.bcast(library_of(x)), options.get("self_loops", "ignore")
        return load(
            comm, graph_from_network, x, library, weight, 0, loops, options.get("default_weight")
        )
    if kind == "scipy":
        return Graph.from_scipy(x, weights, comm=comm, **options)
    return Graph.from_edges(x, weights, comm=comm, root=0, **options)
