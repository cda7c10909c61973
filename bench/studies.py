"""Which cases run on which graphs, and what is shown of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import plots
from cases import CHILS, HTWIS, LEARN_AND_REDUCE, LIMIT_PASS, Series
from metrics import (
    COUNTS,
    KERNEL,
    MEMORY,
    MEMORY_PER_EDGE,
    PROVED,
    QUALITY,
    TIME,
    TIME_PER_EDGE,
    WEIGHT,
    Metric,
    speedup_over,
    time_relative_to,
    weight_relative_to,
    work_speedup_over,
)
from suite import FAMILIES, LARGE_FIVE, Instance, generated, load_suite


@dataclass(frozen=True)
class Choices:
    """What the command line changes. None leaves a study its own default."""

    cache: Path
    graphs: list[str] | None
    ranks: list[int] | None
    cases: list[str]
    time_limit: float
    vertices: int

    def on_suite(self, labels: list[str], default: tuple[str, ...] = ()) -> Plan:
        return [(each, labels) for each in load_suite(self.cache, self.graphs or list(default))]

    def families(self) -> list[str]:
        return [name for name in FAMILIES if name in (self.graphs or FAMILIES)]


Plan = list[tuple[Instance, list[str]]]


@dataclass(frozen=True)
class Study:
    plan: Plan
    metrics: list[Metric]
    repeats: int = 3
    draw: Callable[[list[Metric], list[Series], Path], None] = plots.by_graph
    whole_command: bool = False


def speed(choices: Choices) -> Study:
    """The solvers on one rank, beside HtWIS and the limit pass."""
    labels = [HTWIS, LIMIT_PASS, "GA", "RGA", "RnPA", "auto"]
    metrics = [TIME, time_relative_to(HTWIS), QUALITY, KERNEL, PROVED]
    return Study(choices.on_suite(labels), metrics, whole_command=True)


def exact(choices: Choices) -> Study:
    """Proofs of optimality by auto, beside LearnAndReduce."""
    labels = [LEARN_AND_REDUCE, *(f"auto@{ranks}" for ranks in choices.ranks or [1, 2, 16])]
    metrics = [TIME, time_relative_to(LEARN_AND_REDUCE), QUALITY, KERNEL, PROVED]
    return Study(choices.on_suite(labels), metrics, repeats=1, whole_command=True)


def parallel(choices: Choices) -> Study:
    """Speed-ups on the large five: both protocols, regrouping and partitioning."""
    shapes = ["RnPA@{}", "RnPA@{},regroup=false", "RnPA@{},partition", "DisReduS@{}", "DisReduA@{}"]
    labels = ["RnPA", *(shape.format(ranks) for ranks in choices.ranks or [2] for shape in shapes)]
    return Study(
        choices.on_suite(labels, LARGE_FIVE), [TIME, speedup_over("RnPA"), QUALITY, KERNEL]
    )


def two_cores(choices: Choices) -> Study:
    """What a second core buys RnPA on the large five, as a rank or a thread."""
    plan = choices.on_suite(["RnPA", "RnPA@2", "RnPA,threads=2"], LARGE_FIVE)
    return Study(plan, [TIME, speedup_over("RnPA"), QUALITY], repeats=7, whole_command=True)


def many_ranks(choices: Choices) -> Study:
    """Kernel and quality against the rank count, with and without regrouping."""
    variants = ["", ",regroup=false", ",shuffle", ",shuffle,regroup_share=0.25"]
    labels = [f"RnPA@{ranks}{each}" for ranks in choices.ranks or [16, 64] for each in variants]
    return Study(choices.on_suite(["RnPA", *labels]), [KERNEL, QUALITY], repeats=1)


def work(choices: Choices) -> Study:
    """The busiest rank's work and the weight on many real ranks, on the large five."""
    labels = ["RnPA", *(f"RnPA@{ranks}" for ranks in choices.ranks or [32])]
    metrics = [work_speedup_over("RnPA"), weight_relative_to("RnPA"), KERNEL]
    return Study(choices.on_suite(labels, LARGE_FIVE), metrics)


def anytime(choices: Choices) -> Study:
    """Weight against time, beside CHILS on one thread."""
    limit = choices.time_limit
    labels = [f"{CHILS},time_limit={share * limit:g}" for share in (0.03, 0.15, 1)]
    labels += [f"auto@{ranks},time_limit={limit:g}" for ranks in choices.ranks or [1, 2]]
    return Study(choices.on_suite(labels), [WEIGHT, QUALITY, TIME], repeats=1, draw=plots.over_time)


def memory(choices: Choices) -> Study:
    """Peak memory of the whole command, on the large five and on a larger geometric graph."""
    labels = [HTWIS, *(f"RnPA@{ranks}" for ranks in choices.ranks or [1, 2])]
    plan = [
        *choices.on_suite(labels, LARGE_FIVE),
        (generated("rgg", 8 * choices.vertices), [*labels[1:], "RnPA,threads=2"]),
    ]
    return Study(plan, [MEMORY, MEMORY_PER_EDGE], repeats=1, whole_command=True)


def strong(choices: Choices) -> Study:
    """Strong scaling: one generated graph of each family on more and more ranks."""
    labels = [f"RnPA@{ranks}" for ranks in choices.ranks or [1, 2]]
    plan = [(generated(family, choices.vertices), labels) for family in choices.families()]
    return Study(plan, [TIME, speedup_over(labels[0]), KERNEL], draw=plots.by_ranks)


def weak(choices: Choices) -> Study:
    """Weak scaling: the same number of vertices on each rank."""
    plan = [
        (generated(family, ranks * choices.vertices), [f"RnPA@{ranks}"])
        for family in choices.families()
        for ranks in choices.ranks or [1, 2]
    ]
    metrics = [TIME, TIME_PER_EDGE, MEMORY_PER_EDGE, KERNEL, *COUNTS]
    return Study(plan, metrics, draw=plots.by_ranks, whole_command=True)


def growth(choices: Choices) -> Study:
    """Time and memory per edge when a generated graph grows tenfold."""
    plan = [
        (generated(family, factor * choices.vertices // 2), [LIMIT_PASS, "RnPA"])
        for family in choices.families()
        for factor in (1, 10)
    ]
    metrics = [TIME_PER_EDGE, time_relative_to(LIMIT_PASS), MEMORY_PER_EDGE]
    return Study(plan, metrics, whole_command=True)


def custom(choices: Choices) -> Study:
    """The cases of --cases on the suite, with times relative to the first."""
    metrics = [TIME, time_relative_to(choices.cases[0]), QUALITY, KERNEL, PROVED]
    return Study(choices.on_suite(choices.cases), metrics)


STUDIES = {
    study.__name__: study
    for study in (
        speed,
        exact,
        parallel,
        two_cores,
        many_ranks,
        work,
        anytime,
        memory,
        strong,
        weak,
        growth,
    )
}
