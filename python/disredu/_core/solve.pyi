from typing import Any, ClassVar, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

from disredu._core.graph import Csr

RULE_NAMES: list[str]
PAPER_RULES: int
STRONG_RULES: int
# The settings that the core reads, each with its least and greatest value or with nothing.
SETTING_LIMITS: dict[str, tuple[int, ...]]

class Method:
    __members__: ClassVar[dict[str, Method]]

class Rating:
    __members__: ClassVar[dict[str, Rating]]

class Reduction: ...

@type_check_only
class Statistics(TypedDict):
    cut_edges: int
    kernel_vertices: int
    kernel_edges: int
    offset: int
    applied: dict[str, int]
    removed: dict[str, int]
    events: dict[str, int]
    seconds: float
    phase_seconds: dict[str, float]
    rounds: int
    messages: int
    bytes: int
    busiest_bytes: int
    busiest_work: int
    largest_regrouped_share: int
    stopped: bool

@type_check_only
class Solution(TypedDict):
    chosen: NDArray[np.uint8]
    weight: int
    upper_bound: int | None
    history: list[tuple[float, int]]
    statistics: Statistics

def solve(
    comm: int | None,
    graph: Csr,
    options: dict[str, Any],
    callbacks: object,
    initial: NDArray[np.bool_] | None,
    blocks: NDArray[np.integer[Any]] | None,
    /,
) -> Solution: ...
def reduce(
    comm: int | None,
    graph: Csr,
    options: dict[str, Any],
    callbacks: object,
    blocks: NDArray[np.integer[Any]] | None,
    /,
) -> tuple[Reduction, Csr, Statistics]: ...
def lift(
    comm: int | None, graph: Csr, reduction: Reduction, chosen: NDArray[np.bool_], /
) -> Solution: ...
def verify(
    comm: int | None, graph: Csr, chosen: NDArray[np.bool_], /
) -> tuple[tuple[int, int] | None, int | None, int, int]:
    """Return an edge within the set, a vertex that could be added, the weight and the size."""

def simulate(
    whole: Csr, ranks: int, options: dict[str, Any], reduce_only: bool, /
) -> tuple[int, Statistics]: ...
def sum_neighbour_weights(whole: Csr, /) -> tuple[NDArray[np.int64], float]: ...
