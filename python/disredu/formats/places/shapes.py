"""Checks shapely's objects, and gives the core those that are points or upright boxes."""

from __future__ import annotations

from typing import Any

import numpy as np

from disredu.formats.items.geometry import COMBINATIONS, METRICS, Coordinates, Form, own_radii
from disredu.formats.places import projections
from disredu.formats.places.drafts import Seen, seen_at
from disredu.formats.row_errors import refuse_row
from disredu.graph.labels import quoted
from disredu.graph.sketch import Shapes, Sketch
from disredu.runtime.errors import InputError
from disredu.runtime.optional import optional
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids
from disredu.runtime.words import choose

_POINT, _POLYGON = 0, 3


def _are_upright_boxes(shapely: Any, shapes: Array) -> bool:
    """Each has four sides, of which every second one is level and the others are plumb."""
    if (shapely.get_num_coordinates(shapes) != 5).any():
        return False
    moves = np.diff(shapely.get_coordinates(shapes).reshape(-1, 5, 2), axis=1) != 0
    return bool((moves[..., 0] != moves[..., 1]).all() and (moves[:, 1:] != moves[:, :-1]).all())


def _kind_of(shapes: Array, lines: Ids) -> str:
    """Return "points", "boxes" or "shapes", or refuse one that is missing, empty or invalid."""
    shapely = optional("shapely", "a shape")
    for row in np.flatnonzero(~shapely.is_geometry(shapes))[:1]:
        found = "it is missing" if shapes[row] is None else f"found {quoted(shapes[row])}"
        raise InputError(f"line {lines[row]}: expected a shape, but {found}")
    refuse_row(shapely.is_empty(shapes), lines, "the shape is empty")
    types = shapely.get_type_id(shapes)
    if (types == _POINT).all():
        return "points"
    if (types == _POLYGON).all() and _are_upright_boxes(shapely, shapes):
        return "boxes"
    for row in np.flatnonzero(~shapely.is_valid(shapes))[:1]:
        raise InputError(
            f"line {lines[row]}: the shape is invalid ({shapely.is_valid_reason(shapes[row])}); "
            "make_valid() of shapely or GeoPandas repairs that"
        )
    return "shapes"


def _for_each(radius: Any, count: int) -> Array:
    return radius if isinstance(radius, np.ndarray) else np.full(count, radius)


def seen_shapes(comm: Ranks, shapes: Array, crs: Any, form: Form, lines: Ids) -> Seen:
    """Collective. `crs` is anything that pyproj takes, or None for plain coordinates."""
    metric = form.metric and choose("metric", form.metric, METRICS)
    form = form._replace(combine=choose("combine", form.combine, COMBINATIONS))
    if form.limit is None and form.closed:
        form = form._replace(limit=0)
    with agreed(comm):
        kind, bounds = _kind_of(shapes, lines), optional("shapely").bounds(shapes)
    kinds = set(comm.allgather(kind if len(shapes) else None)) - {None} or {"points"}
    kind = kinds.pop() if len(kinds) == 1 else "shapes"
    rows = Coordinates(comm, list(bounds.T[: 2 if kind == "points" else 4]), lines)
    radii = None if form.limit is None else own_radii(rows, _for_each(form.limit, len(lines)))
    is_spread = form.kind == "spread"
    measures = is_spread or comm.allreduce(radii is not None and bool(radii.any()))
    if is_spread and kind != "points":
        raise InputError("only points are spread; take the shapes' centroids")
    with agreed(comm):
        system = projections.system_of(crs)
        is_geographic = system is not None and system.is_geographic
        is_on_globe = measures and (metric == "haversine" or (is_geographic and not metric))
        if is_on_globe and kind != "points":
            raise InputError(
                "on the globe, only the distances of points are measured; project these shapes "
                "first, as to_crs(shapes.estimate_utm_crs()) does, and give the radius in metres"
            )
        if is_on_globe:
            rows = rows._replace(axes=projections.degrees_of(system, bounds, lines))
        elif measures and not metric and system is not None and system.is_projected:
            projections.require_true_lengths(system, bounds, lines)
    words = ["longitude", "latitude"] if is_geographic else ["x", "y"]
    if kind == "points":
        metric, radius = "haversine" if is_on_globe else None, form.limit if measures else 0
        kind = form.kind if is_spread else kind
        return seen_at(rows, form._replace(kind=kind, limit=radius, metric=metric), words)
    if kind == "boxes" and not measures:
        return seen_at(rows, Form(kind, closed=radii is not None), words)
    rows.as_floats()
    return Seen(form._replace(limit=radii), lines, None, Sketch(tuple(words), own=Shapes(shapes)))
