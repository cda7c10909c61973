"""The public ways into and out of a graph. Every function is collective."""

from disredu.formats.answers.solutions import read_blocks, read_solution, write_solution
from disredu.io.loading import read_graph

__all__ = ["read_blocks", "read_graph", "read_solution", "write_solution"]
