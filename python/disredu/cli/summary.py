"""The few lines that end a run."""

from __future__ import annotations

from disredu.io.summary import (
    WORDS,
    certified,
    counted_vertices,
    input_of,
    rows_of_run,
    rows_of_spread,
    size_of,
)
from disredu.runtime.cgroups import usable_cores
from disredu.solving.report import Report
from disredu.solving.verification import Verdict

# The next time limit to try, over the time of this run.
_LONGER = 10
_NOTICEABLE_SECONDS = 3


def _table(rows: dict[str, str]) -> str:
    return "\n".join(f"{name:<10}{text}" for name, text in rows.items())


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
    rows = rows_of_run(report)
    if written:
        rows["wrote"] = ", ".join(written)
    if advice := _advice(report):
        rows["try"] = "; ".join(advice)
    return _table(rows)


def describe_spread(report: Report, written: list[str]) -> str:
    return _table(rows_of_spread(report) | ({"wrote": ", ".join(written)} if written else {}))


def _verdict(report: Report, verdict: Verdict) -> dict[str, str]:
    words = WORDS[report["problem"]]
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
    return {
        "solution": f"{counted_vertices(verdict.size)}, {finding}",
        "weight": str(verdict.weight),
    }


def describe_check(report: Report, verdict: Verdict | None) -> str:
    rows = {"input": input_of(report["input"]), "graph": size_of(report["graph"])}
    return _table(rows | (_verdict(report, verdict) if verdict else {}) | certified(report))
