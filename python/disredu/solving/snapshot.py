"""A graph on one rank as plain arrays, so that a result can pass between processes."""

from __future__ import annotations

from typing import Any

import numpy as np

from disredu.formats.assembly import build_rows
from disredu.graph.distributed import GraphData
from disredu.io.graph import Graph
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks

_VERSION = 1


def snapshot_of(graph: Graph) -> dict[str, Any]:
    """Return what `graph_from` takes."""
    if graph._ranks.size > 1:
        raise TypeError(
            f"a result on {graph._ranks.size} ranks cannot be pickled; pass on its vertices() or "
            "its report, or solve with comm=MPI.COMM_SELF"
        )
    offsets, neighbours, _ = graph.local_csr()
    fields = graph._data._asdict() | {"core_weights": graph._core_weights}
    del fields["csr"], fields["ranks"]
    return {"version": _VERSION, "offsets": offsets, "neighbours": neighbours, "fields": fields}


def graph_from(snapshot: dict[str, Any]) -> Graph:
    """Return the graph, on this process alone."""
    if snapshot["version"] != _VERSION:
        raise ValueError("the result was pickled by a later disredu")
    ranks = Ranks(MPI.COMM_SELF)
    built = build_rows(ranks, snapshot["offsets"], snapshot["neighbours"].astype(np.int64))
    return Graph(GraphData(built.take_csr(), ranks, **snapshot["fields"]))
