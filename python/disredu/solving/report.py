"""The report that `--json` writes."""

from __future__ import annotations

from typing import Any

from disredu.io.graph import Graph
from disredu.runtime.memory import peak_resident_bytes
from disredu.runtime.mpi import core
from disredu.runtime.version import __version__
from disredu.solving.config import Config
from disredu.solving.task import Task

Report = dict[str, Any]
OF_ANSWER = "weight", "size", "optimal", "upper_bound", "lower_bound", "gap", "cost", "priority"


def describe_input(graph: Graph) -> Report:
    """Return how the graph was read."""
    reading = graph._data.reading
    return reading._asdict() | {"columns": reading.columns and list(reading.columns)}


def stop_reason(report: Report, config: Config, has_gap_left: bool) -> str:
    """Return why a run ended, from the report of its answer."""
    if report["optimal"]:
        return "optimal"
    if report["stopped"] or not has_gap_left or config.algorithm != "auto":
        return str(report["stop_reason"])
    return config.goal_met_by(report["weight"], report["gap"]) or "budget"


def _credits(task: Task, statistics: core.solve.Statistics) -> Report:
    log, last = [], {}
    # A trace of an earlier release has none.
    for seconds, method, value, is_bound in statistics.get("log", ()):
        figure = {"bound": task.bound_of(value)} if is_bound else {"weight": task.weight_of(value)}
        log.append({"seconds": seconds, "method": method} | figure)
        last[is_bound] = method
    return {"log": log, "found_by": last.get(False), "bounded_by": last.get(True)}


def build_report(task: Task, config: Config, statistics: core.solve.Statistics) -> Report:
    """Collective. Return the report of a run, with the fields of its solution left empty."""
    graph, existing, settings = task.graph, task.existing, dict(vars(config))
    cause = "stopped" if statistics.get("was_asked_to_stop") else "time_limit"
    # What is left of unlisted items has no count of its own.
    is_sifted = (
        graph._unlisted is not None
        and statistics["kernel_vertices"] > 0
        and not statistics["kernel_edges"]
    )
    return {
        "version": __version__,
        "algorithm": settings.pop("algorithm"),
        "problem": task.problem,
        "ranks": graph._ranks.size,
        "threads": statistics.get("threads", 1),
        "input": describe_input(graph),
        "graph": {
            "vertices": graph.num_vertices,
            "edges": graph._edges_if_cheap,
            "cut_edges": statistics["cut_edges"],
        },
        "kernel": {
            "vertices": statistics["kernel_vertices"],
            "edges": graph._edges_if_cheap if is_sifted else statistics["kernel_edges"],
            "offset": task.scale.to_user(statistics["offset"]) + task._forced_weight,
        },
        **dict.fromkeys(OF_ANSWER),
        "optimal": False,
        "existing": 0 if existing is None else graph._ranks.allreduce(int(existing.sum())),
        "limits": task.limits.posed() if task.limits else {},
        "stopped": statistics["stopped"],
        "stop_reason": cause if statistics["stopped"] else "finished",
        "seconds": {"read": graph.load_seconds, "solve": statistics["seconds"], "verify": 0.0},
        "peak_memory_bytes": graph._ranks.allreduce(peak_resident_bytes()),
        "phases": statistics["phase_seconds"],
        "rules": {
            name: {"applied": count, "removed": statistics["removed"][name]}
            for name, count in statistics["applied"].items()
        },
        "methods": statistics["methods"],
        "events": statistics["events"],
        "communication": {name: statistics[name] for name in ("rounds", "messages", "bytes")},
        "busiest_rank": {
            "bytes": statistics["busiest_bytes"],
            "work": statistics["busiest_work"],
            "regrouped_share": statistics["largest_regrouped_share"],
        },
        "history": [],
        **_credits(task, statistics),
        "config": {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in settings.items()
        },
    }
