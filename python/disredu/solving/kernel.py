"""An exactly reduced graph, and the way back."""

from __future__ import annotations

import copy
import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from disredu.formats.answers.trace_file import TraceFile, identity_of, write_trace
from disredu.formats.assembly import build_rows
from disredu.formats.files.source import prefixed
from disredu.io.graph import Graph
from disredu.io.loading import as_graph
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, collective
from disredu.runtime.shares import Mask, require_same, send_to_owners
from disredu.solving.clock import Clock
from disredu.solving.config import Config
from disredu.solving.report import Report, build_report
from disredu.solving.result import Result
from disredu.solving.task import Found, Task
from disredu.solving.verification import judge
from disredu.solving.vertex_arrays import answer_mask, to_mask

_FORCED = ("inside", "outside", "existing")


class Kernel:
    """What exact reductions leave of a graph.

    Attributes:
        graph: The kernel, distributed like any other graph.
        offset: The input's optimum minus the kernel's, for the problem that was set.
        report: The dictionary that `--json` writes, with no weight or size.
    """

    def __init__(
        self,
        task: Task,
        config: Config,
        reduction: core.solve.Reduction,
        rows: core.graph.Csr,
        statistics: core.solve.Statistics,
    ) -> None:
        self._task = task
        self._ranks = task.graph._ranks
        self._config = config
        self._reduction = reduction
        self.graph = Graph(task.graph._kernel_data(rows))
        # The kernel's lightest cover is empty if the set can take all of the kernel.
        taken = self._ranks.allreduce(int(rows.weights.sum())) if task.is_cover else 0
        self.offset: int | float = task.weight_of(statistics["offset"] + taken)
        self._statistics = statistics
        self.report: Report = build_report(task, config, statistics)
        self.report["kernel"]["offset"] = self.offset

    def _set_of(self, given: Any, root: int | None) -> tuple[Mask, int | None]:
        """Return the independent set that an answer stands for, and any bound that it has."""
        if isinstance(given, Result):
            if given.graph is not self.graph or given.problem == "clique":
                raise InputError(
                    "this result belongs to another graph than the kernel, or is a clique"
                )
            task, _, found = given._run
            is_whole = task.inside is None and task.outside is None
            return task.answer(given.local_mask), found.core_bound if is_whole else None
        what, is_cover = "the kernel's solution", self._task.is_cover
        if isinstance(given, str | os.PathLike):
            mask = answer_mask(self.graph, given, what, is_cover)
        else:
            mask = to_mask(self.graph, given, what, root)
        if is_cover and (edge := judge(Task(self.graph, "vertex_cover"), mask).conflict):
            raise InputError(f"{what} does not cover the edge between {edge[0]} and {edge[1]}")
        return self._task.answer(mask), None

    @collective
    def lift(
        self, local_mask: ArrayLike | StrPath | Result | None, *, root: int | None = None
    ) -> Result:
        """Collective. Turn an answer for the kernel into one for the input, and make it maximal.

        Args:
            local_mask: A 0 or 1 for each of this rank's kernel vertices, a solution file, or the
                `Result` of solving `self.graph`, whose proof of optimality carries over.
            root: The one rank that passes a mask, over all kernel vertices.

        Raises:
            InputError: If that is no independent set, or cover, of the kernel.

        >>> kernel = Solver().reduce([(0, 1), (1, 2)])
        >>> kernel.lift(solve(kernel.graph)).vertices()
        [0, 2]
        """
        task, comm, statistics = self._task, self._ranks, copy.deepcopy(self._statistics)
        clock = Clock(comm)
        mask, kernel_bound = self._set_of(local_mask, root)
        problem = task.graph._csr, task.plain_weights(), self._reduction, mask
        chosen, weight, bound = core.solve.lift(comm.handle(), *problem)
        seconds = clock.seconds()
        statistics["seconds"] += seconds
        statistics["phase_seconds"]["lift"] += seconds
        if kernel_bound is not None:
            bound = kernel_bound + statistics["offset"]
        answer = task.answer(chosen if task.inside is None else chosen | task.inside)
        # A proof about rounded weights is no proof about the caller's.
        is_optimal = task.scale.exact and bound == weight
        found = Found(answer, weight, bound, is_optimal, lambda: statistics)
        return Result(task, self._config, found)

    @collective
    def save(self, path: StrPath) -> None:
        """Collective. Write the kernel and the way back as a trace, whole or not at all.

        `load` reads the file at `path` again.

        >>> kernel = Solver().reduce([(0, 1), (1, 2)])
        >>> kernel.save("trace")
        """
        comm, task, rows = self._ranks, self._task, self.graph._csr
        require_same(comm, path=os.fspath(path))
        gate_offsets, gate_inputs, outputs = core.solve.trace(comm.handle(), self._reduction)
        arrays = {
            "kernel_sizes": np.diff(rows.offsets),
            "kernel": rows.neighbours,
            "kernel_weights": rows.weights,
            "gates_sizes": np.diff(gate_offsets),
            "gates": gate_inputs,
            "outputs": outputs,
        }
        for name in _FORCED:
            if (mask := getattr(task, name)) is not None:
                arrays[name] = np.flatnonzero(mask) + task.graph.first_vertex
        facts = {
            "graph": identity_of(task.graph),
            "config": vars(self._config),
            "statistics": self._statistics,
        }
        write_trace(comm, path, facts, arrays)

    @staticmethod
    def load(
        path: StrPath,
        graph: Any,
        *,
        weights: Any = None,
        comm: MPI.Comm | None = None,
        **reading: Any,
    ) -> Kernel:
        """Collective. Read what `save` wrote, on any number of ranks.

        `graph` is the one that was reduced, in any form that `solve` takes. Another is refused.

        `path` is the trace. The other arguments are as in `solve`.

        >>> Solver().reduce([(0, 1), (1, 2)]).save("trace")
        >>> Kernel.load("trace", [(0, 1), (1, 2)]).offset
        2
        """
        ranks = graph._ranks if isinstance(graph, Graph) else Ranks(comm)
        with ranks.guarded():
            require_same(ranks, path=os.fspath(path))
            source = as_graph(graph, weights=weights, comm=ranks.given, **reading)
            with prefixed(f"{path}: "):
                return _loaded(TraceFile(ranks, path), source)

    def __repr__(self) -> str:
        return (
            f"Kernel(vertices={self.graph.num_vertices}, edges={self.graph.num_edges}, "
            f"offset={self.offset})"
        )


def _require_own_graph(saved: dict[str, Any], graph: Graph) -> None:
    own = identity_of(graph)
    if saved == own:
        return
    has_same_edges = all(saved[key] == own[key] for key in ("vertices", "edges", "edge_hash"))
    other = "other weights or self-loops" if has_same_edges else "other edges"
    raise InputError(
        f"the trace belongs to another graph, with {other}: {saved['vertices']} vertices and "
        f"{saved['edges']} edges"
    )


def _loaded(file: TraceFile, graph: Graph) -> Kernel:
    comm, statistics = graph._ranks, file.facts["statistics"]
    statistics.setdefault("methods", {})
    _require_own_graph(file.facts["graph"], graph)
    config = Config().updated(file.facts["config"])
    forced: dict[str, Mask] = {}
    for name in filter(file.facts["sections"].__contains__, _FORCED):
        forced[name] = np.zeros(graph.num_local_vertices, bool)
        forced[name][send_to_owners(comm, graph._starts, file.read(name))[0]] = True
    offsets, neighbours = file.read_lists("kernel")
    rows = build_rows(comm, offsets, neighbours).take_csr()
    rows.set_weights(file.read("kernel_weights", len(offsets) - 1))
    circuit = *file.read_lists("gates"), file.read("outputs", graph.num_local_vertices)
    reduction, rows = core.solve.traced_reduction(
        comm.handle(), rows, statistics["offset"], *circuit
    )
    inside, outside, existing = map(forced.get, _FORCED)
    task = Task(graph, config.problem, inside, outside, existing)
    return Kernel(task, config, reduction, rows, statistics)
