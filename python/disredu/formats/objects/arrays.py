"""Graphs from NumPy arrays and data frames."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from disredu.formats.assembly import (
    Draft,
    GivenWeights,
    as_array,
    build_rows,
    first_outside,
    given_weights,
    id_range,
    is_keyed,
    is_series,
    keys_of,
    labelled_weights,
    require_loop_policy,
    series_ids,
    whole_index,
)
from disredu.formats.cells.choices import Choices
from disredu.formats.cells.vertex_lists import beside, listed_labels, path_of, vertex_list
from disredu.formats.files.typed_tables import Frame
from disredu.formats.labelled import Edges, VertexList, draft_from_edges
from disredu.formats.objects.frames import Ends, ends_of
from disredu.formats.objects.squares import read_square
from disredu.graph.distributed import GraphData
from disredu.graph.labels import object_array
from disredu.graph.weights import as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, counted


def as_ids(given: Any, name: str) -> Ids:
    """Return whole numbers of any type as a contiguous int64 array."""
    array = as_array(given, name)
    if array.dtype.kind == "O":
        array = as_array(array.tolist(), name)
    if array.size and array.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold 64-bit integers, not {array.dtype}")
    if array.size and array.dtype.kind in "uf":
        is_id = (array == np.floor(array)) if array.dtype.kind == "f" else np.ones_like(array, bool)
        is_id &= np.abs(array) < np.float64(2**63)
        if not is_id.all():
            raise InputError(f"{name} must hold 64-bit integers, but has {array[~is_id][0]}")
    return np.asarray(array, np.int64, order="C")


def _checked_rows(indptr: Any, indices: Any) -> tuple[Ids, Ids]:
    offsets = as_ids([] if indptr is None else indptr, "indptr")
    neighbours = as_ids([] if indices is None else indices, "indices")
    if offsets.ndim != 1 or neighbours.ndim != 1:
        raise InputError("indptr and indices must be one-dimensional")
    if len(offsets) == 0:
        offsets = np.zeros(1, np.int64)
    if (falls := np.flatnonzero(offsets[1:] < offsets[:-1])).size:
        raise InputError(f"indptr must not decrease, but does after entry {falls[0]}")
    # A slice of a global indptr, beside the matching slice of the indices, starts past 0.
    if offsets[0] < 0 or offsets[-1] - offsets[0] != len(neighbours):
        raise InputError(
            f"indptr runs from {offsets[0]} to {offsets[-1]}, but indices has "
            f"{counted(len(neighbours), 'entry', 'entries')}"
        )
    return offsets - offsets[0] if offsets[0] else offsets, neighbours


def contributes(comm: Ranks, root: int | None, self_loops: str) -> bool:
    """Collective. Check the options of every constructor; tell whether this rank's input counts."""
    require_loop_policy(comm, self_loops)
    shares.require_same(comm, root=root)
    if root is not None:
        shares.require_rank(comm, root)
    return root in (None, comm.rank)


def graph_from_csr(
    comm: Ranks, indptr: Any, indices: Any, weights: Any, root: int | None, self_loops: str
) -> GraphData:
    """Collective. See Graph.from_csr."""
    if not contributes(comm, root, self_loops):
        indptr = indices = weights = None
    is_weighted = comm.allreduce(weights is not None, op=MPI.LOR)
    with agreed(comm):
        offsets, neighbours = _checked_rows(indptr, indices)
        share = as_weights([] if weights is None else weights)
        if is_weighted and len(share.values) != len(offsets) - 1:
            raise InputError(
                f"rank {comm.rank} passed {counted(len(share.values), 'weight')} for "
                f"{counted(len(offsets) - 1, 'vertex', 'vertices')}"
            )
    draft = Draft(comm, build_rows(comm, offsets, neighbours))
    if is_weighted:
        draft.weigh_by_position(weights, share)
    return draft.finish(self_loops)


def _graph_of_tuples(comm: Ranks, found: Ends, weights: Any, keyed: bool, vertices: Any) -> Draft:
    """Each label goes by its repr() until the vertices are numbered."""
    if path_of(comm, vertices) is not None:
        raise InputError("these vertices are tuples; pass them as a list, not in a file")
    with agreed(comm):
        labels, values = labelled_weights(weights if keyed else None)
        given = None if keyed else given_weights(weights, keyed)
        listed = listed_labels(vertices)
        try:
            own = list(dict.fromkeys([*found.pairs.flat, *labels, *listed]))
        except TypeError as error:
            raise InputError(f"a vertex must be hashable: {error}") from None
    names = {label: repr(label) for label in dict.fromkeys(itertools.chain(*comm.allgather(own)))}
    label_of = {name: label for label, name in names.items()}
    is_odd = len(label_of) < len(names) or not all(label in names for label in own)
    shares.refuse_any(
        comm,
        "tuples must hold numbers or strings; Graph.from_networkx takes any labels"
        if is_odd
        else None,
    )
    keys, weighed, order = (
        core.io.Keys.of_names(map(names.__getitem__, each))
        for each in (found.pairs.flat, labels, listed)
    )
    draft = draft_from_edges(
        comm,
        Edges(keys, found.lone_pairs, found.reading),
        (given or GivenWeights(values, weighed)) if comm.allreduce(weights is not None) else None,
        VertexList(order) if comm.allreduce(vertices is not None) else None,
    )
    assert draft.labels.values is not None
    tuples = object_array(map(label_of.__getitem__, draft.labels.values))
    draft.labels = draft.labels._replace(values=tuples)
    return draft


def _labelled_graph(comm: Ranks, found: Ends, weights: Any, vertices: Any) -> Draft:
    ends, weights = found.pairs, beside(vertices, weights)
    keyed = bool(comm.allreduce(is_keyed(weights)) or not comm.allreduce(vertices is not None))
    kinds = set(map(type, ends.flat)) if ends.dtype == object else ()
    if comm.allreduce(any(issubclass(kind, tuple) for kind in kinds), op=MPI.LOR):
        return _graph_of_tuples(comm, found, weights, keyed, vertices)
    has_strings = comm.allreduce(ends.size > 0 and isinstance(ends.flat[0], str), op=MPI.LOR)
    is_weighted = comm.allreduce(weights is not None, op=MPI.LOR)
    are_numbers = not has_strings and comm.allreduce(ends.size) > 0
    with agreed(comm):
        keys = keys_of(ends.ravel())
        edges = Edges(
            keys, found.lone_pairs, found.reading, are_numbers=are_numbers, parts=found.parts
        )
        given = given_weights(weights, keyed, edges.part_count) if is_weighted else None
    return draft_from_edges(comm, edges, given, vertex_list(comm, vertices, edges))


def _vertex_count(comm: Ranks, num_vertices: object) -> int | None:
    stated = [count for count in comm.allgather(num_vertices) if count is not None]
    if any(not isinstance(count, int | np.integer) or not 0 <= count < 2**63 for count in stated):
        raise InputError(f"num_vertices must be a count, not {stated[0]!r}")
    if len(set(stated)) > 1:
        raise InputError(f"num_vertices differs between ranks: {min(stated)} and {max(stated)}")
    return int(stated[0]) if stated else None


def _is_by_label(comm: Ranks, weights: Any, ends: Array, is_table: bool) -> bool:
    """Collective. Beside ids, a Series is by label if its index has them all, and others."""
    if comm.allreduce(is_keyed(weights) and (is_table or not is_series(weights)), op=MPI.LOR):
        return True
    index = series_ids(weights)
    count = comm.allreduce(len(weights) if is_series(weights) else 0)
    is_other = index is not None and first_outside(index, count) is not None
    if not comm.allreduce(is_other, op=MPI.LOR):
        return False
    index = whole_index(weights)
    labels = core.io.Keys() if index is None else core.io.Keys.of_integers(index)
    wanted = keys_of(ends.ravel())
    return not comm.allreduce(int((core.io.find_keys(comm.handle(), labels, wanted) < 0).sum()))


def _warn_of_unused_ids(draft: Draft) -> None:
    is_unused = np.diff(draft.csr.offsets) == 0
    is_unused[draft.built.looped] = False
    if those := draft.describe(is_unused):
        shares.warn(
            draft.comm,
            f"{those} of the ids 0 to {draft.vertices - 1} occur in no edge, and count as "
            "isolated. To leave them out pass columns=(1, 2) or a data frame; to keep them pass "
            "num_vertices or weights",
        )


def _numbered_graph(
    comm: Ranks, found: Ends, weights: Any, by_label: bool, vertices: int | None, root: int | None
) -> Draft:
    is_weighted = comm.allreduce(weights is not None, op=MPI.LOR)
    ids = as_ids(found.pairs, "edges").ravel()
    given = given_weights(weights, by_label)
    is_counted = vertices is None and not is_weighted
    starts = None
    if is_weighted and not by_label:
        starts = shares.running_totals(comm, len(given.weights.values))
        if vertices not in (None, starts[-1]):
            raise InputError(
                f"the ranks passed {counted(starts[-1], 'weight')} in all, but num_vertices is "
                f"{vertices}; each rank passes only its own share, unless root is given"
            )
        vertices = starts[-1]
    elif vertices is None:
        vertices = min(comm.allreduce(int(ids.max(initial=-1)), op=MPI.MAX) + 1, 2**63 - 1)
    core.graph.require_vertices_fit(vertices, comm.size)
    if starts is None and root is not None:
        starts = [0, *itertools.accumulate(vertices * (rank == root) for rank in range(comm.size))]
    if (bad := first_outside(ids, vertices)) is not None:
        raise InputError(
            f"edge {bad // 2} on rank {comm.rank} has the vertex {ids[bad]}, but "
            f"{id_range(vertices)}"
        )
    if len(found.lone_pairs):
        ids = ids[: 2 * found.lone_pairs[0]]
    draft = Draft(
        comm, core.graph.from_edges(comm.handle(), ids, vertices, starts), reading=found.reading
    )
    if by_label:
        draft.weigh(given)
    elif is_weighted:
        draft.weigh_by_position(weights, given.weights)
    elif is_counted:
        draft.labels = draft.labels._replace(may_lack_some=True)
        _warn_of_unused_ids(draft)
    return draft


def _matrix_graph(
    comm: Ranks, frame: Frame, choices: Choices, weights: Any, vertices: int | None
) -> Draft | None:
    if (draft := read_square(comm, frame, choices)) is None:
        return None
    if vertices not in (None, draft.vertices):
        raise InputError(f"num_vertices is {vertices}, but the matrix has {draft.vertices} rows")
    if comm.allreduce(weights is not None, op=MPI.LOR):
        has_names = draft.labels.base != 0 or not hasattr(weights, "iloc")
        by_label = comm.allreduce(is_keyed(weights) and has_names, op=MPI.LOR)
        given = given_weights(weights, by_label)
        if by_label:
            draft.weigh(given)
        else:
            draft.weigh_by_position(weights, given.weights)
    return draft


def graph_from_edges(
    comm: Ranks,
    edges: Any,
    weights: Any,
    num_vertices: int | None,
    root: int | None,
    self_loops: str,
    table: dict[str, Any],
    listed: Any,
) -> GraphData:
    """Collective. See Graph.from_edges."""
    if not contributes(comm, root, self_loops):
        edges = weights = num_vertices = listed = None
    shares.require_same(comm, **table)
    choices = Choices.of(**table, has_list=comm.allreduce(listed is not None, op=MPI.LOR))
    vertices = _vertex_count(comm, num_vertices)
    if choices.has_list and vertices is not None:
        raise InputError("give either vertices or num_vertices")
    frame = Frame(edges, choices.header)
    if draft := _matrix_graph(comm, frame, choices, weights, vertices):
        return draft.finish(self_loops)

    found = ends_of(comm, frame, choices)
    is_table = found.reading.columns is not None
    if found.reading.header and not comm.allreduce(frame.length):
        shares.warn(comm, "the table has a header and no rows")
    if choices.has_list:
        return _labelled_graph(comm, found, weights, listed).finish(self_loops)
    is_weighted = comm.allreduce(weights is not None, op=MPI.LOR)
    has_names = bool(found.parts) or comm.allreduce(
        any(isinstance(end, str | tuple) for end in found.pairs.flat[:2]), op=MPI.LOR
    )
    by_label = not has_names and _is_by_label(comm, weights, found.pairs, is_table)
    if has_names and vertices is not None:
        raise InputError("num_vertices needs integer ids; list all names with vertices=")
    if has_names or (vertices is None and (by_label or (is_table and not is_weighted))):
        return _labelled_graph(comm, found, weights, None).finish(self_loops)
    return _numbered_graph(comm, found, weights, by_label, vertices, root).finish(self_loops)
