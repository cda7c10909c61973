"""An exactly reduced graph, and the way back."""

from __future__ import annotations

from numpy.typing import ArrayLike

from disredu.io.graph import Graph
from disredu.runtime.atomic import StrPath
from disredu.runtime.errors import InputError
from disredu.runtime.mpi import core
from disredu.runtime.ranks import agreed, collective
from disredu.solving.config import Config
from disredu.solving.report import Report, build_report
from disredu.solving.result import Result
from disredu.solving.vertex_arrays import to_mask


class Kernel:
    """What exact reductions leave of a graph.

    Attributes:
        graph: The kernel, distributed like any other graph.
        offset: The input's optimum minus the kernel's.
        report: The dictionary that `--json` writes, with no weight or size.
    """

    def __init__(
        self,
        source: Graph,
        config: Config,
        reduction: core.solve.Reduction,
        rows: core.graph.Csr,
        statistics: core.solve.Statistics,
    ) -> None:
        self._source = source
        self._ranks = source._ranks
        self._config = config
        self._reduction = reduction
        self._statistics = statistics
        self.graph = Graph(source._kernel_data(rows))
        self.offset: int | float = source.scale.to_user(statistics["offset"])
        self.report: Report = build_report(source, config, statistics)

    @collective
    def lift(
        self, local_mask: ArrayLike | StrPath | Result | None, *, root: int | None = None
    ) -> Result:
        """Collective. Turn an independent set of the kernel into a maximal one of the input.

        Args:
            local_mask: A 0 or 1 for each of this rank's kernel vertices, a solution file, or the
                `Result` of solving `self.graph`, whose proof of optimality carries over.
            root: The one rank that passes a mask, over all kernel vertices.
        """
        comm = self._ranks
        solved = None
        with agreed(comm):
            if isinstance(local_mask, Result):
                solved, local_mask = local_mask, local_mask.local_mask
                if solved.graph is not self.graph:
                    raise InputError("this result belongs to another graph than the kernel")
        mask = to_mask(self.graph, local_mask, "the kernel's solution", None if solved else root)
        solution = core.solve.lift(comm.handle(), self._source._csr, self._reduction, mask)
        if solved is not None and solved._core_bound is not None:
            solution["upper_bound"] = solved._core_bound + self._statistics["offset"]
        return Result(self._source, self._config, solution)

    def __repr__(self) -> str:
        return (
            f"Kernel(vertices={self.graph.num_vertices}, edges={self.graph.num_edges}, "
            f"offset={self.offset})"
        )
