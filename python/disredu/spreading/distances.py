"""Distances in the user's units, and the check of an answer on the points as they were given."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable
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
# With more, a strip holds most of the points.
_MOST_AXES_FOR_STRIPS = 5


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


def least_distance(
    comm: Ranks, points: GivenPoints, chosen: Mask, existing: Mask, at_most: float
) -> float:
    """Collective. Return that of the chosen points, in the units of `Ruler.number`.

    It shares no code with the search. Beyond `at_most`, it may give too much. The points are cut
    into strips along one axis and sorted along another, so that each meets only its neighbours.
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
        cuts = [np.zeros(len(lead))]
        if others and len(axes) <= _MOST_AXES_FOR_STRIPS and 0 < reach < math.inf:
            # A close pair lies within a strip of one of the two cuts.
            across = others[0].astype(float) / reach / 3
            cuts = [np.floor(across), np.floor(across + 0.5)]
        return unit * min(_sweep(measure, lead, strips, is_old, reach) for strips in cuts)


def seconds_to_check(count: int, axes: int) -> float:
    """Return a generous guess at what `least_distance` takes."""
    pairs = count ** (2 - min(2 / axes, 1)) if axes <= _MOST_AXES_FOR_STRIPS else count**2 / 2
    return float(1e-6 * count + 5e-9 * (axes + 8) * pairs)
