"""Graphs from NumPy arrays and data frames."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from disredu.formats import columns
from disredu.formats.assembly import Draft, given_weights, is_keyed, keys_of, require_loop_policy
from disredu.formats.labelled import draft_from_keys
from disredu.graph.distributed import GraphData
from disredu.graph.labels import Labels
from disredu.graph.weights import as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, counted


def _as_array(given: Any, name: str) -> Array:
    try:
        return np.asarray(given)
    except ValueError as error:
        raise InputError(f"{name} is not a regular array: its rows differ in length") from error


def as_ids(given: Any, name: str) -> Ids:
    """Return whole numbers of any type as a contiguous int64 array."""
    array = _as_array(given, name)
    if array.dtype.kind == "O":
        array = _as_array(array.tolist(), name)
    if array.size and array.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold 64-bit integers, not {array.dtype}")
    if array.size and array.dtype.kind in "uf":
        is_id = (array == np.floor(array)) if array.dtype.kind == "f" else np.ones_like(array, bool)
        is_id &= np.abs(array) < np.float64(2**63)
        if not is_id.all():
            raise InputError(f"{name} must hold 64-bit integers, but has {array[~is_id][0]}")
    return np.asarray(array, np.int64, order="C")


def first_outside(ids: Ids, vertices: int) -> int | None:
    """Return the position of the first id that is not a vertex, or None."""
    if ids.size == 0 or (ids.min() >= 0 and ids.max() < vertices):
        return None
    return int(((ids < 0) | (ids >= vertices)).argmax())


def _id_range(vertices: int) -> str:
    return f"ids run from 0 to {vertices - 1}" if vertices else "there are no vertices"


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


def build_rows(
    comm: Ranks, offsets: Ids, neighbours: Ids, balance: bool = False
) -> core.graph.Built:
    """Collective. Check the ids in each rank's consecutive rows, and make the rows simple."""
    starts = shares.running_totals(comm, len(offsets) - 1)
    with agreed(comm):
        if (bad := first_outside(neighbours, starts[-1])) is not None:
            row = starts[comm.rank] + int(np.searchsorted(offsets, bad, side="right")) - 1
            raise InputError(
                f"vertex {row} has the neighbour {neighbours[bad]}, but {_id_range(starts[-1])}"
            )
    return core.graph.from_rows(comm.handle(), offsets, neighbours, starts[-1], balance)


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
        draft.weigh_in_order(share)
    return draft.finish(self_loops)


def _frame_ends(frame: Any) -> Array:
    if len(frame.columns) < 2:
        raise InputError("a data frame of edges needs two columns")
    chosen = frame.iloc[:, list(columns.edge_columns([str(name) for name in frame.columns]))]
    if (gaps := chosen.isna().any(axis=1)).any():
        raise InputError(f"row {gaps.idxmax()} of the data frame lacks a vertex")
    ends: Array = chosen.to_numpy()
    return ends


def _edge_ends(edges: Any) -> Array:
    if hasattr(edges, "iloc") and hasattr(edges, "columns"):
        return _frame_ends(edges)
    if isinstance(edges, Iterable) and not hasattr(edges, "__array__"):
        edges = list(edges)
    ends = _as_array([] if edges is None else edges, "edges")
    if ends.dtype.kind == "U" and isinstance(edges, list):
        ends = np.array(edges, dtype=object)  # NumPy would spell out the numbers among names
    if ends.size == 0:
        return np.empty((0, 2), np.int64)
    if ends.ndim != 2 or ends.shape[1] != 2:
        raise InputError(
            f"edges must have the shape (m, 2), not {ends.shape}; transpose it or drop the other "
            "columns, or pass an adjacency matrix as a SciPy sparse matrix"
        )
    return ends


def _labelled_graph(comm: Ranks, ends: Array, weights: Any, is_weighted: bool) -> Draft:
    with agreed(comm):
        keys = keys_of(ends.ravel())
        given = given_weights(weights, keyed=True) if is_weighted else None
    has_strings = comm.allreduce(ends.size > 0 and isinstance(ends.flat[0], str), op=MPI.LOR)
    long_numbers = not has_strings and comm.allreduce(keys.name_count) > 0
    draft = draft_from_keys(comm, keys, given)
    if long_numbers and draft.labels.values is not None:
        draft.labels = Labels(None, draft.labels.values.astype(np.int64))
    return draft


def _vertex_count(comm: Ranks, num_vertices: object) -> int | None:
    stated = [count for count in comm.allgather(num_vertices) if count is not None]
    if any(not isinstance(count, int | np.integer) or not 0 <= count < 2**63 for count in stated):
        raise InputError(f"num_vertices must be a count, not {stated[0]!r}")
    if len(set(stated)) > 1:
        raise InputError(f"num_vertices differs between ranks: {min(stated)} and {max(stated)}")
    return int(stated[0]) if stated else None


def graph_from_edges(
    comm: Ranks,
    edges: Any,
    weights: Any,
    num_vertices: int | None,
    root: int | None,
    self_loops: str,
) -> GraphData:
    """Collective. See Graph.from_edges."""
    if not contributes(comm, root, self_loops):
        edges = weights = num_vertices = None
    vertices = _vertex_count(comm, num_vertices)
    is_weighted = comm.allreduce(weights is not None, op=MPI.LOR)
    with agreed(comm):
        ends = _edge_ends(edges)
    is_frame = hasattr(edges, "iloc")
    by_label = is_keyed(weights) and (is_frame or not hasattr(weights, "iloc"))
    has_labels = (ends.size > 0 and isinstance(ends.flat[0], str)) or (
        vertices is None and (by_label or (is_frame and not is_weighted))
    )
    if comm.allreduce(has_labels, op=MPI.LOR):
        if vertices is not None:
            raise InputError("num_vertices needs integer ids; list isolated names in the weights")
        return _labelled_graph(comm, ends, weights, is_weighted).finish(self_loops)

    by_label = comm.allreduce(by_label, op=MPI.LOR)
    with agreed(comm):
        ids = as_ids(ends, "edges").ravel()
        given = given_weights(weights, by_label)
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
    with agreed(comm):
        if (bad := first_outside(ids, vertices)) is not None:
            raise InputError(
                f"edge {bad // 2} on rank {comm.rank} has the vertex {ids[bad]}, but "
                f"{_id_range(vertices)}"
            )
    draft = Draft(comm, core.graph.from_edges(comm.handle(), ids, vertices, starts))
    if is_weighted:
        draft.weigh(given)
    return draft.finish(self_loops)
