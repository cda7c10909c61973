"""Checks a certificate of a bound, in exact fractions. It uses none of the core's code.

An independent set has at most one vertex of a clique. So if each clique pays its multiplier towards
the weight of each member, no set weighs more than the multipliers plus all that is left unpaid.
"""

from __future__ import annotations

import math
import os
from fractions import Fraction
from typing import Any

from disredu.formats.certificate_file import Clique, read_certificate
from disredu.graph.labels import quoted
from disredu.io.graph import Graph
from disredu.io.loading import as_graph
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import first_of, require_same
from disredu.runtime.words import choose
from disredu.solving.config import PROBLEMS


class FalseCertificateError(InputError):
    """A certificate that is well formed, but lists something that is no clique of the graph."""


def require_certifiable(problem: str) -> None:
    if problem == "clique":
        raise InputError("a certificate bounds an independent set or a cover, not a clique")


def _upper_bound(graph: Graph, path: StrPath) -> Fraction:
    comm, first = graph._ranks, graph.first_vertex
    offsets, neighbours, weights = graph.local_csr()
    unit, cliques = read_certificate(comm, path, graph.num_vertices)
    paid, total = [0] * graph.num_local_vertices, 0
    fault: tuple[Clique, int, int] | None = None
    for clique in cliques:
        total += clique.multiplier
        members = set(clique.members)
        for v in (member - first for member in members if 0 <= member - first < len(paid)):
            paid[v] += clique.multiplier
            apart = members.difference(
                neighbours[offsets[v] : offsets[v + 1]].tolist(), [first + v]
            )
            if apart and fault is None:
                fault = clique, first + v, min(apart)
    if fault := first_of(comm, fault):
        one, other = (quoted(graph.name_of(vertex)) for vertex in fault[1:])
        raise FalseCertificateError(
            f"line {fault[0].line} is no clique: {one} and {other} are not adjacent"
        )
    barred = set() if graph._data.forbidden is None else set(graph._data.forbidden.tolist())
    unpaid = (
        Fraction(weight) - paid[v] * unit
        for v, weight in enumerate(weights.tolist())
        if v not in barred
    )
    bound: Fraction = total * unit + comm.allreduce(sum(each for each in unpaid if each > 0))
    return bound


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
    comm: MPI.Comm | None = None,
    **reading: Any,
) -> int | float:
    """Collective. Return the upper bound that a certificate proves, or for a cover the lower one.

    `graph` is anything that `solve` takes. A file that proves nothing raises `InputError`.
    """
    ranks = graph._ranks if isinstance(graph, Graph) else Ranks(comm)
    with ranks.guarded():
        require_same(ranks, path=os.fspath(path), problem=problem)
        require_certifiable(problem := choose("problem", problem, PROBLEMS))
        made = as_graph(graph, weights=weights, comm=ranks.mpi, **reading)
        try:
            bound = _upper_bound(made, path)
        except InputError as error:
            raise type(error)(f"{path}: {error}") from None
        if problem == "vertex_cover":
            bound -= ranks.allreduce(sum(map(Fraction, made.weights.tolist())))
        rounded = math.floor(bound) if made.scale.integral else _rounded_up(bound)
        return -rounded if problem == "vertex_cover" else rounded
