import numpy as np
from numpy.typing import NDArray

from disredu._core.graph import Csr
from disredu._core.items import Conflicts

def heaviest_rivals(
    comm: int | None, graph: Csr | Conflicts, chosen: NDArray[np.bool_], keys: NDArray[np.int64], /
) -> NDArray[np.int64]:
    """Collective. The global id of each vertex's chosen rival with the highest key, or -1."""

def induced(comm: int | None, graph: Csr, among: NDArray[np.bool_], /) -> Csr:
    """Collective. The graph on some vertices, which stay on their ranks and in their order."""

def rows_among(
    comm: int | None, conflicts: Conflicts, among: NDArray[np.bool_], /
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.uint32]]:
    """Collective. Some members' global ids, offsets, and neighbours as positions over all ranks."""
