"""The conflicts of shapes that are neither points nor upright boxes, as shapely finds them."""

from __future__ import annotations

import numpy as np

from disredu.formats.assembly import Draft, rows_between
from disredu.formats.items.geometry import Form
from disredu.formats.items.set_systems import draft_of_items
from disredu.runtime import shares
from disredu.runtime.errors import InputError
from disredu.runtime.memory import available_bytes
from disredu.runtime.mpi import MPI
from disredu.runtime.optional import optional
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import Array, Ids, Mask

_BYTES_PER_PAIR = 64
_PAIRS_AT_ONCE = 1 << 16
# Far more than rounding, as a share of the coordinates.
_DOUBT = 1e-12
_SAMPLED_SHAPES, _SAMPLED_PAIRS = 32, 1000
# Only from this size on is a prepared shape's distance quicker.
_MANY_CORNERS = 200


class _Quadrilaterals:
    """The convex ones, such as rotated boxes. Their sides settle most pairs, far quicker."""

    def __init__(self, shapes: Array) -> None:
        shapely = optional("shapely")
        rows = np.flatnonzero(
            (shapely.get_num_coordinates(shapes) == 5) & (shapely.area(shapes) > 0)
        )
        rows = rows[shapely.get_type_id(shapes[rows]) == shapely.GeometryType.POLYGON]
        rings = shapely.get_coordinates(shapes[rows]).view(complex).reshape(-1, 5).T
        sides = np.diff(rings, axis=0)
        turns = np.sign((sides.conj() * np.roll(sides, -1, axis=0)).imag)
        is_convex = np.abs(turns.sum(axis=0)) == 4
        self.places = np.full(len(shapes), -1)
        self.places[rows[is_convex]] = np.arange(is_convex.sum())
        self._corners, sides = np.ascontiguousarray(rings[:4, is_convex]), sides[:, is_convex]
        # Times one of these, a step has its part across that side as its imaginary part.
        self._across = np.ascontiguousarray((sides / np.abs(sides)).conj() * turns[0, is_convex])
        self.doubt = _DOUBT * np.abs(self._corners).max(initial=0)

    def depths(self, some: Ids, others: Ids) -> Array:
        """Return how deep each pair overlaps. Below 0, they are at least that far apart."""
        least, rings = np.inf, [self._corners.take(each, axis=1) for each in (some, others)]
        for which, own, other in (some, *rings), (others, *rings[::-1]):
            for corner, across in zip(own, self._across.take(which, axis=1), strict=True):
                least = np.minimum(least, ((other - corner) * across).imag.max(axis=0))
        return np.asarray(least)


class _Search:
    """A tree of the shapes' boxes finds the candidates, and each of those is tested once."""

    def __init__(self, shapes: Array, radii: Array | None, combine: str, within: Ids) -> None:
        self._shapely = shapely = optional("shapely")
        self._shapes, self._radii, self._combine, self._boxes = shapes, radii, combine, shapes
        if radii is not None or within.any():
            bounds = shapely.bounds(shapes)
            reach = np.zeros(len(shapes)) if radii is None else radii
            reach = reach / (2 if combine == "max" and np.ptp(reach) == 0 else 1)
            bounds += np.outer(
                reach + _DOUBT * (reach + np.abs(bounds).max(axis=1)), (-1, -1, 1, 1)
            )
            # Each label gets a stretch of the x axis to itself.
            width = 2 * np.ptp(bounds[:, ::2]) + 1
            bounds[:, ::2] += width * np.unique(within, return_inverse=True)[1][:, np.newaxis]
            self._boxes = shapely.box(*bounds.T)
        self._tree, self._simple = shapely.STRtree(self._boxes), _Quadrilaterals(shapes)

    def _candidates(self, rows: Ids) -> tuple[Ids, Ids]:
        asked, found = self._tree.query(self._boxes[rows])
        return rows[asked], found

    def _conflict(self, firsts: Ids, seconds: Ids) -> Mask:
        radii, simple, reach = self._radii, self._simple, np.zeros(len(firsts))
        if radii is not None:
            reach = (np.maximum if self._combine == "max" else np.add)(
                radii[firsts], radii[seconds]
            )
        some, others, depths = simple.places[firsts], simple.places[seconds], np.zeros(len(firsts))
        both = (some >= 0) & (others >= 0)
        depths[both] = simple.depths(some[both], others[both])
        meet = depths > simple.doubt
        left = ~meet & ~(depths < -reach - simple.doubt)
        meet[left] = self._asked(firsts[left], seconds[left], reach[left])
        return np.asarray(meet)

    def _asked(self, firsts: Ids, seconds: Ids, reach: Array) -> Mask:
        shapely, some, others = self._shapely, self._shapes[firsts], self._shapes[seconds]
        # The shapes are the caller's, so they are left as unprepared as they came.
        fresh = some[np.diff(firsts, prepend=-1) != 0]
        fresh = fresh[~shapely.is_prepared(fresh)]
        if reach.any():
            fresh = fresh[shapely.get_num_coordinates(fresh) >= _MANY_CORNERS]
        shapely.prepare(fresh)
        try:
            if reach.any():
                return np.asarray(shapely.dwithin(some, others, reach))
            meet: Mask = shapely.intersects(some, others)
            if self._radii is None:
                meet[meet] = ~shapely.touches(some[meet], others[meet])
            return meet
        finally:
            shapely.destroy_prepared(fresh)

    def pairs(self, room: int) -> Ids:
        """Return the ends of all conflicts, or refuse if there are more than `room`."""
        count, random = len(self._shapes), np.random.default_rng(0)
        firsts, seconds = self._candidates(random.permutation(count)[:_SAMPLED_SHAPES])
        # The median, since one shape that meets all others says nothing of the rest.
        least = np.median(np.unique(firsts, return_counts=True)[1]) * count / 2
        if least > room:
            tried = random.integers(len(firsts), size=_SAMPLED_PAIRS)
            _require_room(least * self._conflict(firsts[tried], seconds[tried]).mean(), room)
        found, total = [], 0
        step = 1 + _PAIRS_AT_ONCE * _SAMPLED_SHAPES // len(firsts)
        for start in range(0, count, step):
            firsts, seconds = self._candidates(np.arange(start, min(start + step, count)))
            pairs = np.column_stack([firsts, seconds])[firsts < seconds]
            found.append(pairs[self._conflict(*pairs.T)].ravel())
            _require_room(total := total + len(found[-1]) // 2, room)
        return np.concatenate(found)


def _require_room(pairs: float, room: int) -> None:
    if pairs > room:
        raise InputError(
            f"these shapes conflict in about {pairs:.0f} pairs or more, and there is room to list "
            f"{room}; points and upright boxes, such as their centroids or envelopes, need no list"
        )


def draft_of_shapes(
    comm: Ranks, shapes: Array, form: Form, within: Ids | None, groups: Ids, spreads: bool
) -> Draft:
    """Collective. One rank finds all pairs. A shape with no group has a negative one."""
    held = shares.running_totals(comm, len(shapes))
    count, finder = held[-1], int(np.diff(held).argmax())
    on_finder = [count * (rank > finder) for rank in range(comm.size + 1)]
    shapes, groups, labels, radii = (
        shares.reslice(comm, np.zeros(len(shapes), int) if each is None else each, on_finder)
        for each in (shapes, groups, within, form.limit)
    )
    ends, room = np.empty(0, np.int64), available_bytes(comm) // _BYTES_PER_PAIR
    with agreed(comm):
        if len(shapes):
            search = _Search(shapes, None if form.limit is None else radii, form.combine, labels)
            ends = search.pairs(room)
    if comm.allreduce(int(groups.max(initial=-1)), op=MPI.MAX) < 0:
        return Draft(comm, rows_between(comm, ends, held, spreads))
    # A large group has too many pairs to list. So each pair, like each group, becomes an element.
    grouped = np.flatnonzero(groups >= 0)
    owners, first_group = np.concatenate([ends, grouped]), len(ends) // 2
    numbers = np.unique(groups[grouped], return_inverse=True)[1] + first_group
    elements = np.concatenate([np.arange(len(ends)) // 2, numbers])[owners.argsort(kind="stable")]
    sizes = np.bincount(owners, minlength=len(shapes))
    if not spreads:
        sizes = shares.reslice(comm, sizes, held)
        elements = shares.reslice(comm, elements, shares.running_totals(comm, int(sizes.sum())))
    return draft_of_items(comm, sizes, elements, spreads)
