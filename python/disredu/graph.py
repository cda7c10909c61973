"""The distributed graph."""

from __future__ import annotations

import bisect
import functools
import os
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, ParamSpec, TypeAlias

import numpy as np

from disredu import shares
from disredu.errors import InputError
from disredu.labels import Labels
from disredu.parallel import MPI, agreed, core, resolve_comm
from disredu.shares import Array, Ids, Mask
from disredu.weights import Scale, total

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from disredu.atomic import StrPath

SelfLoops: TypeAlias = Literal["ignore", "forbid"]
_Arguments = ParamSpec("_Arguments")


def timed(make: Callable[_Arguments, Graph]) -> Callable[_Arguments, Graph]:
    """Have a function that makes a graph set its `load_seconds`."""

    @functools.wraps(make)
    def make_and_time(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Graph:
        # Starting MPI is not part of loading.
        resolve_comm(None)
        start = time.perf_counter()
        graph = make(*arguments, **keywords)
        graph.load_seconds = graph.comm.allreduce(time.perf_counter() - start, op=MPI.MAX)
        return graph

    return make_and_time


class Graph:
    """A simple undirected graph with vertex weights, of which each rank holds consecutive vertices.

    Make one with a `from_...` method, `disredu.read_graph` or `disredu.generate`. All of these are
    collective and never change the caller's arrays. They drop self-loops and repeated edges and
    complete one-way edges, with one warning; `self_loops="forbid"` keeps a looped vertex out of
    every solution. Missing weights are 1.

    Attributes:
        comm: The communicator whose ranks hold the graph.
        num_vertices: The number of vertices on all ranks.
        num_edges: The number of distinct undirected edges on all ranks.
        first_vertex: The global id of this rank's first vertex.
        num_local_vertices: The number of vertices on this rank.
        scale: How the core's integer weights relate to `weights`.
        load_seconds: How long reading, generating or building took on the slowest rank.
    """

    def __init__(
        self,
        csr: core.graph.Csr,
        comm: MPI.Intracomm,
        labels: Labels,
        scale: Scale,
        originals: Array | None = None,
    ) -> None:
        self.comm = comm
        self.scale = scale
        self.load_seconds = 0.0
        self._csr = csr
        self._labels = labels
        self._originals = originals
        if originals is not None:
            originals.setflags(write=False)
        self._starts = csr.starts
        self.num_vertices: int = self._starts[-1]
        self.num_edges: int = comm.allreduce(csr.arcs) // 2
        self.first_vertex: int = self._starts[comm.rank]
        self.num_local_vertices: int = self._starts[comm.rank + 1] - self.first_vertex

    @classmethod
    def _wrap(cls, csr: core.graph.Csr, comm: MPI.Intracomm, like: Graph | None = None) -> Graph:
        """Collective. A graph that the core made, with integer weights in the core's units.

        As the kernel of `like`, it shows them in that graph's units, so that its optimum and the
        offset add up, and it numbers its vertices from where `like` does.
        """
        if like is None:
            return cls(csr, comm, Labels(), Scale())
        originals = None if like.scale == Scale() else like.scale.all_to_user(csr.weights)
        return cls(csr, comm, Labels(like._labels.base or 0), like.scale, originals)

    @staticmethod
    @timed
    def from_csr(
        indptr: ArrayLike | None,
        indices: ArrayLike | None,
        weights: ArrayLike | None = None,
        *,
        comm: MPI.Comm | None = None,
        root: int | None = None,
        self_loops: SelfLoops = "ignore",
    ) -> Graph:
        """Make a graph from each rank's own consecutive rows, with global 0-based `indices`.

        With `root`, that rank passes the whole graph, and the others' arrays are ignored.
        """
        from disredu.io.arrays import graph_from_csr

        return graph_from_csr(resolve_comm(comm), indptr, indices, weights, root, self_loops)

    @staticmethod
    @timed
    def from_edges(
        edges: Any,
        weights: Any = None,
        *,
        num_vertices: int | None = None,
        comm: MPI.Comm | None = None,
        root: int | None = None,
        self_loops: SelfLoops = "ignore",
    ) -> Graph:
        """Make a graph from any share of the edges on each rank, or from all of them on `root`.

        `edges` is an (m, 2) array of 0-based ids, and each rank then owns the vertices of its
        consecutive share of `weights`. Names in place of ids, or a data frame, make a graph with
        the user's own labels, whose `weights` are a mapping or a Series by label.
        """
        from disredu.io.arrays import graph_from_edges

        return graph_from_edges(resolve_comm(comm), edges, weights, num_vertices, root, self_loops)

    @staticmethod
    @timed
    def from_scipy(
        matrix: Any,
        weights: ArrayLike | None = None,
        *,
        comm: MPI.Comm | None = None,
        root: int = 0,
        self_loops: SelfLoops = "ignore",
    ) -> Graph:
        """Make a graph from the nonzero entries of the square sparse matrix on `root`."""
        from disredu.io.interop import graph_from_scipy

        return graph_from_scipy(resolve_comm(comm), matrix, weights, root, self_loops)

    @staticmethod
    @timed
    def from_networkx(
        G: Any,
        weight: Any = "weight",
        *,
        comm: MPI.Comm | None = None,
        root: int = 0,
        self_loops: SelfLoops = "ignore",
    ) -> Graph:
        """Make a graph from any kind of networkx graph on `root`; results use its nodes.

        `weight` is a node attribute, a mapping by node, a sequence in node order, or None.
        """
        from disredu.io.interop import graph_from_networkx

        return graph_from_networkx(resolve_comm(comm), G, weight, root, self_loops)

    @property
    def weights(self) -> Array:
        """This rank's weights as they were given, read-only."""
        return self._csr.weights if self._originals is None else self._originals

    @property
    def labels(self) -> Array:
        """This rank's vertices as results name them: the user's labels, or else 0-based ids."""
        if self._labels.values is not None:
            return self._labels.values.copy()
        return np.arange(self.first_vertex, self.first_vertex + self.num_local_vertices)

    @property
    def has_free_labels(self) -> bool:
        """Whether the vertices are names, networkx nodes, or numbers with gaps."""
        return self._labels.base is None

    def _checked_mask(self, local_mask: ArrayLike) -> Mask:
        with agreed(self.comm):
            mask = np.asarray(local_mask)
            if mask.shape != (self.num_local_vertices,):
                raise InputError(
                    f"the mask on rank {self.comm.rank} has the shape {mask.shape}, but that rank "
                    f"owns {self.num_local_vertices} vertices"
                )
            if mask.dtype != bool and not np.isin(mask, (0, 1)).all():
                raise InputError("a mask must hold only True and False, or 1 and 0")
        return mask.astype(bool, copy=False)

    def total_weight(self, local_mask: ArrayLike) -> int | float:
        """Collective. Sum the original weights of a set; integers give an exact Python int."""
        return total(self.comm, self.weights, self._checked_mask(local_mask))

    def gather_vertices(self, local_mask: ArrayLike, root: int = 0) -> Array | None:
        """Collective. Return the `labels` of a set on `root`, and None elsewhere."""
        shares.require_rank(self.comm, root)
        chosen = np.flatnonzero(self._checked_mask(local_mask))
        values = self._labels.values
        mine = chosen + self.first_vertex if values is None else values[chosen]
        return shares.gather(self.comm, mine, root)

    def name_of(self, global_id: int) -> object:
        """Collective. Return a vertex as the input names it, so 1-based for a METIS file."""
        if not 0 <= global_id < self.num_vertices:
            raise InputError(f"there is no vertex {global_id} among {self.num_vertices}")
        owner = bisect.bisect_right(self._starts, global_id) - 1
        name = None
        if owner == self.comm.rank:
            name = self._labels.name(self.first_vertex, global_id - self.first_vertex)
        return self.comm.bcast(name, root=owner)

    def local_csr(self) -> tuple[Ids, Array, Array]:
        """Return read-only views of this rank's `indptr`, global `indices` and `weights`."""
        return self._csr.offsets, self._csr.neighbours, self.weights

    def to_csr(self, root: int = 0) -> tuple[Ids, Ids, Array] | None:
        """Collective. Return the whole `indptr`, `indices` and `weights` on `root`, else None."""
        shares.require_rank(self.comm, root)
        degrees, indices, weights = (
            shares.gather(self.comm, share, root)
            for share in (np.diff(self._csr.offsets), self._csr.neighbours, self.weights)
        )
        if degrees is None or indices is None or weights is None:
            return None
        return np.concatenate(([0], np.cumsum(degrees))), indices.astype(np.int64), weights

    def to_scipy(self, root: int = 0) -> tuple[Any, Array] | None:
        """Collective. Return the adjacency `csr_array` and the weights on `root`, else None."""
        from disredu.io.interop import graph_to_scipy

        return graph_to_scipy(self, root)

    def to_networkx(self, root: int = 0, weight: str = "weight") -> Any:
        """Collective. Return a `networkx.Graph` on the `labels` on `root`, else None."""
        from disredu.io.interop import graph_to_networkx

        return graph_to_networkx(self, root, weight)

    def write(self, path: StrPath, format: str | None = None) -> None:
        """Collective. Write the graph as "metis" or "parhip"; the default follows the extension."""
        from disredu.io.writing import write_graph

        write_graph(self, path, format)

    def __repr__(self) -> str:
        return (
            f"<Graph with {shares.counted(self.num_vertices, 'vertex', 'vertices')} and "
            f"{shares.counted(self.num_edges, 'edge')} on {shares.counted(self.comm.size, 'rank')}>"
        )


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
    comm = resolve_comm(comm)
    kind = comm.bcast(_kind_of(x))
    if kind == "path":
        from disredu.io import read_graph

        path = comm.bcast(os.fspath(x) if comm.rank == 0 else None)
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
