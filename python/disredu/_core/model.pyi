from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from disredu._core.graph import Csr
from disredu._core.items import Conflicts
from disredu._core.solve import Figures, Options

_Ids: TypeAlias = NDArray[np.int64]
_Mask: TypeAlias = NDArray[np.bool_]
# The members of Model and of Request; see cpp/bindings/model.cpp.
_Members: TypeAlias = tuple[object, ...]

class Rivalry:
    """See cpp/model/rivalry.hpp."""

    @staticmethod
    def of_edges(rows: Csr, /) -> Rivalry: ...
    @staticmethod
    def of_missing_edges(rows: Csr, /) -> Rivalry: ...
    @staticmethod
    def of_items(conflicts: Conflicts, /) -> Rivalry: ...
    @staticmethod
    def of_listed_items(conflicts: Conflicts, rows: Csr, /) -> Rivalry: ...
    def blocked_by(self, comm: int | None, chosen: _Mask, stops_at_conflict: bool, /) -> _Mask: ...

def solve(
    comm: int | None, model: _Members, request: _Members, options: Options, callbacks: object, /
) -> tuple[list[tuple[_Mask, int, bool, bool, int]], int | None, bool, Figures]:
    """Return the members of Outcome; see cpp/model/model.hpp."""

def certify(
    comm: int | None, model: _Members, request: _Members, options: Options, callbacks: object, /
) -> tuple[bytes, _Ids, _Ids, int]:
    """Return this rank's lines of the file, their multipliers, each row's pay, and the shift."""

def undecided_weights(comm: int | None, model: _Members, /) -> _Ids: ...
