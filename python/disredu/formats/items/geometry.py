"""From the coordinates of points and boxes to floats that have just the same conflicts."""

from __future__ import annotations

import datetime
import math
import numbers
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from disredu.formats.row_errors import refuse_row
from disredu.formats.tables.times import nanoseconds_in
from disredu.graph.items import CHORD_SLACK, Comparing, Radii
from disredu.graph.vectors import Traits
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import MPI
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, Mask, counted
from disredu.runtime.words import choose

METRICS = ("euclidean", "haversine")
COMBINATIONS = ("max", "sum")
EARTH_RADIUS_KM = 6371.0
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
_EXACT_FLOATS = 2**53
# A coordinate that is rounded by more of the radius is far out, and must not widen it for all.
_MOST_ROUNDING = 1 / 64
# Coordinates that were computed, as a lattice's are, have been rounded a few times.
_ROUNDINGS = 4


class Form(NamedTuple):
    """What the rows are: "points", "boxes", "vectors" or "strings".

    Attributes:
        limit: The radius of points, the similarity of vectors, or the mismatches of strings.
            Points may have an array instead, with a radius for each of this rank's rows.
        combine: Points conflict within the "max" or the "sum" of their radii.
        closed: The ends belong to a box.
    """

    kind: str
    limit: Any = None
    metric: str | None = None
    how: Comparing = Comparing()
    combine: str = "max"
    closed: bool = False


class Looks(NamedTuple):
    """What decides one rank's conflicts, groups aside: places for the core, or traits."""

    places: Array | None = None
    radius: float | Radii | None = None
    traits: Traits | None = None

    def within(self, comm: Ranks, labels: Ids) -> Looks:
        """Collective. Move the items of different labels apart, and keep all other conflicts."""
        if self.traits is not None:
            return self._replace(traits=self.traits._replace(labels=labels))
        assert self.places is not None
        places, upper = self.places, self.places.shape[1] // 2
        distinct = np.unique(np.concatenate(comm.allgather(np.unique(labels))))
        labels, first = distinct.searchsorted(labels), places[:, 0]
        if self.radius is None:
            low, high = _ranked(comm, first, places[:, upper])
            shifts = labels * (comm.allreduce(int(high.max(initial=0)), op=MPI.MAX) + 1)
            places[:, 0], places[:, upper] = low + shifts, high + shifts
            return self
        has_radii = isinstance(self.radius, Radii)
        reach = 2 * self.radius.largest if isinstance(self.radius, Radii) else self.radius
        # Whole numbers move along their own axis, so that a line stays a line.
        size = comm.allreduce(float(np.abs(first).max(initial=0)), op=MPI.MAX)
        step = 2 * (size + reach + 1)
        if not comm.allreduce((first % 1).any()) and step * (len(distinct) + 1) < _EXACT_FLOATS:
            places[:, 0] += labels * math.floor(step)
            return self
        if not math.isfinite((gap := 2 * reach or 1) * len(distinct)):
            raise InputError("the radius is too large to keep the labels of `within` apart")
        return self._replace(places=np.insert(places, places.shape[1] - has_radii, labels * gap, 1))


class Coordinates(NamedTuple):
    """One rank's rows, with an array for each column. The methods are collective.

    Attributes:
        tick: For times, the nanoseconds in one unit.
    """

    comm: Ranks
    axes: Sequence[Array]
    lines: Ids
    tick: int | None = None

    def refuse(self, is_bad: Mask, cause: str) -> None:
        """Name the first bad row of all."""

        def shown(row: int) -> str:
            return f" ({', '.join(str(axis[row]) for axis in self.axes[:8])})" * (not self.tick)

        with agreed(self.comm):
            refuse_row(is_bad, self.lines, cause, shown)

    def as_floats(self) -> tuple[Array, Mask]:
        """Return the rows, and for each column whether a whole number may have lost digits."""
        for kind in {axis.dtype.kind for axis in self.axes} - set("iufO"):
            raise InputError(f"coordinates are real numbers or times, not of the kind {kind!r}")
        floats = np.empty((len(self.lines), len(self.axes)))
        is_rounded = np.zeros(len(self.axes), int)
        for i, axis in enumerate(self.axes):
            floats[:, i] = axis
            is_rounded[i] = axis.dtype.kind != "f" and (np.abs(floats[:, i]) >= _EXACT_FLOATS).any()
        is_bad = np.zeros(len(floats), bool)
        is_bad[np.flatnonzero(~np.isfinite(floats)) // max(len(self.axes), 1)] = True
        self.refuse(is_bad, "coordinates must be finite")
        return floats, self.comm.allreduce(is_rounded) > 0

    def rounding(self, radius: float) -> float:
        """Return how far rounding may have moved two points apart. Whole numbers are exact."""
        steps = np.zeros(len(self.axes))
        for i, axis in enumerate(self.axes):
            if axis.dtype.kind in "iu" or not len(axis):
                continue
            sizes = np.abs(axis if axis.dtype.kind == "f" else axis.astype(np.float64))
            for some in sizes.max(keepdims=True), sizes:
                own = np.spacing(some).astype(np.float64) * (
                    _ROUNDINGS if some.itemsize >= 8 else 1
                )
                steps[i] = own[(some % 1 != 0) & (own <= _MOST_ROUNDING * radius)].max(initial=0)
                if steps[i]:
                    break
        return math.hypot(*np.max(self.comm.allgather(steps), axis=0))


def _radius(given: Any, tick: int | None, exactly: bool = False) -> float:
    """Between times on one axis, only whole ticks count."""
    is_span = isinstance(given, np.timedelta64 | datetime.timedelta)
    if is_span != (tick is not None):
        raise InputError(
            "the radius must be a timedelta where the points are times, and only there"
        )
    radius = given
    if tick:
        radius = nanoseconds_in(given) / tick if exactly else nanoseconds_in(given) // tick
    is_real = isinstance(radius, numbers.Real) and not isinstance(radius, bool)
    if not is_real or not 0 <= float(radius) < math.inf:
        raise InputError(f"the radius must be a finite number of at least 0, not {given!r}")
    return float(str(radius)) if isinstance(radius, np.floating) else float(radius)


def _moved(rows: Coordinates, floats: Array, is_rounded: Mask) -> int:
    """Move long integers towards 0 and shrink them, so that floats hold them. Returns the unit."""
    comm, moved = rows.comm, {}
    are_whole = [a.dtype.kind in "iu" or all(type(c) is int for c in a) for a in rows.axes]
    are_whole = np.all(comm.allgather(are_whole), axis=0).tolist()
    for i, axis in enumerate(rows.axes):
        if is_rounded[i] and not are_whole[i]:
            raise InputError("a float would round a long integer among these fractions")
        if is_rounded[i] or all(are_whole):
            least = comm.allreduce(int(axis.min()) if len(axis) else math.inf, op=MPI.MIN)
            is_short = axis.dtype != object
            moved[i] = (
                axis.astype(np.uint64) - np.uint64(least % 2**64) if is_short else axis - least
            )
    divisors = [int(np.gcd.reduce(each)) for each in moved.values() if len(each)]
    unit = (math.gcd(*comm.allgather(math.gcd(*divisors))) or 1) if all(are_whole) else 1
    for i, axis in moved.items():
        steps = axis // (unit if axis.dtype == object else np.uint64(unit))
        rows.refuse(
            steps > _EXACT_FLOATS,
            "this lies more than 2^53 steps from the least coordinate, so a float would round it; "
            "use coarser units",
        )
        floats[:, i] = steps
    return unit


def _on_unit_sphere(degrees: Array) -> Array:
    """Equal places get equal vectors, also at the poles and on the date line."""
    latitude, longitude = np.radians(degrees[:, 0]), np.fmod(degrees[:, 1], 360)
    longitude = np.radians(longitude - 360 * (longitude > 180) + 360 * (longitude <= -180))
    across = np.where(np.abs(degrees[:, 0]) == 90, 0, np.cos(latitude))
    return np.column_stack(
        (across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude))
    )


def core_places(rows: Coordinates, form: Form) -> tuple[Array, int]:
    """Return the points as the core takes them, and how many of the user's units are one there."""
    floats, is_rounded = rows.as_floats()
    if form.metric != "haversine":
        return floats, _moved(rows, floats, is_rounded) if is_rounded.any() else 1
    if len(rows.axes) != 2 or rows.tick:
        raise InputError("the metric haversine takes two columns: latitude and longitude")
    rows.refuse(
        np.abs(floats[:, 0]) > 90,
        "the latitude is past 90 degrees; it must come before the longitude",
    )
    return _on_unit_sphere(floats), 1


def _chord(kilometres: Any) -> Any:
    angle = np.minimum(kilometres / EARTH_RADIUS_KM, math.pi)
    return 2 * np.sin(angle / 2) + CHORD_SLACK * (kilometres > 0)


def own_radii(rows: Coordinates, given: Array) -> Array:
    """Collective. Return them as floats, each widened by its own rounding."""
    comm = rows.comm
    count = f"{counted(given.size, 'value')} for {counted(len(rows.lines), 'point')}"
    shares.refuse_any(comm, None if given.shape == (len(rows.lines),) else f"the radii are {count}")
    with agreed(comm):
        if given.dtype == object and not rows.tick and set(map(type, given)) <= {int, float}:
            given = given.astype(float)
        elif given.dtype == object:
            given = np.array([_radius(each, rows.tick, exactly=True) for each in given], float)
        elif len(given) and given.dtype.kind not in ("m" if rows.tick else "iuf"):
            _radius(given[0], rows.tick)
        elif given.dtype.kind == "m":
            given = given / np.timedelta64(rows.tick or 1, "ns")
    radii = given.astype(np.float64)
    rows.refuse(~(np.isfinite(radii) & (radii >= 0)), "a radius must be finite and at least 0")
    if given.dtype.kind != "f":
        return radii
    rounding = np.spacing(given) * (_ROUNDINGS if given.itemsize >= 8 else 1)
    return np.asarray(radii + rounding * (radii % 1 != 0))


def _with_radii(rows: Coordinates, form: Form, combine: str) -> tuple[Array, float | Radii]:
    radii, comm = own_radii(rows, form.limit), rows.comm
    places, unit = core_places(rows, form)
    length = _KM_PER_DEGREE if form.metric == "haversine" else 1
    largest = comm.allreduce(float(radii.max(initial=0)), op=MPI.MAX)
    slack = length * rows.rounding(largest / length) / (2 if combine == "sum" else 1)
    radii = (radii + np.minimum(slack, _MOST_ROUNDING * radii)) / unit
    if form.metric == "haversine" and combine == "sum":
        radii, combine = np.minimum(radii / EARTH_RADIUS_KM, math.pi), "arcs"
    elif form.metric == "haversine":
        radii = _chord(radii)
    largest = comm.allreduce(float(radii.max(initial=0)), op=MPI.MAX)
    return np.column_stack([places, radii]), Radii(combine, largest)


def points_of(rows: Coordinates, form: Form) -> tuple[Array, float | Radii]:
    """Collective. Return what the core takes for the coordinates and the radius."""
    combine = choose("combine", form.combine, COMBINATIONS)
    if isinstance(form.limit, np.ndarray):
        return _with_radii(rows, form, combine)
    is_sum = combine == "sum"
    radius = _radius(form.limit, rows.tick, exactly=is_sum or len(rows.axes) > 1) * (1 + is_sum)
    places, unit = core_places(rows, form)
    if form.metric == "haversine":
        slack = _KM_PER_DEGREE * rows.rounding(radius / _KM_PER_DEGREE)
        return places, float(_chord(radius + slack))
    slack = rows.rounding(radius)
    is_root = radius % 1 != 0 and radius == math.sqrt(round(radius**2))
    if slack or is_root:
        radius += slack + _ROUNDINGS * math.ulp(radius)
    return places, radius / unit


def _ranked(comm: Ranks, lower: Array, upper: Array, closed: bool = False) -> tuple[Array, Array]:
    """Only their order matters. An instant becomes a sliver between what ends and starts there."""
    if len(set(comm.allgather((lower.dtype, upper.dtype)))) > 1 or lower.dtype != upper.dtype:
        lower, upper = lower.astype(object), upper.astype(object)
    ends = np.unique(np.concatenate(comm.allgather(np.unique(np.concatenate([lower, upper])))))
    low, high = (2 * np.searchsorted(ends, each) for each in (lower, upper))
    return (low, high) if closed else (low + (low != high), high + (low == high))


def boxes_of(rows: Coordinates, closed: bool = False) -> Array:
    """Collective. Return what the core takes for the lower and then the upper coordinates."""
    count, odd = divmod(len(rows.axes), 2)
    if odd:
        raise InputError(
            f"a box is d lower and then d upper coordinates, but these rows have {len(rows.axes)}"
        )
    floats, is_rounded = rows.as_floats()
    for low, high in enumerate(range(count, 2 * count)):
        # No float lies above the largest, nor inside an instant.
        lacks_room = floats[:, high] == (np.finfo(float).max if closed else floats[:, low])
        if rows.comm.allreduce(bool(lacks_room.any())) or is_rounded[low] or is_rounded[high]:
            ends = _ranked(rows.comm, rows.axes[low], rows.axes[high], closed)
            floats[:, low], floats[:, high] = ends
    is_inverted = np.count_nonzero(floats[:, :count] > floats[:, count:], axis=1) > 0
    rows.refuse(is_inverted, "a lower coordinate is above the upper one")
    if closed:
        np.nextafter(floats[:, count:], np.inf, out=floats[:, count:])
    return floats
