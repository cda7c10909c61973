import numpy as np
from numpy.typing import NDArray

from disredu._core.graph import Csr
from disredu._core.items import Conflicts

def heaviest_rivals(
    comm: int | None, graph: Csr | Conflicts, chosen: NDArray[np.bool_], keys: NDArray[np.int64], /
) -> NDArray[np.int64]:
    """Collective. The global id of each vertex's chosen rival with the highest key, or -1."""
