"""Graph files, as METIS or ParHIP."""

from __future__ import annotations

import os
from collections.abc import Iterator

import numpy as np

from disredu.formats.files.parts import write_parts
from disredu.formats.files.source import extension_of
from disredu.graph.distributed import DistributedGraph
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core

_ITEMS_PER_PIECE = 1 << 17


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
        raise InputError(
            f"{path}: self-loops are not written, so their vertices would become selectable; make "
            'the graph with self_loops="ignore"'
        )
    # Listing the edges is collective, so it cannot wait for this rank's turn to write.
    graph.local_csr()
    if format.lower() == "metis":
        write_parts(comm, path, [_metis_pieces(graph)])
    else:
        from disredu.formats.graph_files.parhip import parhip_parts

        write_parts(comm, path, parhip_parts(graph))
