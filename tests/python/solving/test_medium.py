"""Graphs of 150 to 400 vertices against HiGHS, with features and tuning values drawn together.

Brute force reaches only graphs that are solved before the methods of `auto` take their turns.
"""

import itertools
from collections import Counter
from random import Random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

import disredu
from cases import drawn_tuning, seeds
from disredu.runtime.mpi import core
from disredu.solving import studies
from problems import Problem, geometric, sparse

FEATURES = ["plain", "cover", "forced", "plain", "max_size", "budget", "priority", "best_sets"]


def symmetric(random):
    """Copies of a graph in which each vertex looks like all others, and the mask of a best set."""
    size, copies = random.randint(38, 42), 4
    steps = random.sample(range(1, size // 2), 4)
    ring = [(v, (v + step) % size) for v in range(size) for step in steps]
    whole = Problem([np.add(ring, size * each) for each in range(copies)], [1] * size * copies)
    return whole, np.tile(Problem(ring, [1] * size).best_mask(), copies)


def blocks(random):
    """Dense blocks in a row, with equal or with drawn weights."""
    size, count = 25, random.randint(6, 9)
    pairs = list(itertools.combinations(range(size), 2))
    edges = [np.add(random.sample(pairs, 75), size * block) for block in range(count)]
    links = [(size * block - 1, size * block) for block in range(1, count)]
    heaviest = random.choice([1, 50])
    weights = [random.randint(1, heaviest) for _ in range(size * count)]
    return Problem(np.concatenate([*edges, links]), weights)


FAMILIES = [
    lambda random: sparse(random.randint(150, 200), 4, random.randrange(99)),
    lambda random: geometric(random.randint(250, 400), 8, random.randrange(99)),
    blocks,
]


def by_highs(problem, values, rows, low, high):
    """Return the mask of a best set."""
    ends = problem.edges.ravel()
    shape = len(problem.edges), len(values)
    edges = coo_array((np.ones(len(ends)), (np.arange(len(ends)) // 2, ends)), shape)
    found = milp(
        -values,
        constraints=[LinearConstraint(edges, ub=1), *rows],
        integrality=1,
        bounds=Bounds(low, high),
        options={"mip_rel_gap": 0},
    )
    assert found.status == 0
    return found.x > 0.5


def pose(problem, feature, random):
    """Return the arguments of `solve`, and the mask of a best set."""
    count, values = len(problem.weights), problem.weights
    numbers = np.array([random.randint(1, 9) for _ in range(count)])
    arguments, rows, low, high = {}, [], np.zeros(count), np.ones(count)
    if feature == "forced":
        inside, *outside = random.sample(range(count), 6)
        arguments, low[inside], high[outside] = {"include": [inside], "exclude": outside}, 1, 0
    elif feature == "max_size":
        arguments, rows = (
            {"max_size": count // 6},
            [LinearConstraint(np.ones(count), ub=count // 6)],
        )
    elif feature == "budget":
        arguments, rows = {"costs": numbers, "budget": count}, [LinearConstraint(numbers, ub=count)]
    elif feature == "priority":
        arguments, values = {"priority": numbers}, values * numbers.sum() + numbers
    return arguments, by_highs(problem, values, rows, low, high)


def test_every_method_agrees_with_highs(comm, listing):
    ran, orbits, proofs = Counter(), 0, 0
    trials = seeds(comm, 4 * len(core.solve.METHOD_NAMES))
    for seed, method in zip(trials, itertools.cycle(core.solve.METHOD_NAMES)):
        print("seed", seed)
        random = Random(seed)
        is_symmetric = method in ("branch_and_bound", "quotients")
        if is_symmetric:
            feature, arguments, (problem, best) = "plain", {}, symmetric(random)
        else:
            feature, problem = random.choice(FEATURES), random.choice(FAMILIES)(random)
            if method in ("tabu", "penalties", "tight_cover"):
                problem = Problem(blocks(random).edges, np.ones(225, int))
            arguments, best = pose(problem, feature, random)
        core.solve.tune(
            drawn_tuning(Random(-seed))
            | {"symmetries.trial_per_cell": 0, "budget.of_steps": 2**24}
            | {"quick_proofs.most_quick_vertices": 16, "kernel.budget_before_rules": 256}
        )
        is_cover, graph = feature == "cover", problem.spread(comm)
        settings = {
            "problem": "vertex_cover" if is_cover else "independent_set",
            "methods": [method, *random.sample(core.solve.METHOD_NAMES, 2 - 2 * is_symmetric)],
            "rules": random.choice(["none", "none", "degree_one"]),
            "search_budget": 10**7,
        }
        solver = disredu.Solver(comm, **settings)
        if feature == "best_sets":
            result = solver.best_sets(graph, 3)[0]
        else:
            result = solver.solve(graph, **arguments)
        chosen, optimum = result.local_mask ^ is_cover, problem.weights[best].sum()
        weight = problem.weights[chosen].sum()
        bound = problem.weights.sum() - result.lower_bound if is_cover else result.upper_bound
        assert not chosen[problem.edges].all(axis=1).any()
        assert weight <= optimum <= bound
        assert weight == optimum or not result.optimal
        if result.optimal and feature == "priority":
            assert result.priority == arguments["priority"][best].sum()
        arguments.pop("priority", None)
        assert not studies.audit(graph, best ^ is_cover, arguments, **settings).has_lost_track
        ran.update(name for name, counts in result.report["methods"].items() if counts["seconds"])
        orbits += result.report["events"]["orbits"]
        proofs += result.optimal
    assert set(ran) == set(core.solve.METHOD_NAMES)
    assert orbits > 0 and len(trials) // 4 < proofs
