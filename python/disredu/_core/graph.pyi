import numpy as np
from numpy.typing import NDArray

class Csr:
    """One rank's rows of a simple undirected graph. The arrays are read-only views."""

    @property
    def starts(self) -> list[int]: ...
    @property
    def arcs(self) -> int: ...
    @property
    def offsets(self) -> NDArray[np.int64]: ...
    @property
    def neighbours(self) -> NDArray[np.uint32] | NDArray[np.int64]: ...
    @property
    def weights(self) -> NDArray[np.int64]: ...
    def set_weights(self, weights: NDArray[np.int64], /) -> None: ...

class Built:
    """A Csr with unit weights, and what it took to make it simple."""

    @property
    def loops(self) -> int: ...
    @property
    def repeats(self) -> int: ...
    @property
    def one_way(self) -> int: ...
    @property
    def looped(self) -> NDArray[np.uint32]: ...
    def take_csr(self) -> Csr: ...

def from_rows(
    comm: int | None,
    offsets: NDArray[np.int64],
    neighbours: NDArray[np.int64],
    vertices: int,
    balance: bool,
    /,
) -> Built:
    """Collective. Requires offsets that rise from 0 to len(neighbours), and ids in range."""

def from_edges(
    comm: int | None, ends: NDArray[np.int64], vertices: int, starts: list[int] | None, /
) -> Built:
    """Collective. Requires ids in range. Without `starts`, the rows are balanced by edges."""

def require_vertices_fit(vertices: int, ranks: int, /) -> None: ...
