"""Small problems with every setting and argument drawn in combination. A new feature joins `Case`.

DISREDU_TRIAL_FACTOR multiplies the number of trials, for a longer hunt.
"""

import itertools
import os
from fractions import Fraction
from random import Random

import networkx
import numpy as np

import disredu
from disredu.runtime.mpi import core
from items import KINDS, VectorItems, WordItems
from problems import SOLVERS

WEIGHTS = [
    lambda random: random.randint(1, 200),
    lambda random: random.randint(-30, 199),
    lambda random: random.randint(-2, 2),
    lambda random: 1,
    lambda random: random.randint(-300, 2000) / 100,
    lambda random: random.uniform(-0.2, 1),
    lambda random: 10 ** random.uniform(-12, 12),
    lambda random: 2**54 + random.randint(0, 3),
]
ITEMS = [*KINDS, VectorItems, WordItems]
METHODS = [*core.solve.METHOD_NAMES, "none"]
SETTINGS = {
    "algorithm": [*SOLVERS, *["auto"] * 8],
    "seed": [0, 1, 2**64 - 1],
    "time_limit": [None, None, None, 0, 0.001, 0.05],
    "search_budget": [None, 0, 1, 300, 200_000],
    "checkpoint_interval": [0, 60],
    "rules": [None, None, "none", "paper", "strong"],
    "subproblem_size": [0, 4, 10, 32],
    "sweep": [True, False],
    "wide_border": [True, False],
    "rating": ["ratio", "difference"],
    "asynchronous": [None, True, False],
    "buffer_bytes": [1, 8192],
    "poll_interval": [1, 16384],
    "rebalance": [True, False],
    "regroup": [True, False],
    "regroup_limit": [None, 1, 200],
    "partition": [False, False, False, True],
    "imbalance": [0, 0.03, 1],
}
POSED_SETTINGS = {
    "threads": [1, 1, 1, 2, 3],
    "methods": [None] * 6 + METHODS,
    "table_bytes": [0, 2**29],
    "problem": ["independent_set", "clique", "vertex_cover"],
    "gap": [None, None, 0, 0.2],
    "target": [None, None, -5, 300.5],
}


def seeds(comm, count):
    count = count * int(os.environ.get("DISREDU_TRIAL_FACTOR", "1")) // comm.size
    return range(comm.size * 10**6, comm.size * 10**6 + count)


def drawn_tuning(random):
    """Half of the cases have the usual values. The others have some at the ends of their ranges."""
    share = random.choice([0, 0.3])
    ranges = core.solve.tunables().items()
    drawn = {name: random.choice(row[1:3]) for name, row in ranges if random.random() < share}
    # Its upper end is half a minute of search wherever the drawn methods can prove nothing.
    if "budget.patient" in drawn:
        drawn["budget.patient"] = dict(ranges)["budget.patient"][1]
    # The tests count on proofs within it.
    drawn.pop("budget.of_steps", None)
    return drawn


class Case:
    """One problem, the same on every rank, with an oracle that shares nothing with disredu."""

    def __init__(self, comm, seed, is_posed, most=26):
        self.comm, self.random, self.seed = comm, Random(seed), seed
        random = self.random
        choices = SETTINGS | (POSED_SETTINGS if is_posed else {})
        self.settings = {name: random.choice(values) for name, values in choices.items()}
        if self.settings["algorithm"] != "auto":
            self.settings["asynchronous"] = None
        if comm.size > 1:
            self.settings.pop("threads", None)
        if self.settings.get("methods") and self.settings["search_budget"] is None:
            self.settings["search_budget"] = 200_000
        self.tuning = drawn_tuning(Random(-seed))
        self.tune({})
        self.problem = self.settings.get("problem", "independent_set")
        self.is_cover = self.problem == "vertex_cover"
        # The optimum of disjoint pieces is easy to add up, and their number outlasts a budget.
        count = 1 if is_posed else random.choice([1, 1, 9])
        ends = np.cumsum([0, *(random.randint(0, most) for _ in range(count))]).tolist()
        self.pieces = list(map(range, ends, ends[1:]))
        self.count = ends[-1]
        draw = random.choice(WEIGHTS)
        self.weights = [draw(random) for _ in range(self.count)]
        self.forbidden, self.forced = set(), {}
        has_items = is_posed and random.random() < 0.5
        self.graph = self.items_graph() if has_items else self.pieces_graph()
        self.rivals = networkx.Graph(self.edges)
        self.rivals.add_nodes_from(range(self.count))
        if self.problem == "clique":
            self.rivals = networkx.complement(self.rivals)
        if is_posed and random.random() < 0.3:
            self.weights = [draw(random) for _ in range(self.count)]
            self.graph = self.graph.with_weights(self.own(self.weights))
        self.inside, self.outside, self.existing = set(), set(), set()
        if is_posed and random.random() < 0.5:
            self.force()

    def tune(self, choices):
        """Draw some tuning values from these lists."""
        self.tuning |= {name: self.random.choice(values) for name, values in choices.items()}
        core.solve.tune(self.tuning)

    def pieces_graph(self):
        random, comm = self.random, self.comm
        density = random.choice([0.08, 0.2, 0.4, 0.8])
        pairs = [pair for piece in self.pieces for pair in itertools.combinations(piece, 2)]
        self.edges = [pair for pair in pairs if random.random() < density]
        loops, self_loops = self.some(range(self.count), 0.1), random.choice(["ignore", "forbid"])
        self.forbidden = set(loops) if self_loops == "forbid" else set()
        cuts = [0, *sorted(random.choices(range(self.count + 1), k=comm.size - 1)), self.count]
        edges = np.array(self.edges + [(v, v) for v in loops], np.int64).reshape(-1, 2)
        share = np.array(self.weights)[cuts[comm.rank] : cuts[comm.rank + 1]]
        return disredu.Graph.from_edges(edges[comm.rank :: comm.size], share, self_loops=self_loops)

    def items_graph(self):
        random = self.random
        core.items.set_listing_scale(random.choice([1, 1e-7, 1e-6, 1e-6, 4e-6]))
        items = random.choice(ITEMS)(random, self.count)
        self.edges = items.edges()
        cuts = [0, *sorted(random.choices(range(self.count + 1), k=self.comm.size - 1)), self.count]
        if random.random() < 0.5:
            return items.graph(self.weights, slice(None), root=0)
        return items.graph(self.weights, slice(*cuts[self.comm.rank :][:2]), root=None)

    def force(self):
        has_existing = not self.is_cover and self.random.random() < 0.4
        self.inside = self.existing = set(self.some(range(self.count), 0.15 * has_existing))
        self.inside = self.any_set(0.1)
        self.outside = set(self.some(range(self.count), 0.15)) - self.inside
        names = ("exclude", "include") if self.is_cover else ("include", "exclude")
        included = self.inside - set(self.some(self.existing, 0.8))
        self.forced = dict(zip(names, map(sorted, (included, self.outside)), strict=True))
        if has_existing:
            self.forced["existing"] = sorted(self.existing)
            if included <= self.existing:
                del self.forced["include"]

    def some(self, items, share):
        return [item for item in items if self.random.random() < share]

    def any_set(self, share):
        chosen = set(self.inside)
        for v in self.some(range(self.count), share):
            if v not in self.forbidden | self.outside and chosen.isdisjoint(self.rivals[v]):
                chosen.add(v)
        return chosen

    def own(self, values):
        return np.array(values)[self.graph.first_vertex :][: self.graph.num_local_vertices]

    def mask_of(self, chosen):
        return self.own([(v in chosen) != self.is_cover for v in range(self.count)]).astype(bool)

    def set_of(self, mask):
        return set(np.flatnonzero(np.concatenate(self.comm.allgather(mask)) != self.is_cover))

    def value(self, chosen):
        return sum(Fraction(self.weights[v]) for v in chosen)

    def value_of_answer(self, weight):
        weight = Fraction(weight)
        return self.value(range(self.count)) - weight if self.is_cover else weight

    def open_vertices(self, vertices, chosen):
        barred = self.forbidden | self.outside | chosen
        return [
            v
            for v in vertices
            if v not in barred and self.weights[v] >= 0 and chosen.isdisjoint(self.rivals[v])
        ]

    def maximal_sets(self, piece):
        allowed = networkx.complement(self.rivals.subgraph(self.open_vertices(piece, self.inside)))
        return list(networkx.find_cliques(allowed)) or [[]]

    def maximal_values(self, piece):
        return sorted(map(self.value, self.maximal_sets(piece)), reverse=True)

    def best_set(self):
        return self.inside.union(*(max(self.maximal_sets(p), key=self.value) for p in self.pieces))

    @property
    def slack(self):
        """Only what a sum of floats may be off by."""
        is_whole = all(isinstance(each, int) for each in self.weights)
        return 0 if is_whole else Fraction(sum(map(abs, self.weights))) / 2**49

    def require_allowed(self, chosen):
        assert self.inside <= chosen and chosen.isdisjoint(self.outside)
        for v in chosen - self.existing:
            assert v not in self.forbidden and chosen.isdisjoint(self.rivals[v])

    def check(self, result):
        """Return the value of the result's set."""
        chosen = self.set_of(result.local_mask)
        self.require_allowed(chosen)
        assert not self.open_vertices(range(self.count), chosen)
        assert result.size == (self.count - len(chosen) if self.is_cover else len(chosen))
        value = self.value(chosen)
        assert abs(self.value_of_answer(result.weight) - value) <= self.slack
        optimum = self.value(self.inside) + sum(self.maximal_values(p)[0] for p in self.pieces)
        assert value <= optimum
        assert not result.optimal or value >= optimum - self.slack
        bound = result.lower_bound if self.is_cover else result.upper_bound
        assert bound is None or self.value_of_answer(bound) >= optimum - self.slack
        return value

    def solver(self, **changes):
        return disredu.Solver(self.comm, **self.settings | changes)

    def solve(self, initial=None, **changes):
        random, arguments = self.random, dict(self.forced)
        if random.random() < 0.3 and not self.settings["partition"]:
            blocks = random.choices(
                range(self.settings.get("threads", self.comm.size)), k=self.count
            )
            arguments["blocks"] = self.own(blocks).astype(int)
        if random.random() < 0.3:
            calls, last = itertools.count(), random.randint(0, 5)
            arguments["stop"] = lambda: self.comm.rank == 0 and next(calls) >= last
        if random.random() < 0.3:
            arguments["checkpoint"] = lambda mask: self.require_allowed(self.set_of(mask))
        if random.random() < 0.3:
            arguments["progress"] = lambda progress: None
        return self.solver(**changes).solve(self.graph, initial=initial, **arguments)


def cases(comm, count, is_posed, most=26):
    for seed in seeds(comm, count):
        print("seed", seed)
        yield Case(comm, seed, is_posed, most)
