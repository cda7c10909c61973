"""Reading and writing graphs and solutions. Every function is collective."""

from disredu.io.detection import FORMATS
from disredu.io.reading import read_graph
from disredu.io.solutions import read_blocks, read_solution, write_solution

__all__ = ["FORMATS", "read_blocks", "read_graph", "read_solution", "write_solution"]
