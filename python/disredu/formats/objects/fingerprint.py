"""Whose input counts, and a cheap way to notice that two ranks were given different objects."""

from __future__ import annotations

import itertools
import os
import zlib
from collections.abc import Iterable, Mapping, Sized
from typing import Any

import numpy as np

from disredu.formats.assembly import require_loop_policy
from disredu.formats.tables.frames import Frame, is_frame
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks

_MOST_ITEMS, _MOST_COLUMNS = 100_000, 16


def _spelled(item: Any) -> str:
    """What is the same in every process; the address in a default repr is not."""
    if isinstance(item, tuple | list):
        return str(list(map(_spelled, item)))
    if isinstance(item, set | frozenset):
        return str(sorted(map(_spelled, item)))
    return str(item) if isinstance(item, str | int | float | np.generic) else ""


def _of_items(items: Iterable[Any]) -> int:
    """In any order, as that of a set of strings differs between processes."""
    return sum(zlib.crc32(_spelled(item).encode(errors="replace")) for item in items)


def fingerprint(x: Any) -> object:
    """Return a value that is equal for equal inputs, and mostly differs for others."""
    if isinstance(x, str | os.PathLike):
        return os.path.abspath(x)
    for method in "get_edgelist", "edge_list":  # igraph, rustworkx
        if hasattr(type(x), method):
            return fingerprint(np.array(getattr(x, method)()))
    if hasattr(x, "adj") and hasattr(x, "nodes"):
        is_small = len(x) + x.number_of_edges() <= _MOST_ITEMS
        edges = (sorted(map(_spelled, edge)) for edge in x.edges())
        parts = itertools.chain(x.nodes(data="weight"), edges)
        return len(x), x.number_of_edges(), is_small and _of_items(parts)
    if hasattr(x, "tocoo"):
        entries = x.tocoo()
        return x.shape, fingerprint(entries.row), fingerprint(entries.col)
    if is_frame(x) and hasattr(x, "shape"):  # its columns may have no type in common
        frame = Frame(x)
        columns = (frame.column(i, _MOST_ITEMS) for i in range(min(frame.width, _MOST_COLUMNS)))
        return x.shape, [fingerprint(column.values) for column in columns]
    if hasattr(x, "__array__"):
        array = np.asarray(x)
        if array.dtype.hasobject:
            return array.shape, _of_items(enumerate(array.flat[:_MOST_ITEMS]))
        return array.shape, zlib.crc32(array.tobytes())
    # An iterator can be read only once.
    if not isinstance(x, Sized) or not isinstance(x, Iterable):
        return type(x).__name__
    if isinstance(x, list | tuple):
        return len(x), _of_items(enumerate(x[:_MOST_ITEMS]))
    return len(x), len(x) <= _MOST_ITEMS and _of_items(x.items() if isinstance(x, Mapping) else x)


def contributes(comm: Ranks, root: int | None, self_loops: str) -> bool:
    """Collective. Check the options of every constructor; tell whether this rank's input counts."""
    require_loop_policy(comm, self_loops)
    shares.require_same(comm, root=root)
    if root is not None:
        shares.require_rank(comm, root)
    return root in (None, comm.rank)


def require_alike(comm: Ranks, x: object, weights: object, root: int, for_shares: str) -> None:
    """Collective. Refuse it if a rank has passed something, and not what the root has."""
    if comm.size == 1:
        return
    is_absent = x is None or (isinstance(x, list | tuple | np.ndarray) and not len(x))
    mine = None if is_absent else (fingerprint(x), weights is not None and fingerprint(weights))
    roots = comm.bcast(mine, root) or (None, None)
    differs = mine is not None and (mine[0] != roots[0] or mine[1] not in (False, roots[1]))
    if (rank := shares.first_of(comm, comm.rank if differs else None)) is not None:
        raise InputError(
            f"rank {rank} passed another graph than rank {root}. If only that one counts, pass "
            f"None on the others. For a graph on each rank pass comm=MPI.COMM_SELF; for shares of "
            f"one, use {for_shares}"
        )
