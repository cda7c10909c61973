"""Arrays of which each rank holds a share. Every function that takes `comm` is collective."""

from __future__ import annotations

import itertools
import logging
import pickle
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks

Array: TypeAlias = NDArray[Any]
Ids: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


def warn(comm: Ranks, message: str) -> None:
    """Log a warning once. Unlike the rest, this does not communicate."""
    if comm.rank == 0:
        logging.getLogger("disredu").warning("%s", message)


def counted(count: int, one: str, many: str | None = None) -> str:
    """Return "1 edge" or "2 edges"."""
    return f"{count} {one if count == 1 else many or one + 's'}"


def first_of(comm: Ranks, value: Any) -> Any:
    """Return the value of the lowest rank whose value is not None, or else None."""
    rank = comm.allreduce(comm.size if value is None else comm.rank, op=MPI.MIN)
    return None if rank == comm.size else comm.bcast(value, root=rank)


def refuse_any(comm: Ranks, complaint: str | None) -> None:
    """Raise the first rank's complaint on all ranks, if any rank has one."""
    if (first := first_of(comm, complaint)) is not None:
        raise InputError(first)


def require_same(comm: Ranks, **options: object) -> None:
    """Refuse options that differ between ranks."""
    if comm.size == 1:
        return
    mine = {name: str(value) for name, value in options.items()}
    roots = comm.bcast(mine)
    differences = (
        f"{name} is {roots.get(name)} on rank 0 but {value} on rank {comm.rank}"
        for name, value in mine.items()
        if roots.get(name) != value
    )
    refuse_any(comm, next(differences, None))


def require_rank(comm: Ranks, root: object) -> None:
    """Refuse a `root` that is not the same rank everywhere."""
    require_same(comm, root=root)
    if not isinstance(root, int | np.integer) or not 0 <= root < comm.size:
        raise InputError(f"root must be a rank from 0 to {comm.size - 1}, not {root!r}")


def running_totals(comm: Ranks, count: int) -> list[int]:
    """Return where each rank's share starts, and the total."""
    return [0, *itertools.accumulate(comm.allgather(count))]


def _packed(items: Array) -> Array:
    if items.dtype.hasobject:
        return np.frombuffer(pickle.dumps(items) if len(items) else b"", np.uint8)
    return np.ascontiguousarray(items).view(np.uint8)


def _exchange(comm: Ranks, items: Array, cuts: Sequence[int] | Ids) -> Array:
    """Send the items between cuts r and r + 1 to rank r. The core agrees on a lack of memory."""
    held = comm.allgather(items.dtype)
    dtype = held[0] if len(set(held)) == 1 else np.result_type(*held)
    outgoing = [_packed(items[a:b].astype(dtype, copy=False)) for a, b in itertools.pairwise(cuts)]
    arrived = core.exchange(comm.handle(), outgoing)
    parts = [pickle.loads(part.data) if dtype.hasobject else part.view(dtype) for part in arrived]
    return np.concatenate([np.empty(0, dtype), *parts])


def reslice(comm: Ranks, items: Array, starts: list[int]) -> Array:
    """Cut the sequence that the ranks hold in order anew, at `starts`."""
    held = running_totals(comm, len(items))
    if held == starts:
        return items
    return _exchange(comm, items, np.clip(np.array(starts) - held[comm.rank], 0, len(items)))


def send_to_owners(comm: Ranks, starts: list[int], ids: Ids, *columns: Array) -> list[Array]:
    """Send rows to the owners of their ids. Returns local indices and the columns, sorted."""
    order = np.argsort(ids, kind="stable")
    rows = [column[order] for column in (ids, *columns)]
    if comm.size > 1:
        cuts = np.searchsorted(rows[0], starts)
        rows = [_exchange(comm, column, cuts) for column in rows]
        order = np.argsort(rows[0], kind="stable")
        rows = [column[order] for column in rows]
    return [rows[0] - starts[comm.rank], *rows[1:]]


def gather(comm: Ranks, items: Array, root: int) -> Array | None:
    """Return all shares joined on `root`, and None elsewhere."""
    if comm.size == 1:
        return items.copy()
    joined = _exchange(comm, items, [len(items) * (rank > root) for rank in range(comm.size + 1)])
    return joined if comm.rank == root else None
