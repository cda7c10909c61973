from disredu._core import generate as generate
from disredu._core import graph as graph
from disredu._core import io as io
from disredu._core import solve as solve

def mpi_is_running() -> bool: ...
def set_chunk_bytes(count: int, /) -> int:
    """Split transfers at this length from now on. Returns the previous length."""
