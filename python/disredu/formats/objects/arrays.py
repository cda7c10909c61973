"""Graphs from NumPy arrays and data frames."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.assembly import (
    Draft,
    as_array,
    build_rows,
    first_outside,
    given_weights,
    id_range,
    keys_of,
    labelled_weights,
)
from disredu.formats.files.source import prefixed
from disredu.formats.labelled import Edges, VertexList, draft_from_edges
from disredu.formats.objects.fingerprint import contributes
from disredu.formats.roles.lists import beside, listed_labels, path_of, vertex_list
from disredu.formats.roles.matrix import find_matrix, read_matrix
from disredu.formats.roles.pairs import reading_of, report_missing, schema_of_pairs
from disredu.formats.tables.choices import Choices
from disredu.formats.tables.frames import Frame
from disredu.formats.tables.typed import TypedTable
from disredu.formats.vertices import GivenWeights, checked_default, is_keyed, is_series
from disredu.graph.distributed import GraphData
from disredu.graph.labels import object_array
from disredu.graph.reading import Reading
from disredu.graph.weights import as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, counted

_NO_PAIRS = np.empty((0, 2), np.int64)


class Ends(NamedTuple):
    """Pairs of vertices, of which the first `lone` only mention one. `parts` are as in `Edges`."""

    pairs: Array
    lone: int
    reading: Reading
    parts: tuple[bool, ...] = ()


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


def graph_from_csr(
    comm: Ranks,
    indptr: Any,
    indices: Any,
    weights: Any,
    root: int | None,
    self_loops: str,
    default: Any,
) -> GraphData:
    """Collective. See Graph.from_csr."""
    if not contributes(comm, root, self_loops):
        indptr = indices = weights = None
    with agreed(comm):
        offsets, neighbours = _checked_rows(indptr, indices)
    return (
        Draft(comm, build_rows(comm, offsets, neighbours))
        .weigh(weights, default)
        .finish(self_loops)
    )


def _graph_of_tuples(
    comm: Ranks, found: Ends, weights: Any, keyed: bool, vertices: Any, default: Any
) -> Draft:
    """Each label goes by its repr() until the vertices are numbered."""
    if path_of(comm, vertices) is not None:
        raise InputError("these vertices are tuples; pass them as a list, not in a file")
    with agreed(comm):
        labels, values = labelled_weights(weights if keyed else None, default)
        given = None if keyed else given_weights(weights, keyed, 1, default)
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
        Edges(keys, np.arange(found.lone), found.reading),
        (given or GivenWeights(values, weighed, default=default))
        if comm.allreduce(weights is not None)
        else None,
        VertexList(order) if comm.allreduce(vertices is not None) else None,
    )
    assert draft.labels.values is not None
    tuples = object_array(map(label_of.__getitem__, draft.labels.values))
    draft.labels = draft.labels._replace(values=tuples)
    return draft


def _labelled_graph(comm: Ranks, found: Ends, weights: Any, vertices: Any, default: Any) -> Draft:
    ends, weights = found.pairs, beside(vertices, weights)
    keyed = bool(comm.allreduce(is_keyed(weights)) or not comm.allreduce(vertices is not None))
    kinds = set(map(type, ends.flat)) if ends.dtype == object else ()
    if comm.allreduce(any(issubclass(kind, tuple) for kind in kinds), op=MPI.LOR):
        return _graph_of_tuples(comm, found, weights, keyed, vertices, default)
    has_strings = comm.allreduce(ends.size > 0 and isinstance(ends.flat[0], str), op=MPI.LOR)
    is_weighted = comm.allreduce(weights is not None, op=MPI.LOR)
    are_numbers = not has_strings and comm.allreduce(ends.size) > 0
    with agreed(comm):
        keys = keys_of(ends.ravel())
        edges = Edges(
            keys, np.arange(found.lone), found.reading, are_numbers=are_numbers, parts=found.parts
        )
        given = given_weights(weights, keyed, edges.part_count, default) if is_weighted else None
    return draft_from_edges(comm, edges, given, vertex_list(comm, vertices, edges))


def _vertex_count(comm: Ranks, num_vertices: object) -> int | None:
    stated = [count for count in comm.allgather(num_vertices) if count is not None]
    if any(not isinstance(count, int | np.integer) or not 0 <= count < 2**63 for count in stated):
        raise InputError(f"num_vertices must be a count, not {stated[0]!r}")
    if len(set(stated)) > 1:
        raise InputError(f"num_vertices differs between ranks: {min(stated)} and {max(stated)}")
    return int(stated[0]) if stated else None


def _is_by_label(comm: Ranks, weights: Any, is_table: bool, default: Any) -> bool:
    """Collective. Beside an array of ids, a Series may also just hold a weight for each."""
    count = comm.allreduce(len(weights) if is_series(weights) else 0)
    if not is_series(weights) or is_table or default is not None:
        return bool(comm.allreduce(is_keyed(weights)))
    return bool(comm.allreduce(not weights.index.isin(np.arange(count)).all()))


def _require_ids_from_zero(draft: Draft) -> None:
    """Ids that start later, or are far apart, are more likely names than a count."""
    is_unused = np.diff(draft.csr.offsets) == 0
    is_unused[draft.built.looped] = False
    is_first_unused = draft.starts[draft.comm.rank] == 0 and is_unused[:1].any()
    unused = draft.comm.allreduce(int(is_unused.sum()))
    if draft.comm.allreduce(bool(is_first_unused)) or 2 * unused > draft.vertices:
        raise InputError(
            f"of the ids 0 to {draft.vertices - 1}, no edge has {draft.own.describe(is_unused)}. "
            "To leave those out pass columns=(1, 2) or a data frame; to keep them pass "
            "num_vertices or weights"
        )


def _numbered_graph(
    comm: Ranks, found: Ends, weights: Any, vertices: int | None, root: int | None, default: Any
) -> Draft:
    ids, starts = as_ids(found.pairs, "edges").ravel(), None
    is_weighted = comm.allreduce(weights is not None, op=MPI.LOR)
    is_counted = vertices is None and not is_weighted
    if is_weighted and (vertices is None or not comm.allreduce(is_keyed(weights))):
        weights = list(weights) if isinstance(weights, Iterator) else weights
        count = len(as_weights([] if weights is None else weights).values)
        starts = shares.running_totals(comm, count)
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
    ids = ids[2 * found.lone :]
    draft = Draft(
        comm, core.graph.from_edges(comm.handle(), ids, vertices, starts), reading=found.reading
    )
    if is_counted:
        draft.labels = draft.labels._replace(may_lack_some=True)
        _require_ids_from_zero(draft)
    return draft.weigh(weights, default)


def _content(comm: Ranks, edges: Any, choices: Choices) -> Draft | Ends:
    """Collective. Return a matrix's graph, or else the pairs."""
    frame = Frame(edges, choices.header)
    rows, is_chosen = frame.array, bool(choices.columns or choices.conditions)
    is_bare = rows is not None and not (frame.words or is_chosen or hasattr(rows, "mask"))
    is_plain = (
        is_bare
        and rows is not None
        and (not len(rows) or (frame.width == 2 and rows.dtype != bool))
    )
    if not comm.allreduce(not is_plain):
        return Ends(rows if rows is not None and len(rows) else _NO_PAIRS, 0, Reading("arrays"))
    table = TypedTable(comm, frame, "table")
    if matrix := find_matrix(table, choices):
        return read_matrix(table, matrix, choices)
    if not (table.is_frame or table.headings or is_chosen) and table.width != 2:
        raise InputError(
            f"they must have the shape (m, 2), not {(table.length, table.width)}; transpose it, or "
            "name two of its columns with columns=(1, 2), or pass an adjacency matrix to "
            "Graph.from_scipy, or sets to Graph.from_sets"
        )
    schema = schema_of_pairs(table, choices)
    pairs, lone, missing = table.pairs(schema)
    report_missing(comm, missing)
    if table.has_header and not table.length:
        shares.warn(comm, "the table has a header and no rows")
    is_table = table.is_frame or table.headings or is_chosen
    reading = reading_of(table, schema, choices) if is_table else Reading("arrays")
    return Ends(pairs, len(lone), reading, table.may_be_numbers(schema) if schema.parts > 1 else ())


def graph_from_edges(
    comm: Ranks,
    edges: Any,
    weights: Any,
    num_vertices: int | None,
    root: int | None,
    self_loops: str,
    table: dict[str, Any],
    listed: Any,
    default: Any,
) -> GraphData:
    """Collective. See Graph.from_edges."""
    if not contributes(comm, root, self_loops):
        edges = weights = num_vertices = listed = None
    shares.require_same(comm, **table)
    choices = Choices.of(**table, has_list=comm.allreduce(listed is not None, op=MPI.LOR))
    vertices = _vertex_count(comm, num_vertices)
    if choices.has_list and vertices is not None:
        raise InputError("give either vertices or num_vertices")
    with prefixed("edges: ", has_rows=True):
        content = _content(comm, edges, choices)
    if isinstance(content, Draft):
        if vertices not in (None, content.vertices):
            raise InputError(
                f"num_vertices is {vertices}, but the matrix has {content.vertices} rows"
            )
        return content.weigh(weights, default).finish(self_loops)
    default, is_table = checked_default(default), content.reading.columns is not None
    has_names = bool(content.parts) or comm.allreduce(
        any(isinstance(end, str | tuple) for end in content.pairs.flat[:2]), op=MPI.LOR
    )
    if has_names and vertices is not None:
        raise InputError("num_vertices needs integer ids; list all names with vertices=")
    are_mentioned = is_table and not comm.allreduce(weights is not None)
    are_mentioned |= _is_by_label(comm, weights, is_table, default)
    if choices.has_list or has_names or (vertices is None and are_mentioned):
        return _labelled_graph(comm, content, weights, listed, default).finish(self_loops)
    return _numbered_graph(comm, content, weights, vertices, root, default).finish(self_loops)
