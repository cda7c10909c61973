"""The few lines that end a run."""

from __future__ import annotations

from typing import NamedTuple

from disredu.solving.report import Report
from disredu.solving.verification import Verdict


class _Words(NamedTuple):
    valid: str
    best: str
    change: str
    fault: str


_WORDS = {
    "independent_set": _Words("independent", "maximal", "added", "adjacent"),
    "clique": _Words("a clique", "maximal", "added", "not adjacent"),
    "vertex_cover": _Words("a cover", "minimal", "removed", "adjacent, and both left out"),
}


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
    if report["optimal"]:
        return "optimal, proved"
    if report["gap"] is None:
        return "not proved optimal"
    side = "lower" if report["problem"] == "vertex_cover" else "upper"
    return f"{side} bound {report[f'{side}_bound']}, gap {100 * report['gap']:.3g}%"


def _ranked(solution: Report) -> str:
    proof = "rank proved" if solution["rank_proved"] else "rank not proved"
    return f"weight {solution['weight']}, {_vertices(solution['size'])} ({proof})"


def _certified(report: Report) -> dict[str, str]:
    if "certified_bound" not in report:
        return {}
    if report["certified_bound"] is None:
        return {"certified": f"NOTHING: {report['certificate_fault']}"}
    side = "at least" if report["problem"] == "vertex_cover" else "at most"
    return {"certified": f"the optimum is {side} {report['certified_bound']}"}


def describe_run(report: Report, written: list[str]) -> str:
    graph, kernel, seconds = report["graph"], report["kernel"], report["seconds"]
    rows = {"input": _input(report["input"]), "graph": _size(graph)}
    rows["algorithm"] = f"{report['algorithm']} on {_count(report['ranks'], 'rank', 'ranks')}"
    if (threads := report["config"]["threads"]) > 1:
        rows["algorithm"] = f"{report['algorithm']} on {threads} threads"
    if report["stopped"]:
        rows["algorithm"] += ", stopped by the time limit or a signal"
    share = kernel["vertices"] / max(graph["vertices"], 1)
    if report["problem"] != "clique":
        rows["kernel"] = f"{_size(kernel)} ({share:.1%} of the vertices), offset {kernel['offset']}"
    if report["weight"] is not None:
        words = _WORDS[report["problem"]]
        rows["solution"] = f"{_vertices(report['size'])}, verified {words.valid} and {words.best}"
        rows["weight"] = f"{report['weight']} ({_quality(report)})"
    rows |= {f"best {each['rank']}": _ranked(each) for each in report.get("solutions", ())}
    rows |= _certified(report)
    rows["time"] = ", ".join(f"{name} {taken:.3f} s" for name, taken in seconds.items())
    rows["memory"] = f"{report['peak_memory_bytes'] / 2**20:,.0f} MiB at the peak"
    if written:
        rows["wrote"] = ", ".join(written)
    return _table(rows)


def _verdict(report: Report, verdict: Verdict) -> dict[str, str]:
    words = _WORDS[report["problem"]]
    if verdict.conflict is not None:
        first, second = verdict.conflict
        finding = f"NOT {words.valid}: {first} and {second} are {words.fault}"
    elif not verdict.valid:
        finding = f"NOT as --include and --exclude demand for {verdict.misplaced}"
    elif verdict.maximal:
        finding = f"{words.valid} and {words.best}"
    else:
        finding = (
            f"{words.valid}, but not {words.best}: {verdict.free_vertex} could be {words.change}"
        )
    return {"solution": f"{_vertices(verdict.size)}, {finding}", "weight": str(verdict.weight)}


def describe_check(report: Report, verdict: Verdict | None) -> str:
    rows = {"input": _input(report["input"]), "graph": _size(report["graph"])}
    return _table(rows | (_verdict(report, verdict) if verdict else {}) | _certified(report))
