"""Makes a certificate within the time limit."""

from __future__ import annotations

from fractions import Fraction

from disredu.formats.certificate_file import _TITLE, VERSION
from disredu.formats.parts import write_parts
from disredu.graph.weights import total
from disredu.runtime.atomic import StrPath
from disredu.runtime.mpi import core
from disredu.solving.callbacks import Callbacks
from disredu.solving.certificates import proved_bound
from disredu.solving.options import core_options

# A guess at what `proved_bound` takes for each vertex. The core keeps the time for the file.
_SECONDS_PER_VERTEX = 0.3e-6


def certify(callbacks: Callbacks, path: StrPath) -> int | float:
    """Collective. See Solver.certify."""
    task, clock, graph = callbacks.task, callbacks.clock, callbacks.task.graph
    comm, groups = graph._ranks, graph._groups
    clock.reserve(_SECONDS_PER_VERTEX * graph.num_local_vertices)
    options = clock.limiting(core_options(callbacks.config))
    lines, multipliers, paid, shift = core.solve.certify(
        comm.handle(), graph._csr, task.weights, options, callbacks, groups
    )
    unit = Fraction(graph.scale.numerator, graph.scale.denominator << shift)
    header = f"{_TITLE} {VERSION}\nvertices {graph.num_vertices}\n"
    header += f"unit {unit.numerator}/{unit.denominator}\n"
    pieces = [header.encode(), lines] if comm.rank == 0 else [lines]
    write_parts(comm, path, [iter(pieces)], may_compress=False)
    return proved_bound(graph, task.problem, unit, int(total(comm, multipliers)), paid)
