"""Distances in the user's units, and the check of an answer on the points as they were given."""

from __future__ import annotations

import datetime
import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from disredu.formats.items.geometry import EARTH_RADIUS_KM, Coordinates, Form, _places
from disredu.graph.sketch import GivenPoints
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Mask

Distance: TypeAlias = "float | datetime.timedelta"

# What rounding may do to a distance, and on the globe to a chord of the unit sphere.
_ROUNDING, _CHORD_ROUNDING = 1e-12, 1e-14
# The core squares distances, so it takes those below this share of the coordinates for 0.
_UNDERFLOW = 1e-150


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
    places, unit = _places(rows, Form("points", None, points.metric))
    if points.metric == "haversine":
        return places, Ruler(True, False, 1, _CHORD_ROUNDING)
    size = max(comm.allgather(max(places.max(initial=0), -places.min(initial=0))))
    seconds = unit * points.tick / 1e9 if points.tick else unit
    return places, Ruler(False, bool(points.tick), seconds, float(size) * _UNDERFLOW)


def _lengths(axes: list[Array], first: Any, second: Any) -> Array:
    """Whole numbers are subtracted before they become floats, and no square overflows."""
    total = np.zeros(())
    for axis in axes:
        a, b = axis[first], axis[second]
        with np.errstate(over="ignore"):
            total = np.hypot(total, (np.maximum(a, b) - np.minimum(a, b)).astype(float))
    return total


def _arcs(axes: list[Array], first: Any, second: Any) -> Array:
    """Vincenty's formula keeps its digits both for neighbours and for antipodes."""
    a, b = np.radians(axes[0][first]), np.radians(axes[0][second])
    turn = np.radians(np.fmod(axes[1][first], 360) - np.fmod(axes[1][second], 360))
    north = np.cos(a) * np.sin(b) - np.sin(a) * np.cos(b) * np.cos(turn)
    along = np.sin(a) * np.sin(b) + np.cos(a) * np.cos(b) * np.cos(turn)
    return np.asarray(
        EARTH_RADIUS_KM * np.arctan2(np.hypot(np.cos(b) * np.sin(turn), north), along)
    )


def _exact(axis: Array) -> Array:
    """Return values whose differences do not overflow."""
    if axis.dtype.kind in "iu":
        return axis.astype(np.uint64) - np.uint64(int(axis.min()) % 2**64)
    return axis if axis.dtype == object else axis.astype(float)


def least_distance(comm: Ranks, points: GivenPoints, chosen: Mask, existing: Mask) -> float:
    """Collective. Return that of the chosen points, as `Ruler.number` gives it.

    It shares no code with the search. The points are sorted along one axis, and each is compared
    with the next ones until that axis alone puts them further apart than the closest pair.
    """
    shares = comm.allgather([each[chosen] for each in (existing, *points.axes)])
    is_old, *axes = (
        np.concatenate(each) for each in zip(*filter(lambda s: len(s[0]), shares), strict=True)
    )
    if points.metric == "haversine":
        axes = [axis.astype(float) for axis in axes]
        measure, lead, stretch = _arcs, axes[0], math.radians(EARTH_RADIUS_KM)
    else:
        axes = list(map(_exact, axes))
        measure, stretch = _lengths, 1.0
        lead = max(axes, key=lambda axis: len(np.unique(axis)))
    order = np.argsort(lead, kind="stable")
    is_old, lead, axes = is_old[order], lead[order], [axis[order] for axis in axes]
    least, new = math.inf, np.flatnonzero(~is_old)
    # An existing point is met from the new ones on both sides of it.
    for direction in (1, -1) if is_old.any() else (1,):
        firsts, step = new, 0
        while len(firsts) and least > 0:
            step += direction
            firsts = firsts[(firsts + step >= 0) & (firsts + step < len(lead))]
            firsts = firsts[_lengths([lead], firsts, firsts + step) * stretch <= least]
            least = float(measure(axes, firsts, firsts + step).min(initial=least))
    return least * points.tick / 1e9 if points.tick else least
