"""The distributed graph."""

from __future__ import annotations

import bisect
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from disredu.graph.items import Items
from disredu.graph.labels import Labels
from disredu.graph.reading import Reading
from disredu.graph.sketch import GivenPoints, Sketch
from disredu.graph.table_rows import TableRows
from disredu.graph.vectors import Vectors
from disredu.graph.weights import Scale, total
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, agreed, collective
from disredu.runtime.shares import Array, Ids, Mask

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

SelfLoops: TypeAlias = Literal["ignore", "forbid"]


class GraphData(NamedTuple):
    """What a graph is made of.

    Attributes:
        originals: This rank's weights as they were given, if the core's differ from them.
        core_weights: What the core takes for them, if the rows have others.
        forbidden: The local vertices that no solution may hold, if any rank has one.
        items: The sets, points or boxes that the vertices are. Unless they are listed, `csr` has
            their weights but no edges.
        table: The one that those were read from.
        sketch: How to draw them.
        points: Those to be spread, which have no radius and so no edges.
        vectors: Those of items that conflict for being alike, on which answers are checked.
    """

    csr: core.graph.Csr
    ranks: Ranks
    reading: Reading
    labels: Labels = Labels()
    scale: Scale = Scale()
    originals: Array | None = None
    core_weights: Ids | None = None
    forbidden: Array | None = None
    items: Items | None = None
    table: TableRows | None = None
    sketch: Sketch | None = None
    points: GivenPoints | None = None
    vectors: Vectors | None = None


class DistributedGraph:
    """One rank's consecutive vertices of a graph. `disredu.Graph` adds the ways in and out."""

    def __init__(self, data: GraphData) -> None:
        """Collective."""
        self.scale = data.scale
        self.load_seconds = 0.0
        self._ranks = data.ranks
        self._data = data
        self._unlisted = None if data.items is None or data.items.is_listed else data.items
        self._labels = data.labels
        for weights in data.originals, data.core_weights:
            if weights is not None:
                weights.setflags(write=False)
        self._starts = data.csr.starts
        self.num_vertices: int = self._starts[-1]
        self._listed_edges: int = data.ranks.allreduce(data.csr.arcs) // 2
        self.first_vertex: int = self._starts[data.ranks.rank]
        self.num_local_vertices: int = self._starts[data.ranks.rank + 1] - self.first_vertex

    @property
    def num_edges(self) -> int:
        """The number of edges. For unlisted ones the first use counts them, and is collective."""
        return self._listed_edges if self._unlisted is None else self._unlisted.count_edges()

    @property
    def _edges_if_cheap(self) -> int | None:
        return self._listed_edges if self._unlisted is None else self._unlisted.edges_if_cheap()

    @property
    def _csr(self) -> core.graph.Csr:
        """The rows with their edges. For unlisted ones the first use is collective."""
        rows = self._data.csr
        return rows if self._unlisted is None else self._unlisted.rows(rows.weights)

    def _kernel_data(self, rows: core.graph.Csr) -> GraphData:
        """Describe a kernel of this graph, whose rows have weights in the core's units.

        It shows them in this graph's units, so that its optimum and the offset add up, and it
        numbers its vertices from where this graph does.
        """
        originals = None if self.scale == Scale() else self.scale.all_to_user(rows.weights)
        labels = Labels(self._labels.base or 0)
        return GraphData(
            rows, self._ranks, Reading("kernel", weights="argument"), labels, self.scale, originals
        )

    @property
    def comm(self) -> MPI.Intracomm:
        return self._ranks.mpi

    @property
    def weights(self) -> Array:
        """This rank's weights as they were given, read-only."""
        return self._core_weights if self._data.originals is None else self._data.originals

    @property
    def _core_weights(self) -> Ids:
        """A forbidden vertex is negative here."""
        data = self._data
        return data.csr.weights if data.core_weights is None else data.core_weights

    @property
    def labels(self) -> Array:
        """This rank's vertices as results name them: the user's labels, or else 0-based ids."""
        if self._labels.values is not None:
            return self._labels.values.copy()
        return self._labels.handed_out(np.arange(self.num_local_vertices) + self.first_vertex)

    @property
    def has_free_labels(self) -> bool:
        """Whether the vertices are names, networkx nodes, or numbers with gaps."""
        return self._labels.base is None

    def _checked_mask(self, local_mask: ArrayLike) -> Mask:
        with agreed(self._ranks):
            mask = np.asarray(local_mask)
            if mask.shape != (self.num_local_vertices,):
                raise InputError(
                    f"the mask on rank {self._ranks.rank} has the shape {mask.shape}, but that "
                    f"rank owns {self.num_local_vertices} vertices"
                )
            if mask.dtype != bool and not np.isin(mask, (0, 1)).all():
                raise InputError("a mask must hold only True and False, or 1 and 0")
        return mask.astype(bool, copy=False)

    @collective
    def total_weight(self, local_mask: ArrayLike) -> int | float:
        """Collective. Sum the original weights of a set; integers give an exact Python int.

        `local_mask` says which of this rank's vertices are in the set.

        >>> path = Graph.from_edges([(0, 1), (1, 2)], [2, 3, 2])
        >>> path.total_weight([True, False, True])
        4
        """
        return total(self._ranks, self.weights, self._checked_mask(local_mask))

    @collective
    def gather_vertices(self, local_mask: ArrayLike, root: int = 0) -> Array | None:
        """Collective. Return the `labels` of a set on `root`, and None elsewhere.

        `local_mask` says which of this rank's vertices are in the set.

        >>> path = Graph.from_edges([(0, 1), (1, 2)], [2, 3, 2])
        >>> path.gather_vertices([True, False, True])
        array([0, 2])
        """
        shares.require_rank(self._ranks, root)
        chosen = np.flatnonzero(self._checked_mask(local_mask))
        values = self._labels.values
        mine = chosen + self.first_vertex if values is None else values[chosen]
        whole = shares.gather(self._ranks, mine, root)
        return None if whole is None else self._labels.handed_out(whole)

    @collective
    def name_vertices(self, local_mask: ArrayLike, root: int = 0) -> list[Any] | None:
        """Collective. Return a set as the input names it on `root`, and None elsewhere.

        `local_mask` says which of this rank's vertices are in the set.

        >>> Graph.from_edges([("a", "b")]).name_vertices([False, True])
        ['b']
        """
        shares.require_rank(self._ranks, root)
        chosen = np.flatnonzero(self._checked_mask(local_mask))
        names = shares.gather(self._ranks, self._labels.names(self.first_vertex, chosen), root)
        return None if names is None else list(names.tolist())

    @collective
    def local_groups(self) -> tuple[Ids, Ids] | None:
        """Collective. Return this rank's share of the cliques that elements or groups make, if any.

        Like rows, they are an `indptr` and global ids.

        >>> offsets, ids = Graph.from_sets([{"x"}, {"x"}]).local_groups()
        >>> ids.tolist()
        [0, 1]
        """
        return self._groups

    @property
    def _groups(self) -> tuple[Ids, Ids] | None:
        return None if self._data.items is None else self._data.items.holders()

    @collective
    def name_of(self, global_id: int) -> object:
        """Collective. Return a vertex as the input names it, so 1-based for a METIS file.

        `global_id` counts from 0 over all ranks. One that is out of range raises `InputError`.

        >>> Graph.from_edges([("a", "b")]).name_of(1)
        'b'
        """
        if not 0 <= global_id < self.num_vertices:
            raise InputError(f"there is no vertex {global_id} among {self.num_vertices}")
        owner = bisect.bisect_right(self._starts, global_id) - 1
        name = None
        if owner == self._ranks.rank:
            name = self._labels.name(self.first_vertex, global_id - self.first_vertex)
        return self._ranks.bcast(name, root=owner)

    def local_csr(self) -> tuple[Ids, Array, Array]:
        """Return read-only views of this rank's `indptr`, global `indices` and `weights`.

        >>> path = Graph.from_edges([(0, 1), (1, 2)], [2, 3, 2])
        >>> path.local_csr()[0].tolist()
        [0, 1, 3, 4]
        """
        return self._csr.offsets, self._csr.neighbours, self.weights

    @collective
    def to_csr(self, root: int = 0) -> tuple[Ids, Ids, Array] | None:
        """Collective. Return the whole `indptr`, `indices` and `weights` on `root`, else None.

        >>> path = Graph.from_edges([(0, 1), (1, 2)], [2, 3, 2])
        >>> path.to_csr()[1].tolist()
        [1, 0, 2, 1]
        """
        shares.require_rank(self._ranks, root)
        degrees, indices, weights = (
            shares.gather(self._ranks, share, root)
            for share in (np.diff(self._csr.offsets), self._csr.neighbours, self.weights)
        )
        if degrees is None or indices is None or weights is None:
            return None
        return np.concatenate(([0], np.cumsum(degrees))), indices.astype(np.int64), weights

    def __repr__(self) -> str:
        edges = shares.counted(self._listed_edges, "edge")
        if self._unlisted is not None:
            edges = f"about {self._unlisted.rough_edges} unlisted edges"
        return (
            f"<Graph with {shares.counted(self.num_vertices, 'vertex', 'vertices')} and "
            f"{edges} on {shares.counted(self._ranks.size, 'rank')}>"
        )
