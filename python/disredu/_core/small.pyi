import numpy as np
from numpy.typing import NDArray

MOST_ENUMERATED: int

def within_limits(
    offsets: NDArray[np.int64],
    neighbours: NDArray[np.uint32],
    weights: NDArray[np.int64],
    usage: NDArray[np.int64],
    room: list[int],
    is_first_exact: bool,
    prices: list[float],
    to_beat: int,
    most_steps: int,
    /,
) -> tuple[list[int] | None, bool]:
    """See cpp/exact/limited_search.hpp."""

class Enumeration:
    """See cpp/exact/enumeration.hpp."""

    def __init__(
        self,
        offsets: NDArray[np.int64],
        neighbours: NDArray[np.uint32],
        weights: NDArray[np.int64],
        wants_cliques: bool,
        bar: int,
        best_count: int,
        /,
    ) -> None: ...
    def suggest(self, members: list[int], /) -> None: ...
    def advance(self, work: int, wanted: int, /) -> list[list[int]]: ...
    @property
    def is_finished(self) -> bool: ...
