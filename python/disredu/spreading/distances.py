"""Distances in the user's units, and the check of an answer on the points as they were given."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from disredu.formats.items.geometry import EARTH_RADIUS_KM, Coordinates, Form, core_places
from disredu.graph.sketch import GivenPoints
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids, Mask

Distance: TypeAlias = "float | datetime.timedelta"
_Measure: TypeAlias = Callable[[Ids, Ids], Array]

# What rounding may do to a distance, and on the globe to a chord of the unit sphere.
_ROUNDING, _CHORD_ROUNDING = 1e-12, 1e-14
# The core squares distances, so it takes those below this share of the coordinates for 0.
_UNDERFLOW = 1e-150
# For each axis that is cut, so that those of four fit in a float.
_STRIP_NUMBERS = 1 << 13
# The numbers that one step of the screen holds, and far more than rounding does to its products.
_BATCH, _SCREEN_ROUNDING = 1 << 20, 1e-9


class Ruler(NamedTuple):
    """Turns the core's distances into the user's.

    Attributes:
        unit: The user's units, or for times the seconds, in one of the core's.
        blur: How far the core's distance of two points may be from the true one, beyond rounding.
    """

    is_on_globe: bool
    are_times: bool
    unit: float
    blur: float

    def number(self, straight: float) -> float:
        """Return the distance in the user's units, in km on the globe, or in seconds."""
        if not self.is_on_globe or straight == math.inf:
            return straight * self.unit
        return 2 * EARTH_RADIUS_KM * math.asin(min(straight / 2, 1))

    def bound(self, straight: float) -> float:
        """Return a number that no rounding has brought below the true distance."""
        return self.number(straight * (1 + _ROUNDING) + self.blur)

    def shown(self, number: float) -> Distance:
        if not self.are_times:
            return number
        is_in_range = number < datetime.timedelta.max.total_seconds()
        return datetime.timedelta(seconds=number) if is_in_range else datetime.timedelta.max

    def agrees(self, straight: float, number: float) -> bool:
        """Tell whether a distance of the core is that number."""
        low = self.number(max(straight * (1 - _ROUNDING) - self.blur, 0))
        return low <= number <= self.bound(straight)


def places_for_core(comm: Ranks, points: GivenPoints) -> tuple[Array, Ruler]:
    """Collective. Return this rank's points as floats, between which distances are straight."""
    rows = Coordinates(comm, points.axes, points.lines, points.tick)
    places, unit = core_places(rows, Form("points", None, points.metric))
    if points.metric == "haversine":
        return places, Ruler(True, False, 1, _CHORD_ROUNDING)
    size = max(comm.allgather(max(places.max(initial=0), -places.min(initial=0))))
    seconds = unit * points.tick / 1e9 if points.tick else unit
    return places, Ruler(False, bool(points.tick), seconds, float(size) * _UNDERFLOW)


def _exact(axis: Array) -> Array:
    """Return values whose differences do not overflow."""
    if axis.dtype.kind in "iu":
        return axis.astype(np.uint64) - np.uint64(int(axis.min()) % 2**64)
    return axis if axis.dtype == object else axis.astype(float)


def _gaps(values: Array, first: Ids, second: Ids) -> Array:
    """Whole numbers are subtracted before they become floats."""
    a, b = values[first], values[second]
    gaps = np.abs(a - b) if a.dtype == float else np.maximum(a, b) - np.minimum(a, b)
    return np.asarray(gaps, float)


def _straight(axes: list[Array], expected: float) -> tuple[_Measure, list[Array]]:
    """Return how to measure pairs, and the axes, of which the first tell most points apart."""
    axes = list(map(_exact, axes))
    kinds = dict.fromkeys(axis.dtype for axis in axes)
    blocks = [np.column_stack([axis for axis in axes if axis.dtype == kind]) for kind in kinds]
    # In this unit, the squares that matter neither overflow nor vanish.
    unit = math.ldexp(0.5, math.frexp(expected)[1])

    def measure(first: Ids, second: Ids) -> Array:
        gaps = (_gaps(block, first, second) / unit for block in blocks)
        return np.asarray(unit * np.sqrt(sum(np.einsum("ij,ij->i", each, each) for each in gaps)))

    return measure, sorted(axes, key=lambda axis: -len(np.unique(axis[:: 1 + len(axis) // 1000])))


def _on_globe(axes: list[Array]) -> tuple[_Measure, list[Array]]:
    """The same in km. Vincenty's formula keeps its digits for neighbours and for antipodes."""
    latitude = np.radians(axes[0].astype(float))
    longitude = np.radians(np.fmod(axes[1].astype(float), 360))
    sine, cosine = np.sin(latitude), np.cos(latitude)

    def measure(a: Ids, b: Ids) -> Array:
        turn = longitude[a] - longitude[b]
        north = cosine[a] * sine[b] - sine[a] * cosine[b] * np.cos(turn)
        along = sine[a] * sine[b] + cosine[a] * cosine[b] * np.cos(turn)
        angle = np.arctan2(np.hypot(cosine[b] * np.sin(turn), north), along)
        # Two names of one place, as at a pole, differ by rounding.
        return np.asarray(EARTH_RADIUS_KM * angle * (angle > _CHORD_ROUNDING / 4))

    return measure, [EARTH_RADIUS_KM * cosine * np.sin(longitude), EARTH_RADIUS_KM * latitude]


def _sweep(measure: _Measure, lead: Array, strips: Array, is_old: Mask, reach: float) -> float:
    """Return the least distance within a strip, if it is at most `reach`."""
    order = np.argsort(lead, kind="stable")
    order = order[np.argsort(strips[order], kind="stable")]
    least, lead, strips = math.inf, lead[order], strips[order]
    # An existing point is met from the new ones on both sides of it.
    for direction in (1, -1) if is_old.any() else (1,):
        own, step = np.flatnonzero(~is_old[order]), 0
        while len(own) and least > 0:
            step += direction
            own = own[(own + step >= 0) & (own + step < len(lead))]
            own = own[(strips[own] == strips[own + step]) & (_gaps(lead, own, own + step) <= reach)]
            least = float(measure(order[own], order[own + step]).min(initial=least))
    return least


def _strips(axes: list[Array], reach: float) -> Iterator[Array]:
    """Yield ways to cut the points along these axes. A close pair shares a strip in one of them."""
    ways = len(axes) + 1
    for way in range(ways):
        strips = np.zeros(len(axes[0]))
        for axis in axes:
            # The cuts of two ways are over `reach` apart, so an axis parts the pair in at most one.
            across = np.floor((axis.astype(float) / reach / 1.5 + way) / ways)
            # Strips that get the same number are only swept together.
            strips = strips * _STRIP_NUMBERS + np.nan_to_num(across) % _STRIP_NUMBERS
        yield strips


def _screen(measure: _Measure, axes: list[Array], is_old: Mask, reach: float) -> float:
    """The same as `_sweep` for many axes. Products of matrices rule out nearly all pairs."""
    order, least = np.argsort(is_old, kind="stable"), math.inf
    rows = np.column_stack([(axis - axis.min()).astype(float) for axis in axes])[order] / reach
    squares = (1 - _SCREEN_ROUNDING) * np.einsum("ij,ij->i", rows, rows)
    news, height = np.count_nonzero(~is_old), 1 + _BATCH // len(rows)
    for top in range(0, news, height):
        own = slice(top, min(top + height, news))
        floors = squares[own, None] + squares[top:] - 2 * (rows[own] @ rows[top:].T)
        # What has overflowed is measured too.
        pairs = order[top + np.argwhere(np.triu(~(np.isfinite(floors) & (floors > 1)), 1))]
        for some in np.array_split(pairs, 1 + len(pairs) * len(axes) // _BATCH):
            least = float(measure(*some.T).min(initial=least))
            if least == 0:
                return 0
    return least


def least_distance(
    comm: Ranks, points: GivenPoints, chosen: Mask, existing: Mask, at_most: float
) -> float:
    """Collective. Return that of the chosen points, in the units of `Ruler.number`.

    It shares no code with the search. Beyond `at_most`, it may give too much. The points are sorted
    along one axis and cut into strips along the others, so that each meets only its neighbours.
    """
    shares = comm.allgather([each[chosen] for each in (existing, *points.axes)])
    is_old, *axes = map(
        np.concatenate, zip(*(each for each in shares if len(each[0])), strict=True)
    )
    unit = points.tick / 1e9 if points.tick else 1
    reach = at_most / unit
    with np.errstate(over="ignore", invalid="ignore"):
        on_globe = points.metric == "haversine"
        measure, (lead, *others) = _on_globe(axes) if on_globe else _straight(axes, reach)
        if not others or not 0 < reach < math.inf:
            return unit * _sweep(measure, lead, np.zeros(len(lead)), is_old, reach)
        shape = len(lead), len(axes)
        if not on_globe and _screen_seconds(*shape) < _strip_seconds(*shape):
            return unit * _screen(measure, [lead, *others], is_old, reach)
        return unit * min(
            _sweep(measure, lead, strips, is_old, reach) for strips in _strips(others, reach)
        )


def _strip_seconds(count: int, axes: int) -> float:
    return float(count * axes * (5e-7 + 15e-9 * (1.5 * axes) ** min(axes - 1, 20)))


def _screen_seconds(count: int, axes: int) -> float:
    return count * (5e-8 * axes + count / 2 * (12e-9 + 1e-10 * axes))


def seconds_to_check(count: int, axes: int) -> float:
    """Return a generous guess at what `least_distance` takes. The globe counts as three axes."""
    return min(_strip_seconds(count, axes), _screen_seconds(count, axes))
