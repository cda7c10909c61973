"""The vectors of items that are too alike: as the core takes them, and as the last judge."""

from __future__ import annotations

import time
import zlib
from typing import NamedTuple

import numpy as np

from disredu.runtime.mpi import core
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Array, Ids, Mask

# Traits::Kind in cpp/items/traits.hpp.
_KINDS = {"float32": 1, "float64": 2, "uint32": 3}
_CHECK_OVER_LISTING = 0.25


class Traits(NamedTuple):
    """What one rank's items are compared by. Two are alike at a similarity of at least `threshold`.

    Attributes:
        values: Vectors of floats for the cosine, or sorted lists of bits for Tanimoto's measure.
        sizes: How many of the values each item has.
        labels: Only items with equal ones can be alike.
    """

    threshold: float
    values: Array
    sizes: Ids
    labels: Ids | None = None


class Vectors:
    """One rank's traits and groups. The values are not copied, so they may be the user's own.

    Attributes:
        seconds: How long the last check took, or a guess.
    """

    def __init__(self, traits: Traits, offsets: Ids, elements: Ids, threads: int) -> None:
        self.traits = traits._replace(values=np.require(traits.values, requirements=["C", "A"]))
        self.seconds = 0.0
        self._rest = offsets, elements, threads
        self._digest = zlib.crc32(self.traits.values.data)
        self._cleared = np.zeros(len(traits.sizes), bool)

    def lent(self) -> tuple[object, ...]:
        """Return what the core takes."""
        threshold, values, sizes, labels = self.traits
        starts = np.concatenate(([0], np.cumsum(sizes))) * values.itemsize
        labels = np.zeros(len(sizes), np.int64) if labels is None else labels
        return _KINDS[values.dtype.name], threshold, starts, values, labels, *self._rest

    def expect_after(self, listing_seconds: float) -> None:
        """Guess how long the first check takes."""
        self.seconds = _CHECK_OVER_LISTING * listing_seconds

    def copy_for(self, conflicts: core.items.Conflicts) -> None:
        """Let those go on with a copy, since the user may change the values."""
        self.traits = self.traits._replace(values=self.traits.values.copy())
        core.likeness.lend_copy(conflicts, self.traits.values)

    def recheck(
        self, comm: Ranks, rows: core.graph.Csr, chosen: Mask, existing: Mask | None
    ) -> None:
        """Collective. Raise unless the vectors bear out what the rows say of a set with no edge.

        Pairs within `existing` may be alike. Those of the last set are not compared again. If the
        user has changed the vectors since, the rows are all that is left of them.
        """
        started = time.perf_counter()
        cleared = self._cleared if existing is None else existing
        pair = core.likeness.recheck(comm.handle(), self.lent(), rows, chosen, cleared)
        self.seconds = time.perf_counter() - started
        if pair is None and existing is None:
            self._cleared = chosen.copy()
        if pair and not comm.allreduce(zlib.crc32(self.traits.values.data) != self._digest):
            raise RuntimeError(
                f"the conflicts that were found are wrong about the rows {min(pair)} and "
                f"{max(pair)}; this is a bug in disredu"
            )
