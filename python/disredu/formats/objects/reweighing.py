"""The same edges under new weights."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from disredu.formats.assembly import by_label, for_core, is_keyed, series_ids
from disredu.formats.cells.weight_file import read_weights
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


def _from_file(graph: DistributedGraph, path: str) -> Weights:
    comm, count = graph._ranks, graph.num_vertices
    given = read_weights(comm, path, None, graph._labels.parts)
    weights = unify(comm, given.weights)
    if given.keys is None:
        if graph.has_free_labels and graph._labels.may_lack_some:
            raise InputError(f"{path}: these vertices have names, so each row needs one")
        if (found := comm.allreduce(len(weights.values))) != count:
            raise InputError(f"{path}: {shares.counted(found, 'value')} for {count} vertices")
        return Weights(shares.reslice(comm, weights.values, graph._starts), weights.rounded)
    ids = graph._labels.find(comm, count, given.keys)
    complaints = (
        f"{given.place(given.all_lines()[row])}the graph has no vertex "
        f"{quoted(given.keys.text(row))}{graph._labels.hint}{given.hint}"
        for row in np.flatnonzero(ids < 0).tolist()
    )
    shares.refuse_any(comm, next(complaints, None))
    local, values = shares.send_to_owners(comm, graph._starts, ids, weights.values)
    rows = np.bincount(local, minlength=graph.num_local_vertices)
    complaints = (
        f"{path}: vertex {quoted(graph._labels.name(graph.first_vertex, i))} has {rows[i]} rows"
        for i in np.flatnonzero(rows != 1).tolist()
    )
    shares.refuse_any(comm, next(complaints, None))
    return Weights(values, weights.rounded)


def own_share(graph: DistributedGraph, weights: Any) -> Weights:
    """Collective. Return this rank's from its own, rank 0's for all, a mapping or a file."""
    path = os.fspath(weights) if isinstance(weights, str | os.PathLike) else None
    if (path := shares.first_of(graph._ranks, path)) is not None:
        return _from_file(graph, path)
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
        own_share(graph, weights),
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
