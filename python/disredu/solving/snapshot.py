"""A graph on one rank as plain arrays, so that a result can pass between processes."""

from __future__ import annotations

from typing import Any

import numpy as np

from disredu.formats.assembly import build_rows
from disredu.graph.distributed import GraphData
from disredu.graph.items import Description, Items
from disredu.io.graph import Graph
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks

# In version 1 the fields had `sets` beside the edges. Since 2, `items` stand in for the edges.
# Since 3 they may have traits. Since 4 their radius may be `Radii`, and there is a `sketch`.
_VERSION = 4


def snapshot_of(graph: Graph) -> dict[str, Any]:
    """Return what `graph_from` takes."""
    if graph._ranks.size > 1:
        raise TypeError(
            f"a result on {graph._ranks.size} ranks cannot be pickled; pass on its vertices() or "
            "its report, or solve with comm=MPI.COMM_SELF"
        )
    fields = graph._data._asdict() | {"core_weights": graph._core_weights}
    del fields["csr"], fields["ranks"], fields["items"], fields["vectors"]
    snapshot = {"version": _VERSION, "fields": fields}
    if graph._data.items is not None:
        return snapshot | {"items": tuple(graph._data.items.description())}
    offsets, neighbours, _ = graph.local_csr()
    return snapshot | {"offsets": offsets, "neighbours": neighbours}


def graph_from(snapshot: dict[str, Any]) -> Graph:
    """Return the graph, on this process alone."""
    if snapshot["version"] > _VERSION:
        raise ValueError("the result was pickled by a later disredu")
    ranks, fields, described = Ranks(MPI.COMM_SELF), dict(snapshot["fields"]), snapshot.get("items")
    if (sets := fields.pop("sets", None)) is not None:
        described = np.empty((len(sets.offsets) - 1, 0)), None, sets.offsets, sets.elements
    if described is None:
        built = build_rows(ranks, snapshot["offsets"], snapshot["neighbours"].astype(np.int64))
    else:
        fields["items"] = Items(ranks, Description(*described))
        built = fields["items"].first_rows()
    return Graph(GraphData(built.take_csr(), ranks, **fields))
