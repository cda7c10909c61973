"""The files of `--plot` and `--picture`."""

from __future__ import annotations

import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

from disredu.io.graph import Graph
from disredu.runtime.atomic import explained, replacing
from disredu.runtime.optional import optional
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Mask
from disredu.runtime.words import choose
from disredu.solving.report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def picture_format(path: str) -> str:
    """Return the format that `path` asks for, or raise InputError if it cannot be drawn."""
    optional("matplotlib", "drawing")
    return choose("picture format", Path(path).suffix[1:] or "png", ["png", "svg", "pdf", "jpg"])


def _bars(axes: Axes, values: dict[str, float], title: str, label: str) -> None:
    shown = {name.replace("_", " "): value for name, value in values.items() if value > 0}
    bars = axes.barh(list(shown), list(shown.values()), color="#3b75af")
    axes.bar_label(bars, fmt=label, padding=3)
    axes.set_title(title, loc="left")
    axes.invert_yaxis()
    axes.margins(x=0.2)
    axes.locator_params(axis="x", nbins=4)
    axes.spines[["top", "right"]].set_visible(False)
    if not shown:
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "none", ha="center", transform=axes.transAxes)


def draw(report: Report, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4), layout="constrained")
    phases, rules = figure.subplots(1, 2)
    milliseconds = {name: 1000 * seconds for name, seconds in report["phases"].items()}
    _bars(phases, milliseconds, "Time per phase (ms)", "{:,.2f}")
    removed = {name: counts["removed"] for name, counts in report["rules"].items()}
    _bars(rules, removed, "Vertices removed per rule", "{:,.0f}")
    graph = report["graph"]
    figure.suptitle(
        f"{report['algorithm']}: {graph['vertices']:,} vertices, {graph['edges']:,} edges, "
        f"ranks: {report['ranks']}"
    )
    _save(figure, path)


def draw_answer(graph: Graph, mask: Mask, path: str) -> None:
    """Collective."""
    from disredu.io import picture

    axes = None
    with agreed(graph._ranks):
        if graph._ranks.rank == 0:
            axes = optional("matplotlib.figure").Figure(picture.INCHES).subplots()
    picture.draw(graph, mask, axes)
    with agreed(graph._ranks):
        if axes is not None:
            _save(axes.figure, path, axes.figure.get_tightbbox().padded(0.1))


def _save(figure: Figure, path: str, part: Any = None) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=picture_format(path), dpi=130, bbox_inches=part)
    with replacing(path) as draft, explained(path):
        draft.write(picture.getvalue())
