"""Checks on the per-vertex arrays that callers pass. The public ones are collective."""

from __future__ import annotations

import os

import numpy as np
from numpy.typing import ArrayLike, NDArray

from disredu.io import read_blocks, read_solution
from disredu.io.graph import Graph
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Array, Mask, require_rank, reslice

# Integer programming solvers return their zeros and ones to within about this.
_MASK_TOLERANCE = 1e-5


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


def to_mask(
    graph: Graph, values: ArrayLike | StrPath | None, what: str, root: int | None = None
) -> Mask:
    """Return this rank's mask from its own zeros and ones, `root`'s for all, or a solution file."""
    if isinstance(values, str | os.PathLike):
        return read_solution(graph, values)
    array = _local_share(graph, values, what, root)
    with agreed(graph._ranks):
        if array.dtype == np.bool_:
            return np.ascontiguousarray(array)
        mask: Mask = array > 0.5
        valid = np.abs(array - mask) <= _MASK_TOLERANCE
        _require(graph, array, valid, f"{what} must hold only 0 and 1")
        return mask


def to_blocks(graph: Graph, values: ArrayLike | StrPath) -> NDArray[np.int32]:
    """Return the rank that shall work on each of this rank's vertices."""
    given = read_blocks(graph, values) if isinstance(values, str | os.PathLike) else values
    array = _local_share(graph, given, "blocks", None)
    ranks = graph._ranks.size
    with agreed(graph._ranks):
        valid = (array >= 0) & (array < ranks) & (array == np.floor(array))
        _require(graph, array, valid, f"on {ranks} ranks, blocks must be numbered 0 to {ranks - 1}")
        return array.astype(np.int32)
