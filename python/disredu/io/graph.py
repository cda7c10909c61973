"""The public graph: a distributed one, with the ways to make and to convert it."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from disredu.formats.graph_files.writing import write_graph
from disredu.formats.items.geometry import Form
from disredu.formats.items.set_systems import graph_from_sets
from disredu.formats.objects.arrays import graph_from_csr, graph_from_edges
from disredu.formats.objects.interop import (
    graph_from_scipy,
    graph_to_networkx,
    graph_to_scipy,
)
from disredu.formats.objects.networks import graph_from_network
from disredu.formats.roles.weights import reweighed
from disredu.graph.distributed import DistributedGraph, GraphData, SelfLoops
from disredu.graph.items import Comparing
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks, collective
from disredu.runtime.shares import Array

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from disredu.runtime.atomic import StrPath


def load(comm: MPI.Comm | None, make: Callable[..., GraphData], *arguments: Any) -> Graph:
    """Collective. Return the graph that `make(ranks, *arguments)` describes, and time that."""
    ranks = Ranks(comm)
    with ranks.guarded():
        start = time.perf_counter()
        graph = Graph(make(ranks, *arguments))
        graph.load_seconds = ranks.allreduce(time.perf_counter() - start, op=MPI.MAX)
    return graph


def _load_places(comm: MPI.Comm | None, *arguments: Any) -> Graph:
    # Imported on use, for a quick start.
    from disredu.formats.places.memory import graph_from_places

    return load(comm, graph_from_places, *arguments)


class Graph(DistributedGraph):
    """A simple undirected graph with vertex weights, of which each rank holds consecutive vertices.

    Make one with a `from_...` method, `disredu.read_graph` or `disredu.generate`. All of these are
    collective and never change the caller's arrays. They drop self-loops and repeated edges and
    complete one-way edges, with one warning; `self_loops="forbid"` keeps a looped vertex out of
    every solution. With no weights, each is 1. Weights that leave a vertex out are an error, unless
    `default_weight` gives one.

    Attributes:
        comm: The communicator whose ranks hold the graph.
        num_vertices: The number of vertices on all ranks.
        num_edges: The number of distinct undirected edges on all ranks.
        first_vertex: The global id of this rank's first vertex.
        num_local_vertices: The number of vertices on this rank.
        scale: How the core's integer weights relate to `weights`.
        load_seconds: How long reading, generating or building took on the slowest rank.
    """

    @staticmethod
    def from_csr(
        indptr: ArrayLike | None,
        indices: ArrayLike | None,
        weights: ArrayLike | None = None,
        *,
        comm: MPI.Comm | None = None,
        root: int | None = None,
        self_loops: SelfLoops = "ignore",
        default_weight: float | None = None,
    ) -> Graph:
        """Make a graph from each rank's own consecutive rows, with global 0-based `indices`.

        With `root`, that rank passes the whole graph, and the others' arrays are ignored.

        Args:
            indptr, indices: The neighbours of row i are `indices[indptr[i]:indptr[i + 1]]`.
            weights: One for each row; 1 by default.
            comm: The ranks that share the graph; MPI.COMM_WORLD by default.
            self_loops: "ignore" drops a loop, and "forbid" keeps its vertex out of every solution.
            default_weight: That of a vertex which a mapping, a Series or an attribute leaves out.

        Raises:
            InputError: On every rank, for bad input.

        >>> Graph.from_csr([0, 1, 3, 4], [1, 0, 2, 1]).num_edges
        2
        """
        return load(
            comm, graph_from_csr, indptr, indices, weights, root, self_loops, default_weight
        )

    @staticmethod
    def from_edges(
        edges: Any,
        weights: Any = None,
        *,
        num_vertices: int | None = None,
        comm: MPI.Comm | None = None,
        root: int | None = None,
        self_loops: SelfLoops = "ignore",
        default_weight: float | None = None,
        columns: str | Sequence[Any] | None = None,
        header: bool | None = None,
        where: str | None = None,
        vertices: Any = None,
    ) -> Graph:
        """Make a graph from any share of the edges on each rank, or from all of them on `root`.

        `edges` is an (m, 2) array of 0-based ids, and each rank then owns the vertices of its
        consecutive share of `weights`. Names in place of ids, or a data frame, make a graph with
        the user's own labels, whose `weights` are a mapping or a Series by label.

        `columns`, `header`, `where` and `vertices` are as in `read_graph`; each rank passes its
        consecutive share of the last. An array or frame that is clearly a matrix is read as one.

        Args:
            num_vertices: Their number, where neither the weights nor the highest id tell it.
            comm: The ranks that share the graph; MPI.COMM_WORLD by default.
            self_loops: "ignore" drops a loop, and "forbid" keeps its vertex out of every solution.
            default_weight: That of a vertex which a mapping, a Series or an attribute leaves out.

        Raises:
            InputError: On every rank, for bad input.

        >>> Graph.from_edges([("a", "b")], {"a": 1, "b": 2, "c": 3}).num_vertices
        3
        """
        table = {"columns": columns, "header": header, "where": where}
        return load(
            comm,
            graph_from_edges,
            edges,
            weights,
            num_vertices,
            root,
            self_loops,
            table,
            vertices,
            default_weight,
        )

    @staticmethod
    def from_scipy(
        matrix: Any,
        weights: ArrayLike | None = None,
        *,
        comm: MPI.Comm | None = None,
        root: int = 0,
        self_loops: SelfLoops = "ignore",
        default_weight: float | None = None,
        where: str | None = None,
    ) -> Graph:
        """Make a graph from the nonzero entries of the square matrix on `root`.

        With `where`, such as ">0.5", only those entries off the diagonal are edges.

        Args:
            matrix: Any SciPy sparse matrix or array.
            weights: One for each row; 1 by default.
            comm: The ranks that share the graph; MPI.COMM_WORLD by default.
            self_loops: "ignore" drops a loop, and "forbid" keeps its vertex out of every solution.
            default_weight: That of a vertex which a mapping, a Series or an attribute leaves out.

        Raises:
            InputError: On every rank, for bad input.

        >>> from scipy.sparse import csr_array
        >>> Graph.from_scipy(csr_array([[0, 0.9], [0.9, 0]]), where=">0.5").num_edges
        1
        """
        return load(
            comm, graph_from_scipy, matrix, weights, root, self_loops, where, default_weight
        )

    @staticmethod
    def from_networkx(
        G: Any,
        weight: Any = "weight",
        *,
        comm: MPI.Comm | None = None,
        root: int = 0,
        self_loops: SelfLoops = "ignore",
        default_weight: float | None = None,
    ) -> Graph:
        """Make a graph from any kind of networkx graph on `root`; results use its nodes.

        `weight` is a node attribute, a mapping by node, a sequence in node order, or None.

        Args:
            G: The graph. Directions and parallel edges are dropped.
            comm: The ranks that share the graph; MPI.COMM_WORLD by default.
            self_loops: "ignore" drops a loop, and "forbid" keeps its vertex out of every solution.
            default_weight: That of a vertex which a mapping, a Series or an attribute leaves out.

        Raises:
            InputError: On every rank, for bad input.

        >>> import networkx
        >>> solve(Graph.from_networkx(networkx.path_graph("abc"))).vertices()
        ['a', 'c']
        """
        return load(
            comm, graph_from_network, G, "networkx", weight, root, self_loops, default_weight
        )

    @staticmethod
    def from_igraph(
        G: Any,
        weight: Any = "weight",
        *,
        comm: MPI.Comm | None = None,
        root: int = 0,
        self_loops: SelfLoops = "ignore",
        default_weight: float | None = None,
    ) -> Graph:
        """Make a graph from igraph's. Results use the attribute `name`, or else the ids.

        The arguments are as in `from_networkx`.

        >>> import igraph
        >>> solve(Graph.from_igraph(igraph.Graph([(0, 1), (1, 2)]))).vertices()
        [0, 2]
        """
        return load(comm, graph_from_network, G, "igraph", weight, root, self_loops, default_weight)

    @staticmethod
    def from_rustworkx(
        G: Any,
        weight: Any = "weight",
        *,
        comm: MPI.Comm | None = None,
        root: int = 0,
        self_loops: SelfLoops = "ignore",
        default_weight: float | None = None,
    ) -> Graph:
        """Make a graph from rustworkx's. Results use its indices.

        The arguments are as in `from_networkx`, and `weight` may be a function of a payload.

        >>> import rustworkx
        >>> solve(Graph.from_rustworkx(rustworkx.generators.path_graph(3))).vertices()
        [0, 2]
        """
        return load(
            comm, graph_from_network, G, "rustworkx", weight, root, self_loops, default_weight
        )

    @staticmethod
    def from_sets(
        sets: Any,
        weights: Any = None,
        *,
        comm: MPI.Comm | None = None,
        root: int | None = 0,
        default_weight: float | None = None,
    ) -> Graph:
        """Make the graph of a set packing: each set is a vertex, joined to those it overlaps.

        `sets` are collections of any hashable elements, a mapping from names to such, or a sparse
        matrix or a frame of 0 and 1 with a row for each set. With `root=None`, each rank passes its
        consecutive share. The edges are listed only if they are few.

        `weights` has one for each set, or is a mapping by name; each is 1 by default. `comm`,
        `default_weight` and the errors are as in `from_points`.

        >>> solve(Graph.from_sets([{1, 2}, {2, 3}, {3, 4}], [2, 3, 2])).vertices()
        [0, 2]
        """
        return load(comm, graph_from_sets, sets, weights, root, default_weight)

    @staticmethod
    def from_points(
        points: ArrayLike | None,
        radius: Any,
        weights: ArrayLike | None = None,
        *,
        combine: str = "max",
        metric: str | None = None,
        groups: Any = None,
        within: Any = None,
        comm: MPI.Comm | None = None,
        root: int | None = 0,
        default_weight: float | None = None,
    ) -> Graph:
        """Make the graph in which points conflict at a distance of at most `radius`.

        A pandas index names the items, and else vertex i is row i. The edges are listed only if
        they are few.

        Args:
            points: An (n, d) array or frame of coordinates.
            radius: A number of at least 0, or a timedelta if the points are times. Each point
                may have its own, given as the weights are.
            combine: Two points conflict within the "max" of their radii, or within their "sum".
            weights: One for each row; 1 by default. A Series is matched by its index.
            metric: "euclidean" by default, but it must be given for columns called lat and lon.
                With "haversine" a row is latitude and longitude in degrees, and the radius is in
                km on a sphere of 6,371 km.
            groups: A label for each row. At most one row of each label is chosen. A missing
                value or the empty string is no label.
            within: A label for each row, such as its chromosome. Only rows of one label can be too
                close.
            comm: The ranks that share the graph; MPI.COMM_WORLD by default.
            root: The rank that passes all rows. With None, each passes its consecutive share.
            default_weight: That of a row which a mapping or a Series leaves out.

        Raises:
            InputError: For a coordinate that is not finite or a latitude past 90, with its row.

        >>> solve(Graph.from_points([(0, 0), (3, 4), (6, 8)], 5)).vertices()
        [0, 2]
        """
        form = Form("points", radius, metric, combine=combine)
        labels = {"groups": groups, "within": within}
        return _load_places(comm, points, form, weights, labels, root, default_weight)

    @staticmethod
    def from_boxes(
        boxes: ArrayLike | None,
        weights: ArrayLike | None = None,
        *,
        closed: bool = False,
        groups: Any = None,
        within: Any = None,
        comm: MPI.Comm | None = None,
        root: int | None = 0,
        default_weight: float | None = None,
    ) -> Graph:
        """Make the graph in which boxes conflict where their insides overlap.

        They may touch, unless they are `closed`: then the ends belong to the box.

        A row of `boxes` is d lower and then d upper coordinates, so with d = 1 an interval. The
        other arguments and the errors are as in `from_points`; an inverted box is one too.

        >>> solve(Graph.from_boxes([(0, 2), (1, 3), (2, 4)], [2, 3, 2])).vertices()
        [0, 2]
        """
        form, labels = Form("boxes", closed=closed), {"groups": groups, "within": within}
        return _load_places(comm, boxes, form, weights, labels, root, default_weight)

    @staticmethod
    def from_geometries(
        shapes: Any,
        radius: Any = None,
        weights: Any = None,
        *,
        combine: str = "max",
        metric: str | None = None,
        groups: Any = None,
        within: Any = None,
        comm: MPI.Comm | None = None,
        root: int | None = 0,
        default_weight: float | None = None,
    ) -> Graph:
        """Make the graph in which shapes conflict within `radius`, or where their insides overlap.

        Beside a GeoDataFrame, `radius`, `weights`, `groups` and `within` may name its columns. Its
        index names the items. The other arguments are as in `from_points`.

        Args:
            shapes: shapely's points, lines or polygons, a GeoSeries or a GeoDataFrame.
            radius: In the unit of the CRS, or in km for points in a geographic one. With 0, shapes
                that touch conflict too.
            metric: By default the CRS decides. "euclidean" takes the coordinates as they are, and
                "haversine" measures points of any CRS in km on the globe.

        Raises:
            InputError: For a shape that is missing, empty or invalid, with its row. Also for a
                radius that cannot be measured truly in the CRS.

        >>> from shapely import LineString
        >>> lines = [LineString([(x, 0), (2 - x, 1)]) for x in (0, 2)]
        >>> solve(Graph.from_geometries(lines, weights=[1, 2])).vertices()
        [1]
        """
        form = Form("shapes", radius, metric, combine=combine)
        labels = {"groups": groups, "within": within}
        return _load_places(comm, shapes, form, weights, labels, root, default_weight)

    @staticmethod
    def from_vectors(
        vectors: Any,
        similarity: float,
        weights: ArrayLike | None = None,
        *,
        metric: str = "cosine",
        groups: Any = None,
        within: Any = None,
        comm: MPI.Comm | None = None,
        root: int | None = 0,
        default_weight: float | None = None,
        threads: int = 1,
        progress: Callable[[float], object] | None = None,
    ) -> Graph:
        """Make the graph in which rows conflict at a similarity of at least `similarity`.

        All pairs are compared, and none is missed. The other arguments are as in `from_points`.

        Args:
            vectors: An (n, d) array or frame, or a column or a mapping of vectors.
            metric: "cosine", or "tanimoto" for rows of truth values, a sparse matrix or RDKit's
                bit vectors.
            threads: How many compare pairs on each rank.
            progress: Called a few times a second with the share of the pairs that is done.

        Raises:
            InputError: For a vector that is zero, not finite or of another length, with its row.

        >>> solve(Graph.from_vectors([(1, 0), (9, 1), (0, 1)], 0.9, [2, 1, 1])).vertices()
        [0, 2]
        """
        form = Form("vectors", similarity, metric, Comparing(threads, progress))
        labels = {"groups": groups, "within": within}
        return _load_places(comm, vectors, form, weights, labels, root, default_weight)

    @staticmethod
    def from_strings(
        strings: Any,
        mismatches: int,
        weights: ArrayLike | None = None,
        *,
        groups: Any = None,
        within: Any = None,
        comm: MPI.Comm | None = None,
        root: int | None = 0,
        default_weight: float | None = None,
        threads: int = 1,
        progress: Callable[[float], object] | None = None,
    ) -> Graph:
        """Make the graph in which words conflict if they differ in at most `mismatches` places.

        The words have one length. A letter's case counts, except in DNA and RNA. Vertex i is word
        i, unless a pandas index or a mapping names them. The other arguments are
        as in `from_vectors`.

        >>> solve(Graph.from_strings(["ACGT", "ACGA", "TCGA"], 1)).vertices()
        [0, 2]
        """
        form = Form("strings", mismatches, None, Comparing(threads, progress))
        labels = {"groups": groups, "within": within}
        return _load_places(comm, strings, form, weights, labels, root, default_weight)

    @collective
    def with_weights(self, weights: Any, *, default_weight: float | None = None) -> Graph:
        """Collective. Return a graph that shares these edges and labels, under other weights.

        They are this rank's own, all of them on rank 0, or a mapping or a Series by the input's
        names. `default_weight` is for a vertex that those leave out.

        >>> path = Graph.from_edges([(0, 1), (1, 2)], [2, 3, 2])
        >>> solve(path.with_weights([1, 3, 1])).vertices()
        [1]
        """
        return Graph(reweighed(self, weights, default_weight))

    @collective
    def to_scipy(self, root: int = 0) -> tuple[Any, Array] | None:
        """Collective. Return the adjacency `csr_array` and the weights on `root`, else None.

        >>> path = Graph.from_edges([(0, 1), (1, 2)], [2, 3, 2])
        >>> matrix, weights = path.to_scipy()
        >>> matrix.shape, weights.tolist()
        ((3, 3), [2, 3, 2])
        """
        return graph_to_scipy(self, root)

    @collective
    def to_networkx(self, root: int = 0, weight: str = "weight") -> Any:
        """Collective. Return a `networkx.Graph` on the `labels` on `root`, else None.

        `weight` names the nodes' attribute that gets the weights.

        >>> path = Graph.from_edges([(0, 1), (1, 2)], [2, 3, 2])
        >>> path.to_networkx().nodes[1]
        {'weight': 3}
        """
        return graph_to_networkx(self, root, weight)

    @collective
    def write(self, path: StrPath, format: str | None = None) -> None:
        """Collective. Write the graph as "metis" or "parhip"; the default follows the extension.

        The file at `path` appears whole or not at all, or `OSError` is raised. `format` overrides
        the extension.

        >>> path = Graph.from_edges([(0, 1), (1, 2)], [2, 3, 2])
        >>> path.write("path.graph")
        >>> read_graph("path.graph").num_edges
        2
        """
        write_graph(self, path, format)
