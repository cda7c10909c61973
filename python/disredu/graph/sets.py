"""The sets that a graph of conflicts was made from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from disredu.runtime import shares
from disredu.runtime.ranks import Ranks
from disredu.runtime.shares import Ids, Mask


class Sets(NamedTuple):
    """The elements of this rank's vertices, as numbers below `element_count`."""

    offsets: Ids
    elements: Ids
    element_count: int

    def groups(self, comm: Ranks, first_vertex: int, chosen: Mask | None = None) -> tuple[Ids, Ids]:
        """Collective. For this rank's share of the elements, the (chosen) vertices with each."""
        sizes = np.diff(self.offsets)
        elements, vertices = self.elements, np.repeat(np.arange(len(sizes)), sizes)
        if chosen is not None:
            elements, vertices = elements[chosen[vertices]], vertices[chosen[vertices]]
        starts = [self.element_count * rank // comm.size for rank in range(comm.size + 1)]
        local, members = shares.send_to_owners(comm, starts, elements, vertices + first_vertex)
        # A set may list an element twice.
        is_new = (np.diff(local, prepend=-1) != 0) | (np.diff(members, prepend=-1) != 0)
        count = starts[comm.rank + 1] - starts[comm.rank]
        return np.searchsorted(local[is_new], np.arange(count + 1)), members[is_new]
