"""From SciPy, and to SciPy and networkx."""

from __future__ import annotations

from typing import Any

import numpy as np

from disredu.formats.objects.arrays import graph_from_csr
from disredu.formats.tables.choices import Choices
from disredu.graph.distributed import DistributedGraph, GraphData
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array


def _edges_of(matrix: Any, choices: Choices) -> Any:
    """Return the edges as sparse rows."""
    sparse = optional("scipy.sparse")
    if not sparse.issparse(matrix) and choices.conditions:
        # A dense matrix stores all of its entries.
        is_edge = np.all([each.holds(np.asarray(matrix)) for each in choices.conditions], axis=0)
        np.fill_diagonal(is_edge, False)
        return sparse.csr_array(is_edge)
    # The copy, because SciPy sorts and prunes in place.
    rows = sparse.csr_array(matrix, copy=True)
    if getattr(matrix, "format", None) == "bsr":
        rows.eliminate_zeros()  # they pad its blocks
    if choices.conditions:
        rows.sum_duplicates()
        is_edge = np.all([each.holds(rows.data) for each in choices.conditions], axis=0)
        rows.data = is_edge & (rows.indices != rows.tocoo().row)
    elif (
        rows.dtype != bool
        and not rows.data.all()
        and (rows.indices != rows.tocoo().row)[rows.data == 0].any()
    ):
        raise InputError(
            "the matrix has stored zeros off its diagonal; pass where='>=0' if those are edges, as "
            "distances of 0 are, and else where='!=0'"
        )
    rows.eliminate_zeros()
    return rows


def graph_from_scipy(
    comm: Ranks, matrix: Any, weights: Any, root: int, self_loops: str, where: Any, default: Any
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
            rows = _edges_of(matrix, choices)
            indptr, indices = rows.indptr, rows.indices
    data = graph_from_csr(comm, indptr, indices, weights, root, self_loops, default)
    return data._replace(reading=data.reading._replace(format="scipy", where=where))


def graph_to_scipy(graph: DistributedGraph, root: int) -> tuple[Any, Array] | None:
    """Collective. See Graph.to_scipy."""
    whole = graph.to_csr(root)
    result = None
    with agreed(graph._ranks):
        if whole is not None:
            indptr, indices, weights = whole
            matrix = optional("scipy.sparse").csr_array(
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
            network = optional("networkx").Graph()
            attributes = ({weight: value} for value in weights.tolist())
            network.add_nodes_from(zip(labels.tolist(), attributes, strict=True))
            rows = np.repeat(np.arange(len(weights)), np.diff(indptr))
            ends = (labels[side[rows < indices]].tolist() for side in (rows, indices))
            network.add_edges_from(zip(*ends, strict=True))
    return network
