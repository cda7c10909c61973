"""Checks a certificate of a bound, in exact fractions. It uses none of the core's bounds.

An independent set has at most one vertex of a clique. So if each clique pays its multiplier towards
the weight of each member, no set weighs more than the multipliers plus all that is left unpaid.
"""

from __future__ import annotations

import math
import os
from fractions import Fraction
from typing import Any

import numpy as np

from disredu.formats.answers.certificate_file import read_certificate
from disredu.formats.files.source import prefixed
from disredu.graph.labels import quoted
from disredu.io.graph import Graph
from disredu.io.loading import as_graph
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, require_same
from disredu.runtime.words import choose
from disredu.solving.clique_checks import clique_check
from disredu.solving.combinations import require_combinable
from disredu.solving.config import PROBLEMS
from disredu.solving.task import Task, given_anywhere

_VERTICES_PER_BATCH = 1 << 16


class FalseCertificateError(InputError):
    """A certificate that is well formed, but lists something that is no clique of the graph."""


def _payments(graph: Graph, path: StrPath) -> tuple[Fraction, int, Array]:
    """Return the unit, the sum of the multipliers, and what each local vertex is paid."""
    comm, first = graph._ranks, graph.first_vertex
    check = clique_check(graph)
    unit, batches = read_certificate(comm, path, graph.num_vertices)
    paid, total = [0] * graph.num_local_vertices, 0
    for cliques in batches:
        if faults := list(filter(None, comm.allgather(check(cliques)))):
            line, *pair = min(faults)
            one, other = (quoted(graph.name_of(vertex)) for vertex in pair)
            raise FalseCertificateError(
                f"line {line} is no clique: {one} and {other} are not adjacent"
            )
        for _, multiplier, members in cliques:
            total += multiplier
            for v in (member - first for member in members if 0 <= member - first < len(paid)):
                paid[v] += multiplier
    return unit, total, np.array(paid, object)


def _over_one_denominator(weights: Array) -> tuple[Array, int]:
    """Return Python's integers, which cannot overflow."""
    if weights.dtype.kind != "f":
        return weights.astype(object), 1
    mantissas, exponents = np.frexp(weights)
    lowest = int(exponents.min(initial=0))
    digits = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
    return digits << (exponents - lowest).astype(object), 1 << (53 - lowest)


def proved_bound(task: Task, unit: Fraction, total: int, paid: Array) -> int | float:
    """Collective. Return what true cliques prove, whose multipliers sum to `total` units."""
    graph, is_open = task.graph, task.undecided()
    if task.inside is not None:
        is_open &= ~task.has_rival(task.inside)
    own = Fraction(0)
    for start in range(0, len(paid), _VERTICES_PER_BATCH):
        batch = slice(start, start + _VERTICES_PER_BATCH)
        weights, denominator = _over_one_denominator(graph.weights[batch])
        payments = paid[batch].astype(object) * (unit.numerator * denominator)
        unpaid = weights * unit.denominator - payments
        own += Fraction(unpaid[(unpaid > 0) & is_open[batch]].sum(), unit.denominator * denominator)
        if task.inside is not None:
            own += Fraction(weights[task.inside[batch]].sum(), denominator)
        if task.is_cover:
            own -= Fraction(weights.sum(), denominator)
    bound = total * unit + graph._ranks.allreduce(own)
    rounded = math.floor(bound) if graph.scale.integral else _rounded_up(bound)
    return -rounded if task.is_cover else rounded


def _rounded_up(value: Fraction) -> float:
    try:
        return math.nextafter(float(value), math.inf) if float(value) < value else float(value)
    except OverflowError:
        return math.inf


def verify_certificate(
    graph: Any,
    path: StrPath,
    *,
    problem: str = "independent_set",
    weights: Any = None,
    include: Any = None,
    exclude: Any = None,
    existing: Any = None,
    comm: MPI.Comm | None = None,
    **reading: Any,
) -> int | float:
    """Collective. Return the upper bound that a certificate proves, or for a cover the lower one.

    `graph` is anything that `solve` takes. A file that proves nothing raises `InputError`.

    `path` is the certificate. The other arguments are as in `solve`. The bound is true for any
    forced vertices, and lowest for those that the certificate was made with.

    >>> Solver().certify([(0, 1), (1, 2)], "cliques.txt")
    2
    >>> verify_certificate([(0, 1), (1, 2)], "cliques.txt")
    2
    """
    ranks = graph._ranks if isinstance(graph, Graph) else Ranks(comm)
    with ranks.guarded():
        require_same(ranks, path=os.fspath(path), problem=problem)
        require_combinable(("certify", problem := choose("problem", problem, PROBLEMS)))
        made = as_graph(graph, weights=weights, comm=ranks.given, **reading)
        forced = given_anywhere(
            ranks, {"include": include, "exclude": exclude, "existing": existing}
        )
        task = Task.posed(made, problem, forced)
        with prefixed(f"{path}: "):
            payments = _payments(made, path)
        return proved_bound(task, *payments)
