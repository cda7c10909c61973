"""The solver."""

from __future__ import annotations

import importlib
import logging
import numbers
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from disredu.formats.files.source import extension_of
from disredu.io.graph import Graph
from disredu.io.loading import READING_OPTIONS, as_graph
from disredu.runtime.atomic import StrPath, check_writable
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, agreed, collective
from disredu.runtime.shares import Mask, require_same, warn
from disredu.solving import limited, ranking
from disredu.solving.callbacks import Callbacks, goal_of
from disredu.solving.certificates import require_certifiable
from disredu.solving.certifying import certify
from disredu.solving.clock import Clock
from disredu.solving.config import Config
from disredu.solving.interruption import CtrlC
from disredu.solving.kernel import Kernel
from disredu.solving.limits import Limits
from disredu.solving.nearby import earlier_set, solve_near
from disredu.solving.options import core_options
from disredu.solving.progress import Listener, listening
from disredu.solving.result import Result, write_answer
from disredu.solving.rounding import confirmed
from disredu.solving.task import Task, first_vertex_of
from disredu.solving.ties import SHARE_BEFORE_PRIORITY, Priority
from disredu.solving.verification import forced_task, seconds_to_check
from disredu.solving.vertex_arrays import answer_mask, to_blocks, to_values

_DEFAULTS = Config()
# Such a solve is over before anybody could react.
_MOST_TINY_VERTICES = 100
_ONLY_FOR_SOLVE = ("max_size", "exact_size", "budget", "costs", "priority", "near", "initial")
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
        with self._ranks.guarded():
            if not isinstance(config, Config | None):
                raise InputError(f"config must be a Config, not {config!r}; pass settings by name")
            self.config = (config or _DEFAULTS).updated(settings)
            core_options(self.config)
            if self.config.threads not in (1, "auto") and self._ranks.size > 1:
                raise InputError(
                    f"threads cannot be combined with {self._ranks.size} MPI ranks; start one rank "
                    "for each core instead"
                )
            if self.config.partition and self._ranks.rank == 0:
                importlib.import_module("pymetis")
            require_same(self._ranks, **vars(self.config))

    @property
    def comm(self) -> MPI.Intracomm:
        """The communicator. Asking for it starts MPI."""
        return self._ranks.mpi

    @collective
    def solve(
        self,
        graph: Any,
        *,
        weights: Any = None,
        include: Any = None,
        exclude: Any = None,
        max_size: int | None = None,
        exact_size: int | None = None,
        costs: Any = None,
        budget: float | None = None,
        priority: Any = None,
        near: Any = None,
        initial: Any = None,
        blocks: ArrayLike | StrPath | None = None,
        checkpoint: StrPath | Checkpoint | None = None,
        progress: Listener | bool | None = None,
        stop: Callable[[], object] | None = None,
        **reading: Any,
    ) -> Result:
        """Collective. Return a good answer to the `problem`. The GIL is released meanwhile.

        The arguments, the result and the errors are as in `disredu.solve`, but for `comm` and
        the settings, which the solver has already.

        >>> Solver(time_limit=1).solve([(0, 1), (1, 2)], weights=[2, 3, 2]).vertices()
        [0, 2]
        """
        config = self.config
        self._agree("solve", graph, {}, initial=initial, blocks=blocks, checkpoint=checkpoint)
        named = {"max_size": max_size, "exact_size": exact_size, "costs": costs, "budget": budget}
        named |= {"priority": priority, "near": near, "initial": initial}
        own = [name for name, value in named.items() if value is not None]
        given = list(dict.fromkeys(self._ranks.allreduce(own)))
        if "near" in given and len(given) > 1:
            _refuse_together("near", next(name for name in given if name != "near"))
        task, clock = self._begin(graph, weights, include, exclude, reading, stop)
        if given and (
            limits := Limits.of(task.graph, task.is_cover, max_size, exact_size, costs, budget)
        ):
            task = task.within(limits)
        if checkpoint is not None and not callable(checkpoint):
            checkpoint = checkpoint_file(task.graph, checkpoint, problem=config.problem)
        start = (
            _starting_set(task, initial, task.graph is not graph) if "initial" in given else None
        )
        earlier = earlier_set(task, near) if "near" in given else None
        ties = None
        if "priority" in given:
            ties = Priority(task, to_values(task.graph, priority, "priority"))
            task = ties.narrowed()
            start = None if start is None else start & task.is_open
        assigned = None if blocks is None else to_blocks(task.graph, blocks, self.config.threads)
        is_tiny = task.graph.num_vertices <= _MOST_TINY_VERTICES and config.time_limit is None
        with (
            listening(progress, self._ranks.rank) as shown,
            CtrlC(clock, is_brief=is_tiny) as ctrl_c,
        ):
            callbacks = Callbacks(task, config, clock, shown, checkpoint, goal_of(task, config))
            callbacks.wants_log = self._ranks.rank == 0 and logger.isEnabledFor(logging.DEBUG)
            clock.reserve(seconds_to_check(task))
            started = clock.seconds()
            if earlier is not None:
                found = solve_near(callbacks, *earlier)
            elif ties is not None:
                first_clock = clock.within(SHARE_BEFORE_PRIORITY * (clock.left() or 0))
                found = limited.run(replace(callbacks, clock=first_clock), start, assigned)
            else:
                found = limited.run(callbacks, start, assigned)
            found, is_optimal = confirmed(task, found, callbacks)
            favour = None
            if ties is not None:
                found, is_optimal = ties.raised(callbacks, found, is_optimal)
                favour = ties.sum_of(task.answer(task.whole_set(found.chosen)))
            result = Result(task, config, found.on(clock, started), is_optimal, priority=favour)
        self._log(result)
        return ctrl_c.passing_on(result, self._ranks)

    @collective
    def best_sets(
        self,
        graph: Any,
        count: int,
        *,
        weights: Any = None,
        include: Any = None,
        exclude: Any = None,
        progress: Listener | bool | None = None,
        stop: Callable[[], object] | None = None,
        **reading: Any,
    ) -> list[Result]:
        """Collective. Return the `count` best distinct answers that were found, best first.

        Each is maximal, or a minimal cover, and says whether its rank is proved. There are fewer
        only if no more exist, or if the time limit or `stop` came first. The other arguments are
        as in `solve`; `gap` and `target` have no effect.

        >>> [each.weight for each in Solver().best_sets([(0, 1), (1, 2)], 5, weights=[2, 3, 2])]
        [4, 3]
        """
        self._agree("best_sets", graph, reading, blocks=None)
        self._require_count(count)
        task, clock = self._begin(graph, weights, include, exclude, reading, stop)
        with listening(progress, self._ranks.rank) as shown, CtrlC(clock) as ctrl_c:
            results = ranking.best_sets(Callbacks(task, self.config, clock, shown), int(count))
        self._log(results[0])
        return ctrl_c.passing_on(results, self._ranks)

    @collective
    def sets_above(
        self,
        graph: Any,
        threshold: float,
        k: int,
        *,
        weights: Any = None,
        include: Any = None,
        exclude: Any = None,
        progress: Listener | bool | None = None,
        stop: Callable[[], object] | None = None,
        **reading: Any,
    ) -> ranking.SetsAbove:
        """Collective. Return up to `k` distinct maximal sets that are heavier than `threshold`.

        It returns as soon as it has `k`, so they need not be the best. That suits column
        generation. The other arguments are as in `solve`; `gap` and `target` have no effect.

        Returns:
            A list of results, best first. Its attribute `exhausted` is true only when it is proved
            that no other such set exists.

        Raises:
            InputError: For bad input, and for a vertex cover.

        >>> found = Solver().sets_above([(0, 1), (1, 2)], 3, 5, weights=[2, 3, 2])
        >>> [each.vertices() for each in found], found.exhausted
        ([[0, 2]], True)
        """
        self._agree("sets_above", graph, reading, blocks=None)
        self._require_count(k)
        require_same(self._ranks, threshold=threshold)
        if not isinstance(threshold, numbers.Real) or threshold != threshold:
            raise InputError(f"the threshold must be a number, not {threshold!r}")
        if self.config.problem == "vertex_cover":
            _refuse_together("sets_above", "vertex_cover")
        threshold = int(threshold) if isinstance(threshold, numbers.Integral) else float(threshold)
        task, clock = self._begin(graph, weights, include, exclude, reading, stop)
        with listening(progress, self._ranks.rank) as shown, CtrlC(clock) as ctrl_c:
            found = ranking.sets_above(
                Callbacks(task, self.config, clock, shown), threshold, int(k)
            )
        return ctrl_c.passing_on(found, self._ranks)

    @collective
    def reduce(
        self,
        graph: Any,
        *,
        weights: Any = None,
        include: Any = None,
        exclude: Any = None,
        blocks: ArrayLike | StrPath | None = None,
        progress: Listener | bool | None = None,
        stop: Callable[[], object] | None = None,
        **reading: Any,
    ) -> Kernel:
        """Collective. Return what exact reductions leave. Arguments are as in `solve`.

        The graph's optimum is the kernel's plus its `offset`. A clique problem raises `InputError`.

        >>> kernel = Solver().reduce([(0, 1), (1, 2)])
        >>> kernel.graph.num_vertices, kernel.offset
        (0, 2)
        """
        if self.config.problem == "clique":
            raise InputError("a clique problem has no kernel; solve it")
        self._agree("reduce", graph, reading, blocks=blocks)
        task, clock = self._begin(graph, weights, include, exclude, reading, stop)
        assigned = None if blocks is None else to_blocks(task.graph, blocks, self.config.threads)
        options = clock.limiting(core_options(self.config))
        with listening(progress, self._ranks.rank) as shown:
            callbacks = Callbacks(task, self.config, clock, shown)
            reduction, rows, figures = core.solve.reduce(
                self._ranks.handle(), task.graph._csr, task.weights, options, callbacks, assigned
            )
        kernel = Kernel(task, self.config, reduction, rows, figures.as_dict(), clock)
        self._log(kernel)
        return kernel

    @collective
    def certify(
        self,
        graph: Any,
        path: StrPath,
        *,
        weights: Any = None,
        progress: Listener | bool | None = None,
        stop: Callable[[], object] | None = None,
        **reading: Any,
    ) -> int | float:
        """Collective. Write cliques of the input that bound the optimum, and return that bound.

        It works until the bound has settled, or until `time_limit`, `search_budget` or `stop`. The
        bound is the one that `verify_certificate` finds in the file. Arguments are as in `solve`.

        >>> Solver().certify([(0, 1), (1, 2)], "cliques.txt")
        2
        """
        require_same(self._ranks, path=os.fspath(path), **vars(self.config))
        require_certifiable(self.config.problem)
        task, clock = self._begin(graph, weights, None, None, reading, stop)
        with listening(progress, self._ranks.rank) as shown:
            return certify(Callbacks(task, self.config, clock, shown), path)

    def _require_count(self, count: object) -> None:
        require_same(self._ranks, count=count)
        if isinstance(count, bool) or not isinstance(count, numbers.Integral) or int(count) < 1:
            raise InputError(f"the number of solutions must be at least 1, not {count!r}")

    def _agree(
        self, call: str, graph: object, reading: dict[str, Any], **arguments: object
    ) -> None:
        for name in _ONLY_FOR_SOLVE if reading else ():
            if reading.pop(name, None) is not None:
                _refuse_together(call, name)
        if call != "reduce" and self.config.reduces_only:
            raise InputError(f"{self.config.algorithm} only reduces; call reduce(), not {call}()")
        if isinstance(graph, Graph) and not self._ranks.is_same_as(graph._ranks):
            raise InputError(
                f"the graph lives on another communicator ({graph.comm.size} ranks) than the "
                f"solver ({self.comm.size} ranks); pass the same comm to both"
            )
        if self._ranks.size > 1:
            forms = {name: _form(value) for name, value in arguments.items()}
            shape = (graph.num_vertices, graph._listed_edges) if isinstance(graph, Graph) else None
            call_facts = {"the call": call, "the graph's size": shape}
            require_same(self._ranks, **call_facts, **forms, **vars(self.config))
        if self.config.partition and arguments["blocks"] is not None:
            raise InputError("blocks are a partition already; give either them or `partition`")

    def _begin(
        self,
        x: Any,
        weights: Any,
        include: Any,
        exclude: Any,
        reading: dict[str, Any],
        stop: Callable[[], object] | None,
    ) -> tuple[Task, Clock]:
        """Read the input. All that follows counts towards the time limit."""
        graph = as_graph(x, weights=weights, comm=self._ranks.given, **reading)
        clock = Clock(self._ranks, self.config.time_limit, stop)
        if self._ranks.size == 1 and include is None and exclude is None:
            return Task(graph, self.config.problem), clock
        return forced_task(graph, self.config.problem, include, exclude), clock

    def _log(self, outcome: Result | Kernel) -> None:
        if self._ranks.rank == 0 and logger.isEnabledFor(logging.INFO):
            seconds = outcome.report["seconds"]["solve"]
            logger.info("%s took %.3f s: %r", self.config.algorithm, seconds, outcome)

    def __repr__(self) -> str:
        defaults = vars(_DEFAULTS) | {"algorithm": None}
        settings = vars(self.config).items()
        changed = ", ".join(f"{key}={value!r}" for key, value in settings if value != defaults[key])
        return f"Solver({changed}, ranks={self._ranks.size})"


def _refuse_together(first: str, second: str) -> None:
    raise InputError(f"{first} cannot be combined with {second}")


def _form(argument: object) -> str:
    if argument is None:
        return "unset"
    return "a path" if isinstance(argument, str | os.PathLike) else "set"


def _starting_set(task: Task, initial: Any, may_be_whole: bool) -> Mask:
    graph, what = task.graph, "the initial solution"
    if isinstance(initial, Result):
        is_other_side = (initial.problem == "vertex_cover") != task.is_cover
        initial = ~initial.local_mask if is_other_side else initial.local_mask
    chosen = task.answer(answer_mask(graph, initial, what, task.is_cover, None, may_be_whole))
    if pair := task.rivals_within(task.whole_set(chosen)):
        faults = {
            "independent_set": "is not independent: it holds the adjacent",
            "clique": "is no clique: it holds the non-adjacent",
            "vertex_cover": "is no cover: it leaves out the adjacent",
        }
        forced = "" if task.inside is None else ", with the forced vertices,"
        first, second = map(graph.name_of, pair)
        raise InputError(f"{what}{forced} {faults[task.problem]} vertices {first} and {second}")
    wrong = None if task.outside is None else first_vertex_of(graph, chosen & task.outside)
    if wrong is not None:
        fault = "lacks the included" if task.is_cover else "holds the excluded"
        raise InputError(f"{what} {fault} vertex {graph.name_of(wrong)}")
    if task.limits and (broken := task.limits.broken_by(task.whole_set(chosen))):
        raise InputError(f"{what} does not keep to {broken}")
    return chosen & task.is_open


def checkpoint_file(
    graph: Graph, path: StrPath, format: str | None = None, problem: str = "independent_set"
) -> Checkpoint:
    """Collective. Return a checkpoint function that writes to `path`, which is checked now."""
    with agreed(graph._ranks):
        if graph._ranks.rank == 0:
            check_writable(path)

    def save(mask: Mask) -> None:
        try:
            write_answer(graph, problem, mask, path, format)
        except (OSError, InputError) as error:
            # The search is worth more than this copy of its state.
            warn(graph._ranks, f"skipped a checkpoint: {error}")

    return save


def hint_at_clique(comm: Ranks, path: object, how: str) -> None:
    """Say that a `.clq` file is taken as it is, for a user who has not named the problem."""
    if isinstance(path, str | os.PathLike) and extension_of(os.fspath(path)) in (".clq", ".wclq"):
        warn(comm, f"{path}: finding an independent set; for a clique, pass {how}")


def solve(
    graph: Any,
    weights: Any = None,
    *,
    comm: MPI.Comm | None = None,
    initial: Any = None,
    include: Any = None,
    exclude: Any = None,
    max_size: int | None = None,
    exact_size: int | None = None,
    costs: Any = None,
    budget: float | None = None,
    priority: Any = None,
    near: Any = None,
    blocks: ArrayLike | StrPath | None = None,
    checkpoint: StrPath | Checkpoint | None = None,
    progress: Listener | bool | None = None,
    stop: Callable[[], object] | None = None,
    **settings: Any,
) -> Result:
    """Collective. Find a heavy independent set or clique, or a light vertex cover.

    Args:
        graph: A `Graph`, a path, a graph of networkx, igraph or rustworkx, a SciPy sparse matrix,
            or pairs in a list, an array or a data frame.
        weights: For anything but a `Graph`: an array, or a mapping by vertex. Each is 1 by default.
        comm: The ranks that take part; those of a `Graph`, or else MPI.COMM_WORLD.
        include, exclude: Vertices that must be in the answer, and out of it: a list of them as the
            input names them, or a file. Bounds and `optimal` then refer to that problem.
        max_size, exact_size: The answer has at most, or exactly, so many vertices.
        costs, budget: The costs of its vertices sum to at most the budget. Costs are given as
            weights are, or as a file, and are at least 0.
        priority: Given likewise. Among equally heavy answers, the highest sum of these wins.
        near: An earlier answer, which need not fit any more: a `Result`, a mask, a list or a file.
            It is repaired, and changed only where that gains weight.
        initial: An answer in one of those forms, which the result is never worse than.
        blocks: The rank that shall work on each of this rank's vertices, or a file of them.
        checkpoint: A file that a long search saves its best set to, or a function that all ranks
            call together with their mask of it.
        progress: A function that gets a `Progress` a few times a second. True shows a line on
            standard error instead.
        stop: A function that is asked often. Once it is true on any rank, the best answer so far is
            returned.
        **settings: Fields of `Config`, such as `time_limit` in seconds (none by default),
            `problem` ("independent_set", "clique" or "vertex_cover"), `algorithm` ("auto"),
            `threads` (1) and `seed` (0). Also how to read anything but a `Graph`, as in
            `read_graph`: `format`, `encoding`, `columns`, `header`, `where`, `vertices`,
            `self_loops` and `weight`.

    Returns:
        A `Result` that has been verified on the input. It has the `weight`, the `vertices()`, an
        `upper_bound`, and `optimal`, which is true only when proved.

    Raises:
        InputError: On every rank, for bad input or a bad setting.
        InfeasibleError: If no answer within the limits on size and cost was found.
        KeyboardInterrupt: After Ctrl-C. If that cut a search short, its attribute `result` is the
            best answer so far. A second Ctrl-C does not wait for one.

    >>> result = solve([("a", "b"), ("b", "c")], {"a": 2, "b": 3, "c": 2})
    >>> result.vertices(), result.weight, result.optimal
    (['a', 'c'], 4, True)
    """
    if comm is None and isinstance(graph, Graph):
        comm = graph._ranks.given
    reading = {name: settings.pop(name) for name in READING_OPTIONS if name in settings}
    solver = Solver(comm, **settings)
    if "problem" not in settings and "config" not in settings:
        hint_at_clique(solver._ranks, graph, 'problem="clique"')
    return solver.solve(
        graph,
        weights=weights,
        include=include,
        exclude=exclude,
        max_size=max_size,
        exact_size=exact_size,
        costs=costs,
        budget=budget,
        priority=priority,
        near=near,
        initial=initial,
        blocks=blocks,
        checkpoint=checkpoint,
        progress=progress,
        stop=stop,
        **reading,
    )
