"""The few lines that end a run."""

from __future__ import annotations

from disredu.solving.report import Report
from disredu.solving.verification import Verdict


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


def _vertices(number: int) -> str:
    return _count(number, "vertex", "vertices")


def _size(graph: dict[str, int]) -> str:
    return f"{_vertices(graph['vertices'])}, {_count(graph['edges'], 'edge', 'edges')}"


def _input(reading: Report) -> str:
    parts = [reading["format"]]
    if reading["header"] is not None:
        parts.append("with a header" if reading["header"] else "no header")
    if reading["columns"]:
        parts.append("columns {!r} and {!r}".format(*reading["columns"]))
    if reading["where"]:
        parts.append(f"edges where {reading['where']}")
    origins = {None: "all weights 1", "file": "weights from the file", "random": "random weights"}
    parts.append(origins.get(reading["weights"], f"weights from {reading['weights']}"))
    return ", ".join(parts)


def _table(rows: dict[str, str]) -> str:
    return "\n".join(f"{name:<10}{text}" for name, text in rows.items())


def _quality(report: Report) -> str:
    bound = report["upper_bound"]
    if report["optimal"]:
        return "optimal, proved"
    if bound is None:
        return "not proved optimal"
    gap = 1 - report["weight"] / bound if bound else 0
    return f"upper bound {bound}, gap {100 * gap:.3g}%"


def describe_run(report: Report, written: list[str]) -> str:
    graph, kernel, seconds = report["graph"], report["kernel"], report["seconds"]
    rows = {"input": _input(report["input"]), "graph": _size(graph)}
    rows["algorithm"] = f"{report['algorithm']} on {_count(report['ranks'], 'rank', 'ranks')}"
    if report["stopped"]:
        rows["algorithm"] += ", stopped by the time limit or a signal"
    share = kernel["vertices"] / max(graph["vertices"], 1)
    rows["kernel"] = f"{_size(kernel)} ({share:.1%} of the vertices), offset {kernel['offset']}"
    if report["weight"] is not None:
        rows["solution"] = f"{_vertices(report['size'])}, verified independent and maximal"
        rows["weight"] = f"{report['weight']} ({_quality(report)})"
    rows["time"] = ", ".join(f"{name} {taken:.3f} s" for name, taken in seconds.items())
    rows["memory"] = f"{report['peak_memory_bytes'] / 2**20:,.0f} MiB at the peak"
    if written:
        rows["wrote"] = ", ".join(written)
    return _table(rows)


def describe_verdict(report: Report, verdict: Verdict) -> str:
    if verdict.conflict is not None:
        finding = "NOT independent: {} and {} are adjacent".format(*verdict.conflict)
    elif verdict.maximal:
        finding = "independent and maximal"
    else:
        finding = f"independent, but not maximal: {verdict.free_vertex} could be added"
    solution = f"{_vertices(verdict.size)}, {finding}"
    rows = {"input": _input(report["input"]), "graph": _size(report["graph"])}
    return _table(rows | {"solution": solution, "weight": str(verdict.weight)})
