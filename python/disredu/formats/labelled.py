"""Graphs whose vertices are whatever their edges and weights mention."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from disredu.formats.assembly import Draft, GivenWeights
from disredu.graph.labels import Labels, object_array, spells_integer
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids, counted

_SUM_ROWS = ("total", "totals", "grand total", "sum", "summe", "gesamt")


class Edges(NamedTuple):
    """One rank's share of a table's edges.

    Attributes:
        ends: Two keys for each pair.
        lone_pairs: The pairs that only mention a vertex.
        are_numbers: The keys are integers, even those so long that they are held as names.
    """

    ends: core.io.Keys
    lone_pairs: Ids
    reading: Reading
    may_repeat: bool = False
    are_numbers: bool = False


def _extremes(comm: Ranks, numbers: Array) -> tuple[int, int]:
    """Collective. The smallest and largest number, or 0 and -1 if there is none."""
    found = comm.allgather((int(numbers.min()), int(numbers.max())) if len(numbers) else ())
    ends = [end for pair in found for end in pair]
    return min(ends, default=0), max(ends, default=-1)


def _labels(comm: Ranks, keys: core.io.Keys, starts: list[int], named: bool) -> Labels:
    if named:
        return Labels(None, shares.reslice(comm, object_array(keys.names()), starts))
    numbers = shares.reslice(comm, keys.codes(), starts)
    low, high = _extremes(comm, numbers)
    if low not in (0, 1) or high - low + 1 != starts[-1]:
        return Labels(None, numbers)
    return Labels(low, numbers if low else None)


def _as_numbers(comm: Ranks, names: Array) -> Array:
    """Collective. They stay names if the weights added one that is no number."""
    return names if comm.allreduce(not all(map(spells_integer, names))) else names.astype(np.int64)


def _keys_by_position(comm: Ranks, ends: core.io.Keys, given: GivenWeights) -> core.io.Keys:
    """Collective. The numbers that weights in order stand for, where a count from 0 or 1 fits."""
    starts = shares.running_totals(comm, len(given.weights.values))
    low, high = _extremes(comm, ends.codes())
    if low >= 1 and starts[-1] > high:
        raise InputError(
            f"{given.origin}: {counted(starts[-1], 'weight')} for ids from {low} to {high}, so the "
            "first may be that of vertex 0 or of vertex 1; give `vertex,weight` rows"
        )
    if low < 0 or starts[-1] < high + (low == 0):
        return core.io.Keys()
    base = min(low, 1)
    return core.io.Keys.of_integers(np.arange(starts[comm.rank], starts[comm.rank + 1]) + base)


def _reconcile(draft: Draft, missing: Array, listed: Ids, origin: str) -> None:
    """Collective. Vertices that only the weights or only the edges mention."""
    isolated = np.diff(draft.csr.offsets) == 0
    isolated[draft.built.looped] = False
    isolated[shares.send_to_owners(draft.comm, draft.starts, listed)[0]] = False
    names = draft.labels.values
    if names is not None and names.dtype == object:
        complaints = (
            f"{origin}: the row {name!r} looks like a sum, and no edge has such a vertex; remove it"
            for name in names[isolated & ~missing]
            if name.casefold().rstrip(":") in _SUM_ROWS
        )
        shares.refuse_any(draft.comm, next(complaints, None))
    without_edges, without_weight = draft.describe(isolated), draft.describe(missing)
    if without_edges and without_weight:
        raise InputError(
            f"{origin}: no edge has {without_edges}, and there is no weight for {without_weight}; "
            "weights and edges seem to name the vertices differently"
        )
    if without_edges:
        shares.warn(draft.comm, f"{origin}: no edge has {without_edges}; added as isolated")
    draft.warn_of_missing(missing, origin)


def draft_from_edges(comm: Ranks, edges: Edges, given: GivenWeights | None) -> Draft:
    """Collective. Number the vertices and build the rows. Empties `edges.ends`."""
    ends = edges.ends
    more = core.io.Keys() if given is None or given.keys is None else given.keys
    named = comm.allreduce(ends.name_count + more.name_count) > 0
    if given is not None and given.keys is None:
        if named:
            raise InputError(
                f"{given.origin}: the vertices have names, so a bare list of weights has no "
                "order to follow; give `vertex,weight` rows"
            )
        more = _keys_by_position(comm, ends, given)

    count = len(ends)
    vertices, ids, label_keys = core.io.number_keys(comm.handle(), ends, more)
    pairs = ids[:count].reshape(-1, 2)
    lone = pairs[edges.lone_pairs, 0]
    joined = (np.delete(pairs, edges.lone_pairs, axis=0) if len(lone) else pairs).ravel()
    built = core.graph.from_edges(comm.handle(), joined, vertices, None)
    draft = Draft(comm, built, reading=edges.reading, may_repeat=edges.may_repeat)
    draft.labels = _labels(comm, label_keys, draft.starts, named)
    if named and edges.are_numbers and draft.labels.values is not None:
        draft.labels = Labels(None, _as_numbers(comm, draft.labels.values))
    if given is not None and given.keys is not None:
        _reconcile(draft, draft.weigh_by_id(ids[count:], given), lone, given.origin)
    elif given is not None:
        draft.weigh_in_order(given.weights, given.origin)
        if draft.labels.base is None:
            shares.warn(
                comm, f"{given.origin}: the ids have gaps; weights follow their rising order"
            )
    return draft
