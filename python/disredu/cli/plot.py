"""The chart that `--plot` draws."""

from __future__ import annotations

import io
from pathlib import Path
from typing import TYPE_CHECKING

from disredu.runtime.atomic import explained, replacing
from disredu.runtime.errors import InputError
from disredu.runtime.words import choose
from disredu.solving.report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def picture_format(path: str) -> str:
    """Return the format that `path` asks for, or raise InputError if it cannot be drawn."""
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise InputError("--plot needs matplotlib; run `pip install matplotlib`") from error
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
    picture = io.BytesIO()
    figure.savefig(picture, format=picture_format(path), dpi=130)
    with replacing(path) as draft, explained(path):
        draft.write(picture.getvalue())
