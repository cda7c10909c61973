"""Makes a certificate within the time limit."""

from __future__ import annotations

from fractions import Fraction

from disredu.formats.answers.certificate_file import write_certificate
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
    comm = graph._ranks
    clock.reserve(_SECONDS_PER_VERTEX * graph.num_local_vertices)
    options = clock.limiting(core_options(callbacks.config))
    if graph._unlisted is None:
        lines, multipliers, paid, shift = core.solve.certify(
            comm.handle(), graph._csr, task.weights, options, callbacks, graph._groups
        )
    else:
        lines, multipliers, paid, shift = core.items.certify(
            comm.handle(), graph._unlisted.conflicts, task.core_weights, options, callbacks
        )
    unit = Fraction(graph.scale.numerator, graph.scale.denominator << shift)
    write_certificate(graph, path, unit, lines)
    return proved_bound(graph, task.problem, unit, int(total(comm, multipliers)), paid)
