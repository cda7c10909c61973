"""The file of a trace: a line with its version, one of JSON, and arrays of 64-bit integers."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from disredu.formats.files.parts import write_parts
from disredu.graph.distributed import DistributedGraph
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids

VERSION = 1
_CHUNK = 1 << 18
_MOST_HEADER_BYTES = 1 << 20
_DAMAGED = "the trace is damaged or cut short"


def _mixed(values: Array) -> Array:
    """SplitMix64's finaliser."""
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        values = (values ^ (values >> np.uint64(shift))) * np.uint64(factor)
    mixed: Array = values ^ (values >> np.uint64(31))
    return mixed


def _sum_of_pairs(places: Array, values: Array) -> int:
    """A sum, so that it does not depend on how the pairs are shared out."""
    keys = _mixed(places.astype(np.uint64) + np.uint64(1))
    return int(_mixed(keys ^ values.astype(np.uint64)).sum())


def _checksum(comm: Ranks, share: Array) -> int:
    first = shares.running_totals(comm, len(share))[comm.rank]
    parts = ((start, share[start : start + _CHUNK]) for start in range(0, len(share), _CHUNK))
    own = sum(_sum_of_pairs(np.arange(len(part)) + first + start, part) for start, part in parts)
    return int(comm.allreduce(own)) % 2**64


def identity_of(graph: DistributedGraph) -> dict[str, Any]:
    """Collective. Return what tells a graph from others, on any number of ranks."""
    offsets, neighbours, _ = graph.local_csr()
    edges = 0
    for start in range(0, len(neighbours), _CHUNK):
        ends = neighbours[start : start + _CHUNK]
        rows = np.searchsorted(offsets, np.arange(len(ends)) + start, side="right") - 1
        edges += _sum_of_pairs(rows + graph.first_vertex, ends)
    return {
        "vertices": graph.num_vertices,
        "edges": graph.num_edges,
        "edge_hash": graph._ranks.allreduce(edges) % 2**64,
        "weight_hash": _checksum(graph._ranks, graph._core_weights),
        "unit": [graph.scale.numerator, graph.scale.denominator],
    }


def _pieces(share: Array) -> Iterator[bytes]:
    for start in range(0, len(share), _CHUNK):
        yield share[start : start + _CHUNK].astype("<i8").tobytes()


def _text_checksum(header: dict[str, Any]) -> int:
    text = np.frombuffer(json.dumps(header).encode(), np.uint8)
    return _sum_of_pairs(np.arange(len(text)), text)


def write_trace(
    comm: Ranks, path: StrPath, facts: dict[str, Any], arrays: dict[str, Array]
) -> None:
    """Collective. Each rank passes its consecutive share of each array."""
    sections = {
        name: {"length": comm.allreduce(len(share)), "checksum": _checksum(comm, share)}
        for name, share in arrays.items()
    }
    header = facts | {"sections": sections}
    header["checksum"] = _text_checksum(header)
    text = f"disredu trace {VERSION}\n{json.dumps(header)}\n"
    parts = [iter([text.encode()] * (comm.rank == 0)), *map(_pieces, arrays.values())]
    write_parts(comm, path, parts, may_compress=False)


def _parse(title: bytes, line: bytes) -> dict[str, Any]:
    if not (match := re.fullmatch(rb"disredu trace (\d+)\n", title)):
        raise InputError("the file is not a trace of disredu")
    if int(match[1]) != VERSION:
        raise InputError(f"the trace has version {int(match[1])}; this disredu reads {VERSION}")
    try:
        facts: dict[str, Any] = dict(json.loads(line))
    except (ValueError, TypeError):
        raise InputError(_DAMAGED) from None
    if facts.pop("checksum", None) != _text_checksum(facts):
        raise InputError(_DAMAGED)
    return facts


class TraceFile:
    """A trace that every rank can read. All functions are collective.

    Attributes:
        facts: What was passed to `write_trace`.
    """

    def __init__(self, comm: Ranks, path: StrPath) -> None:
        self._comm, self._path = comm, path
        self._starts: dict[str, int] = {}
        with agreed(comm):
            try:
                with open(path, "rb") as file:
                    title, line = file.readline(64), file.readline(_MOST_HEADER_BYTES)
                    position, size = file.tell(), os.fstat(file.fileno()).st_size
            except OSError as error:
                raise InputError(f"cannot read it: {error.strerror}") from error
            self.facts = _parse(title, line)
            for name, section in self.facts["sections"].items():
                self._starts[name], position = position, position + 8 * section["length"]
            if position != size:
                raise InputError(_DAMAGED)

    def read(self, name: str, count: int | None = None) -> Ids:
        """Return this rank's share of an array: that many items, or by default an even share."""
        comm, section = self._comm, self.facts["sections"][name]
        if count is None:
            count = len(range(comm.rank, section["length"], comm.size))
        first = shares.running_totals(comm, count)[comm.rank]
        share = np.fromfile(self._path, "<i8", count, offset=self._starts[name] + 8 * first)
        if _checksum(comm, share) != section["checksum"]:
            raise InputError(_DAMAGED)
        return share.astype(np.int64, copy=False)

    def read_lists(self, name: str) -> tuple[Ids, Ids]:
        """Return the offsets and the items of an even share of lists, stored with their sizes."""
        offsets = np.concatenate(([0], np.cumsum(self.read(f"{name}_sizes"))))
        return offsets, self.read(name, int(offsets[-1]))
