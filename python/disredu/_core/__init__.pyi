import numpy as np
from numpy.typing import NDArray

from disredu._core import around as around
from disredu._core import generate as generate
from disredu._core import graph as graph
from disredu._core import io as io
from disredu._core import items as items
from disredu._core import likeness as likeness
from disredu._core import model as model
from disredu._core import solve as solve
from disredu._core import spread as spread

def mpi_is_running() -> bool: ...
def set_chunk_bytes(count: int, /) -> int:
    """Split transfers at this length from now on. Returns the previous length."""

def exchange(comm: int | None, outgoing: list[NDArray[np.uint8]], /) -> list[NDArray[np.uint8]]:
    """Collective. Send entry r to rank r. Returns what arrives and is not empty, by sender."""
