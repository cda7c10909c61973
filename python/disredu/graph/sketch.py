"""What a picture of the vertices needs, beyond the places that the core holds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from disredu.runtime.optional import optional
from disredu.runtime.shares import Array, Ids

# The codes of matplotlib.path.Path.
_MOVE, _LINE, _CLOSE = 1, 2, 79
_POLYGON = 3
# A stored outline may stray by this share of its own size, and of the whole picture's.
_OWN_TOLERANCE, _WHOLE_TOLERANCE = 1 / 16, 1 / 1000
_FEW_CORNERS = 8


class Rounded(NamedTuple):
    """Rows in 32 bits. They count from the first, so that far ones keep their detail."""

    origin: Array
    offsets: Array

    @classmethod
    def of(cls, rows: Array) -> Rounded:
        origin = rows[:1].sum(axis=0)
        with np.errstate(over="ignore"):
            return cls(origin, (rows - origin).astype(np.float32))

    def rows(self, which: Ids | slice = slice(None)) -> Array:
        return np.asarray(self.offsets[which] + self.origin)


class Outlines(NamedTuple):
    """Shapes as the corners and the codes of paths. Shape i has `sizes[i]` of them."""

    corners: Rounded
    codes: Array
    sizes: Array

    def bounds(self) -> Array:
        rows, starts = self.corners.rows(), np.cumsum(self.sizes) - self.sizes
        return np.hstack([each.reduceat(rows, starts) for each in (np.minimum, np.maximum)])

    def paths(self, which: Ids) -> list[tuple[Array, Array]]:
        ends = np.cumsum(self.sizes)[which]
        parts = map(slice, ends - self.sizes[which], ends)
        return [(self.corners.rows(part), self.codes[part]) for part in parts]


def _outlines_of(shapes: Array) -> Outlines:
    shapely, owners = optional("shapely"), np.arange(len(shapes))
    while (is_multiple := shapely.get_type_id(shapes) > _POLYGON).any():
        parts, of = shapely.get_parts(shapes[is_multiple], return_index=True)
        shapes = np.concatenate([shapes[~is_multiple], parts])
        owners = np.concatenate([owners[~is_multiple], owners[is_multiple][of]])
    is_area = shapely.get_type_id(shapes) == _POLYGON
    # A hole is left unfilled only if it runs against the outer ring.
    rings, of = shapely.get_rings(shapely.orient_polygons(shapes[is_area]), return_index=True)
    owners = np.concatenate([owners[~is_area], owners[is_area][of]])
    order = np.argsort(owners, kind="stable")
    lines = np.concatenate([shapes[~is_area], rings])[order]
    corners, of = shapely.get_coordinates(lines, return_index=True)
    codes = np.where(np.diff(of, prepend=-1), _MOVE, _LINE).astype(np.uint8)
    codes[(np.diff(of, append=-1) != 0) & (order >= len(order) - len(rings))[of]] = _CLOSE
    return Outlines(Rounded.of(corners), codes, np.bincount(owners[order][of]).astype(np.int32))


class Shapes:
    """The caller's own shapely objects. A pickle has coarse `Outlines` in their place."""

    def __init__(self, shapes: Array) -> None:
        self.shapes = shapes

    def bounds(self) -> Array:
        return np.asarray(optional("shapely").bounds(self.shapes))

    def paths(self, which: Ids) -> list[tuple[Array, Array]]:
        return _outlines_of(self.shapes[which]).paths(np.arange(len(which)))

    def __reduce__(self) -> tuple[Any, ...]:
        shapely, shapes, bounds = optional("shapely"), self.shapes.copy(), self.bounds()
        fine = np.flatnonzero(shapely.get_num_coordinates(shapes) > _FEW_CORNERS)
        whole = np.ptp(bounds.reshape(-1, 2), axis=0).max() if len(fine) else 0
        sizes = (bounds[fine, 2:] - bounds[fine, :2]).max(axis=1)
        tolerances = np.minimum(_OWN_TOLERANCE * sizes, _WHOLE_TOLERANCE * whole)
        coarse = shapely.simplify(shapes[fine], tolerances, preserve_topology=False)
        shapes[fine] = np.where(shapely.is_empty(coarse), shapes[fine], coarse)
        return Outlines, tuple(_outlines_of(shapes))


class GivenPoints(NamedTuple):
    """This rank's points as the user gave them, with an array for each column."""

    axes: Sequence[Array]
    lines: Ids
    tick: int | None
    metric: str | None


class Sketch(NamedTuple):
    """How to draw the vertices.

    Attributes:
        axes: The names of the one or two that are drawn.
        columns: Those of the core's places, or of the given points, that hold a point or a box's
            two corners. There are none if the places are unit vectors, or if `own` has the items.
        own: Consecutive items, where the core lacks them or has moved them.
        tick: For times, the nanoseconds in one unit.
    """

    axes: tuple[str, ...]
    columns: tuple[int, ...] = ()
    own: Rounded | Shapes | Outlines | None = None
    tick: int | None = None
