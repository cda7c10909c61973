"""One file from the bytes of all ranks, whole or not at all.

Rank 0 alone writes it. An NFS client may widen a write to whole pages, so nodes that wrote adjacent
ranges would overwrite each other.
"""

from __future__ import annotations

import importlib
import itertools
import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import IO, Any

from disredu.formats.files.signatures import COMPRESSIONS
from disredu.runtime.atomic import Draft, StrPath, explained
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.signals import raise_deferred

# A rank keeps this much of its share in memory until its turn comes. More waits in a file.
_HELD_BYTES = 1 << 25
_COPIED_BYTES = 1 << 22


def _compressor(compression: str) -> Any:
    if compression == "gzip":
        # Its header has no name and no time, so equal contents give equal files.
        return zlib.compressobj(zlib.Z_BEST_COMPRESSION, wbits=16 + zlib.MAX_WBITS)
    return getattr(importlib.import_module(compression), f"{compression.upper()}Compressor")()


def _compressed(part: Iterator[bytes], compression: str) -> Iterator[bytes]:
    """Compressed shares may follow one another, in all three formats."""
    if (first := next(part, None)) is not None:
        compressor = _compressor(compression)
        yield from filter(None, map(compressor.compress, itertools.chain([first], part)))
        yield compressor.flush()


def _spooled(parts: list[Iterator[bytes]], spool: IO[bytes]) -> list[Iterator[bytes]]:
    """Make the parts now, while the other ranks make theirs."""

    def pieces(start: int, end: int) -> Iterator[bytes]:
        spool.seek(start)
        for done in range(start, end, _COPIED_BYTES):
            yield spool.read(min(_COPIED_BYTES, end - done))

    sizes = [sum(map(spool.write, part)) for part in parts]
    return list(itertools.starmap(pieces, itertools.pairwise([0, *itertools.accumulate(sizes)])))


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


def _collect(channel: Any, ranks: int, parts: list[Iterator[bytes]], draft: Draft) -> None:
    """Takes every piece whatever happens, so that no sender waits in vain."""

    def received(rank: int) -> Iterator[bytes]:
        return iter(lambda: channel.recv(source=rank), None)

    remote = [[received(rank) for rank in range(1, ranks)] for _ in parts]
    try:
        for own, others in zip(parts, remote, strict=True):
            for piece in itertools.chain(own, *others):
                raise_deferred()
                draft.write(piece)
    finally:
        for others in remote:
            for _ in itertools.chain(*others):
                pass


def write_parts(
    comm: Ranks, path: StrPath, parts: list[Iterator[bytes]], *, may_compress: bool = True
) -> None:
    """Collective. Write each part from all ranks in order, compressed if the extension says so."""
    if may_compress and (compression := COMPRESSIONS.get(os.path.splitext(path)[1].lower())):
        if comm.rank == 0:
            # Even an empty file needs the compressor's header.
            parts = [itertools.chain([b""], parts[0]), *parts[1:]]
        parts = [_compressed(part, compression) for part in parts]
    with ExitStack() as stack:
        with agreed(comm):
            draft = stack.enter_context(closing(Draft(path))) if comm.rank == 0 else None
        hidden = comm.bcast(draft and draft.hidden)
        with agreed(comm), explained(path):
            # A rank with no place for a spool makes its share when its turn comes.
            if comm.size > 1 and hidden and os.access(hidden.parent, os.W_OK):
                spool = stack.enter_context(
                    tempfile.SpooledTemporaryFile(_HELD_BYTES, dir=hidden.parent)
                )
                parts = _spooled(parts, spool)
        with comm.streaming() as channel, explained(path):
            if draft:
                _collect(channel, comm.size, parts, draft)
            else:
                _send(channel, parts)
        with agreed(comm):
            if draft:
                draft.publish()
