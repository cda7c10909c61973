"""Checks the cliques of a certificate against the input. It uses none of the core's algorithms."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from disredu.formats.answers.certificate_file import Clique
from disredu.graph.items import Description, Radii
from disredu.io.graph import Graph
from disredu.runtime.shares import Array, Ids

# A line, and two of its vertices that are not adjacent.
Fault = tuple[int, int, int]
# Collective. Takes the same cliques on all ranks, and returns the first fault that this one finds.
Check = Callable[[list[Clique]], Fault | None]

# A longer row is sorted once, and then searched for each of its cliques.
_LONGEST_SCANNED_ROW = 128
_PAIRS_AT_ONCE = 1 << 20


def _check_on_edges(graph: Graph) -> Check:
    first, count = graph.first_vertex, graph.num_local_vertices
    offsets, neighbours, _ = graph.local_csr()
    sorted_row = functools.cache(lambda v: np.sort(neighbours[offsets[v] : offsets[v + 1]]))

    def neighbours_near(v: int, members: list[int]) -> Array:
        """Those among `members`, and maybe others."""
        if offsets[v + 1] - offsets[v] <= _LONGEST_SCANNED_ROW:
            return neighbours[offsets[v] : offsets[v + 1]]
        row = sorted_row(v)
        return row.take(row.searchsorted(np.array(members, row.dtype)), mode="clip")

    def check(cliques: list[Clique]) -> Fault | None:
        for line, _, members in cliques:
            distinct = set(members)
            for v in (member for member in members if 0 <= member - first < count):
                if apart := distinct.difference(neighbours_near(v - first, members).tolist(), [v]):
                    return line, v, min(apart)
        return None

    return check


def _selected(items: Description, which: Ids) -> Description:
    sizes = items.offsets[which + 1] - items.offsets[which]
    offsets = np.concatenate(([0], np.cumsum(sizes)))
    positions = np.arange(offsets[-1]) + np.repeat(items.offsets[which] - offsets[:-1], sizes)
    return Description(items.places[which], items.radius, offsets, items.elements[positions])


def _joined(parts: list[Description]) -> Description:
    sizes = np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])
    places = np.concatenate([part.places for part in parts])
    elements = np.concatenate([part.elements for part in parts])
    return Description(places, parts[0].radius, np.cumsum(sizes), elements)


def _are_within(radius: Any, gaps: Array) -> Array:
    """The squares are summed in order, and scaled by a power of two that keeps them in range."""
    shift = np.where(radius == 0, 1000, np.clip(1 - np.frexp(radius)[1], -1000, 1000))
    squares = sum(np.ldexp(axis, shift) ** 2 for axis in np.moveaxis(gaps, -1, 0))
    return np.asarray(np.sqrt(squares) <= np.ldexp(radius, shift))


def _meet(radius: float | Radii | None, some: Array, others: Array) -> Array:
    if isinstance(radius, Radii):
        return _are_within(radius.reach(some[..., -1], others[..., -1]), (some - others)[..., :-1])
    if radius is not None:
        return _are_within(radius, some - others)
    (low, high), (other_low, other_high) = np.split(some, 2, -1), np.split(others, 2, -1)
    overlaps = np.maximum(low, other_low) < np.minimum(high, other_high)
    return np.asarray(overlaps.all(axis=-1) & (some.shape[-1] > 0))


def _in_doubt(items: Description) -> Ids:
    """Return the items that are not seen at once to conflict with all others."""
    places, count = items.places, len(items.places)
    if len(items.elements) and np.unique(items.elements, return_counts=True)[1].max() == count:
        return np.empty(0, np.int64)
    if isinstance(items.radius, Radii):
        return np.arange(count)
    if items.radius is not None:
        farthest = np.maximum(places - places.min(axis=0), places.max(axis=0) - places)
        return np.flatnonzero(~_are_within(items.radius, farthest))
    low, high = np.split(places, 2, -1)
    have_common_point = places.size > 0 and (low.max(axis=0) < high.min(axis=0)).all()
    return np.arange(0 if have_common_point else count)


def _pair_apart(items: Description) -> tuple[int, int] | None:
    doubtful = _in_doubt(items)
    elements_of = functools.cache(lambda i: set(items.elements[slice(*items.offsets[i : i + 2])]))
    step = max(_PAIRS_AT_ONCE // max(len(doubtful), 1), 1)
    for start in range(0, len(doubtful), step):
        some, others = doubtful[start : start + step], doubtful[start:]
        meets = _meet(items.radius, items.places[some, None], items.places[None, others])
        for i, j in zip(*np.nonzero(~meets), strict=True):
            if i < j and not elements_of(some[i]) & elements_of(others[j]):
                return some[i], others[j]
    return None


def _check_on_items(graph: Graph, own: Description) -> Check:
    comm, first = graph._ranks, graph.first_vertex

    def check(cliques: list[Clique]) -> Fault | None:
        ids = np.unique(np.fromiter(itertools.chain(*(c.members for c in cliques)), np.int64))
        held = ids[(ids >= first) & (ids < first + graph.num_local_vertices)]
        items = _joined(comm.allgather(_selected(own, held - first)))
        for line, _, members in cliques[comm.rank :: comm.size]:
            with np.errstate(over="ignore"):
                pair = len(members) > 1 and _pair_apart(_selected(items, ids.searchsorted(members)))
            if pair:
                return line, members[pair[0]], members[pair[1]]
        return None

    return check


def clique_check(graph: Graph) -> Check:
    """Collective. Sets, points and boxes whose edges are not listed are checked as they are."""
    items = graph._unlisted
    if items is None:
        return _check_on_edges(graph)
    on_items = _check_on_items(graph, items.description())

    def check(cliques: list[Clique]) -> Fault | None:
        """Only a list of the edges shows which items are alike."""
        fault = on_items(cliques)
        is_in_doubt = items.vectors is not None and graph._ranks.allreduce(fault is not None)
        return _check_on_edges(graph)(cliques) if is_in_doubt else fault

    return check
