"""Output files. Ranks hand their parts to rank 0 in small pieces, and only it writes."""

from __future__ import annotations

import importlib
import os
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from disredu.formats.decoding import COMPRESSIONS
from disredu.formats.source import extension_of
from disredu.graph.distributed import DistributedGraph
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath, explained, replacing_together
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks
from disredu.runtime.signals import raise_deferred

_ITEMS_PER_PIECE = 1 << 17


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
        with explained(path), ExitStack() as stack:
            file = stack.enter_context(open(draft, "wb"))
            if compression:
                file = stack.enter_context(importlib.import_module(compression).open(file, "wb"))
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


def write_parts(
    comm: Ranks, path: StrPath, parts: list[Iterator[bytes]], *, may_compress: bool = True
) -> None:
    """Collective. Write each part from all ranks in order, compressed if the extension says so."""
    compression = COMPRESSIONS.get(os.path.splitext(path)[1].lower()) if may_compress else None
    with replacing_together(comm, path) as draft, comm.streaming() as channel:
        if comm.rank == 0:
            _collect(channel, comm.size, parts, path, draft, compression)
        else:
            _send(channel, parts)


def _spelled_weight(weight: float) -> str:
    """Whole floats get no decimal point, which most readers would refuse."""
    return str(weight).removesuffix(".0")


def _metis_pieces(graph: DistributedGraph) -> Iterator[bytes]:
    if graph._ranks.rank == 0:
        yield f"{graph.num_vertices} {graph.num_edges} 10\n".encode()
    offsets, _, weights = graph.local_csr()
    spell = _spelled_weight if weights.dtype.kind == "f" else str
    begin = 0
    while begin < len(weights):
        end = int(np.searchsorted(offsets, offsets[begin] + _ITEMS_PER_PIECE))
        end = min(end, begin + _ITEMS_PER_PIECE, len(weights))
        spelled = list(map(spell, weights[begin:end].tolist()))
        yield core.io.metis_lines(graph._csr, begin, end, spelled)
        begin = end


def write_graph(graph: DistributedGraph, path: StrPath, format: str | None) -> None:
    """Collective. See Graph.write."""
    comm = graph._ranks
    shares.require_same(comm, path=os.fspath(path), format=format)
    if format is None:
        format = "parhip" if extension_of(os.fspath(path)) in (".parhip", ".bgf") else "metis"
    if format.lower() not in ("metis", "parhip"):
        raise InputError(f"graphs are written as metis or parhip, not {format!r}")
    if graph._data.forbidden is not None:
        shares.warn(
            comm, f"{path}: self-loops are not written, so their vertices become selectable"
        )
    if format.lower() == "metis":
        write_parts(comm, path, [_metis_pieces(graph)])
    else:
        from disredu.formats.parhip import parhip_parts

        write_parts(comm, path, parhip_parts(graph))
