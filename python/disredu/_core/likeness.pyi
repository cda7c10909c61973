import numpy as np
from numpy.typing import NDArray

from disredu._core.graph import Csr
from disredu._core.items import Conflicts

def make(comm: int | None, lent: tuple[object, ...], /) -> Conflicts:
    """Collective. The values are borrowed, and must neither change nor be freed."""

def lend_copy(conflicts: Conflicts, values: NDArray[np.generic], /) -> None:
    """From now on it borrows these values, which equal those before."""

def recheck(
    comm: int | None,
    lent: tuple[object, ...],
    rows: Csr,
    chosen: NDArray[np.bool_],
    cleared: NDArray[np.bool_],
    /,
) -> list[int] | None:
    """Collective. See cpp/items/recheck.hpp."""

def unpack_fingerprints(stored: list[bytes], /) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    """Take what RDKit's `ToBinary` gives. Return all bits that are set, and how many each has."""
