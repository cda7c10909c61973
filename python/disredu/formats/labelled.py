"""Graphs whose vertices are those of a list, or whatever their edges and weights mention."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from disredu.formats.assembly import Draft
from disredu.formats.tables.cells import is_sum
from disredu.formats.tables.table import Naming
from disredu.formats.vertices import GivenWeights
from disredu.graph.labels import (
    PART_SEPARATOR,
    Labels,
    earlier_twins,
    object_array,
    quoted,
    spells_integer,
)
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids, counted

_MAY_BE_HEADER = "; if that is a header, pass --header"


class Edges(NamedTuple):
    """One rank's share of a table's edges.

    Attributes:
        ends: Two keys for each pair.
        lone_pairs: The pairs that only mention a vertex.
        are_numbers: The keys are integers, even those so long that they are held as names.
        parts: For an id of several columns, whether each of them may hold integers.
    """

    ends: core.io.Keys
    lone_pairs: Ids
    reading: Reading
    may_repeat: bool = False
    are_numbers: bool = False
    parts: tuple[bool, ...] = ()

    @property
    def part_count(self) -> int:
        return len(self.parts) or 1

    def naming(self, comm: Ranks) -> Naming:
        """Collective."""
        has_marks = any(name[:1] in "#%" for name in self.ends.names())
        return Naming(self.part_count, bool(comm.allreduce(has_marks)))


def text_parts(count: int) -> tuple[bool, ...]:
    """Return `Edges.parts` for a text, in which any column may hold integers."""
    return (True,) * count if count > 1 else ()


class VertexList(NamedTuple):
    """One rank's consecutive share of all vertices. `index_marks` are as in `Labels`."""

    keys: core.io.Keys
    origin: str = "vertices"
    index_marks: tuple[int | None, ...] = ()


def _extremes(comm: Ranks, numbers: Array) -> tuple[int, int]:
    """Collective. The smallest and largest number, or 0 and -1 if there is none."""
    found = comm.allgather((int(numbers.min()), int(numbers.max())) if len(numbers) else ())
    ends = [end for pair in found for end in pair]
    return min(ends, default=0), max(ends, default=-1)


def _labels(
    comm: Ranks, edges: Edges, keys: core.io.Keys, starts: list[int], named: bool
) -> Labels:
    if named or edges.parts:
        names = shares.reslice(comm, object_array(keys.names()), starts)
        if edges.parts:
            return Labels(None, _as_tuples(comm, names, edges.parts), edges.part_count)
        return Labels(None, _as_numbers(comm, names) if edges.are_numbers else names)
    numbers = shares.reslice(comm, keys.codes(), starts)
    low = _extremes(comm, numbers)[0]
    counts = np.array_equal(numbers, np.arange(len(numbers)) + (starts[comm.rank] + low))
    if low not in (0, 1) or comm.allreduce(not counts):
        return Labels(None, numbers)
    return Labels(low, numbers if low else None)


def _as_numbers(comm: Ranks, names: Array) -> Array:
    """Collective. They stay names if one is no number."""
    return names if comm.allreduce(not all(map(spells_integer, names))) else names.astype(np.int64)


def _as_tuples(comm: Ranks, names: Array, parts: tuple[bool, ...]) -> Array:
    """Collective. Each part is an integer if its column holds only those."""
    cells = np.array([name.split(PART_SEPARATOR) for name in names], object)
    columns = [
        _as_numbers(comm, column) if may_be_numbers else column
        for column, may_be_numbers in zip(cells.reshape(-1, len(parts)).T, parts, strict=True)
    ]
    return object_array(zip(*(column.tolist() for column in columns), strict=True))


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


def _reconcile(draft: Draft, weighed: Ids, listed: Ids, origin: str) -> None:
    """Collective. Vertices that only the weights or only the edges mention."""
    isolated, missing = np.diff(draft.csr.offsets) == 0, np.ones(len(draft.csr.weights), bool)
    isolated[draft.built.looped] = False
    isolated[shares.send_to_owners(draft.comm, draft.starts, listed)[0]] = False
    missing[shares.send_to_owners(draft.comm, draft.starts, weighed)[0]] = False
    names = draft.labels.values
    if names is not None and names.dtype == object:
        complaints = (
            f"{origin}: the row {name!r} looks like a sum, and no edge has such a vertex; remove it"
            for name in names[isolated & ~missing]
            if is_sum(str(name))
        )
        shares.refuse_any(draft.comm, next(complaints, None))
    without_edges, without_weight = map(draft.own.describe, (isolated, missing))
    if without_edges and without_weight:
        raise InputError(
            f"{origin}: no edge has {without_edges}, and there is no weight for {without_weight}; "
            "weights and edges seem to name the vertices differently"
        )


def _built(comm: Ranks, edges: Edges, ids: Ids, vertices: int) -> Draft:
    lone = edges.lone_pairs
    ids = np.delete(ids.reshape(-1, 2), lone, axis=0).ravel() if len(lone) else ids
    built = core.graph.from_edges(comm.handle(), ids, vertices, None)
    return Draft(comm, built, reading=edges.reading, may_repeat=edges.may_repeat)


def _of_those_mentioned(comm: Ranks, edges: Edges, given: GivenWeights | None) -> Draft:
    ends = edges.ends
    more = core.io.Keys() if given is None or given.keys is None else given.keys
    named = comm.allreduce(ends.name_count + more.name_count) > 0
    if given is not None and given.keys is None:
        if named or edges.parts:
            raise InputError(
                f"{given.origin}: the vertices have names, so a bare list of weights has no "
                "order to follow; give `vertex,weight` rows, or the order with --vertices"
            )
        more = _keys_by_position(comm, ends, given)

    count = len(ends)
    vertices, ids, label_keys = core.io.number_keys(comm.handle(), ends, more)
    draft = _built(comm, edges, ids[:count], vertices)
    draft.labels = _labels(comm, edges, label_keys, draft.starts, named)._replace(
        may_lack_some=True
    )
    if given is not None and given.keys is not None:
        _reconcile(draft, ids[count:], ids[2 * edges.lone_pairs], given.origin)
        draft.weights = draft.own.placed(given, ids[count:])
    elif given is not None:
        draft.weights = draft.own.placed(given)
        if draft.labels.base is None:
            raise InputError(
                f"{given.origin}: the ids have gaps, so a bare list of weights has no order to "
                "follow; give `vertex,weight` rows, or the order with --vertices"
            )
    return draft


def _places(comm: Ranks, listed: VertexList, keys: core.io.Keys, user: str) -> Ids:
    """Collective. Return where the list has each key."""
    ids = core.io.find_keys(comm.handle(), listed.keys, keys)
    complaints = (
        f"{listed.origin}: the list lacks {quoted(keys.text(i))}, which is in {user}"
        for i in np.flatnonzero(ids < 0)[:1].tolist()
    )
    shares.refuse_any(comm, next(complaints, None))
    return ids


def _of_those_listed(
    comm: Ranks, edges: Edges, given: GivenWeights | None, listed: VertexList
) -> Draft:
    keys = listed.keys
    complaints = (
        f"{listed.origin}: {quoted(keys.text(i))} is listed twice"
        for i in np.flatnonzero(earlier_twins(comm, keys) >= 0)[:1].tolist()
    )
    shares.refuse_any(comm, next(complaints, None))
    ids = _places(comm, listed, edges.ends, f"a pair{_MAY_BE_HEADER * (not edges.reading.header)}")
    draft = _built(comm, edges, ids, comm.allreduce(len(keys)))
    if named := comm.allreduce(edges.ends.name_count + keys.name_count) > 0:
        keys = core.io.Keys.of_names(map(keys.text, range(len(keys))))
    draft.labels = _labels(comm, edges, keys, draft.starts, named)._replace(
        index_marks=listed.index_marks
    )
    if given is not None:
        places = None if given.keys is None else _places(comm, listed, given.keys, given.origin)
        draft.weights = draft.own.placed(given, places)
    return draft


def draft_from_edges(
    comm: Ranks, edges: Edges, given: GivenWeights | None, listed: VertexList | None = None
) -> Draft:
    """Collective. Number the vertices and build the rows. May empty `edges.ends`."""
    if listed is None:
        return _of_those_mentioned(comm, edges, given)
    return _of_those_listed(comm, edges, given, listed)
