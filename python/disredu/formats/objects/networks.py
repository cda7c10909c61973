"""Graphs from networkx, igraph and rustworkx, which one rank holds."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.assembly import Draft, build_rows
from disredu.formats.objects.fingerprint import contributes
from disredu.formats.vertices import GIVE_DEFAULT, checked_default
from disredu.graph.distributed import GraphData
from disredu.graph.labels import Labels, label_array, quoted
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Ids, counted

_NUMERIC_PAYLOADS = (
    "the nodes' payloads are numbers, which may or may not be their weights; pass "
    "weight=lambda payload: payload to use them, or weight=None"
)


class _Network(NamedTuple):
    nodes: list[Any]
    # Two places in `nodes` for each edge, or with `offsets` those of each node's neighbours.
    ends: Ids
    is_directed: bool
    # The value of each node for an attribute's name or a function, or None where it has none.
    values_of: Callable[[Any], list[Any]]
    has_numeric_payloads: bool = False
    offsets: Ids | None = None


def _from_networkx(network: Any) -> _Network:
    nodes = list(network)
    index = {node: i for i, node in enumerate(nodes)}
    offsets = None
    if network.is_multigraph():
        rows = network.edges()
    else:
        rows = list(map(dict(network.adjacency()).__getitem__, nodes))
        offsets = np.fromiter(itertools.accumulate(map(len, rows), initial=0), np.int64)
    ends = np.fromiter(map(index.__getitem__, itertools.chain.from_iterable(rows)), np.int64)

    def values_of(key: Any) -> list[Any]:
        return list(map(key, nodes)) if callable(key) else [v for _, v in network.nodes(data=key)]

    return _Network(nodes, ends, network.is_directed(), values_of, offsets=offsets)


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
    return _Network(nodes, ends, hasattr(network, "in_degree"), values_of, may_weigh)


_LIBRARIES = {"networkx": _from_networkx, "igraph": _from_igraph, "rustworkx": _from_rustworkx}


def library_of(x: object) -> str | None:
    """Return the library of which this is a graph, without importing any."""
    for kind in type(x).__mro__:
        library = kind.__module__.partition(".")[0]
        if library in _LIBRARIES and kind.__name__.endswith("Graph"):
            return library
    return None


def _node_weights(network: _Network, weight: Any, default: float | None) -> Any:
    """Return the weights, in node order if an attribute or a function gives them."""
    if not isinstance(weight, str) and not callable(weight):
        return weight
    values = network.values_of(weight)
    missing = [node for node, value in zip(network.nodes, values, strict=True) if value is None]
    if weight == "weight" and len(missing) == len(values) and default is None:
        if network.has_numeric_payloads:
            raise InputError(_NUMERIC_PAYLOADS)
        return None
    if missing and default is None:
        what = f"attribute {weight!r}" if isinstance(weight, str) else "weight"
        those = f"{counted(len(missing), 'vertex', 'vertices')} (such as {quoted(missing[0])})"
        raise InputError(f"there is no {what} for {those}{GIVE_DEFAULT}")
    for node, value in zip(network.nodes, values, strict=True):
        if isinstance(value, str | bytes):
            raise InputError(f"vertex {quoted(node)} has the weight {value!r}, which is text")
    return [default if value is None else value for value in values]


def draft_of_network(
    comm: Ranks, given: Any, library: str, weight: Any, root: int, default: Any
) -> Draft:
    """Collective. Only what the root passes counts."""
    network = _Network([], np.empty(0, np.int64), False, lambda key: [])
    weights = None
    with agreed(comm):
        if comm.rank == root:
            if library_of(given) != library:
                raise InputError(f"expected a {library} graph, not {type(given).__name__}")
            network = _LIBRARIES[library](given)
            weights = _node_weights(network, weight, checked_default(default))
    labels = label_array(network.nodes)
    facts = labels.dtype, network.is_directed, network.offsets is not None
    dtype, is_directed, has_rows = comm.bcast(facts, root=root)
    if has_rows:
        offsets = np.zeros(1, np.int64) if network.offsets is None else network.offsets
        built = build_rows(comm, offsets, network.ends)
    elif is_directed:
        tails, heads = network.ends[::2], network.ends[1::2]
        offsets = np.concatenate(([0], np.cumsum(np.bincount(tails, minlength=len(labels)))))
        built = build_rows(comm, offsets, heads[np.argsort(tails, kind="stable")])
    else:
        starts = shares.running_totals(comm, len(labels))
        built = core.graph.from_edges(comm.handle(), network.ends, starts[-1], starts)
    draft = Draft(
        comm, built, Labels(None, labels.astype(dtype, copy=False)), reading=Reading(library)
    )
    return draft.weigh(weights, default)


def graph_from_network(
    comm: Ranks, network: Any, library: str, weight: Any, root: int, self_loops: str, default: Any
) -> GraphData:
    """Collective. See Graph.from_networkx."""
    shares.require_rank(comm, root)
    contributes(comm, root, self_loops)
    return draft_of_network(comm, network, library, weight, root, default).finish(self_loops)
