from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from disredu._core.graph import Built

class Conflicts:
    """See cpp/items/conflicts.hpp. Each function that takes a `comm` is collective."""

def make(
    comm: int | None,
    places: NDArray[np.float64],
    radius: float | None,
    radii: int,
    offsets: NDArray[np.int64],
    elements: NDArray[np.int64],
    /,
) -> Conflicts:
    """Places are points if there is a radius, and else boxes. Sets have no column there.

    Unless `radii` is 0, each point's last column is its own radius, and `radius` is the largest.
    """

def given_items(
    comm: int | None, conflicts: Conflicts, /
) -> tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.int64]]: ...
def survey(comm: int | None, conflicts: Conflicts, /) -> tuple[float, bool]:
    """About how many arcs there are, and whether listing them is the best way to solve."""

def count_arcs(comm: int | None, conflicts: Conflicts, /) -> int: ...
def rows(
    comm: int | None,
    conflicts: Conflicts,
    has_edges: bool,
    threads: int,
    progress: Callable[[float], object] | None,
    /,
) -> Built: ...
def holders(
    comm: int | None, conflicts: Conflicts, /
) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
def set_listing_scale(scale: float, /) -> float:
    """Scale the number of arcs that count as few. Returns the previous scale."""
