from typing import Any, ClassVar, NotRequired, TypeAlias, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

from disredu._core.graph import Csr

RULE_NAMES: list[str]
METHOD_NAMES: list[str]
PAPER_RULES: int
STRONG_RULES: int
# The settings that the core reads, each with its least and greatest value or with nothing.
SETTING_LIMITS: dict[str, tuple[int, ...]]

class Method:
    __members__: ClassVar[dict[str, Method]]

class Rating:
    __members__: ClassVar[dict[str, Rating]]

class Options:
    def __init__(self, fields: dict[str, Any], /) -> None: ...
    def within(self, seconds: float, whole_limit: float, /) -> Options:
        """Return a copy whose time limit is that much of the call's."""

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
    methods: dict[str, dict[str, float]]
    seconds: float
    phase_seconds: dict[str, float]
    rounds: int
    messages: int
    bytes: int
    busiest_bytes: int
    busiest_work: int
    largest_regrouped_share: int
    threads: int
    stopped: bool
    # Seconds, the method, a weight or a bound, and whether it is a bound.
    log: list[tuple[float, str, int, bool]]
    # After an audit: the steps that it has checked, and whether it has lost track.
    audit: NotRequired[tuple[int, bool]]
    # Added in Python: it was `stop` that cut the run short, not the time limit.
    was_asked_to_stop: NotRequired[bool]

class Figures:
    def as_dict(self) -> Statistics: ...

_Ids: TypeAlias = NDArray[np.int64]
_Mask: TypeAlias = NDArray[np.bool_]

def reduce(
    comm: int | None,
    graph: Csr,
    weights: _Ids,
    options: Options,
    callbacks: object,
    blocks: NDArray[np.int32] | None,
    /,
) -> tuple[Reduction, Csr, Figures]: ...
def lift(
    comm: int | None, graph: Csr, weights: _Ids, reduction: Reduction, chosen: _Mask, /
) -> tuple[_Mask, int, int | None]:
    """Return the set, its weight and the bound. `weights` take the place of the graph's own."""

def trace(comm: int | None, reduction: Reduction, /) -> tuple[_Ids, _Ids, _Ids]:
    """Return the offsets and inputs of the gates, and the outputs; see cpp/graph/circuit.hpp."""

def traced_reduction(
    comm: int | None,
    kernel: Csr,
    offset: int,
    gate_offsets: _Ids,
    gate_inputs: _Ids,
    outputs: _Ids,
    /,
) -> tuple[Reduction, Csr]:
    """The other way round. Empties `kernel`."""

def verify(
    comm: int | None, graph: Csr, weights: _Ids, chosen: _Mask, /
) -> tuple[tuple[int, int] | None, int | None, int, int, bool]:
    """An edge within the set, a free vertex, the weight, the size, and whether one is negative."""

def pace_checks(is_paced: bool, /) -> None:
    """For tests. Without pacing, `stop` and `progress` are called at every check."""

def simulate(
    whole: Csr, ranks: int, options: Options, reduce_only: bool, /
) -> tuple[int, Statistics, int | None]: ...
def tunables() -> dict[str, tuple[float, float, float, str]]:
    """By name: the usual value, the least, the greatest, and the meaning."""

def tune(values: dict[str, float], /) -> None:
    """Set these for the whole process, and all others to their usual values."""

def check_costly_invariants() -> None: ...
def sum_neighbour_weights(whole: Csr, /) -> tuple[_Ids, float]: ...
