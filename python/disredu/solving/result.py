"""A verified solution."""

from __future__ import annotations

import copy
from functools import cached_property
from typing import Any

from disredu.formats.answers.blockers import blockers_of, write_blockers
from disredu.graph.weights import total
from disredu.io import write_solution
from disredu.io.graph import Graph
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.shares import Array, Mask
from disredu.solving import snapshot
from disredu.solving.config import Config
from disredu.solving.report import OF_ANSWER, Report, build_report, stop_reason
from disredu.solving.task import Found, Task
from disredu.solving.verification import Checked, final_check

_IS_A_BUG = "this is a bug in disredu"


def require_format_fits(problem: str, format: str | None) -> None:
    """Refuse a format that cannot hold the answer."""
    if format == "pace" and problem == "clique":
        raise InputError("PACE's format holds a vertex cover, not a clique")
    if format == "blockers" and problem == "clique":
        raise InputError("blockers are for an independent set or a cover, not for a clique")


def write_answer(
    graph: Graph, problem: str, answer: Mask, path: StrPath, format: str | None
) -> None:
    """Collective. PACE's format always lists the cover."""
    require_format_fits(problem, format)
    if format == "blockers":
        write_blockers(graph, ~answer if problem == "vertex_cover" else answer, path)
        return
    lists_others = format == "pace" and problem == "vertex_cover"
    write_solution(graph, ~answer if lists_others else answer, path, format=format)


class Result:
    """A maximal independent set or clique, or a minimal cover, verified on the input.

    Attributes:
        graph: The graph that was solved.
        problem: Which of the three it is.
        local_mask: Which of this rank's vertices are in it, in the order they were passed in.
        weight: Its weight, summed from the caller's own weights.
        size: The number of its vertices.
        upper_bound: No such set is heavier than this. None if nothing was proved, and for a cover.
        lower_bound: No cover is lighter than this. None likewise, and for the others.
        gap: The share of the larger of weight and bound that lies between them, or None.
        optimal: True only when proved.
        cost, priority: The sums of the `costs` and of the `priority`, or None without them.
        rank: Its place in the list of `Solver.best_sets`, from 1.
        rank_proved: Every better one is proved to stand before it in that list.
    """

    cost: int | float | None = None
    priority: int | float | None = None

    def __init__(
        self,
        task: Task,
        config: Config,
        found: Found,
        checked: Checked | None = None,
        shared_report: Report | None = None,
    ) -> None:
        """Collective. One of several answers is `checked` already, and has a `shared_report`."""
        self.graph, self.problem, self.local_mask = task.graph, task.problem, found.answer
        checked = checked or final_check(task, found.answer)
        self.weight, self.size, core_weight, self._verify_seconds = checked
        if core_weight != found.core_weight:
            raise RuntimeError(
                f"the solution weighs {core_weight}, not {found.core_weight}; {_IS_A_BUG}"
            )
        self.optimal = self.rank_proved = found.is_optimal
        self.rank = 1
        self.cost = task.limits.cost_of(found.answer) if task.limits else None
        self.priority = task.priority and total(task.graph._ranks, task.priority[0], found.answer)
        bound = self.weight if found.is_optimal else None
        self.gap = 0.0 if found.is_optimal else None
        if found.core_bound is not None:
            if bound is None:
                bound = task.bound_of(found.core_bound)
                self.gap = task.gap_of(self.weight, bound)
            is_beyond = bound > self.weight if task.is_cover else bound < self.weight
            if is_beyond or found.core_bound < core_weight:
                raise RuntimeError(f"{self.weight} is beyond its bound; {_IS_A_BUG}")
        self.upper_bound = None if task.is_cover else bound
        self.lower_bound = bound if task.is_cover else None
        self._run = task, config, found
        self._shared_report = shared_report
        # The report is collective. On one rank it can wait, as many small solves never read it.
        if task.graph._ranks.size > 1 and shared_report is None:
            self.report = self._build_report()

    @cached_property
    def graph(self) -> Graph:
        # Only after unpickling, which so starts no MPI.
        return snapshot.graph_from(vars(self).pop("_snapshot"))

    @cached_property
    def report(self) -> Report:
        """The dictionary that `--json` writes."""
        return self._build_report()

    def _build_report(self) -> Report:
        task, config, found = self._run
        own = {name: getattr(self, name) for name in OF_ANSWER}
        if self._shared_report is not None:
            ranked = {"rank": self.rank, "rank_proved": self.rank_proved}
            return copy.deepcopy(self._shared_report) | ranked | own
        report = build_report(task, config, found.statistics()) | own
        if config.algorithm == "auto":
            gains = ([at["seconds"], at["weight"]] for at in report["log"] if "weight" in at)
            last = [report["seconds"]["solve"], task.weight_of(found.core_weight)]
            report["history"] = [*gains, last]
        report["seconds"]["verify"] = self._verify_seconds
        has_gap_left = found.core_bound not in (None, found.core_weight)
        return report | {"stop_reason": stop_reason(report, config, has_gap_left)}

    def vertices(self, root: int = 0) -> list[Any] | None:
        """Collective. Return the vertices as the input names them on `root`, and None elsewhere.

        >>> solve([("a", "b"), ("b", "c")]).vertices()
        ['a', 'c']
        """
        return self.graph.name_vertices(self.local_mask, root=root)

    def gather(self, root: int = 0) -> Array | None:
        """Collective. Return the vertices as an array of `Graph.labels` on `root`, else None.

        Numbered vertices count from 0 here, even where the file counts from 1.

        >>> solve([(0, 1), (1, 2)]).gather()
        array([0, 2])
        """
        return self.graph.gather_vertices(self.local_mask, root=root)

    def vertex_cover(self, root: int = 0) -> Array | None:
        """Collective. Return the cover, or all that an independent set leaves, as `gather` does.

        Only `root` gets it. A clique raises `InputError`.

        >>> solve([(0, 1), (1, 2)]).vertex_cover()
        array([1])
        """
        if self.problem == "clique":
            raise InputError("a clique gives no vertex cover")
        cover = self.local_mask if self.problem == "vertex_cover" else ~self.local_mask
        return self.graph.gather_vertices(cover, root=root)

    def blockers(self, root: int = 0) -> dict[Any, Any] | None:
        """Collective. Tell which kept vertex displaced each one that was left out.

        Returns:
            On `root`, a dict from each vertex left out to its heaviest chosen neighbour, or to None
            if it has none. For a cover, the vertices of the cover are those left out. Vertices are
            named as in the input. The other ranks get None.

        >>> solve([("a", "b"), ("b", "c")], {"a": 2, "b": 4, "c": 3}).blockers()
        {'b': 'c'}
        """
        require_format_fits(self.problem, "blockers")
        with self.graph._ranks.guarded():
            return blockers_of(self.graph, self.local_mask ^ (self.problem == "vertex_cover"), root)

    def write(self, path: StrPath, format: str | None = None) -> None:
        """Collective. Write the answer to `path`, whole or not at all.

        `format` is "mask", "ids", "bare", "pace", "rows" or "blockers". The default is "mask" for
        numbered vertices, and else "ids". A file that cannot be written raises `OSError`.

        >>> solve([(0, 1), (1, 2)]).write("chosen.txt")
        >>> verify([(0, 1), (1, 2)], "chosen.txt").size
        2
        """
        write_answer(self.graph, self.problem, self.local_mask, path, format)

    def plot(self, ax: Any = None) -> Any:
        """Collective. Draw the chosen points, boxes or shapes over the others, on the axes `ax`.

        Rank 0 returns those axes, or new ones of pyplot's. A plain graph raises `InputError`.

        >>> solve(Graph.from_points([(0, 0), (3, 4)], 5)).plot().figure.savefig("chosen.png")
        """
        from disredu.io.picture import draw

        return draw(self.graph, self.local_mask, ax)

    def _repr_html_(self) -> str:
        from disredu.io.summary import as_html

        return as_html(self.report)

    def __getstate__(self) -> dict[str, Any]:
        state: dict[str, Any] = {"report": self.report} | vars(self)
        state.pop("_run", None)
        state.pop("_shared_report", None)
        if "graph" in state:
            state["_snapshot"] = snapshot.snapshot_of(state.pop("graph"))
        return state

    def __repr__(self) -> str:
        side = "lower_bound" if self.problem == "vertex_cover" else "upper_bound"
        return (
            f"Result(weight={self.weight}, size={self.size}, optimal={self.optimal}, "
            f"{side}={getattr(self, side)})"
        )
