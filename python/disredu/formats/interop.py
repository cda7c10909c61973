"""To and from SciPy and networkx, which are imported only here and only on use."""

from __future__ import annotations

import importlib
import itertools
from typing import Any

import numpy as np

from disredu.formats.arrays import contributes, graph_from_csr
from disredu.formats.assembly import Draft, build_rows, is_keyed
from disredu.formats.choices import Choices
from disredu.graph.distributed import DistributedGraph, GraphData
from disredu.graph.labels import Labels, label_array, quoted
from disredu.graph.reading import Reading
from disredu.graph.weights import Weights, as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, counted


def _optional(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(f"this needs {package}; run `pip install {package}`") from error


def graph_from_scipy(
    comm: Ranks, matrix: Any, weights: Any, root: int, self_loops: str, where: Any
) -> GraphData:
    """Collective. See Graph.from_scipy."""
    shares.require_same(comm, where=where)
    choices = Choices.of(where=where)
    choices.require_unused("a matrix", takes_where=True)
    shares.require_rank(comm, root)
    indptr = indices = None
    with agreed(comm):
        if comm.rank == root:
            shape = getattr(matrix, "shape", None)
            if shape is None or len(shape) != 2 or shape[0] != shape[1]:
                found = type(matrix).__name__ if shape is None else f"one of shape {shape}"
                raise InputError(f"expected a square matrix, not {found}")
            # The copy, because SciPy sorts and prunes in place.
            rows = _optional("scipy.sparse").csr_array(matrix, copy=True)
            if choices.conditions:
                if all(each.holds(np.zeros(1)) for each in choices.conditions):
                    raise InputError(
                        "where holds for 0, so for all that a sparse matrix leaves out"
                    )
                rows.sum_duplicates()
                is_edge = np.all([each.holds(rows.data) for each in choices.conditions], axis=0)
                rows.data = is_edge & (rows.indices != rows.tocoo().row)
            rows.eliminate_zeros()
            indptr, indices = rows.indptr, rows.indices
    data = graph_from_csr(comm, indptr, indices, weights, root, self_loops)
    return data._replace(reading=data.reading._replace(format="scipy", where=where))


def _node_weights(network: Any, weight: Any) -> tuple[Weights | None, list[Any]]:
    """Return the weights in node order, and the nodes that had none."""
    if weight is None:
        return None, []
    if isinstance(weight, str):
        values = [value for _, value in network.nodes(data=weight)]
    elif is_keyed(weight):
        values = [weight.get(node) for node in network]
    else:
        return as_weights(weight), []
    missing = [node for node, value in zip(network, values, strict=True) if value is None]
    if isinstance(weight, str) and weight == "weight" and len(missing) == len(values):
        return None, []
    for node, value in zip(network, values, strict=True):
        if isinstance(value, str | bytes):
            raise InputError(f"vertex {quoted(node)} has the weight {value!r}, which is text")
    return as_weights([1 if value is None else value for value in values]), missing


def graph_from_networkx(
    comm: Ranks, network: Any, weight: Any, root: int, self_loops: str
) -> GraphData:
    """Collective. See Graph.from_networkx."""
    shares.require_rank(comm, root)
    is_root = contributes(comm, root, self_loops)
    nodes: list[Any] = []
    ends = np.empty(0, np.int64)
    weights = None
    missing: list[Any] = []
    with agreed(comm):
        if is_root:
            if not isinstance(network, _optional("networkx").Graph):
                raise InputError(f"expected a networkx graph, not {type(network).__name__}")
            nodes = list(network)
            index = {node: i for i, node in enumerate(nodes)}
            pairs = itertools.chain.from_iterable(network.edges())
            ends = np.fromiter(map(index.__getitem__, pairs), np.int64)
            weights, missing = _node_weights(network, weight)
        labels = label_array(nodes)
    note = None
    if missing:
        those = counted(len(missing), "vertex", "vertices")
        note = f"no weight for {those} (such as {quoted(missing[0])}); using 1"
    dtype, is_weighted, is_directed, note = comm.bcast(
        (labels.dtype, weights is not None, is_root and network.is_directed(), note), root=root
    )
    if note:
        shares.warn(comm, note)

    if is_directed:  # networkx lists the arcs node by node
        degrees = np.bincount(ends[::2], minlength=len(nodes))
        built = build_rows(comm, np.concatenate(([0], np.cumsum(degrees))), ends[1::2].copy())
    else:
        starts = shares.running_totals(comm, len(nodes))
        built = core.graph.from_edges(comm.handle(), ends, starts[-1], starts)
    draft = Draft(
        comm, built, Labels(None, labels.astype(dtype, copy=False)), reading=Reading("networkx")
    )
    if is_weighted:
        draft.weigh_in_order(weights or as_weights([]))
    return draft.finish(self_loops)


def graph_to_scipy(graph: DistributedGraph, root: int) -> tuple[Any, Array] | None:
    """Collective. See Graph.to_scipy."""
    whole = graph.to_csr(root)
    result = None
    with agreed(graph._ranks):
        if whole is not None:
            indptr, indices, weights = whole
            matrix = _optional("scipy.sparse").csr_array(
                (np.ones(len(indices), np.int64), indices, indptr), shape=(len(weights),) * 2
            )
            matrix.sort_indices()
            result = matrix, weights
    return result


def graph_to_networkx(graph: DistributedGraph, root: int, weight: str) -> Any:
    """Collective. See Graph.to_networkx."""
    whole = graph.to_csr(root)
    labels = shares.gather(graph._ranks, graph.labels, root)
    network = None
    with agreed(graph._ranks):
        if whole is not None and labels is not None:
            indptr, indices, weights = whole
            network = _optional("networkx").Graph()
            attributes = ({weight: value} for value in weights.tolist())
            network.add_nodes_from(zip(labels.tolist(), attributes, strict=True))
            rows = np.repeat(np.arange(len(weights)), np.diff(indptr))
            ends = (labels[side[rows < indices]].tolist() for side in (rows, indices))
            network.add_edges_from(zip(*ends, strict=True))
    return network
