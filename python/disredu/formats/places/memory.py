"""Points, boxes, shapes, vectors or words that a caller holds."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.files.source import prefixed
from disredu.formats.items.geometry import Form
from disredu.formats.items.set_systems import item_labels
from disredu.formats.objects.fingerprint import contributes, require_alike
from disredu.formats.places.columns import ALIKE, read_columns, seen_alike
from disredu.formats.places.drafts import Seen, draft_of_rows
from disredu.formats.places.shapes import seen_shapes
from disredu.formats.tables.columns import column_of
from disredu.formats.tables.frames import Frame, is_frame
from disredu.formats.tables.table import Schema
from disredu.formats.tables.typed import TypedTable
from disredu.formats.vertices import Vertices, is_series, one_column
from disredu.graph.distributed import GraphData
from disredu.graph.labels import label_array, object_array, quoted
from disredu.graph.reading import Reading
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids


class _Held(NamedTuple):
    """One rank's rows. `see` takes their form, and their positions among all as `lines`."""

    length: int
    names: Array | None
    see: Callable[..., Seen]


def _named(rows: Any) -> tuple[Any, Array | None]:
    is_scalar = isinstance(rows, str | bytes) or getattr(rows, "ndim", None) == 0
    if is_scalar or not isinstance(rows, Iterable):
        raise InputError(f"expected a row for each item, not {type(rows).__name__}")
    if isinstance(rows, Mapping):
        return list(rows.values()), label_array(list(rows))
    names = Frame(rows).row_names() if is_series(rows) else None
    return rows if hasattr(rows, "shape") or hasattr(rows, "__array__") else list(rows), names


def _held_alike(comm: Ranks, given: Any, kind: str) -> _Held:
    with agreed(comm):
        rows, names = _named(given)
        if kind == "strings" and (is_frame(rows) or getattr(rows, "ndim", 1) > 1):
            raise InputError("expected one column of words")
    length = rows.shape[0] if hasattr(rows, "shape") else len(rows)
    return _Held(length, names, functools.partial(seen_alike, comm, rows=rows))


def _held_shapes(comm: Ranks, given: Any) -> _Held:
    with agreed(comm):
        if is_frame(given) and not (hasattr(given, "crs") and hasattr(given, "geometry")):
            raise InputError("this frame has no active geometry; pass its column of shapes")
        rows, names = _named(given.geometry if is_frame(given) else given)
        shapes = np.array(rows, object) if hasattr(rows, "__array__") else object_array(rows)
        if shapes.ndim != 1:
            raise InputError("expected a shape for each item; for coordinates, use from_points")
    crs = getattr(rows, "crs", None)
    systems = [each for each, count in comm.allgather((crs, len(shapes))) if count] or [None]
    if any(each != systems[0] for each in systems[1:]):
        raise InputError("the ranks' shapes differ in their CRS")
    return _Held(len(shapes), names, functools.partial(seen_shapes, comm, shapes, systems[0]))


def _held(comm: Ranks, rows: Any, kind: str) -> _Held:
    if rows is None:
        raise InputError("expected a row for each item, not None")
    if kind in ALIKE:
        return _held_alike(comm, rows, kind)
    is_geo = comm.allreduce(type(rows).__module__.startswith("geopandas"))
    if kind == "shapes" or (is_geo and kind == "spread"):
        return _held_shapes(comm, rows)
    if is_geo:
        raise InputError("these are shapes; use Graph.from_geometries, which knows their CRS")
    table = TypedTable(comm, frame := Frame(rows), "table")
    if not table.length and len(table.own) < 2:
        table = TypedTable(comm, Frame(np.empty((0, 2))), "table")

    def see(form: Form, lines: Ids) -> Seen:
        return read_columns(table, form, table.own, Schema())[0]

    return _Held(frame.length, frame.row_names(), see)


def _is_column(given: Any) -> bool:
    is_scalar = isinstance(given, str | bytes) or getattr(given, "ndim", None) == 0
    return isinstance(given, Iterable) and not is_scalar


def _with_own_radii(own: Vertices, form: Form, is_own: bool) -> Form:
    """Collective. A column of radii is matched to the items as their weights are."""
    comm, given = own.comm, form.limit
    if not comm.allreduce(is_own and _is_column(given)):
        shares.require_same(comm, radius=given)
        return form._replace(limit=given[()]) if isinstance(given, np.ndarray) else form
    given = own.in_order(given if is_own else None, "radius")
    with agreed(comm):
        radii = column_of(one_column(given) if _is_column(given) else ())
        if radii.gaps.any():
            raise InputError(f"the radius of {own.name(int(radii.gaps.argmax()))} is missing")
    return form._replace(limit=radii.values)


def _column_or_values(shapes: Any, given: Any, role: str) -> Any:
    """Beside a GeoDataFrame, a text names one of its columns."""
    if not isinstance(given, str):
        return given
    if not is_frame(shapes):
        raise InputError(f"{role} names the column {given!r}, but the shapes are no GeoDataFrame")
    if given not in shapes.columns:
        known = ", ".join(map(quoted, shapes.columns[:30]))
        raise InputError(f"{role}: there is no column {given!r}; the columns are {known}")
    return shapes[given]


def graph_from_places(
    comm: Ranks,
    rows: Any,
    form: Form,
    weights: Any,
    labels: dict[str, Any],
    root: int | None,
    default: Any,
) -> GraphData:
    """Collective. See Graph.from_points. `labels` has its arguments `groups` and `within`."""
    is_own = contributes(comm, root, "ignore") and (rows is not None or root is not None)
    shares.require_same(comm, metric=form.metric, combine=form.combine, closed=form.closed)
    if root is not None:
        require_alike(comm, rows, weights, root, "root=None")
    if not is_own:
        rows, weights, labels = [], None, dict.fromkeys(labels)
    elif form.kind == "shapes":
        weights = _column_or_values(rows, weights, "weights")
        form = form._replace(limit=_column_or_values(rows, form.limit, "radius"))
        labels = {role: _column_or_values(rows, each, role) for role, each in labels.items()}
    for role, given in labels.items():
        if isinstance(given, str | bytes) or not (given is None or hasattr(given, "__iter__")):
            raise InputError(f"{role} must be a label for each item, not {given!r}")
    with prefixed(f"{form.kind}: ", has_rows=True):
        held = _held(comm, rows, form.kind)
    starts = shares.running_totals(comm, held.length)
    named = item_labels(comm, rows, held.names, held.length, starts)
    has_names = is_series(rows) or isinstance(rows, Mapping)
    named = named._replace(are_bare_rows=not comm.allreduce(has_names))
    own = Vertices(comm, named, starts)
    with prefixed(f"{form.kind}: ", has_rows=True):
        form = form if form.kind in ALIKE else _with_own_radii(own, form, is_own)
        seen = held.see(form=form, lines=np.arange(held.length) + starts[comm.rank])
    ordered = {role: own.in_order(each, role) for role, each in labels.items()}
    columns = {role: None if each is None else column_of(each) for role, each in ordered.items()}
    with prefixed("", has_rows=True):
        draft = draft_of_rows(comm, seen, columns, spreads=root is not None)
    names = None if named.values is None else shares.reslice(comm, named.values, draft.starts)
    draft.labels, draft.reading = named._replace(values=names), Reading(form.kind)
    return draft.weigh(weights, default).finish("ignore")
