"""Points and boxes, from arrays of coordinates."""

from __future__ import annotations

import datetime
import math
import numbers
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.assembly import Draft, is_series
from disredu.formats.files.typed_tables import gaps_in
from disredu.formats.items.set_systems import draft_of_items, numbered
from disredu.formats.objects.arrays import contributes
from disredu.formats.objects.fingerprint import warn_if_different
from disredu.graph.distributed import GraphData
from disredu.graph.labels import object_array
from disredu.graph.reading import Reading
from disredu.graph.weights import as_weights
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids, Mask, counted
from disredu.runtime.words import choose

METRICS = ("euclidean", "haversine")
EARTH_RADIUS_KM = 6371.0
_EXACT_FLOATS = 2**53
# More than the rounding of two unit vectors, so that no pair within the radius is missed.
_CHORD_SLACK = 2e-15


class Form(NamedTuple):
    """What the rows are: "points" with a radius, or "boxes"."""

    kind: str
    radius: Any = None
    metric: str = "euclidean"


class _Rows:
    """One rank's coordinates. The checks are collective, and name the first bad row of all."""

    def __init__(self, comm: Ranks, values: Array, name_of: Callable[[int], str]) -> None:
        self.comm, self.values, self.name_of = comm, values, name_of

    def refuse(self, is_bad: Mask, cause: str) -> None:
        complaint = None
        if is_bad.any():
            row = int(is_bad.any(axis=1).argmax())
            cells = ", ".join(map(str, self.values[row, :8]))
            complaint = f"{self.name_of(row)} ({cells}): {cause}"
        shares.refuse_any(self.comm, complaint)

    def as_floats(self) -> tuple[Array, int]:
        """Return them with the length of a unit. Integers are moved and shrunk, never rounded."""
        values = self.values
        kinds = set(self.comm.allgather(values.dtype.kind if values.size else "i"))
        if "f" in kinds:
            floats = values.astype(np.float64, copy=False)
            self.refuse(~np.isfinite(floats), "coordinates must be finite")
            return floats, 1
        if kinds & set("mM"):
            is_time = values.dtype.kind in "mM"
            self.refuse(np.isnat(values) if is_time else values != values, "a time is missing")
            values = values.astype(np.int64)
        ends = self.comm.allgather([int(values.min()), int(values.max())] if values.size else [])
        least, most = (pick([e for pair in ends for e in pair] or [0]) for pick in (min, max))
        if max(-least, most) <= _EXACT_FLOATS:
            return values.astype(np.float64), 1
        moved = values.astype(np.uint64) - np.uint64(least % 2**64)
        unit = math.gcd(*self.comm.allgather(int(np.gcd.reduce(moved, axis=None)))) or 1
        moved //= np.uint64(unit)
        self.refuse(
            moved > _EXACT_FLOATS,
            "this lies more than 2^53 steps from the least coordinate, so a float would round it; "
            "use coarser units",
        )
        return moved.astype(np.float64), unit


def _coordinates(given: Any, kind: str) -> Array:
    if np.ma.isMaskedArray(given):
        given = np.ma.filled(given.astype(np.float64), np.nan)
    try:
        values = np.asarray(given if hasattr(given, "__array__") else list(given))
    except (TypeError, ValueError) as error:
        raise InputError(f"{kind} must be rows of coordinates, all of one length") from error
    if values.dtype == object:
        values = _typed(values, kind)
    if values.ndim == 1 and (kind == "points" or not values.size):
        values = values.reshape(len(values), min(values.size, 1))
    if values.ndim != 2 or (len(values) and not values.shape[1]):
        raise InputError(f"{kind} must have a row for each item, not the shape {values.shape}")
    if values.dtype.kind not in "iufmM":
        raise InputError(f"{kind} must be real numbers or times, not of type {values.dtype}")
    return values


def _typed(cells: Array, kind: str) -> Array:
    """As from a frame with columns of several types, or with gaps."""
    if cells.size and all(isinstance(cell, datetime.date) for cell in cells.flat):
        return np.array([_time_of(cell) for cell in cells.flat]).reshape(cells.shape)
    for index, cell in np.ndenumerate(cells):
        if not isinstance(cell, numbers.Number) or isinstance(cell, complex):
            raise InputError(f"{kind}: row {index[0] if index else 0} holds {cell!r}, not a number")
    typed = np.array(cells.tolist())
    return typed if typed.dtype != object else cells.astype(np.float64)


def _time_of(cell: Any) -> np.datetime64:
    if hasattr(cell, "to_datetime64"):
        return np.datetime64(cell.to_datetime64())
    if getattr(cell, "tzinfo", None) is not None:
        cell = cell.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(cell)


def _radius(given: Any, dtype: np.dtype[Any]) -> float:
    radius = given
    is_span = isinstance(given, np.timedelta64 | datetime.timedelta)
    if is_span != (dtype.kind in "mM"):
        raise InputError(
            "the radius must be a timedelta where the points are times, and only there"
        )
    if is_span:
        unit, count = np.datetime_data(dtype)
        radius = np.timedelta64(given) / np.timedelta64(count, unit)  # type: ignore[call-overload]
    if (
        isinstance(radius, bool)
        or not isinstance(radius, numbers.Real)
        or not 0 <= float(radius) < math.inf
    ):
        raise InputError(f"the radius must be a finite number of at least 0, not {given!r}")
    return float(radius)


def _on_unit_sphere(degrees: Array) -> Array:
    """Equal places get equal vectors, also at the poles and on the date line."""
    latitude, longitude = np.radians(degrees[:, 0]), np.fmod(degrees[:, 1], 360)
    longitude = np.radians(longitude - 360 * (longitude > 180) + 360 * (longitude <= -180))
    across = np.where(np.abs(degrees[:, 0]) == 90, 0, np.cos(latitude))
    return np.column_stack(
        (across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude))
    )


def _chord(kilometres: float) -> float:
    angle = min(kilometres / EARTH_RADIUS_KM, math.pi)
    return 2 * math.sin(angle / 2) + (_CHORD_SLACK if kilometres else 0)


def _places(rows: _Rows, form: Form) -> tuple[Array, float | None]:
    """Collective. Return what the core takes for the coordinates and the radius."""
    width = rows.values.shape[1]
    places, unit = rows.as_floats()
    if form.kind == "boxes":
        if width % 2:
            raise InputError(
                f"a box is d lower and then d upper coordinates, but these rows have {width}"
            )
        lower, upper = np.hsplit(places, 2)
        rows.refuse(lower > upper, "a lower coordinate is above the upper one")
        return places, None
    radius = _radius(form.radius, rows.values.dtype)
    if choose("metric", form.metric, METRICS) == "euclidean":
        return places, radius / unit
    if width != 2 or rows.values.dtype.kind in "mM":
        raise InputError("the metric haversine takes two columns: latitude and longitude")
    rows.refuse(
        np.abs(rows.values[:, :1].astype(np.float64)) > 90,
        "the latitude is past 90 degrees; it must come before the longitude",
    )
    return _on_unit_sphere(rows.values.astype(np.float64)), _chord(radius)


def _alike_on_all(comm: Ranks, values: Array) -> Array:
    """Collective. A rank with no rows takes the width and type of the others."""
    forms = [form for form in comm.allgather((values.shape, values.dtype)) if form[0][0]]
    widths = sorted({shape[1] for shape, _ in forms}) or comm.bcast([values.shape[1] or 2])
    if len(widths) > 1:
        raise InputError(f"rows have {widths[0]} coordinates on one rank, {widths[1]} on another")
    if len({dtype.kind in "mM" for _, dtype in forms}) > 1:
        raise InputError("the coordinates are times on some ranks only")
    dtype = np.result_type(*(dtype for _, dtype in forms)) if forms else np.dtype(np.float64)
    return values.astype(dtype, copy=False).reshape(-1, widths[0])


def _groups(comm: Ranks, groups: Any, count: int) -> tuple[Ids, Ids]:
    """Collective. Return whether each item has a group, and those groups' numbers."""
    if not comm.allreduce(groups is not None):
        return np.zeros(count, np.int64), np.empty(0, np.int64)
    if isinstance(groups, str | bytes) or not (groups is None or hasattr(groups, "__iter__")):
        raise InputError(f"groups must be a label for each item, not {groups!r}")
    labels = np.asarray(groups) if hasattr(groups, "__array__") else object_array(groups or ())
    if labels.shape != (count,):
        raise InputError(f"groups: {counted(labels.size, 'label')} for {counted(count, 'item')}")
    has_group = ~(np.asarray(groups.isna()) if is_series(groups) else gaps_in(labels))
    labels = labels[has_group]
    if labels.dtype.kind != "i":
        labels = object_array(labels.tolist())
    return has_group.astype(np.int64), numbered(comm, labels)


def draft_of_places(
    comm: Ranks,
    values: Array,
    form: Form,
    groups: Any,
    name_of: Callable[[int], str],
    spreads: bool,
) -> Draft:
    """Collective. Take each rank's consecutive rows, and share them out evenly if it `spreads`."""
    shares.require_same(comm, radius=form.radius, metric=form.metric)
    places, radius = _places(_Rows(comm, _alike_on_all(comm, values), name_of), form)
    sizes, elements = _groups(comm, groups, len(places))
    return draft_of_items(comm, sizes, elements, spreads, places, radius)


def graph_from_places(
    comm: Ranks, rows: Any, form: Form, weights: Any, groups: Any, root: int | None
) -> GraphData:
    """Collective. See Graph.from_points and Graph.from_boxes."""
    is_own = contributes(comm, root, "ignore")
    if root is not None:
        warn_if_different(comm, rows, weights, root, "root=None")
    if not is_own or (rows is None and root is None):
        rows, weights, groups = [], None, None
    for name, column in ("weights", weights), ("groups", groups):
        if is_series(column) and is_series(rows) and not column.index.equals(rows.index):
            raise InputError(f"{name} and {form.kind} have different indexes; align them first")
    values = _coordinates(rows, form.kind)
    share = as_weights([] if weights is None else weights)
    first = shares.running_totals(comm, len(values))[comm.rank]
    draft = draft_of_places(
        comm, values, form, groups, lambda row: f"{form.kind}: row {first + row}", root is not None
    )
    draft.reading = Reading(form.kind)
    if comm.allreduce(weights is not None):
        draft.weigh_in_order(share)
    return draft.finish("ignore")
