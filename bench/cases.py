"""What is measured, and the record of one measurement."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass, field
from typing import Any

from disredu.solving.report import Report

HTWIS, CHILS, LEARN_AND_REDUCE, LIMIT_PASS = "HtWIS", "CHILS", "LearnAndReduce", "limit"


def _value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


class Case:
    """A solver with its rank count and settings, written as `RnPA@16,shuffle,regroup=false`.

    Beside the fields of Config, `shuffle` permutes the vertex ids, and `regroup_share` sets
    `regroup_limit` to that share of the input.
    """

    def __init__(self, label: str) -> None:
        self.label = label
        head, *options = label.split(",")
        self.solver, _, ranks = head.partition("@")
        self.ranks = int(ranks or 1)
        pairs = (option.partition("=") for option in options)
        self.settings = {name: _value(text or "true") for name, _, text in pairs}
        self.shuffle = bool(self.settings.pop("shuffle", False))
        self._regroup_share = self.settings.pop("regroup_share", None)

    def settings_for(self, vertices: int, edges: int) -> dict[str, Any]:
        settings = self.settings | {"algorithm": self.solver}
        if self._regroup_share is not None:
            settings["regroup_limit"] = int(self._regroup_share * (vertices + 2 * edges))
        return settings


@dataclass
class Outcome:
    """What one run gave. None is what that solver does not tell."""

    seconds: float
    weight: float | None = None
    kernel_vertices: int | None = None
    optimal: bool = False
    memory_bytes: int | None = None
    history: list[list[float]] = field(default_factory=list)
    report: Report | None = None

    @classmethod
    def from_report(cls, report: Report) -> Outcome:
        return cls(
            report["seconds"]["solve"],
            report["weight"],
            report["kernel"]["vertices"],
            report["optimal"],
            history=report["history"],
            report=report,
        )


@dataclass
class Series:
    """All runs of all cases on one graph."""

    graph: str
    vertices: int
    edges: int
    best_known: int | None
    runs: dict[str, list[Outcome]]
