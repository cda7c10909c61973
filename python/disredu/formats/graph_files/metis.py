"""METIS files: a header, then one line of neighbours for each vertex."""

from __future__ import annotations

import re
from typing import NamedTuple

from disredu.formats.assembly import Draft
from disredu.formats.files.source import Line, Source
from disredu.graph.labels import Labels
from disredu.graph.reading import Reading
from disredu.graph.weights import Weights
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import counted

_HEADER = rb"\s*(\d{1,18})\s+(\d{1,18})(?:\s+0*([01]{1,3})(?:\s+(\d{1,9}))?)?\s*(?:%.*)?"
_USUAL_COMPRESSION = 4


class Header(NamedTuple):
    """The line `n m [fmt [ncon]]`."""

    vertices: int
    edges: int
    has_sizes: bool
    weights_per_vertex: int
    has_edge_weights: bool

    def degree(self, fields: int) -> float:
        """Return the number of neighbours on a line with that many fields."""
        return (fields - self.has_sizes - self.weights_per_vertex) / (1 + self.has_edge_weights)


def parse_header(line: Line) -> Header | None:
    """Return the header, or None if the line is not one."""
    if not (match := re.fullmatch(_HEADER, line.text)):
        return None
    sizes, weights, edge_weights = (digit == ord("1") for digit in (match[3] or b"").zfill(3))
    constraints = int(match[4] or 0)
    if constraints > 1 and not weights:
        return None
    return Header(int(match[1]), int(match[2]), sizes, weights * max(constraints, 1), edge_weights)


def _check_edge_count(source: Source, header: Header, draft: Draft) -> None:
    built = draft.built
    arcs = source.comm.allreduce(draft.csr.arcs)
    listed = arcs - built.one_way + built.repeats + built.loops
    # Writers differ in whether they count loops, repeats and both directions.
    fitting = {arcs // 2, arcs // 2 + built.loops, arcs}
    fitting |= {(listed + loops) // 2 for loops in (-built.loops, 0, built.loops)}
    if header.edges in fitting:
        return
    mismatch = f"the header promises {counted(header.edges, 'edge')}, the file has {arcs // 2}"
    unannounced = {2 * header.edges + header.vertices: "vertex", 4 * header.edges: "edge"}
    if listed in unannounced and (built.one_way or built.loops or built.repeats):
        raise InputError(
            f"{mismatch}; the lines seem to hold {unannounced[listed]} weights that the header's "
            "third number does not announce"
        )
    source.warn(mismatch)


def read_metis(source: Source) -> Draft:
    """Collective."""
    comm, line = source.comm, source.rows[0]
    if (header := parse_header(line)) is None:
        raise line.refuse(f"expected the METIS header 'n m [fmt [ncon]]', but found {line.shown()}")
    try:
        core.graph.require_vertices_fit(header.vertices, comm.size)
    except InputError as error:
        raise line.refuse(f"the header's {error}") from None

    def share(promised: int, bytes_each: int) -> int:
        """Room is reserved on the header's word only as far as the file's length bears it out."""
        length = source.size * (_USUAL_COMPRESSION if source.is_compressed else 1)
        return min(promised, length // bytes_each) * 9 // (8 * comm.size)

    with agreed(comm):
        parser = core.io.MetisParser(
            header.vertices,
            header.has_sizes,
            header.weights_per_vertex,
            header.has_edge_weights,
            line.number,
            share(header.vertices, bytes_each=8),
            share(2 * header.edges, bytes_each=2),
        )
    source.feed(parser, line.end)
    built, numbers, blank_vertices = parser.finish(comm.handle())
    draft = Draft(comm, built, Labels(base=1), reading=Reading("metis"))
    _check_edge_count(source, header, draft)
    if header.weights_per_vertex:
        draft.weights = draft.own.resliced(Weights(*numbers))
    if header.weights_per_vertex > 1:
        source.warn(f"each vertex has {header.weights_per_vertex} weights; using the first")
    if blank_vertices:
        raise InputError(
            f"{counted(blank_vertices, 'line is', 'lines are')} blank, but the header announces a "
            "weight for each vertex"
        )
    return draft
