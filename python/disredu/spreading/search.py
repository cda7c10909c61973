"""The call `spread`."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import NDArray

from disredu.formats.items.geometry import METRICS, Form
from disredu.formats.places.memory import graph_from_places
from disredu.graph.labels import quoted
from disredu.io.graph import Graph, load
from disredu.runtime.errors import InputError
from disredu.runtime.memory import peak_resident_bytes
from disredu.runtime.mpi import MPI, core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import require_same
from disredu.runtime.version import __version__
from disredu.runtime.words import choose
from disredu.solving.clock import Clock
from disredu.solving.config import Config
from disredu.solving.interruption import CtrlC
from disredu.solving.options import core_options
from disredu.solving.progress import listening
from disredu.solving.report import describe_input
from disredu.solving.solver import Solver
from disredu.solving.task import given_anywhere
from disredu.solving.vertex_arrays import first_vertex_of, listed_vertices
from disredu.spreading.distances import least_distance, places_for_core, seconds_to_check
from disredu.spreading.result import FORMAT_VERSION, SpreadProgress, SpreadResult

SPREAD_SETTINGS = ("time_limit", "search_budget", "gap", "target", "threads", "seed")
# PointRole in cpp/spread/spread.hpp. A point that is included and exists is the latter.
_ROLES = {"exclude": 1, "include": 2, "existing": 3}


def _config_of(comm: MPI.Comm | None, settings: dict[str, Any]) -> Config:
    """Collective. Refuse the settings that only a search in a graph has."""
    base, usual = settings.pop("config", None), vars(Config())
    changed = vars(base).items() - usual.items() if isinstance(base, Config) else ()
    for name in sorted({*settings, *dict(changed)} - set(SPREAD_SETTINGS)):
        raise InputError(
            f"spread has no setting {name}; its settings are {', '.join(SPREAD_SETTINGS)}"
        )
    return Solver(comm, base, **settings).config


def _graph_of(ranks: Ranks, points: Any, metric: str | None, root: int | None) -> Graph:
    """Collective. An earlier result's graph saves reading the points again."""
    if not ranks.allreduce(isinstance(points, Graph)):
        form, labels = Form("spread", None, metric), {"groups": None, "within": None}
        return load(ranks.given, graph_from_places, points, form, None, labels, root, None)
    if not isinstance(points, Graph) or points._data.points is None:
        raise InputError("spread takes the points themselves, not a graph of their conflicts")
    if not ranks.is_same_as(points._ranks):
        raise InputError("the points live on another communicator; pass the same comm")
    own = points._data.points.metric or "euclidean"
    if metric is not None and choose("metric", metric, METRICS) != own:
        raise InputError(f"these points were read with the metric {own}, not {metric}")
    return points


def _roles_of(graph: Graph, given: dict[str, Any]) -> NDArray[np.uint8]:
    """Collective. Return the role of each of this rank's points."""
    roles = np.zeros(graph.num_local_vertices, np.uint8)
    named = given_anywhere(graph._ranks, given)
    for name in filter(named.__contains__, _ROLES):
        mask = listed_vertices(graph, named[name], name)
        if (both := first_vertex_of(graph, mask & (roles == _ROLES["exclude"]))) is not None:
            raise InputError(f"point {quoted(graph.name_of(both))} is in both {name} and exclude")
        roles[mask] = _ROLES[name]
    return roles


def _gap(distance: float, bound: float) -> float:
    return 0.0 if distance >= bound else 1 - distance / bound


def _finite(number: float) -> float | None:
    """JSON has no infinity."""
    return number if number < math.inf else None


class _Search:
    """One call of the core, and what that calls while it runs. The methods are collective."""

    def __init__(self, graph: Graph, count: int, config: Config, clock: Clock) -> None:
        assert graph._data.points is not None
        self.graph, self.count, self.config, self.clock = graph, count, config, clock
        self.points = graph._data.points

    def result(
        self, roles: NDArray[np.uint8], listener: Callable[..., object] | None
    ) -> SpreadResult:
        comm, config, clock = self.graph._ranks, self.config, self.clock
        places, ruler = places_for_core(comm, self.points)

        def show(phase: str, straight: float, straight_bound: float) -> None:
            assert listener is not None
            distance, bound = ruler.number(straight), ruler.bound(straight_bound)
            shown = ruler.shown(distance), ruler.shown(bound)
            listener(SpreadProgress(phase, *shown, _gap(distance, bound), clock.own_seconds()))

        def is_enough(straight: float, straight_bound: float) -> bool:
            distance = ruler.number(straight)
            return bool(config.goal_met_by(distance, _gap(distance, ruler.bound(straight_bound))))

        clock.reserve(seconds_to_check(min(self.count, self.graph.num_vertices), places.shape[1]))
        options, started = clock.limiting(core_options(config)), clock.own_seconds()
        has_goal = config.gap is not None or config.target is not None
        hooks = clock.stop and clock.should_stop, listener and show, is_enough if has_goal else None
        mask, straight, straight_bound, optimal, log, figures = core.spread.spread(
            comm.handle(), places, roles, self.count, options, *hooks
        )
        statistics = clock.lasting(figures, started)()

        existing = roles == _ROLES["existing"]
        distance = least_distance(comm, self.points, mask, existing, ruler.bound(straight))
        is_misplaced = (roles != 0) & (mask == (roles == _ROLES["exclude"]))
        counts = comm.allreduce(np.array([mask.sum(), is_misplaced.sum()])).tolist()
        if counts != [self.count, 0] or not ruler.agrees(straight, distance):
            raise RuntimeError(
                f"the answer has {counts[0]} points at the distance {distance}, not {self.count} "
                f"at {ruler.number(straight)}; this is a bug in disredu"
            )
        bound = distance if optimal else max(ruler.bound(straight_bound), distance)
        gap = _gap(distance, bound)
        if optimal:
            reason = "optimal"
        elif statistics["stopped"]:
            reason = "stopped" if statistics.get("was_asked_to_stop") else "time_limit"
        else:
            reason = config.goal_met_by(ruler.number(straight), gap) or "budget"
        entries = [
            {"seconds": started + seconds, "method": method}
            | {"distance_bound" if is_bound else "distance": _finite(ruler.number(value))}
            for seconds, method, value, is_bound in log
        ]
        credits = {is_bound: method for _, method, _, is_bound in log}
        report = {
            "version": __version__,
            "format": FORMAT_VERSION,
            "problem": "spread",
            "ranks": comm.size,
            "threads": statistics["threads"],
            "input": describe_input(self.graph),
            "points": self.graph.num_vertices,
            "metric": self.points.metric or "euclidean",
            "unit": "km" if ruler.is_on_globe else "seconds" if ruler.are_times else None,
            "size": self.count,
            "distance": _finite(distance),
            "distance_bound": _finite(bound),
            "gap": gap,
            "optimal": optimal,
            "stopped": statistics["stopped"],
            "stop_reason": reason,
            "seconds": {
                "read": self.graph.load_seconds,
                "solve": statistics["seconds"],
                "verify": max(clock.seconds() - statistics["seconds"], 0),
            },
            "peak_memory_bytes": comm.allreduce(peak_resident_bytes()),
            "phases": statistics["phase_seconds"],
            "log": entries,
            "found_by": credits.get(False),
            "bounded_by": credits.get(True),
            "config": {name: getattr(config, name) for name in SPREAD_SETTINGS},
        }
        return SpreadResult(self.graph, mask, ruler.shown(distance), ruler.shown(bound), report)


def spread(
    points: Any,
    k: int,
    *,
    metric: str | None = None,
    include: Any = None,
    exclude: Any = None,
    existing: Any = None,
    time_limit: float | None = None,
    gap: float | None = None,
    target: float | None = None,
    threads: int | Literal["auto"] | None = None,
    seed: int | None = None,
    comm: MPI.Comm | None = None,
    root: int | None = 0,
    progress: Callable[[SpreadProgress], object] | bool | None = None,
    stop: Callable[[], object] | None = None,
    **settings: Any,
) -> SpreadResult:
    """Collective. Find the `k` points whose least distance is largest.

    Args:
        points: An (n, d) array or frame, as in `Graph.from_points`. A pandas index names the rows.
        k: How many to choose. The included and the existing points are among them.
        metric: "euclidean" by default, but it must be given for columns called lat and lon. With
            "haversine" a row is latitude and longitude in degrees, and distances are in km.
        include, exclude: Points that must be in the answer, and out of it: a list of them as the
            input names them, a mask, or a file.
        existing: Points that stand already. They are in the answer and the others keep away from
            them, but their distances to each other do not count.
        time_limit: Seconds from the end of reading. Without it, a default budget of work holds.
        gap, target: The search stops at this proved gap, such as 0.01, or at this distance.
        threads: How many cores to use, or "auto"; 1 by default.
        seed: Of all random choices; 0 by default.
        comm: The ranks that take part; MPI.COMM_WORLD by default.
        root: The rank that passes all points. With None, each passes its consecutive share.
        progress: A function that gets the distance and the bound a few times a second. True shows
            a line on standard error instead.
        stop: A function that is asked often. Once it is true on any rank, the best answer so far is
            returned.
        **settings: `search_budget`, or a `config` that has some of these settings.

    Returns:
        A `SpreadResult` that has been verified on the input. It has the `distance`, the
        `vertices()`, a proved `distance_bound`, and `optimal`, which is true only when proved.

    Raises:
        InputError: On every rank, for bad input or a bad setting.
        KeyboardInterrupt: After Ctrl-C. Its attribute `result` is the best answer so far.

    >>> result = spread([(0, 0), (1, 0), (3, 4), (6, 8)], 3)
    >>> result.vertices(), result.distance, result.optimal
    ([0, 2, 3], 5.0, True)
    """
    common = {
        "time_limit": time_limit,
        "gap": gap,
        "target": target,
        "threads": threads,
        "seed": seed,
    }
    settings |= {name: value for name, value in common.items() if value is not None}
    ranks = Ranks(points._ranks.given if comm is None and isinstance(points, Graph) else comm)
    with ranks.guarded():
        config = _config_of(ranks.given, settings)
        require_same(ranks, k=k)
        if isinstance(k, bool) or not isinstance(k, numbers.Integral) or not 1 <= int(k) < 2**63:
            raise InputError(f"k must be a whole number from 1 to that of the points, not {k!r}")
        graph = _graph_of(ranks, points, metric, root)
        clock = Clock(ranks, config.time_limit, stop)
        roles = _roles_of(graph, {"include": include, "exclude": exclude, "existing": existing})
        with listening(cast(Any, progress), ranks.rank) as listener, CtrlC(clock) as ctrl_c:
            result = _Search(graph, int(k), config, clock).result(roles, listener)
        return ctrl_c.passing_on(result, ranks)
