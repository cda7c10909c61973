"""Graphs from networkx, igraph and rustworkx, which one rank holds."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.assembly import Draft, build_rows, by_label, is_keyed
from disredu.formats.objects.arrays import contributes
from disredu.graph.distributed import GraphData
from disredu.graph.labels import Labels, label_array, quoted
from disredu.graph.reading import Reading
from disredu.graph.weights import Weights, as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Ids, counted

_NUMERIC_PAYLOADS = (
    "the nodes' payloads are numbers, but every weight is 1; pass weight=lambda payload: payload "
    "to use them, or weight=None"
)


class _Network(NamedTuple):
    nodes: list[Any]
    # Two places in `nodes` for each edge.
    ends: Ids
    is_directed: bool
    # The value of each node for an attribute's name or a function, or None where it has none.
    values_of: Callable[[Any], list[Any]]
    # A warning for a graph that seems to have no weights.
    doubt: str | None = None


def _from_networkx(network: Any) -> _Network:
    nodes = list(network)
    index = {node: i for i, node in enumerate(nodes)}
    ends = np.fromiter(
        map(index.__getitem__, itertools.chain.from_iterable(network.edges())), np.int64
    )

    def values_of(key: Any) -> list[Any]:
        return list(map(key, nodes)) if callable(key) else [v for _, v in network.nodes(data=key)]

    return _Network(nodes, ends, network.is_directed(), values_of)


def _from_igraph(network: Any) -> _Network:
    def values_of(key: Any) -> list[Any]:
        if callable(key):
            return list(map(key, network.vs))
        return (
            list(network.vs[key]) if key in network.vs.attributes() else [None] * network.vcount()
        )

    names = values_of("name")
    has_names = None not in names and len(set(names)) == len(names)
    ends = np.array(network.get_edgelist(), np.int64).ravel()
    return _Network(
        names if has_names else list(range(len(names))), ends, network.is_directed(), values_of
    )


def _from_rustworkx(network: Any) -> _Network:
    def values_of(key: Any) -> list[Any]:
        if callable(key):
            return list(map(key, network.nodes()))
        return [
            each.get(key) if isinstance(each, dict) else getattr(each, key, None)
            for each in network.nodes()
        ]

    # Removed nodes leave gaps.
    nodes = list(network.node_indices())
    ends = np.searchsorted(nodes, np.array(network.edge_list(), np.int64).ravel())
    payloads = network.nodes()
    # Numbers are as often the ids of the nodes as their weights.
    may_weigh = payloads != nodes and all(isinstance(each, Real) for each in payloads)
    doubt = _NUMERIC_PAYLOADS if may_weigh else None
    return _Network(nodes, ends, hasattr(network, "in_degree"), values_of, doubt)


_LIBRARIES = {"networkx": _from_networkx, "igraph": _from_igraph, "rustworkx": _from_rustworkx}


def library_of(x: object) -> str | None:
    """Return the library of which this is a graph, without importing any."""
    for kind in type(x).__mro__:
        library = kind.__module__.partition(".")[0]
        if library in _LIBRARIES and kind.__name__.endswith("Graph"):
            return library
    return None


def _node_weights(network: _Network, weight: Any) -> tuple[Weights | None, list[Any]]:
    """Return the weights in node order, and the nodes that had none."""
    if weight is None:
        return None, []
    if isinstance(weight, str) or callable(weight):
        values = network.values_of(weight)
    elif is_keyed(weight):
        values = list(map(by_label(weight).get, network.nodes))
    else:
        return as_weights(weight), []
    missing = [node for node, value in zip(network.nodes, values, strict=True) if value is None]
    if isinstance(weight, str) and weight == "weight" and len(missing) == len(values):
        return None, []
    for node, value in zip(network.nodes, values, strict=True):
        if isinstance(value, str | bytes):
            raise InputError(f"vertex {quoted(node)} has the weight {value!r}, which is text")
    return as_weights([1 if value is None else value for value in values]), missing


def draft_of_network(comm: Ranks, given: Any, library: str, weight: Any, root: int) -> Draft:
    """Collective. Only what the root passes counts."""
    network = _Network([], np.empty(0, np.int64), False, lambda key: [])
    weights, note = None, None
    with agreed(comm):
        if comm.rank == root:
            if library_of(given) != library:
                raise InputError(f"expected a {library} graph, not {type(given).__name__}")
            network = _LIBRARIES[library](given)
            weights, missing = _node_weights(network, weight)
            if missing:
                those = counted(len(missing), "vertex", "vertices")
                note = f"no weight for {those} (such as {quoted(missing[0])}); using 1"
            elif weights is None and weight is not None:
                note = network.doubt
    labels = label_array(network.nodes)
    facts = labels.dtype, weights is not None, network.is_directed, note
    dtype, is_weighted, is_directed, note = comm.bcast(facts, root=root)
    if note:
        shares.warn(comm, note)

    if is_directed:
        tails, heads = network.ends[::2], network.ends[1::2]
        offsets = np.concatenate(([0], np.cumsum(np.bincount(tails, minlength=len(labels)))))
        built = build_rows(comm, offsets, heads[np.argsort(tails, kind="stable")])
    else:
        starts = shares.running_totals(comm, len(labels))
        built = core.graph.from_edges(comm.handle(), network.ends, starts[-1], starts)
    draft = Draft(
        comm, built, Labels(None, labels.astype(dtype, copy=False)), reading=Reading(library)
    )
    if is_weighted:
        draft.weigh_in_order(weights or as_weights([]))
    return draft


def graph_from_network(
    comm: Ranks, network: Any, library: str, weight: Any, root: int, self_loops: str
) -> GraphData:
    """Collective. See Graph.from_networkx."""
    shares.require_rank(comm, root)
    contributes(comm, root, self_loops)
    return draft_of_network(comm, network, library, weight, root).finish(self_loops)
