"""The solver."""

from __future__ import annotations

import dataclasses
import importlib
import logging
import os
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from disredu.io import write_solution
from disredu.io.graph import Graph
from disredu.io.loading import READING_OPTIONS, as_graph
from disredu.runtime.atomic import StrPath, check_writable
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, agreed, collective
from disredu.runtime.shares import Mask, require_same, warn
from disredu.solving.callbacks import Callbacks, Progress
from disredu.solving.config import Config
from disredu.solving.kernel import Kernel
from disredu.solving.options import core_options
from disredu.solving.result import Result
from disredu.solving.verification import verify
from disredu.solving.vertex_arrays import to_blocks, to_mask

logger = logging.getLogger("disredu")

Checkpoint = Callable[[Mask], object]


class Solver:
    """Solves or reduces graphs on a communicator. Creating one is collective.

    Args:
        comm: Any intracommunicator; MPI.COMM_WORLD by default.
        config: The settings to start from.
        **settings: Fields of `Config`, such as `algorithm`, `time_limit` or `seed`.
    """

    def __init__(
        self, comm: MPI.Comm | None = None, config: Config | None = None, **settings: Any
    ) -> None:
        self._ranks = Ranks(comm)
        self.comm = self._ranks.mpi
        with self._ranks.guarded():
            if not isinstance(config, Config | None):
                raise InputError(f"config must be a Config, not {config!r}; pass settings by name")
            self.config = (config or Config()).updated(settings)
            core_options(self.config)
            if self.config.partition and self._ranks.rank == 0:
                importlib.import_module("pymetis")
            require_same(self._ranks, **dataclasses.asdict(self.config))

    @collective
    def solve(
        self,
        graph: Any,
        *,
        weights: Any = None,
        initial: ArrayLike | StrPath | Result | None = None,
        blocks: ArrayLike | StrPath | None = None,
        checkpoint: StrPath | Checkpoint | None = None,
        progress: Callable[[Progress], object] | None = None,
        stop: Callable[[], object] | None = None,
        **reading: Any,
    ) -> Result:
        """Collective. Return a heavy maximal independent set. The GIL is released meanwhile.

        Args:
            graph: A `Graph`, a path, a networkx graph or a SciPy matrix.
            weights: Vertex weights, for anything but a `Graph`.
            initial: An independent set that the result is never lighter than: this rank's mask,
                a solution file or an earlier result.
            blocks: The rank that shall work on each of this rank's vertices, or a file of them.
            checkpoint: A file that a long search saves its best set to, or a function that all
                ranks call together with their mask of it.
            progress: Called a few times a second.
            stop: Asked often. Once it is true on any rank, the best set so far is returned.
            **reading: How to read anything but a `Graph`: `self_loops`, `format`, `encoding`,
                `columns`, `header`, `where`, or networkx's `weight`.
        """
        if self.config.reduces_only:
            raise InputError(f"{self.config.algorithm} only reduces; call reduce(), not solve()")
        self._agree("solve", graph, initial=initial, blocks=blocks, checkpoint=checkpoint)
        graph = as_graph(graph, weights=weights, comm=self.comm, **reading)
        if isinstance(checkpoint, str | os.PathLike):
            checkpoint = checkpoint_file(graph, checkpoint)
        start = None if initial is None else _independent_mask(graph, initial)
        assigned = None if blocks is None else to_blocks(graph, blocks)
        callbacks = self._callbacks(graph, progress, stop, checkpoint)
        options = core_options(self.config)
        solution = core.solve.solve(
            self._ranks.handle(), graph._csr, options, callbacks, start, assigned
        )
        result = Result(graph, self.config, solution)
        self._log(result, solution["statistics"])
        return result

    @collective
    def reduce(
        self,
        graph: Any,
        *,
        weights: Any = None,
        blocks: ArrayLike | StrPath | None = None,
        progress: Callable[[Progress], object] | None = None,
        stop: Callable[[], object] | None = None,
        **reading: Any,
    ) -> Kernel:
        """Collective. Return what exact reductions leave. Arguments are as in `solve`."""
        self._agree("reduce", graph, blocks=blocks)
        graph = as_graph(graph, weights=weights, comm=self.comm, **reading)
        assigned = None if blocks is None else to_blocks(graph, blocks)
        callbacks = self._callbacks(graph, progress, stop, None)
        options = core_options(self.config)
        reduction, rows, statistics = core.solve.reduce(
            self._ranks.handle(), graph._csr, options, callbacks, assigned
        )
        kernel = Kernel(graph, self.config, reduction, rows, statistics)
        self._log(kernel, statistics)
        return kernel

    def _agree(self, call: str, graph: object, **arguments: object) -> None:
        if isinstance(graph, Graph):
            relation = MPI.Comm.Compare(graph.comm, self.comm)
            if relation not in (MPI.IDENT, MPI.CONGRUENT):
                raise InputError(
                    f"the graph lives on another communicator ({graph._ranks.size} ranks) than the "
                    f"solver ({self.comm.size} ranks); pass the same comm to both"
                )
        forms = {name: _form(value) for name, value in arguments.items()}
        shape = (graph.num_vertices, graph.num_edges) if isinstance(graph, Graph) else None
        call_facts = {"the call": call, "the graph's size": shape}
        require_same(self._ranks, **call_facts, **forms, **dataclasses.asdict(self.config))
        if self.config.partition and arguments["blocks"] is not None:
            raise InputError("blocks are a partition already; give either them or `partition`")

    def _callbacks(
        self,
        graph: Graph,
        progress: Callable[[Progress], object] | None,
        stop: Callable[[], object] | None,
        checkpoint: Checkpoint | None,
    ) -> Callbacks:
        config = self.config
        return Callbacks(graph, progress, stop, checkpoint, config.checkpoint_interval, config.seed)

    def _log(self, outcome: Result | Kernel, statistics: core.solve.Statistics) -> None:
        if self.comm.rank == 0:
            logger.info("%s took %.3f s: %r", self.config.algorithm, statistics["seconds"], outcome)

    def __repr__(self) -> str:
        defaults = dataclasses.asdict(Config()) | {"algorithm": None}
        settings = dataclasses.asdict(self.config).items()
        changed = ", ".join(f"{key}={value!r}" for key, value in settings if value != defaults[key])
        return f"Solver({changed}, ranks={self.comm.size})"


def _form(argument: object) -> str:
    if argument is None:
        return "unset"
    return "a path" if isinstance(argument, str | os.PathLike) else "set"


def _independent_mask(graph: Graph, initial: ArrayLike | StrPath | Result) -> Mask:
    given = initial.local_mask if isinstance(initial, Result) else initial
    mask = to_mask(graph, given, "the initial solution")
    if conflict := verify(graph, mask).conflict:
        raise InputError(
            f"the initial solution is not independent: it holds the adjacent vertices "
            f"{conflict[0]} and {conflict[1]}"
        )
    return mask


def checkpoint_file(graph: Graph, path: StrPath, format: str | None = None) -> Checkpoint:
    """Collective. Return a checkpoint function that writes to `path`, which is checked now."""
    with agreed(graph._ranks):
        if graph._ranks.rank == 0:
            check_writable(path)

    def save(mask: Mask) -> None:
        try:
            write_solution(graph, mask, path, format=format)
        except (OSError, InputError) as error:
            # The search is worth more than this copy of its state.
            warn(graph._ranks, f"skipped a checkpoint: {error}")

    return save


def solve(
    graph: Any,
    weights: Any = None,
    *,
    comm: MPI.Comm | None = None,
    initial: ArrayLike | StrPath | Result | None = None,
    **settings: Any,
) -> Result:
    """Collective. Solve a path, a networkx graph, a SciPy matrix or a `Graph` in one call.

    `settings` are the fields of `Config`.
    """
    if comm is None and isinstance(graph, Graph):
        comm = graph.comm
    reading = {name: settings.pop(name) for name in READING_OPTIONS if name in settings}
    return Solver(comm, **settings).solve(graph, weights=weights, initial=initial, **reading)
