"""A run's report in a few lines, for the command and for a notebook."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

Report = dict[str, Any]


class _Words(NamedTuple):
    valid: str
    best: str
    change: str
    fault: str


WORDS = {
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


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


def counted_vertices(number: int) -> str:
    return _count(number, "vertex", "vertices")


def size_of(graph: Report) -> str:
    edges = (
        "edges not listed" if graph["edges"] is None else _count(graph["edges"], "edge", "edges")
    )
    return f"{counted_vertices(graph['vertices'])}, {edges}"


def input_of(reading: Report) -> str:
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


def _quality(report: Report) -> str:
    if report["optimal"]:
        return "optimal, proved"
    if report["gap"] is None:
        return "not proved optimal"
    side = "lower" if report["problem"] == "vertex_cover" else "upper"
    return f"{side} bound {report[f'{side}_bound']}, gap {100 * report['gap']:.3g}%"


def _ranked(solution: Report) -> str:
    proof = "rank proved" if solution["rank_proved"] else "rank not proved"
    return f"weight {solution['weight']}, {counted_vertices(solution['size'])} ({proof})"


def certified(report: Report) -> dict[str, str]:
    if "certified_bound" not in report:
        return {}
    if report["certified_bound"] is None:
        return {"certified": f"NOTHING: {report['certificate_fault']}"}
    side = "at least" if report["problem"] == "vertex_cover" else "at most"
    return {"certified": f"the optimum is {side} {report['certified_bound']}"}


def _costs(report: Report) -> dict[str, str]:
    rows, seconds = {}, report["seconds"]
    rows["time"] = ", ".join(f"{name} {taken:.3f} s" for name, taken in seconds.items())
    if report["peak_memory_bytes"]:
        rows["memory"] = f"{report['peak_memory_bytes'] / 2**20:,.0f} MiB at the peak"
    return rows


def rows_of_run(report: Report) -> dict[str, str]:
    """Return each line by its heading."""
    graph, kernel = report["graph"], report["kernel"]
    rows = {"input": input_of(report["input"])} if report["input"] else {}
    rows["graph"] = size_of(graph)
    rows["algorithm"] = f"{report['algorithm']} on {_count(report['ranks'], 'rank', 'ranks')}"
    if (threads := report["threads"] or 1) > 1:
        rows["algorithm"] = f"{report['algorithm']} on {threads} threads"
    rows["algorithm"] += _ENDINGS.get(report["stop_reason"], "")
    share = kernel["vertices"] / max(graph["vertices"], 1)
    if report["problem"] != "clique":
        rows["kernel"] = (
            f"{size_of(kernel)} ({share:.1%} of the vertices), offset {kernel['offset']}"
        )
    if report["weight"] is not None:
        words = WORDS[report["problem"]]
        extent = "within the limits" if report["limits"] else words.best
        rows["solution"] = (
            f"{counted_vertices(report['size'])}, verified {words.valid} and {extent}"
        )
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
    rows |= certified(report)
    return rows | _costs(report)


def rows_of_spread(report: Report) -> dict[str, str]:
    """Return each line by its heading."""
    unit = f" {report['unit']}" if report["unit"] else ""
    distance, bound = (
        "infinite" if report[name] is None else f"{report[name]:.9g}{unit}"
        for name in ("distance", "distance_bound")
    )
    quality = (
        "optimal, proved" if report["optimal"] else f"at most {bound}, gap {report['gap']:.2%}"
    )
    rows = {"input": input_of(report["input"]).removesuffix(", all weights 1")}
    ending = _ENDINGS.get(report["stop_reason"], "")
    rows["solution"] = f"{report['size']:,} of {report['points']:,} points, verified{ending}"
    return rows | {"distance": f"{distance} ({quality})"} | _costs(report)


def as_html(report: Report) -> str:
    """Return the lines as a table. The report of an earlier release lacks some keys."""
    import html

    report = defaultdict(lambda: None, {"problem": "independent_set"} | report)
    rows = (rows_of_spread if report["problem"] == "spread" else rows_of_run)(report)
    cell = '<{0} style="text-align: left">{1}</{0}>'.format
    lines = (cell("th", name) + cell("td", html.escape(text)) for name, text in rows.items())
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>"
