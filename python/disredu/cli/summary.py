"""The few lines that end a run."""

from __future__ import annotations

from typing import NamedTuple

from disredu.runtime.cgroups import usable_cores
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
_ENDINGS = {
    "time_limit": ", stopped by the time limit",
    "stopped": ", stopped by a signal",
    "budget": ", stopped when its search budget was spent",
    "gap": ", stopped at the gap that was asked for",
    "target": ", stopped at the target",
}
# The next time limit to try, over the time of this run.
_LONGER = 10
_NOTICEABLE_SECONDS = 3


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


def _vertices(number: int) -> str:
    return _count(number, "vertex", "vertices")


def _size(graph: Report) -> str:
    edges = (
        "edges not listed" if graph["edges"] is None else _count(graph["edges"], "edge", "edges")
    )
    return f"{_vertices(graph['vertices'])}, {edges}"


def _input(reading: Report) -> str:
    parts = [reading["format"]]
    if reading["header"] is not None:
        parts.append("with a header" if reading["header"] else "no header")
    if reading["columns"]:
        *others, last = map(repr, reading["columns"])
        parts.append(f"columns {', '.join(others)} and {last}" if others else f"column {last}")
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


def _advice(report: Report) -> list[str]:
    """The flags that would get more out of the next run."""
    advice, seconds, reason = [], report["seconds"]["solve"], report["stop_reason"]
    if reason in ("budget", "time_limit") and report["algorithm"] == "auto":
        limit = _LONGER * max(round(seconds), 1)
        advice.append(f"--time-limit {limit} to search for longer")
    elif reason == "finished" and report["weight"] is not None and report["algorithm"] != "auto":
        advice.append("-a auto for a search and a bound")
    cores = usable_cores()
    has_used_one = report["ranks"] == 1 and report["config"]["threads"] == 1
    if has_used_one and cores > 1 and seconds >= _NOTICEABLE_SECONDS:
        advice.append(f"--threads auto to use up to {cores} cores")
    return advice


def describe_run(report: Report, written: list[str]) -> str:
    graph, kernel, seconds = report["graph"], report["kernel"], report["seconds"]
    rows = {"input": _input(report["input"]), "graph": _size(graph)}
    rows["algorithm"] = f"{report['algorithm']} on {_count(report['ranks'], 'rank', 'ranks')}"
    if (threads := report["threads"]) > 1:
        rows["algorithm"] = f"{report['algorithm']} on {threads} threads"
    rows["algorithm"] += _ENDINGS.get(report["stop_reason"], "")
    share = kernel["vertices"] / max(graph["vertices"], 1)
    if report["problem"] != "clique":
        rows["kernel"] = f"{_size(kernel)} ({share:.1%} of the vertices), offset {kernel['offset']}"
    if report["weight"] is not None:
        words = _WORDS[report["problem"]]
        extent = "within the limits" if report["limits"] else words.best
        rows["solution"] = f"{_vertices(report['size'])}, verified {words.valid} and {extent}"
        rows["weight"] = f"{report['weight']} ({_quality(report)})"
        if report["found_by"]:
            verb = "proved" if report["optimal"] else "bounded"
            proof = f", {verb} by {report['bounded_by']}" if report["bounded_by"] else ""
            rows["method"] = f"found by {report['found_by']}{proof}"
        rows |= {
            name: str(report[name]) for name in ("cost", "priority") if report[name] is not None
        }
    rows |= {f"best {each['rank']}": _ranked(each) for each in report.get("solutions", ())}
    if "exhausted" in report:
        others = "no other exists, proved" if report["exhausted"] else "others may exist"
        side = "lighter" if report["problem"] == "vertex_cover" else "heavier"
        rows["above"] = f"{len(report['solutions'])} {side} than {report['threshold']}; {others}"
    rows |= _certified(report)
    rows["time"] = ", ".join(f"{name} {taken:.3f} s" for name, taken in seconds.items())
    rows["memory"] = f"{report['peak_memory_bytes'] / 2**20:,.0f} MiB at the peak"
    if written:
        rows["wrote"] = ", ".join(written)
    if advice := _advice(report):
        rows["try"] = "; ".join(advice)
    return _table(rows)


def _verdict(report: Report, verdict: Verdict) -> dict[str, str]:
    words = _WORDS[report["problem"]]
    if verdict.conflict is not None:
        first, second = verdict.conflict
        finding = f"NOT {words.valid}: {first} and {second} are {words.fault}"
    elif verdict.broken_limit is not None:
        finding = f"NOT as --{verdict.broken_limit.replace('_', '-')} demands"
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
