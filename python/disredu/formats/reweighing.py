"""The same edges under new weights."""

from __future__ import annotations

from typing import Any

import numpy as np

from disredu.formats.assembly import by_label, for_core, is_keyed, series_ids
from disredu.graph.distributed import DistributedGraph, GraphData
from disredu.graph.labels import quoted
from disredu.graph.weights import Weights, as_weights, unify
from disredu.runtime import shares
from disredu.runtime.errors import InputError


def _by_name(graph: DistributedGraph, weights: Any) -> Weights:
    names = graph._labels.names(graph.first_vertex, np.arange(graph.num_local_vertices)).tolist()
    values = list(map(by_label(weights).get, names))
    for name, value in zip(names, values, strict=True):
        if value is None:
            raise InputError(f"weights: there is none for the vertex {quoted(name)}")
    return as_weights(values)


def _own_share(graph: DistributedGraph, weights: Any) -> Weights:
    comm = graph._ranks
    counts_rows = (
        hasattr(weights, "iloc")
        and weights.index.dtype.kind in "iu"
        and series_ids(weights) is None
    )
    is_by_name = is_keyed(weights) and not counts_rows
    if comm.allreduce(is_by_name):
        whole = comm.bcast(weights) if comm.allreduce(weights is None) else weights
        return unify(comm, _by_name(graph, whole))
    share = as_weights([] if weights is None else weights)
    if not comm.allreduce(len(share.values) != graph.num_local_vertices):
        return unify(comm, share)
    if comm.bcast(len(share.values)) != graph.num_vertices:
        raise InputError(
            f"weights: the graph has {shares.counted(graph.num_vertices, 'vertex', 'vertices')}; "
            "pass each rank's own weights, or all of them on rank 0"
        )
    share = unify(comm, share if comm.rank == 0 else as_weights([]))
    return Weights(shares.reslice(comm, share.values, graph._starts), share.rounded)


def reweighed(graph: DistributedGraph, weights: Any) -> GraphData:
    """Collective. See Graph.with_weights."""
    data = graph._data
    scaled, scale, originals = for_core(
        graph._ranks,
        _own_share(graph, weights),
        data.forbidden,
        lambda index: quoted(data.labels.name(graph.first_vertex, index)),
    )
    reading = (
        data.reading
        if data.reading.weights == "argument"
        else data.reading._replace(weights="argument")
    )
    return GraphData(
        data.csr,
        data.ranks,
        reading,
        data.labels,
        scale,
        originals,
        scaled.copy(),
        data.forbidden,
        data.items,
    )
