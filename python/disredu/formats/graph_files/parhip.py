"""ParHIP's binary format."""

from __future__ import annotations

import bisect
import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from disredu.formats.assembly import Draft, build_rows
from disredu.formats.files import signatures
from disredu.formats.files.source import Source
from disredu.graph.distributed import DistributedGraph
from disredu.graph.reading import Reading
from disredu.graph.weights import Weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Array, Ids

_HEADER = struct.Struct("<3Q")
_NO_EDGE_WEIGHTS, _NO_VERTEX_WEIGHTS = 1, 2
_NARROW_OFFSETS, _NARROW_IDS, _NARROW_VERTEX_WEIGHTS, _NARROW_EDGE_WEIGHTS = 4, 8, 16, 32
_CHUNK = 1 << 18


@dataclass(frozen=True)
class _Section:
    start: int
    count: int
    dtype: np.dtype[Any]

    @property
    def end(self) -> int:
        return self.start + self.count * self.dtype.itemsize

    def read(self, file: BinaryIO, begin: int, end: int) -> Ids:
        items = np.empty(end - begin, np.int64)
        width = self.dtype.itemsize
        for done in range(0, len(items), _CHUNK):
            part = items[done : done + _CHUNK]
            raw = os.pread(file.fileno(), len(part) * width, self.start + (begin + done) * width)
            if len(raw) != len(part) * width:
                raise InputError("the file shrank while it was read")
            part[:] = np.frombuffer(raw, self.dtype)
        return items


def _sections(version: int, vertices: int, arcs: int) -> list[_Section]:
    """The offsets, the neighbours, the vertex weights and the edge weights."""
    sections: list[_Section] = []
    for count, kind, narrow in [
        (vertices + 1, "u", _NARROW_OFFSETS),
        (arcs, "u", _NARROW_IDS),
        (0 if version & _NO_VERTEX_WEIGHTS else vertices, "i", _NARROW_VERTEX_WEIGHTS),
        (0 if version & _NO_EDGE_WEIGHTS else arcs, "i", _NARROW_EDGE_WEIGHTS),
    ]:
        dtype = np.dtype(f"<{kind}{4 if version & narrow else 8}")
        sections.append(_Section(sections[-1].end if sections else _HEADER.size, count, dtype))
    return sections


def _own_vertices(source: Source, offsets: _Section, neighbours: _Section) -> tuple[int, int]:
    """This rank's range, so that all have about the same number of vertices plus arcs."""
    file, vertices = source.file, offsets.count - 1
    assert file is not None

    def load_below(vertex: int) -> int:
        position = int(offsets.read(file, vertex, vertex + 1)[0])
        return vertex + (position - neighbours.start) // neighbours.dtype.itemsize

    def start(rank: int) -> int:
        if rank in (0, source.comm.size):
            return vertices if rank else 0
        load = (vertices + neighbours.count) * rank // source.comm.size
        return bisect.bisect_left(range(vertices), load, key=load_below)

    return start(source.comm.rank), start(source.comm.rank + 1)


def _arc_offsets(positions: Ids, first: int, neighbours: _Section, vertices: int) -> Ids:
    arcs, misaligned = np.divmod(positions - neighbours.start, neighbours.dtype.itemsize)
    bad = (misaligned != 0) | (arcs < 0) | (arcs > neighbours.count)
    bad[1:] |= arcs[1:] < arcs[:-1]
    bad[0] |= first == 0 and arcs[0] != 0
    bad[-1] |= first + len(arcs) - 1 == vertices and arcs[-1] != neighbours.count
    if bad.any():
        raise InputError(
            f"the offset of vertex {first + int(bad.argmax())} is {positions[bad.argmax()]}, but "
            f"offsets must rise from byte {neighbours.start} to byte {neighbours.end}"
        )
    return arcs


def read_parhip(source: Source) -> Draft:
    """Collective."""
    if source.is_compressed:
        raise InputError("a ParHIP file is read in parts, so unpack it first")
    if len(source.head) < _HEADER.size or not signatures.is_parhip(source.head):
        raise InputError("the file does not start with a ParHIP header")
    if not source.is_shared:
        raise InputError("a ParHIP file must be in a place that every rank can read")
    version, vertices, arcs = _HEADER.unpack_from(source.head)
    offsets, neighbours, weights, rest = _sections(version, vertices, arcs)
    if rest.end != source.size:
        raise InputError(
            f"the header promises {vertices} vertices and {arcs} arcs in {rest.end} bytes, the "
            f"file has {source.size}"
        )
    core.graph.require_vertices_fit(vertices, source.comm.size)

    with agreed(source.comm):
        file = source.file
        assert file is not None
        first, last = _own_vertices(source, offsets, neighbours)
        rows = _arc_offsets(offsets.read(file, first, last + 1), first, neighbours, vertices)
        ids = neighbours.read(file, int(rows[0]), int(rows[-1]))
        share = weights.read(file, first, last) if weights.count else None
    draft = Draft(
        source.comm, build_rows(source.comm, rows - rows[0], ids), reading=Reading("parhip")
    )
    if share is not None:
        draft.weights = draft.own.resliced(Weights(share))
    return draft


def _as_words(items: Array, times: int = 1, plus: int = 0) -> Iterator[bytes]:
    for start in range(0, len(items), _CHUNK):
        yield (items[start : start + _CHUNK].astype("<i8") * times + plus).tobytes()


def parhip_parts(graph: DistributedGraph) -> list[Iterator[bytes]]:
    """Collective. Return this rank's share of each part of the file, all of it in 64 bits."""
    offsets, neighbours, weights = graph.local_csr()
    with agreed(graph._ranks):
        if weights.dtype != np.int64:
            if not ((weights == weights // 1) & (abs(weights) < 2**63)).all():
                raise InputError("ParHIP holds only 64-bit integer weights; write METIS instead")
            weights = weights.astype(np.int64)
    arcs = shares.running_totals(graph._ranks, len(neighbours))
    counts = (_NO_EDGE_WEIGHTS, graph.num_vertices, arcs[-1])
    start = _sections(*counts)[1].start
    header = _HEADER.pack(*counts) + struct.pack("<Q", start)
    return [
        iter([header] if graph._ranks.rank == 0 else []),
        _as_words(offsets[1:], times=8, plus=start + 8 * arcs[graph._ranks.rank]),
        _as_words(neighbours),
        _as_words(weights),
    ]
