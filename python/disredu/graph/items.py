"""Sets, points, boxes and vectors: vertices whose edges follow from what they are."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from disredu.graph.vectors import Traits, Vectors
from disredu.runtime.errors import InputError
from disredu.runtime.memory import available_bytes
from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids

# Solving takes about 35 bytes for each edge.
_BYTES_PER_ARC = 18
# kMaxArcsPerRank in cpp/base/types.hpp.
_MOST_ARCS_PER_RANK = 3 << 30
# Edges are counted while an estimate is within this factor of what would fit.
_DOUBT = 1.25


# More than the rounding of two unit vectors, so that no pair within the radius is missed.
CHORD_SLACK = 2e-15
# Shape::Radii in cpp/items/items.hpp.
_COMBINATIONS = {None: 0, "max": 1, "sum": 2, "arcs": 3}


class Radii(NamedTuple):
    """Each point's last column is its own radius.

    Attributes:
        combine: Two conflict within the "max" or the "sum" of their radii. With "arcs" they lie on
            the unit sphere, and conflict within the sum of two angles.
    """

    combine: str
    largest: float

    def reach(self, some: Array, others: Array) -> Array:
        """Return the distances up to which points of these radii conflict."""
        total = np.maximum(some, others) if self.combine == "max" else some + others
        if self.combine != "arcs":
            return total
        return np.where(total >= np.pi, total, 2 * np.sin(total / 2) + CHORD_SLACK * (total > 0))


class Comparing(NamedTuple):
    """How all pairs of items are compared. `progress` is given the share that is done."""

    threads: int = 1
    progress: Callable[[float], object] | None = None


class Description(NamedTuple):
    """One rank's items. Two conflict if their places meet, are alike, or share an element.

    Attributes:
        places: A row of coordinates for each item. Sets have no column.
        radius: The distance up to which points conflict, or Radii. None for sets and boxes.
        offsets, elements: Those of each set, or the group of each point or box, as numbers from 0.
    """

    places: Array
    radius: float | Radii | None
    offsets: Ids
    elements: Ids
    traits: Traits | None = None


def _conflicts_of(comm: Ranks, description: Description) -> core.items.Conflicts:
    places, radius, offsets, elements, _ = description
    combine, largest = radius if isinstance(radius, Radii) else (None, radius)
    rule = _COMBINATIONS[combine]
    return core.items.make(comm.handle(), places, largest, rule, offsets, elements)


class Items:
    """The items of a graph. Making them is collective, as are the methods.

    Attributes:
        is_listed: Their edges are few, so the graph has them as rows from the start.
        rough_edges: About how many edges they have.
    """

    def __init__(self, comm: Ranks, description: Description, threads: int = 1) -> None:
        self._comm = comm
        self._radius = description.radius
        places, _, offsets, elements, traits = description
        self.vectors = None if traits is None else Vectors(traits, offsets, elements, threads)
        self._are_sets = places.shape[1] == 0 and traits is None
        self.conflicts = (
            core.likeness.make(comm.handle(), self.vectors.lent())
            if self.vectors
            else _conflicts_of(comm, description)
        )
        arcs, self.is_listed = core.items.survey(comm.handle(), self.conflicts)
        self.rough_edges = round(arcs / 2)
        self._room = 0 if self.is_listed else self._room_for_edges()
        self._rows: core.graph.Csr | None = None
        self._edges: int | None = None
        # For sets, one rank alone may ask for this number, so it must not take a collective call.
        if comm.size > 1:
            self.edges_if_cheap()

    def _room_for_edges(self) -> int:
        arcs = min(available_bytes(self._comm) // _BYTES_PER_ARC, _MOST_ARCS_PER_RANK)
        return int(self._comm.allreduce(arcs)) // 2

    def description(self) -> Description:
        """Return what they were made from."""
        places, offsets, elements = core.items.given_items(self._comm.handle(), self.conflicts)
        traits = self.vectors.traits if self.vectors else None
        return Description(places, self._radius, offsets, elements, traits)

    def first_rows(self, how: Comparing | None = None) -> core.graph.Built:
        """Return the rows that a graph starts with, which lack the edges unless `is_listed`."""
        return core.items.rows(
            self._comm.handle(), self.conflicts, self.is_listed, *(how or Comparing())
        )

    def count_edges(self) -> int:
        """Return their number. This takes time for each edge, but no memory."""
        if self._edges is None:
            self._edges = core.items.count_arcs(self._comm.handle(), self.conflicts) // 2
        return self._edges

    def edges_if_cheap(self) -> int | None:
        """Return their number if it is known, or if these are sets whose edges would fit."""
        may_fit = self._are_sets and self.rough_edges <= _DOUBT * self._room
        return self.count_edges() if may_fit else self._edges

    def rows(self, weights: Ids) -> core.graph.Csr:
        """Return the rows with all edges, or refuse at once. The first weights are kept."""
        if self._rows is None:
            if self.rough_edges > self._room / _DOUBT:
                self._require_room(self._room_for_edges())
            self._rows = core.items.rows(
                self._comm.handle(), self.conflicts, True, *Comparing()
            ).take_csr()
            self._rows.set_weights(weights)
            self._edges = self._comm.allreduce(self._rows.arcs) // 2
        return self._rows

    def _require_room(self, room: int) -> None:
        is_far_above = self.rough_edges > _DOUBT * room
        if is_far_above or self.count_edges() > room:
            count = f"about {self.rough_edges}" if is_far_above else self.count_edges()
            raise InputError(
                f"this needs a list of all conflicts, but they are {count} edges, and there is "
                f"room for about {room}; use more nodes. Solving for an independent set or a cover "
                "needs no such list"
            )

    def holders(self) -> tuple[Ids, Ids] | None:
        """Return the items of this rank's share of the elements, unless no item has any."""
        offsets, members = core.items.holders(self._comm.handle(), self.conflicts)
        return (offsets, members) if self._are_sets or self._comm.allreduce(len(members)) else None
