"""The verified answer of `spread`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from disredu.io import write_solution
from disredu.io.graph import Graph
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.shares import Array, Mask
from disredu.solving import snapshot
from disredu.solving.report import Report
from disredu.spreading.distances import Distance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Of the report, and of a pickled result.
FORMAT_VERSION = 1


def _written(distance: Distance) -> str:
    return f"{distance:,.6g}" if isinstance(distance, float) else str(distance)


@dataclass(frozen=True)
class SpreadProgress:
    """The state of a search, with the attributes of a `SpreadResult`."""

    phase: str
    distance: Distance
    bound: Distance
    gap: float
    seconds: float

    def __str__(self) -> str:
        return (
            f"{self.seconds:6.1f} s  {self.phase:<9} distance {_written(self.distance)}, "
            f"bound {_written(self.bound)}, gap {100 * self.gap:.3g}%"
        )


class SpreadResult:
    """Points that are far apart, verified on the input.

    Attributes:
        graph: The points, as a graph with no edges.
        local_mask: Which of this rank's points are chosen, in the order they were passed in.
        size: The number of chosen points, which is k.
        distance: The least distance of two of them. It is in km on the globe, a timedelta for
            times, and infinite if no pair counts.
        distance_bound: No k points have a larger one. This is proved.
        gap: The share of the bound that lies between the two.
        optimal: True only when proved.
        report: The dictionary that `--json` writes.
    """

    def __init__(
        self, graph: Graph, mask: Mask, distance: Distance, bound: Distance, report: Report
    ) -> None:
        self.graph, self.local_mask, self.report = graph, mask, report
        self.distance, self.distance_bound = distance, bound
        self.size: int = report["size"]
        self.gap: float = report["gap"]
        self.optimal: bool = report["optimal"]

    @cached_property
    def graph(self) -> Graph:
        # Only after unpickling, which so starts no MPI.
        return snapshot.graph_from(vars(self).pop("_snapshot"))

    def vertices(self, root: int = 0) -> list[Any] | None:
        """Collective. Return the points as the input names them on `root`, and None elsewhere.

        >>> spread([(0, 0), (1, 0), (3, 4)], 2).vertices()
        [0, 2]
        """
        return self.graph.name_vertices(self.local_mask, root=root)

    def gather(self, root: int = 0) -> Array | None:
        """Collective. Return the points as an array of `Graph.labels` on `root`, else None.

        >>> spread([(0, 0), (1, 0), (3, 4)], 2).gather()
        array([0, 2])
        """
        return self.graph.gather_vertices(self.local_mask, root=root)

    def write(self, path: StrPath, format: str | None = None) -> None:
        """Collective. Write the answer to `path`, whole or not at all.

        `format` is "mask", "ids", "bare" or "rows", as in `Result.write`.

        >>> spread([(0, 0), (1, 0), (3, 4)], 2).write("chosen.txt", "bare")
        >>> from pathlib import Path
        >>> Path("chosen.txt").read_text().split()
        ['0', '2']
        """
        require_format_fits(format)
        write_solution(self.graph, self.local_mask, path, format=format)

    def plot(self, ax: Axes | None = None) -> Axes | None:
        """Collective. Draw the chosen points over the others, on `ax` or in a new figure.

        Rank 0 draws, and gets the axes. It needs matplotlib.

        >>> spread([(0, 0), (1, 0), (3, 4)], 2).plot().name
        'rectilinear'
        """
        from disredu.io.picture import draw

        return draw(self.graph, self.local_mask, ax)

    def __getstate__(self) -> dict[str, Any]:
        state: dict[str, Any] = vars(self) | {"_version": FORMAT_VERSION}
        if "graph" in state:
            state["_snapshot"] = snapshot.snapshot_of(state.pop("graph"))
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.pop("_version") > FORMAT_VERSION:
            raise ValueError("the result was pickled by a later disredu")
        vars(self).update(state)

    def _repr_html_(self) -> str:
        from disredu.io.summary import as_html

        return as_html(self.report)

    def __repr__(self) -> str:
        return (
            f"SpreadResult(distance={self.distance}, size={self.size}, optimal={self.optimal}, "
            f"distance_bound={self.distance_bound})"
        )


def require_format_fits(format: str | None) -> None:
    """Refuse a format that speaks of conflicts."""
    if format in ("pace", "blockers"):
        raise InputError(
            f"the format {format} needs conflicts, and points that are spread have none"
        )
