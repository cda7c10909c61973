"""The public ways into and out of a graph. Every function is collective."""

from disredu.formats.answers.solutions import read_blocks, read_solution, write_solution
from disredu.formats.detection import FORMATS
from disredu.io.loading import read_graph

__all__ = ["FORMATS", "read_blocks", "read_graph", "read_solution", "write_solution"]
