"""The sets and per-vertex arrays that callers pass. The public ones are collective."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from disredu.formats.answers.solutions import read_blocks, read_vertices
from disredu.formats.roles.weights import own_share, vertices_of
from disredu.graph.labels import IdsFromZero, quoted
from disredu.graph.weights import Weights
from disredu.io.graph import Graph
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import (
    Array,
    Mask,
    first_of,
    refuse_any,
    require_rank,
    reslice,
    send_to_owners,
    warn,
)

# Integer programming solvers return their zeros and ones to within about this.
_MASK_TOLERANCE = 1e-5


def first_vertex_of(graph: Graph, mask: Mask) -> int | None:
    """Return the lowest global id in a mask."""
    own = graph.first_vertex + int(mask.argmax()) if mask.any() else None
    lowest: int | None = first_of(graph._ranks, own)
    return lowest


def _numbers(values: object, count: int, what: str, owner: str) -> Array:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{what} is not an array: {error}") from error
    if array.dtype.kind not in "biuf" or array.ndim != 1:
        raise InputError(f"{what} must be a flat array with one number for each vertex")
    if len(array) != count:
        raise InputError(f"{what} has {len(array)} entries, but {owner} has {count} vertices")
    return array


def _local_share(graph: Graph, values: object, what: str, root: int | None) -> Array:
    comm = graph._ranks
    given = values if root in (None, comm.rank) else None
    if (values := vertices_of(graph).in_order(given, what)) is not given:
        root = None
    if root is None:
        with agreed(comm):
            return _numbers(values, graph.num_local_vertices, what, f"rank {comm.rank}")
    require_rank(comm, root)
    whole: Array = np.zeros(0, np.bool_)
    with agreed(comm):
        if comm.rank == root:
            whole = _numbers(values, graph.num_vertices, what, "the graph")
    return reslice(comm, whole, graph._starts)


def _require(graph: Graph, array: Array, valid: Mask, rule: str) -> None:
    if not valid.all():
        index = int(valid.argmin())
        raise InputError(f"{rule}, but entry {graph.first_vertex + index} is {array[index]}")


def to_mask(graph: Graph, values: ArrayLike | None, what: str, root: int | None = None) -> Mask:
    """Return this rank's mask from its own zeros and ones, or from `root`'s for all."""
    array = _local_share(graph, values, what, root)
    with agreed(graph._ranks):
        if array.dtype == np.bool_:
            return np.ascontiguousarray(array)
        mask: Mask = array > 0.5
        valid = np.abs(array - mask) <= _MASK_TOLERANCE
        _require(graph, array, valid, f"{what} must hold only 0 and 1")
        return mask


def to_blocks(graph: Graph, values: ArrayLike | StrPath, threads: int | str) -> NDArray[np.int32]:
    """Return the rank that shall work on each of this rank's vertices."""
    if isinstance(threads, str) and graph._ranks.size == 1:
        raise InputError('blocks name the threads, so they need a number of threads, not "auto"')
    given = read_blocks(graph, values) if isinstance(values, str | os.PathLike) else values
    array = _local_share(graph, given, "blocks", None)
    ranks = graph._ranks.size * (1 if isinstance(threads, str) else threads)
    with agreed(graph._ranks):
        valid = (array >= 0) & (array < ranks) & (array == np.floor(array))
        _require(graph, array, valid, f"on {ranks} ranks, blocks must be numbered 0 to {ranks - 1}")
        return array.astype(np.int32)


def _find_objects(graph: Graph, wanted: list[Any]) -> tuple[Mask, list[Any]]:
    comm = graph._ranks
    try:
        wanted = list(dict.fromkeys(itertools.chain(*comm.allgather(wanted))))
    except TypeError as error:
        raise InputError(f"a vertex must be hashable: {error}") from error
    places = {label: i for i, label in enumerate(graph.labels.tolist())}
    mask = np.zeros(graph.num_local_vertices, bool)
    is_found = np.array([each in places for each in wanted], bool)
    mask[[places[each] for each in itertools.compress(wanted, is_found)]] = True
    return mask, list(itertools.compress(wanted, comm.allreduce(is_found.astype(int)) == 0))


def _is_id(vertex: Any) -> bool:
    is_number = isinstance(vertex, int | float | np.number) and not isinstance(vertex, bool)
    return bool(is_number and vertex % 1 == 0 and abs(vertex) < 2**63)


def _find_numbers(graph: Graph, wanted: list[Any]) -> tuple[Mask, list[Any]]:
    comm = graph._ranks
    are_ids = set(map(type, wanted)) == {int} and max(map(abs, wanted)) < 2**63
    is_id = np.ones(len(wanted), bool) if are_ids else np.fromiter(map(_is_id, wanted), bool)
    keys = core.io.Keys.of_integers(np.array(list(itertools.compress(wanted, is_id)), np.int64))
    ids = np.full(len(wanted), -1)
    ids[is_id] = graph._labels.find(comm, graph.num_vertices, keys)
    mask = np.zeros(graph.num_local_vertices, bool)
    mask[send_to_owners(comm, graph._starts, ids[ids >= 0])[0]] = True
    return mask, list(itertools.compress(wanted, ids < 0))


def _holds_truths(given: Any) -> bool:
    return hasattr(given, "__array__") and np.ndim(given) == 1 and np.asarray(given).dtype == bool


def listed_vertices(graph: Graph, vertices: Any, what: str, is_stale: bool = False) -> Mask:
    """Return this rank's mask of the vertices that any rank lists, as the input names them.

    They may also be in a file, or be this rank's array of bools. A list that `is_stale` may name
    vertices that are gone.
    """
    comm, labels = graph._ranks, graph._labels.values
    path = os.fspath(vertices) if isinstance(vertices, str | os.PathLike) else None
    if (path := first_of(comm, path)) is not None:
        return read_vertices(graph, path, "ids")[0]
    if comm.allreduce(_holds_truths(vertices)):
        is_own = not comm.allreduce(vertices is None or len(vertices) != graph.num_local_vertices)
        return to_mask(graph, vertices, what, None if is_own else 0)
    if isinstance(vertices, Mapping) or hasattr(vertices, "columns"):
        raise InputError(f"{what} must list vertices, as result.vertices() or a frame's index does")
    if vertices is not None and not isinstance(vertices, Iterable):
        raise InputError(f"{what} must list vertices, as in [{quoted(vertices)}]")
    if isinstance(vertices, IdsFromZero) and labels is None:
        vertices = vertices + (graph._labels.base or 0)
    vertices = vertices.tolist() if isinstance(vertices, np.ndarray) else vertices
    wanted = [] if vertices is None else list(vertices)
    has_objects = comm.allreduce(labels is not None and labels.dtype == object)
    mask, unknown = (_find_objects if has_objects else _find_numbers)(graph, wanted)
    if is_stale:
        if (gone := first_of(comm, unknown[:1] or None)) is not None:
            warn(comm, f"{what}: skipped vertices that the graph lacks, such as {quoted(gone[0])}")
    elif unknown:
        known = graph._labels.hint
        if (base := graph._labels.base) is not None:
            known += f"; the input names them {base} to {base + graph.num_vertices - 1}"
        raise InputError(f"{what}: the graph has no vertex {quoted(unknown[0])}{known}")
    return mask


def _is_mask(solution: Any, fits: bool) -> bool:
    """A list of vertices holds no bool or fraction, and no more than one 0 and one 1."""
    if isinstance(solution, IdsFromZero):
        return False
    is_flat = isinstance(solution, list | tuple) and all(map(np.isscalar, solution))
    if not is_flat and not hasattr(solution, "__array__"):
        return False
    values = np.asarray(solution)
    if values.dtype.kind not in "iuf":
        return values.dtype.kind == "b"
    is_binary = bool(np.isin(values, (0, 1)).all())
    return bool((values % 1).any()) or (is_binary and (len(values) > 2 or fits))


def _stale_mask(graph: Graph, values: Any, what: str) -> Mask:
    """It may lack the last vertices, and be cut into other shares or be whole on rank 0."""
    comm = graph._ranks
    share = np.asarray([] if values is None else values)
    if comm.allreduce(len(share)) > graph.num_vertices:
        share = share[: len(share) * (comm.rank == 0)]
    if (count := comm.allreduce(len(share))) > graph.num_vertices:
        raise InputError(
            f"{what} has {count} entries, but the graph has {graph.num_vertices} vertices; to say "
            "which are gone, list the chosen ones"
        )
    share = reslice(comm, share, graph._starts)
    return to_mask(graph, np.pad(share, (0, graph.num_local_vertices - len(share))), what)


def _refuse_both_readings(graph: Graph, given: Any, what: str) -> None:
    """[0, 1] is a mask of two vertices, and also what a result gives if it holds both."""
    comm = graph._ranks
    own = graph._labels.names(graph.first_vertex, np.arange(graph.num_local_vertices)).tolist()
    names = list(itertools.chain(*comm.allgather(own)))
    is_listed = given is not None and np.asarray(given).dtype.kind == "i" and list(given) == names
    if comm.allreduce(is_listed and 0 in names):
        raise InputError(f"{what} may be a mask or list the vertices; pass bools, or a set")


def answer_mask(
    graph: Graph,
    given: Any,
    what: str,
    is_cover: bool,
    root: int | None = None,
    may_be_whole: bool = False,
    *,
    is_stale: bool = False,
) -> Mask:
    """Return this rank's mask from a file, a mask, or vertices as the input names them.

    Only `root` passes it, if that is set. A mask that `may_be_whole` is rank 0's for all vertices,
    unless each rank's fits its share. One that `is_stale` is for an earlier state of the graph.
    """
    comm = graph._ranks
    if isinstance(given, str | os.PathLike):
        listed, lists_cover = read_vertices(graph, given, None, is_stale)
        return ~listed if lists_cover and not is_cover else listed
    if root is not None:
        require_rank(comm, root)
    given = given if root in (None, comm.rank) else None
    # An empty share may be of either kind.
    is_empty = given is None or (hasattr(given, "__len__") and len(given) == 0)
    length = len(given) if hasattr(given, "__len__") else 0
    misfits = comm.allreduce(length != graph.num_local_vertices or given is None)
    fits = not comm.allreduce(length != graph.num_local_vertices) or length == graph.num_vertices
    is_mask = not is_empty and _is_mask(given, fits)
    if comm.allreduce(not is_mask and not is_empty) or not comm.allreduce(is_mask):
        return listed_vertices(graph, given, what, is_stale)
    if graph.num_vertices <= 2:
        _refuse_both_readings(graph, given, what)
    if is_stale:
        return _stale_mask(graph, vertices_of(graph).in_order(given, what, default=False), what)
    return to_mask(graph, given, what, 0 if root is None and may_be_whole and misfits else root)


def to_values(graph: Graph, given: Any, what: str) -> Weights:
    """Return a finite number for each of this rank's vertices, from any form that weights have."""
    values = own_share(graph, given, what)
    wrong = np.flatnonzero(~np.isfinite(values.values)) if values.values.dtype.kind == "f" else ()
    name = vertices_of(graph).name
    complaints = (f"{what}: vertex {name(int(i))} has {values.values[i]}" for i in wrong)
    refuse_any(graph._ranks, next(complaints, None))
    return values
