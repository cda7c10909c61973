"""The report that `--json` writes."""

from __future__ import annotations

import dataclasses
import resource
from pathlib import Path
from typing import Any

from disredu.io.graph import Graph
from disredu.runtime.mpi import core
from disredu.runtime.version import __version__
from disredu.solving.config import Config

Report = dict[str, Any]


def peak_resident_bytes() -> int:
    """Return this process's peak resident memory."""
    # getrusage() also counts what the parent process held when it started this one.
    try:
        status = Path("/proc/self/status").read_bytes()
        return int(status.partition(b"VmHWM:")[2].split()[0]) * 1024
    except (OSError, IndexError):
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def describe_input(graph: Graph) -> Report:
    """Return how the graph was read."""
    reading = graph._reading
    return reading._asdict() | {"columns": reading.columns and list(reading.columns)}


def build_report(graph: Graph, config: Config, statistics: core.solve.Statistics) -> Report:
    """Collective. Return the report of a run, with the fields of its solution left empty."""
    settings = dataclasses.asdict(config)
    return {
        "version": __version__,
        "algorithm": settings.pop("algorithm"),
        "ranks": graph._ranks.size,
        "input": describe_input(graph),
        "graph": {
            "vertices": graph.num_vertices,
            "edges": graph.num_edges,
            "cut_edges": statistics["cut_edges"],
        },
        "kernel": {
            "vertices": statistics["kernel_vertices"],
            "edges": statistics["kernel_edges"],
            "offset": graph.scale.to_user(statistics["offset"]),
        },
        "weight": None,
        "size": None,
        "optimal": False,
        "upper_bound": None,
        "stopped": statistics["stopped"],
        "seconds": {
            "read": graph.load_seconds,
            "solve": statistics["seconds"],
            "verify": 0.0,
        },
        "peak_memory_bytes": graph._ranks.allreduce(peak_resident_bytes()),
        "phases": statistics["phase_seconds"],
        "rules": {
            name: {"applied": count, "removed": statistics["removed"][name]}
            for name, count in statistics["applied"].items()
        },
        "events": statistics["events"],
        "communication": {
            "rounds": statistics["rounds"],
            "messages": statistics["messages"],
            "bytes": statistics["bytes"],
        },
        "busiest_rank": {
            "bytes": statistics["busiest_bytes"],
            "work": statistics["busiest_work"],
            "regrouped_share": statistics["largest_regrouped_share"],
        },
        "history": [],
        "config": settings | {"rules": None if config.rules is None else list(config.rules)},
    }
