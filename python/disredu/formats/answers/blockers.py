"""For each vertex that a set leaves out, the chosen one that displaced it."""

from __future__ import annotations

from typing import Any

import numpy as np

from disredu.formats.answers.solutions import BLOCKERS_TITLE, row_of, solution_format
from disredu.formats.files.parts import write_parts
from disredu.graph.distributed import DistributedGraph
from disredu.runtime import shares
from disredu.runtime.atomic import StrPath
from disredu.runtime.mpi import core
from disredu.runtime.shares import Ids, Mask


def _ordering_keys(graph: DistributedGraph) -> Ids:
    """Integers in the order of the user's own weights, which the core's may have rounded."""
    weights = graph.weights
    if weights.dtype.kind == "i":
        return weights
    if weights.dtype.kind != "f":
        return graph._core_weights
    magnitudes = np.abs(weights).view(np.int64)
    return np.where(weights < 0, -magnitudes, magnitudes)


def blockers_of(graph: DistributedGraph, chosen: Mask, root: int) -> dict[Any, Any] | None:
    """Collective. See Result.blockers."""
    comm, keys = graph._ranks, _ordering_keys(graph)
    shares.require_rank(comm, root)
    conflicts = graph._csr if graph._unlisted is None else graph._unlisted.conflicts
    heaviest = core.around.heaviest_rivals(comm.handle(), conflicts, chosen, keys)
    own_names = graph._labels.names(graph.first_vertex, np.arange(len(chosen)))
    names, blockers, is_chosen = (
        shares.gather(comm, each, root) for each in (own_names, heaviest, chosen)
    )
    if names is None or blockers is None or is_chosen is None:
        return None
    named = [*names.tolist(), None]
    return {named[v]: named[blockers[v]] for v in np.flatnonzero(~is_chosen).tolist()}


def write_blockers(graph: DistributedGraph, chosen: Mask, path: StrPath) -> None:
    """Collective. A line has a vertex that is left out, a tab, and its blocker if it has one."""
    solution_format(graph, path, "ids")
    blockers, labels = blockers_of(graph, chosen, 0), graph._labels
    lines = (
        f"{row_of(labels, vertex)}\t{'' if blocker is None else row_of(labels, blocker)}\n"
        for vertex, blocker in (blockers or {}).items()
    )
    text = [] if blockers is None else [(f"{BLOCKERS_TITLE} 1\n" + "".join(lines)).encode()]
    write_parts(graph._ranks, path, [iter(text)])
