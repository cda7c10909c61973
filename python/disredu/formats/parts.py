"""One file from the bytes of all ranks, whole or not at all."""

from __future__ import annotations

import importlib
import itertools
import os
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from pathlib import Path
from typing import IO, Any

import numpy as np

from disredu.formats.decoding import COMPRESSIONS
from disredu.runtime.atomic import StrPath, explained, replacing_together
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.signals import raise_deferred

# A rank keeps this much of its share in memory until it knows its place. More waits in a file.
_HELD_BYTES = 1 << 25
_COPIED_BYTES = 1 << 22


def _packing(file: IO[bytes], compression: str | None) -> AbstractContextManager[Any]:
    if compression is None:
        return nullcontext(file)
    packer: AbstractContextManager[Any] = importlib.import_module(compression).open(file, "wb")
    return packer


def _send(channel: Any, parts: list[Iterator[bytes]]) -> None:
    """Ends every part whatever happens, so that rank 0 never waits in vain."""
    ended = 0
    try:
        for part in parts:
            for piece in part:
                channel.ssend(piece, dest=0)
            channel.send(None, dest=0)
            ended += 1
    finally:
        for _ in range(len(parts) - ended):
            channel.send(None, dest=0)


def _collect(
    channel: Any,
    ranks: int,
    parts: list[Iterator[bytes]],
    path: StrPath,
    draft: StrPath,
    compression: str | None,
) -> None:
    """Takes every piece whatever happens, so that no sender waits in vain."""

    def received(rank: int) -> Iterator[bytes]:
        return iter(lambda: channel.recv(source=rank), None)

    remote = [[received(rank) for rank in range(1, ranks)] for _ in parts]
    try:
        with explained(path), open(draft, "wb") as plain, _packing(plain, compression) as file:
            for own, others in zip(parts, remote, strict=True):
                for share in (own, *others):
                    for piece in share:
                        raise_deferred()
                        file.write(piece)
    finally:
        for others in remote:
            for share in others:
                for _ in share:
                    pass


def _spool(part: Iterator[bytes], spool: IO[bytes], compression: str | None) -> int:
    """Return the bytes added. Compressed shares may follow one another, in all three formats."""
    start = spool.tell()
    if (first := next(part, None)) is not None:
        with _packing(spool, compression) as file:
            for piece in itertools.chain([first], part):
                file.write(piece)
    return spool.tell() - start


def _place(spool: IO[bytes], draft: Path, starts: list[int], sizes: list[int]) -> None:
    spool.seek(0)
    with draft.open("r+b") as file:
        for start, size in zip(starts, sizes, strict=True):
            file.seek(start)
            for done in range(0, size, _COPIED_BYTES):
                file.write(spool.read(min(_COPIED_BYTES, size - done)))
        file.flush()
        os.fsync(file.fileno())


def _write_side_by_side(
    comm: Ranks, parts: list[Iterator[bytes]], path: StrPath, draft: Path, compression: str | None
) -> None:
    if comm.rank == 0:
        # Even an empty file needs the compressor's header.
        parts = [itertools.chain([b""], parts[0]), *parts[1:]]
    with ExitStack() as stack:
        with agreed(comm), explained(path):
            spool = stack.enter_context(
                tempfile.SpooledTemporaryFile(_HELD_BYTES, dir=os.fspath(draft.parent))
            )
            own = [_spool(part, spool, compression) for part in parts]
        sizes = np.array(comm.allgather(own)).T
        starts = np.cumsum(sizes).reshape(sizes.shape) - sizes
        with agreed(comm), explained(path):
            _place(spool, draft, starts[:, comm.rank].tolist(), own)


def write_parts(
    comm: Ranks, path: StrPath, parts: list[Iterator[bytes]], *, may_compress: bool = True
) -> None:
    """Collective. Write each part from all ranks in order, compressed if the extension says so.

    Each rank writes its own share. Rank 0 writes all to a pipe, or where not every rank can.
    """
    compression = COMPRESSIONS.get(os.path.splitext(path)[1].lower()) if may_compress else None
    with replacing_together(comm, path) as draft:
        # Only a draft has a name that no other file shares.
        can_write = draft != Path(path) and os.access(draft, os.R_OK | os.W_OK)
        if comm.size > 1 and comm.allreduce(can_write, op=MPI.LAND):
            _write_side_by_side(comm, parts, path, draft, compression)
            return
        with comm.streaming() as channel:
            if comm.rank == 0:
                _collect(channel, comm.size, parts, path, draft, compression)
            else:
                _send(channel, parts)
