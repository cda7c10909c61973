"""The solver."""

from __future__ import annotations

import importlib
import logging
import math
import os
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal

from numpy.typing import ArrayLike

from disredu.formats.answers.certificate_file import write_certificate
from disredu.formats.files.source import extension_of
from disredu.graph.weights import total
from disredu.io.graph import Graph
from disredu.io.loading import READING_OPTIONS, as_graph
from disredu.runtime.atomic import StrPath, check_writable
from disredu.runtime.errors import InfeasibleError, InputError
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks, agreed, collective
from disredu.runtime.shares import Mask, require_same, warn
from disredu.solving.callbacks import Callbacks
from disredu.solving.certificates import proved_bound
from disredu.solving.clock import Clock
from disredu.solving.combinations import require_combinable
from disredu.solving.config import SETTINGS, Config, Setting
from disredu.solving.earlier import earlier_answer, initial_answer
from disredu.solving.interruption import CtrlC
from disredu.solving.kernel import Kernel
from disredu.solving.options import core_options
from disredu.solving.progress import Listener, listening
from disredu.solving.ranking import SetsAbove, several
from disredu.solving.result import Result, write_answer
from disredu.solving.task import POSING, Found, Request, Task, given_anywhere
from disredu.solving.vertex_arrays import to_blocks

_DEFAULTS, _PLAIN_REQUEST = Config(), Request()
# Such a solve is over before anybody could react, and a signal handler would double its time.
_MOST_TINY_VERTICES = 100
# A guess at what `proved_bound` takes for each vertex. The core keeps the time for the file.
_SECONDS_TO_CERTIFY_VERTEX = 0.3e-6
_ARGUMENTS = dict.fromkeys((*POSING, "priority", "near", "initial", "blocks", "checkpoint"))
_COMMON_SETTINGS = ("problem", "algorithm", "time_limit", "gap", "target", "threads", "seed")
_COUNT = Setting(int, least=1, most=math.inf)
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
        existing: Any = None,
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
        task, request, clock = self._begin("solve", locals())
        config = self.config
        if checkpoint is not None and not callable(checkpoint):
            checkpoint = checkpoint_file(task.graph, checkpoint, problem=config.problem)
        is_tiny = task.graph.num_vertices <= _MOST_TINY_VERTICES and config.time_limit is None
        if is_tiny and progress is None:
            return self._best(Callbacks(task, config, clock, None, checkpoint), request)
        with listening(progress, self._ranks.rank) as shown, CtrlC(clock) as ctrl_c:
            result = self._best(Callbacks(task, config, clock, shown, checkpoint), request)
        return ctrl_c.passing_on(result, self._ranks)

    def _best(self, callbacks: Callbacks, request: Request) -> Result:
        answers, bound, is_proved, figures = callbacks.solve(request)
        if not answers:
            raise _infeasible(callbacks.task, is_proved)
        answer, weight, is_optimal, _, _ = answers[0]
        found = Found(answer, weight, bound, is_optimal, figures)
        self._log(result := Result(callbacks.task, self.config, found))
        return result

    @collective
    def best_sets(
        self,
        graph: Any,
        count: int,
        *,
        weights: Any = None,
        include: Any = None,
        exclude: Any = None,
        existing: Any = None,
        max_size: int | None = None,
        exact_size: int | None = None,
        costs: Any = None,
        budget: float | None = None,
        priority: Any = None,
        initial: Any = None,
        progress: Listener | bool | None = None,
        stop: Callable[[], object] | None = None,
        **reading: Any,
    ) -> list[Result]:
        """Collective. Return the `count` best distinct answers that were found, best first.

        Each is maximal within the limits, or a minimal cover, and says whether its rank is proved.
        There are fewer only if no more exist, or if the search ended first. The other arguments
        are as in `solve`; `gap` and `target` have no effect.

        >>> [each.weight for each in Solver().best_sets([(0, 1), (1, 2)], 5, weights=[2, 3, 2])]
        [4, 3]
        """
        task, request, clock = self._begin("best_sets", locals(), count)
        with listening(progress, self._ranks.rank) as shown, CtrlC(clock) as ctrl_c:
            found = several(Callbacks(task, self.config, clock, shown), request, None)
        if not found:
            raise _infeasible(task, found.exhausted)
        self._log(found[0])
        return ctrl_c.passing_on(list(found), self._ranks)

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
        existing: Any = None,
        max_size: int | None = None,
        exact_size: int | None = None,
        costs: Any = None,
        budget: float | None = None,
        priority: Any = None,
        initial: Any = None,
        progress: Listener | bool | None = None,
        stop: Callable[[], object] | None = None,
        **reading: Any,
    ) -> SetsAbove:
        """Collective. Return up to `k` distinct maximal sets that are heavier than `threshold`.

        For a cover, they are minimal ones that are lighter. It returns as soon as it has `k`, so
        they need not be the best. That suits column generation. The other arguments are
        as in `solve`; `gap` and `target` have no effect.

        Returns:
            A list of results, best first. Its attribute `exhausted` is true only when it is proved
            that no other such set exists.

        >>> found = Solver().sets_above([(0, 1), (1, 2)], 3, 5, weights=[2, 3, 2])
        >>> [each.vertices() for each in found], found.exhausted
        ([[0, 2]], True)
        """
        require_same(self._ranks, threshold=threshold)
        threshold = SETTINGS["target"].checked("the threshold", threshold)
        task, request, clock = self._begin("sets_above", locals(), k)
        with listening(progress, self._ranks.rank) as shown, CtrlC(clock) as ctrl_c:
            found = several(Callbacks(task, self.config, clock, shown), request, threshold)
        return ctrl_c.passing_on(found, self._ranks)

    @collective
    def reduce(
        self,
        graph: Any,
        *,
        weights: Any = None,
        include: Any = None,
        exclude: Any = None,
        existing: Any = None,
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
        task, request, clock = self._begin("reduce", locals())
        problem = task.graph._csr, task.plain_weights()
        options, started = clock.limiting(core_options(self.config)), clock.own_seconds()
        with listening(progress, self._ranks.rank) as shown:
            callbacks = Callbacks(task, self.config, clock, shown)
            reduction, rows, figures = core.solve.reduce(
                self._ranks.handle(), *problem, options, callbacks, request.blocks
            )
        kernel = Kernel(task, self.config, reduction, rows, clock.lasting(figures, started)())
        self._log(kernel)
        return kernel

    @collective
    def certify(
        self,
        graph: Any,
        path: StrPath,
        *,
        weights: Any = None,
        include: Any = None,
        exclude: Any = None,
        existing: Any = None,
        progress: Listener | bool | None = None,
        stop: Callable[[], object] | None = None,
        **reading: Any,
    ) -> int | float:
        """Collective. Write cliques of the input that bound the optimum, and return that bound.

        It works until the bound has settled, or until `time_limit`, `search_budget` or `stop`. The
        bound is the one that `verify_certificate` finds in the file, given the same forced
        vertices. Arguments are as in `solve`.

        >>> Solver().certify([(0, 1), (1, 2)], "cliques.txt")
        2
        """
        require_same(self._ranks, path=os.fspath(path))
        task, request, clock = self._begin("certify", locals())
        comm, made, model = self._ranks, task.graph, task.model()
        request = request._replace(groups=None if made._unlisted else made._groups)
        clock.reserve(_SECONDS_TO_CERTIFY_VERTEX * made.num_local_vertices)
        options = clock.limiting(core_options(self.config))
        with listening(progress, comm.rank) as shown:
            callbacks = Callbacks(task, self.config, clock, shown)
            lines, multipliers, paid, shift = core.model.certify(
                comm.handle(), model, request, options, callbacks
            )
        unit = Fraction(task.scale.numerator, task.scale.denominator << shift)
        write_certificate(made, path, unit, lines)
        return proved_bound(task, unit, int(total(comm, multipliers)), paid)

    def _agree(self, call: str, graph: object, arguments: dict[str, Any], count: Any) -> None:
        if call not in ("reduce", "certify") and self.config.reduces_only:
            raise InputError(f"{self.config.algorithm} only reduces; call reduce(), not {call}()")
        if isinstance(graph, Graph) and not self._ranks.is_same_as(graph._ranks):
            raise InputError(
                f"the graph lives on another communicator ({graph.comm.size} ranks) than the "
                f"solver ({self.comm.size} ranks); pass the same comm to both"
            )
        if self._ranks.size > 1:
            forms = {
                name: _form(arguments.get(name)) for name in ("initial", "blocks", "checkpoint")
            }
            shape = (graph.num_vertices, graph._listed_edges) if isinstance(graph, Graph) else None
            call_facts = {"the call": call, "the graph's size": shape, "count": count}
            require_same(self._ranks, **call_facts, **forms, **vars(self.config))

    def _begin(
        self, call: str, passed: dict[str, Any], count: Any = 1
    ) -> tuple[Task, Request, Clock]:
        """Take a call's arguments by name, and read the input. All after that is on the clock."""
        config, x, reading = self.config, passed["graph"], passed["reading"]
        given = {k: value for k, value in passed.items() if value is not None and k in _ARGUMENTS}
        if reading:
            # What a call does not name arrives among the ways of reading.
            given |= {name: reading.pop(name) for name in _ARGUMENTS if name in reading}
        self._agree(call, x, given, count)
        if given or self._ranks.size > 1:
            given = given_anywhere(self._ranks, given)
        wanted = 1 if call == "solve" else _COUNT.checked("the number of solutions", count)
        if given or call != "solve":
            require_combinable({call, config.problem, *given, *["partition"] * config.partition})
        graph = as_graph(x, weights=passed["weights"], comm=self._ranks.given, **reading)
        clock = Clock(self._ranks, config.time_limit, passed["stop"])
        task = Task.posed(graph, config.problem, given)
        if not given and wanted == 1:
            return task, _PLAIN_REQUEST, clock
        initial = blocks = near = reweighed = None
        if "initial" in given:
            initial = initial_answer(task, given["initial"], not isinstance(x, Graph))
        if "blocks" in given:
            blocks = to_blocks(graph, given["blocks"], config.threads)
        if "near" in given:
            near, reweighed = earlier_answer(task, given["near"])
        request = Request(initial, blocks, None, None, near, reweighed, min(wanted, sys.maxsize))
        return task, request, clock

    def _log(self, outcome: Result | Kernel) -> None:
        if self._ranks.rank == 0 and logger.isEnabledFor(logging.INFO):
            seconds = outcome.report["seconds"]["solve"]
            logger.info("%s took %.3f s: %r", self.config.algorithm, seconds, outcome)

    def __repr__(self) -> str:
        defaults = vars(_DEFAULTS) | {"algorithm": None}
        settings = vars(self.config).items()
        changed = ", ".join(f"{key}={value!r}" for key, value in settings if value != defaults[key])
        return f"Solver({changed}, ranks={self._ranks.size})"


def _infeasible(task: Task, is_proved: bool) -> InfeasibleError:
    return InfeasibleError.of(task.problem, task.limits.posed() if task.limits else {}, is_proved)


def _form(argument: object) -> str:
    is_path = isinstance(argument, str | os.PathLike)
    return "unset" if argument is None else "a path" if is_path else "set"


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
    problem: str | None = None,
    algorithm: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    target: float | None = None,
    threads: int | Literal["auto"] | None = None,
    seed: int | None = None,
    comm: MPI.Comm | None = None,
    initial: Any = None,
    include: Any = None,
    exclude: Any = None,
    existing: Any = None,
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
        weights: An array, or a mapping by vertex. By default they are the graph's own, or 1.
        problem: "independent_set", which is the default, "clique" or "vertex_cover".
        algorithm: "auto" by default, or one of the paper's quick solvers, such as "RnPA".
        time_limit: Seconds from the end of reading. Without it, a default budget of work holds.
        gap, target: The search stops at this proved gap, such as 0.01, or at this weight.
        threads: How many cores to use, or "auto"; 1 by default.
        seed: Of all random choices; 0 by default.
        comm: The ranks that take part; those of a `Graph`, or else MPI.COMM_WORLD.
        include, exclude: Vertices that must be in the answer, and out of it: a list of them as the
            input names them, or a file. Bounds and `optimal` then refer to that problem.
        existing: Vertices that are there already, given likewise. They are in the answer and block
            others, but may conflict with each other.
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
        **settings: Further fields of `Config`. Also how to read anything but a `Graph`, as in
            `read_graph`.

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
    passed = dict(locals())
    if comm is None and isinstance(graph, Graph):
        comm = graph._ranks.given
    reading = {name: settings.pop(name) for name in READING_OPTIONS if name in settings}
    common = {name: passed[name] for name in _COMMON_SETTINGS if passed[name] is not None}
    solver = Solver(comm, **common, **settings)
    if problem is None and "config" not in settings:
        hint_at_clique(solver._ranks, graph, 'problem="clique"')
    arguments = {name: passed[name] for name in (*_ARGUMENTS, "weights", "progress", "stop")}
    return solver.solve(graph, **arguments, **reading)
