"""Seeded graphs that every rank can build whole, and checks that share no code with disredu."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

import disredu

SOLVERS = ["GS", "GA", "RGS", "RGA", "RnPS", "RnPA"]
REDUCERS = ["DisReduS", "DisReduA"]


@dataclass(eq=False)
class Problem:
    edges: np.ndarray
    weights: np.ndarray

    def __post_init__(self):
        edges = np.sort(np.reshape(self.edges, (-1, 2)).astype(np.int64), axis=1)
        self.edges = np.unique(edges[edges[:, 0] != edges[:, 1]], axis=0)
        self.weights = np.asarray(self.weights)

    def spread(self, comm, starts=None):
        """Give each rank the vertices from starts[rank] on; equal shares by default."""
        count = len(self.weights)
        starts = starts or [count * rank // comm.size for rank in range(comm.size)]
        first, end = [*starts, count][comm.rank : comm.rank + 2]
        arcs = np.concatenate([self.edges, self.edges[:, ::-1]])
        rows = coo_array((np.ones(len(arcs)), arcs.T), shape=(count, count)).tocsr()[first:end]
        return disredu.Graph.from_csr(rows.indptr, rows.indices, self.weights[first:end], comm=comm)

    def shuffled(self, seed=0):
        return self.renumbered(np.random.default_rng(seed).permutation(len(self.weights)))

    def in_trips(self, trips):
        """Renumber so that vertex v comes in trip v % trips."""
        order = np.argsort(np.arange(len(self.weights)) % trips, kind="stable")
        return self.renumbered(np.argsort(order))

    def renumbered(self, new_id):
        return Problem(new_id[self.edges], self.weights[np.argsort(new_id)])

    def best_mask(self):
        count, ends = len(self.weights), self.edges.ravel()
        if not len(ends):
            return self.weights > 0
        rows = coo_array(
            (np.ones(len(ends)), (np.arange(len(ends)) // 2, ends)), (len(ends) // 2, count)
        )
        found = milp(
            -self.weights.astype(float),
            constraints=LinearConstraint(rows, ub=1),
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        assert found.status == 0
        return found.x > 0.5

    @functools.cache  # noqa: B019
    def _optimum(self):
        return self.weights[self.best_mask()].sum()

    def optimum(self, comm):
        return comm.bcast(self._optimum() if comm.rank == 0 else None)

    def check(self, result):
        """Assert that the result is independent, maximal and as heavy as it says."""
        mask = np.concatenate(result.graph.comm.allgather(result.local_mask))
        assert not mask[self.edges].all(axis=1).any()
        covered = mask.copy()
        covered[self.edges[mask[self.edges].any(axis=1)]] = True
        assert covered[self.weights >= 0].all()
        assert not mask[self.weights < 0].any()
        assert (result.weight, result.size) == (self.weights[mask].sum(), mask.sum())


def gathered(graph):
    """Return a distributed graph as a Problem on every rank."""
    indptr, indices, weights = graph.comm.bcast(graph.to_csr())
    sources = np.repeat(np.arange(len(weights)), np.diff(indptr))
    return Problem(np.column_stack([sources, indices]), weights)


def lift_optimum(kernel):
    """Solve the kernel with HiGHS and lift that."""
    problem = gathered(kernel.graph)
    return kernel.lift(problem.best_mask() if kernel.graph.comm.rank == 0 else None, root=0)


@functools.cache
def sparse(count, degree, seed=0, weights=(1, 200)):
    random = np.random.default_rng(seed)
    edges = random.integers(0, count, (int(count * degree / 2), 2))
    return Problem(edges, random.integers(*weights, count, endpoint=True))


@functools.cache
def geometric(count, degree, seed=0):
    """Points in a square, numbered from left to right and joined where close."""
    from scipy.spatial import KDTree

    random = np.random.default_rng(seed)
    points = np.column_stack([np.sort(random.random(count)), random.random(count)])
    edges = KDTree(points).query_pairs(np.sqrt(degree / (np.pi * count)), output_type="ndarray")
    return Problem(edges, random.integers(1, 201, count))


@functools.cache
def medium():
    """Graphs that HiGHS solves in a moment, and in which every kind of weight occurs."""
    return [
        sparse(600, 2.8),
        sparse(90, 6, seed=1),
        sparse(300, 2.5, seed=2, weights=(1, 1)),
        sparse(400, 3.5, seed=3, weights=(-1, 3)),
        geometric(300, 6),
        geometric(300, 5, seed=1).shuffled(),
    ]


def path(weights):
    steps = np.arange(len(weights) - 1)
    return Problem(np.column_stack([steps, steps + 1]), weights)
