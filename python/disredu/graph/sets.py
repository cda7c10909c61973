"""A name that results of sets, pickled in version 1 of that format, refer to."""

from __future__ import annotations

from typing import NamedTuple

from disredu.runtime.shares import Ids


class Sets(NamedTuple):
    """The elements of the vertices, as numbers below `element_count`."""

    offsets: Ids
    elements: Ids
    element_count: int
