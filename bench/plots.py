"""Pictures of the results."""

from __future__ import annotations

import math
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cases import CHILS, Case, Series
from metrics import Metric, columns

_MARKERS = "osD^vP*Xh<>"


def panels_for(count: int, per_row: int, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    width, height = min(count, per_row), math.ceil(count / per_row)
    figure = Figure(figsize=(size[0] * width, size[1] * height), layout="constrained")
    panels = [figure.add_subplot(height, width, index + 1) for index in range(count)]
    for axes in panels:
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def by_graph(metrics: list[Metric], results: list[Series], path: Path) -> None:
    """One panel for each metric, with a mark for each case on each graph."""
    shown = [(metric, found) for metric in metrics if (found := columns(metric, results))]
    figure, panels = panels_for(len(shown), 1, (11, 3.4))
    labels = list(dict.fromkeys(label for series in results for label in series.runs))
    for axes, (metric, found) in zip(panels, shown, strict=True):
        for label, values in found.items():
            index = labels.index(label)
            places = [x + 0.6 * ((index + 0.5) / len(labels) - 0.5) for x in range(len(values))]
            heights = [math.nan if value is None else value for value in values]
            marker = _MARKERS[index % len(_MARKERS)]
            axes.plot(places, heights, marker, color=f"C{index}", label=label)
        axes.set_xticks(range(len(results)), [s.graph for s in results], rotation=30, ha="right")
        axes.set(title=metric.title, yscale="log" if metric.logarithmic else "linear")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    figure.savefig(path, dpi=110)


def by_ranks(metrics: list[Metric], results: list[Series], path: Path) -> None:
    """One panel for each metric, with a line over the rank counts for each graph family."""
    figure, panels = panels_for(len(metrics), 3, (4.5, 3.6))
    for axes, metric in zip(panels, metrics, strict=True):
        lines: dict[str, dict[int, float]] = {}
        for series in results:
            for label in series.runs:
                if (value := metric.value(series, label)) is not None:
                    family = series.graph.partition("-")[0]
                    lines.setdefault(family, {})[Case(label).ranks] = value
        for family, points in lines.items():
            axes.plot(list(points), list(points.values()), "o-", label=family)
            axes.set_xticks(list(points))
        axes.set(title=metric.title, xlabel="ranks")
        axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


def over_time(metrics: list[Metric], results: list[Series], path: Path) -> None:
    """One panel for each graph: the weight against time, beside CHILS at several time limits."""
    figure, panels = panels_for(len(results), 5, (3.6, 2.9))
    for axes, series in zip(panels, results, strict=True):
        axes.sharex(panels[0])
        best = series.best_known or 1
        chils = []
        for label, (run, *_) in series.runs.items():
            end = [run.seconds, run.weight or 0]
            if Case(label).solver == CHILS:
                chils.append(end)
            else:
                seconds, weights = zip(*run.history, end, strict=True)
                shares = [weight / best for weight in weights]
                axes.step(seconds, shares, "o-", where="post", markevery=[-1], label=label)
        if chils:
            axes.plot([s for s, _ in chils], [w / best for _, w in chils], "ks--", label=CHILS)
        axes.set(title=series.graph, xscale="log", xlabel="seconds")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        axes.ticklabel_format(axis="y", useOffset=False)
    panels[0].legend(frameon=False, fontsize="small")
    figure.supylabel("weight / best known")
    figure.savefig(path, dpi=110)
