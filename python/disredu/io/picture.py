"""The picture of an answer: the chosen points, boxes or shapes over the others."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from disredu.graph.distributed import DistributedGraph
from disredu.graph.sketch import Outlines, Rounded, Shapes, Sketch
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional
from disredu.runtime.ranks import agreed
from disredu.runtime.shares import Array, Ids, Mask

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INCHES = 10, 7
_CHOSEN, _OTHER = "#c0392b", "#b4bcc4"
# Of a larger number, only the largest are outlined and the rest are dots.
_MOST_OUTLINES = 20_000
# About two pixels, as a share of the picture.
_VISIBLE = 1 / 400
# More chosen items than this cannot be told apart, so a second panel enlarges a few of them.
_MOST_TOLD_APART, _ENLARGED = 5_000, 150
_NANOSECONDS_A_DAY = 86_400e9
_BOX_CODES = np.array([1, 2, 2, 2, 79], np.uint8)


class _Scene(NamedTuple):
    """All items, with the corners of their bounding boxes. `paths` outlines some of them."""

    low: Array
    high: Array
    weights: Array
    paths: Callable[[Ids], list[tuple[Array, Array | None]]] | None = None


def require_drawable(graph: DistributedGraph) -> Sketch:
    """Return the sketch, or refuse a graph whose vertices have no place."""
    if graph._data.sketch is None:
        raise InputError(
            "a picture needs points, boxes or shapes, and these vertices have no place"
        )
    return graph._data.sketch


def _own_coordinates(graph: DistributedGraph, sketch: Sketch) -> Array:
    """Collective."""
    if isinstance(sketch.own, Rounded):
        return sketch.own.rows()
    if (points := graph._data.points) is not None:
        return np.column_stack([points.axes[i].astype(float) for i in sketch.columns])
    assert graph._data.items is not None
    places = graph._data.items.description().places
    if sketch.columns:
        return places[:, sketch.columns]
    x, y, z = places.T[:3]
    return np.column_stack(
        [np.degrees(np.arctan2(*each)) for each in ((y, x), (z, np.hypot(x, y)))]
    )


def _scene_of_places(rows: Array, sketch: Sketch, weights: Array) -> _Scene:
    rows = rows * (sketch.tick / _NANOSECONDS_A_DAY if sketch.tick else 1)
    low, high = rows[:, : len(sketch.axes)], rows[:, -len(sketch.axes) :]
    has_extent, corners = rows.shape[1] > len(sketch.axes), [0, 1, 2, 1, 2, 3, 0, 3, 0, 1]
    if len(sketch.axes) == 1:
        heights = weights if _vary(weights) else np.arange(len(rows))
        low, high, corners = np.c_[low, heights], np.c_[high, heights], [0, 1, 2, 3]

    def paths(which: Ids) -> list[tuple[Array, Array | None]]:
        rings = np.hstack([low[which], high[which]])[:, corners].reshape(-1, len(corners) // 2, 2)
        return list(zip(rings, itertools.repeat(_BOX_CODES if len(sketch.axes) > 1 else None)))

    return _Scene(low, high, weights, paths if has_extent else None)


def _vary(weights: Array) -> bool:
    return bool(len(weights) and weights.min() < weights.max())


def _outline(ax: Axes, scene: _Scene, which: Ids, is_chosen: bool, room: float) -> None:
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path

    assert scene.paths is not None
    paths = [Path(*each) for each in scene.paths(which)]
    width = float(np.clip(30 * np.sqrt(room / len(paths)), 0.3, 1.2))
    # matplotlib would fill a line as if it were closed.
    for is_closed, some in itertools.groupby(sorted(paths, key=_is_closed), _is_closed):
        outlines = PathCollection(
            list(some),
            facecolors=_CHOSEN + "80" if is_chosen and is_closed else "none",
            edgecolors=_CHOSEN if is_chosen else _OTHER,
            linewidths=width * (2 if is_chosen and not is_closed else 1),
            zorder=1 + is_chosen,
            rasterized=len(paths) > _MOST_TOLD_APART,
        )
        ax.add_collection(outlines, autolim=False)


def _is_closed(path: Any) -> bool:
    return path.codes is not None and bool(path.codes[-1] == path.CLOSEPOLY)


def _paint(ax: Axes, scene: _Scene, which: Ids, is_chosen: bool, span: Array, room: float) -> None:
    """Draw some items in a view that `span`s so much, and has this share of the picture's room."""
    low, high, count = scene.low[which], scene.high[which], len(which)
    is_dot = np.ones(count, bool)
    if scene.paths is not None:
        sizes = ((high - low) / span).max(axis=1)
        largest = np.argsort(-sizes, kind="stable")[:_MOST_OUTLINES]
        is_dot[largest[sizes[largest] > _VISIBLE]] = False
        if not is_dot.all():
            _outline(ax, scene, which[~is_dot], is_chosen, room)
    area: Any = np.clip(room * (12_000 if is_chosen else 20_000) / max(count, 1), 0.6, 36)
    weights = scene.weights[which[is_dot]].clip(0)
    if is_chosen and count <= _MOST_TOLD_APART and scene.paths is None and _vary(weights):
        area = area * (0.3 + 0.7 * np.sqrt(weights / weights.mean()).clip(0, 6))
    x, y = (low[is_dot] / 2 + high[is_dot] / 2).T
    ax.scatter(
        x,
        y,
        s=area if is_chosen else min(area, 16),
        color=_CHOSEN if is_chosen else _OTHER,
        alpha=float(np.clip(2e5 / max(count, 1), 0.25, 1)),
        linewidths=0,
        zorder=1 + is_chosen,
        rasterized=count > _MOST_TOLD_APART,
        label=f"{count:,} {'chosen' if is_chosen else 'left out'}",
    )


def _enlarge(ax: Axes, scene: _Scene, chosen: Mask, span: Array) -> None:
    """Show the surroundings of a chosen item near the middle, in a panel at the side."""
    centres = (scene.low[chosen] / 2 + scene.high[chosen] / 2) / span
    middle = np.median(centres, axis=0)
    # The middle may be empty, so it moves to the items that are nearest.
    for _ in range(3):
        distances = np.abs(centres - middle).max(axis=1)
        nearest = np.argpartition(distances, _ENLARGED)[:_ENLARGED]
        middle, reach = np.median(centres[nearest], axis=0), distances[nearest].max() or _VISIBLE
    low, high = (middle - reach) * span, (middle + reach) * span
    is_inside = ((scene.high >= low) & (scene.low <= high)).all(axis=1)
    panel = ax.inset_axes((1.02, 0.25, 0.5, 0.5), xticks=[], yticks=[], anchor="W")
    for is_chosen in False, True:
        which = np.flatnonzero(is_inside & (chosen == is_chosen))
        _paint(panel, scene, which, is_chosen, high - low, 0.15)
    panel.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=ax.get_aspect())
    ax.indicate_inset_zoom(panel, edgecolor="black", alpha=0.8, zorder=3)


def _show(ax: Axes, scene: _Scene, chosen: Mask, sketch: Sketch) -> None:
    ends = np.array([scene.low.min(axis=0), scene.high.max(axis=0)]) if len(chosen) else np.eye(2)
    span = np.where(np.ptp(ends, axis=0) > 0, np.ptp(ends, axis=0), 1)
    # A map keeps its proportions. Axes of very different length are in different units.
    if len(sketch.axes) == 2 and not sketch.tick and span.max() < 20 * span.min():
        is_local = sketch.axes[1] == "latitude" and span[1] < 45 and np.abs(ends[:, 1]).max() < 85
        ax.set_aspect(1 / np.cos(np.radians(ends[:, 1].mean())) if is_local else 1)
        span = np.full(2, span.max())
    for is_chosen in False, True:
        _paint(ax, scene, np.flatnonzero(chosen == is_chosen), is_chosen, span, 1)
    keys = (
        ax.collections[-1],
        next(c for c in ax.collections[::-1] if "left out" in str(c.get_label())),
    )
    legend = ax.legend(
        handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False
    )
    for key in legend.legend_handles:
        key.set(sizes=[36], alpha=1)  # type: ignore[union-attr]
    ax.update_datalim(ends)
    ax.margins(0.03)
    ax.autoscale_view()
    names = [*sketch.axes, "weight" if _vary(scene.weights) else "row"]
    ax.set(xlabel=names[0].replace("$", r"\$"), ylabel=names[1].replace("$", r"\$"))
    if sketch.tick:
        dates = optional("matplotlib.dates")
        ax.xaxis.set_major_locator(ticks := dates.AutoDateLocator())
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ticks))
    if chosen.sum() > _MOST_TOLD_APART:
        _enlarge(ax, scene, chosen, span)


def _whole(graph: DistributedGraph, share: Array) -> Array:
    """Collective. Rank 0 gets all shares, and the others nothing."""
    whole = shares.gather(graph._ranks, share, 0)
    return share[:0] if whole is None else whole


def draw(graph: DistributedGraph, local_mask: Mask, ax: Axes | None = None) -> Axes | None:
    """Collective. Draw on rank 0, in a new figure of pyplot's unless `ax` is given."""
    comm, sketch = graph._ranks, require_drawable(graph)
    with comm.guarded():
        items: Any = sketch.own
        if isinstance(items, Shapes):
            items = Shapes(_whole(graph, items.shapes))
        elif not isinstance(items, Outlines):
            rows = _own_coordinates(graph, sketch)
            items = _whole(graph, rows.ravel()).reshape(-1, rows.shape[1])
        chosen, weights = _whole(graph, local_mask), _whole(graph, graph.weights.astype(float))
        with agreed(comm):
            if comm.rank > 0:
                return None
            if isinstance(items, np.ndarray):
                scene = _scene_of_places(items, sketch, weights)
            else:
                low, high = np.hsplit(items.bounds(), 2)
                scene = _Scene(low, high, weights, items.paths)
            if ax is None:
                pyplot = optional("matplotlib.pyplot", "a picture")
                ax = pyplot.figure(figsize=INCHES, layout="constrained").subplots()
            _show(ax, scene, chosen, sketch)
    return ax
