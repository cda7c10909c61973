"""The figures that are drawn from the runs. Each is a median over the repeats."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean, median

from cases import Outcome, Series
from disredu.solving.report import Report


@dataclass(frozen=True)
class Metric:
    title: str
    style: str
    of_run: Callable[[Series, Outcome], float | None]
    summary: tuple[str, Callable[[Sequence[float]], float]] = ("geometric mean", geometric_mean)
    logarithmic: bool = False

    def value(self, series: Series, label: str) -> float | None:
        values = [self.of_run(series, run) for run in series.runs.get(label, [])]
        known = [value for value in values if value is not None]
        return median(known) if known else None


def _share(part: float | None, whole: float | None) -> float | None:
    return None if part is None or not whole else part / whole


TIME = Metric("Time (ms)", ",.1f", lambda _, run: 1000 * run.seconds, logarithmic=True)
WEIGHT = Metric("Weight", ",.0f", lambda _, run: run.weight)
QUALITY = Metric(
    "Quality (weight / best known)", ".5f", lambda on, run: _share(run.weight, on.best_known)
)
KERNEL = Metric(
    "Kernel (share of the vertices)",
    ".2%",
    lambda on, run: _share(run.kernel_vertices, on.vertices),
    ("mean", fmean),
)
PROVED = Metric(
    "Proved optimal",
    ".0f",
    lambda _, run: None if run.weight is None else float(run.optimal),
    ("count", sum),
)
GAP = Metric(
    "Gap", ".1%", lambda _, run: run.report["gap"] if run.report else None, ("mean", fmean)
)
MEMORY = Metric(
    "Peak memory (MiB)", ",.0f", lambda _, run: _share(run.memory_bytes, 2**20), logarithmic=True
)
MEMORY_PER_EDGE = Metric(
    "Peak memory (bytes per edge)",
    ",.1f",
    lambda on, run: _share(run.memory_bytes, on.edges),
    logarithmic=True,
)
TIME_PER_EDGE = Metric("Time (ns per edge)", ",.1f", lambda on, run: 1e9 * run.seconds / on.edges)


def _counted(title: str, of_report: Callable[[Report], float]) -> Metric:
    return Metric(
        title, ",.0f", lambda _, run: of_report(run.report) if run.report else None, ("mean", fmean)
    )


# These need no clock.
WORK = _counted("Busiest rank's work", lambda report: report["busiest_rank"]["work"])
COUNTS = [
    WORK,
    _counted("Busiest rank's bytes", lambda report: report["busiest_rank"]["bytes"]),
    _counted(
        "Messages a rank", lambda report: report["communication"]["messages"] / report["ranks"]
    ),
    _counted("Collective calls", lambda report: report["communication"]["rounds"]),
    _counted(
        "Peak MiB a rank", lambda report: report["peak_memory_bytes"] / report["ranks"] / 2**20
    ),
]


def time_relative_to(label: str) -> Metric:
    return Metric(
        f"Time / {label}",
        ".2f",
        lambda on, run: _share(1000 * run.seconds, TIME.value(on, label)),
        logarithmic=True,
    )


def speedup_over(label: str) -> Metric:
    return Metric(
        f"Speed-up over {label}",
        ".2f",
        lambda on, run: _share(TIME.value(on, label), 1000 * run.seconds),
    )


def work_speedup_over(label: str) -> Metric:
    return Metric(
        f"Work of {label} / the busiest rank's",
        ".1f",
        lambda on, run: _share(WORK.value(on, label), WORK.of_run(on, run)),
    )


def weight_relative_to(label: str) -> Metric:
    return Metric(
        f"Weight / {label}", ".5f", lambda on, run: _share(run.weight, WEIGHT.value(on, label))
    )


def columns(metric: Metric, results: list[Series]) -> dict[str, list[float | None]]:
    """Return each case's value on each graph, leaving out the cases that have none."""
    labels = dict.fromkeys(label for series in results for label in series.runs)
    values = {label: [metric.value(series, label) for series in results] for label in labels}
    return {label: row for label, row in values.items() if any(v is not None for v in row)}


def table(metric: Metric, results: list[Series]) -> str:
    """Return a Markdown table, or nothing if no case has this figure."""
    found = columns(metric, results)
    if not found:
        return ""
    name, summarise = metric.summary
    text = [["graph", *(series.graph for series in results), name]]
    for label, values in found.items():
        known = [value for value in values if value is not None]
        cells = ["" if value is None else format(value, metric.style) for value in values]
        partial = f" (of {len(known)})" if len(known) < len(values) else ""
        text.append([label, *cells, format(summarise(known), metric.style) + partial])
    widths = [max(3, *map(len, column)) for column in text]
    rows = [
        [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
        for row in zip(*text, strict=True)
    ]
    rows.insert(1, ["-" * widths[0], *(":".rjust(width, "-") for width in widths[1:])])
    return f"### {metric.title}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows) + "\n"
