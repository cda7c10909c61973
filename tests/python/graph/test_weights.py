from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import disredu
from disredu import Graph
from disredu.graph.weights import MAX_CORE_SUM

pytestmark = pytest.mark.ranks(1, 3)

RANDOM = np.random.default_rng(0)
CASES = {
    "small": ([3, 0, -2], True),
    "bool": (np.array([True, False]), True),
    "int64 extremes": (np.array([2**63 - 1, -(2**63), 2**63 - 1]), True),
    "coprime past the limit": ([2**62, 2**62 + 1, 1], False),
    "uint64": (np.array([2**64 - 1, 2, 0], np.uint64), False),
    "python integers": ([10**30, 3 * 10**30, -1], True),
    "mixed signs past int64": ([2**63 + 1, -1], True),
    "float16": (np.array([0.1, 60000], np.float16), True),
    "float32": (RANDOM.random(500, np.float32), True),
    "few tenths": ([0.4, 0.7, 0.4], True),
    "many cents": (RANDOM.integers(1, 10**6, 5000) / 100, True),
    "many digits": (RANDOM.random(5000), False),
    "wide range": ([1e22, 1e-300, -1e-300, 0.0, 1.3e21], False),
    "subnormal": ([5e-324, 1e-323], True),
    "largest": ([1e308, 1.0], False),
    "none positive": ([-0.5, 0.0], True),
    "fractions": ([Fraction(1, 3), Decimal("0.1")], False),
    "integer among floats": ([2**53 + 1, 0.5], False),
}


def exactly(weights):
    return [Fraction(w) for w in (weights.tolist() if isinstance(weights, np.ndarray) else weights)]


@pytest.mark.parametrize("case", CASES)
def test_scaling_keeps_signs_and_bounds(comm, case):
    weights, is_exact = CASES[case]
    size = -(-len(weights) // comm.size)
    graph = Graph.from_edges([], weights[comm.rank * size : (comm.rank + 1) * size])
    scale, originals = graph.scale, exactly(weights)
    core = np.concatenate(comm.allgather(graph._csr.weights)).tolist()
    assert scale.exact == is_exact
    assert np.sign(core).tolist() == [(w > 0) - (w < 0) for w in originals]

    positive = [(c, w) for c, w in zip(core, originals, strict=True) if w > 0]
    core_sum, true_sum = sum(c for c, _ in positive), sum(w for _, w in positive)
    assert core_sum <= MAX_CORE_SUM
    unit = Fraction(scale.numerator, scale.denominator)
    for scaled, original in positive:
        assert scale.upper_bound_to_user(scaled) >= original
        allowed = (
            0 if is_exact else true_sum / 2**59
        ) + scale.approximate_floats * original / 2**52
        assert abs(scaled * unit - original) <= allowed
    assert scale.upper_bound_to_user(core_sum) >= true_sum

    total = graph.total_weight(graph.weights > 0)
    if scale.integral:
        assert type(total) is int and total == true_sum
    else:
        assert total == (pytest.approx(float(true_sum)) if not is_exact else float(true_sum))


def test_integer_weights_are_held_once(comm):
    graph = Graph.from_edges([], np.arange(5, dtype=np.int32))
    assert np.shares_memory(graph.weights, graph._csr.weights)


def test_a_tiny_weight_is_chosen(comm):
    result = disredu.solve(Graph.from_edges([(0, 1)], [1e22, 1e22 / 3, 1e-9, -1e-9], root=0))
    assert comm.bcast(result.gather()).tolist() == [0, 2]
    assert result.optimal


def test_a_tie_that_rounding_made_is_no_proof(comm):
    """The core sees two equal weights at the ends of the edge."""
    for tiny in [1e-9, 2e-9], [2e-9, 1e-9]:
        result = disredu.solve(Graph.from_edges([(0, 1)], [*tiny, 1e22 / 3], root=0))
        assert not result.optimal


def test_a_kernel_is_weighed_in_the_units_of_its_graph(comm):
    nx = pytest.importorskip("networkx")
    network = nx.disjoint_union(nx.random_regular_graph(5, 30, seed=1), nx.path_graph(3))
    graph = Graph.from_networkx(network, weight=[1 + node % 3 / 8 for node in network])
    solver = disredu.Solver(comm, algorithm="RnPS")
    kernel = solver.reduce(graph)
    assert kernel.graph.num_vertices > 0 and kernel.offset > 0
    inner = solver.solve(kernel.graph)
    assert kernel.lift(inner.local_mask).weight == inner.weight + kernel.offset
