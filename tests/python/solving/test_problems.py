"""What the property test leaves: names, messages, stopping, and sizes past brute force."""

import pickle

import networkx
import numpy as np
import pytest
from scipy.sparse import csr_array

import disredu
from disredu import Graph, InputError, Kernel, Solver
from disredu.runtime.mpi import core
from problems import gathered, geometric, path, sparse

pytestmark = pytest.mark.ranks(1, 3)

TOWNS = [("Bern", "Basel"), ("Basel", "Chur"), ("Chur", "Sion")]


@pytest.mark.parametrize("problem", [geometric(2000, 30), sparse(150, 60), sparse(3000, 6)])
def test_the_heaviest_clique_is_that_of_networkx(comm, problem):
    network = networkx.Graph(problem.edges.tolist())
    heaviest = max(problem.weights[each].sum() for each in networkx.find_cliques(network))
    result = disredu.solve(problem.spread(comm), problem="clique")
    assert (result.weight, result.upper_bound, result.optimal) == (heaviest, heaviest, True)
    assert networkx.density(network.subgraph(comm.bcast(result.vertices()))) == 1


def test_a_cover_has_a_lower_bound(comm):
    result = disredu.solve(path([2, 3, 2, 5]).spread(comm), problem="vertex_cover")
    assert (result.weight, result.lower_bound, result.upper_bound) == (4, 4, None)
    assert comm.bcast(result.vertices()) == [0, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"include": ["Chur", "Basel"]}, "'Basel' and 'Chur' are both included, but adjacent"),
        ({"include": ["Bern", "Sion"], "problem": "clique"}, "'Bern' and 'Sion' .* not adjacent"),
        ({"exclude": ["Chur", "Sion"], "problem": "vertex_cover"}, "'Chur' and 'Sion' .* excluded"),
        ({"include": ["Bern"], "exclude": ["Bern"]}, "'Bern' is both included and excluded"),
        ({"existing": ["Bern"], "exclude": ["Bern"]}, "'Bern' is .* existing and excluded"),
        ({"existing": ["Bern"], "include": ["Basel"]}, "'Bern' and 'Basel' .* but adjacent"),
        ({"existing": ["Bern"], "problem": "vertex_cover"}, "existing cannot be combined with"),
        ({"existing": ["Thun"]}, "existing: the graph has no vertex 'Thun'"),
        ({"include": ["Thun"]}, "include: the graph has no vertex 'Thun'"),
        ({"problem": "clique", "algorithm": "DisReduS"}, "has no kernel"),
        ({"gap": 2}, "gap must be at most 1"),
    ],
)
def test_a_problem_with_no_answer_is_refused(comm, arguments, message):
    with pytest.raises(InputError, match=message):
        disredu.solve(TOWNS, **arguments)


def test_existing_vertices_conflict_only_with_the_others(comm):
    existing = ["Bern", "Basel"]
    result = disredu.solve(TOWNS, existing=existing)
    assert comm.bcast(result.vertices()) == [*existing, "Sion"]
    assert (result.weight, result.optimal, result.report["existing"]) == (3, True, 2)
    assert disredu.verify(TOWNS, result, existing=existing).maximal
    assert disredu.verify(TOWNS, result).conflict == ("Bern", "Basel")
    crowded = disredu.verify(TOWNS, [*existing, "Chur"], existing=existing)
    assert crowded.conflict == ("Basel", "Chur")
    assert disredu.verify(TOWNS, ["Bern", "Chur"], existing=existing).misplaced == "Basel"
    with pytest.raises(disredu.InfeasibleError):
        disredu.solve(TOWNS, existing=existing, max_size=1)


def test_sets_in_every_form_give_one_graph(comm):
    incidence = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [0, 0, 0, 0]])
    mixed = [[1, "a"], ["a", (2, 3)], [(2, 3), "1", "1"], []]
    graphs = [Graph.from_sets(each, [2, 5, 2, 1]) for each in (csr_array(incidence), mixed)]
    own = slice(4 * comm.rank // comm.size, 4 * (comm.rank + 1) // comm.size)
    graphs.append(Graph.from_sets(mixed[own], [2, 5, 2, 1][own], root=None))
    for graph in graphs:
        assert gathered(graph).edges.tolist() == [[0, 1], [1, 2]]
        assert comm.bcast(disredu.solve(graph).vertices()) == [1, 3]
        offsets, members = graph.local_groups()
        groups = comm.allreduce([each.tolist() for each in np.split(members, offsets[1:])[:-1]])
        assert sorted(each for each in groups if len(each) > 1) == [[0, 1], [1, 2]]


@pytest.mark.parametrize("problem", ["independent_set", "vertex_cover"])
def test_a_gap_or_a_target_ends_the_search(comm, problem):
    graph = sparse(3000, 12).spread(comm)
    endless = {"problem": problem, "time_limit": 10_000}
    close = Solver(gap=0.5, **endless).solve(graph)
    assert 0 < close.gap <= 0.5
    sign = -1 if problem == "vertex_cover" else 1
    target = disredu.solve(graph, problem=problem, algorithm="RnPS").weight + sign * 1000
    assert sign * Solver(target=target, **endless).solve(graph).weight >= sign * target


def test_progress_shows_the_bound_and_the_gap(comm):
    shown = []
    solver = Solver(time_limit=10_000)
    result = solver.solve(
        sparse(3000, 12).spread(comm),
        progress=shown.append,
        stop=lambda: shown and shown[-1].bound is not None,
    )
    last = comm.allreduce([each for each in shown if each.bound is not None])[-1]
    assert last.best_weight <= result.weight <= last.bound
    assert last.gap == pytest.approx(1 - last.best_weight / last.bound)


def test_the_best_sets_of_a_hard_graph_are_distinct_and_not_proved(comm, listing):
    core.solve.tune({"budget.of_steps": 2**24})
    problem = sparse(3000, 12)
    results = Solver(search_budget=20_000).best_sets(problem.spread(comm), 3)
    for result in results:
        problem.check(result)
        assert not result.rank_proved
    assert len({tuple(comm.bcast(result.vertices())) for result in results}) == 3


def test_a_trace_lifts_on_another_rank_count(comm, tmp_path):
    from mpi4py import MPI

    problem = geometric(300, 9)
    kernel = Solver(algorithm="DisReduS").reduce(problem.spread(comm))
    assert kernel.graph.num_vertices > 0
    kernel.save(tmp_path / "trace")
    alone = Kernel.load(tmp_path / "trace", problem.spread(MPI.COMM_SELF))
    assert alone.lift(gathered(alone.graph).best_mask()).weight == problem.optimum(comm)
    alone.save(tmp_path / f"own{comm.rank}")
    comm.Barrier()
    again = Kernel.load(tmp_path / "own0", problem.spread(comm))
    assert again.lift(disredu.solve(again.graph)).weight == problem.optimum(comm)


def test_a_trace_refuses_another_graph_another_version_and_damage(comm, tmp_path):
    graph, trace = path([2, 3, 2]).spread(comm), tmp_path / "trace"
    Solver().reduce(graph).save(trace)
    others = {"weights": path([2, 3, 3]).spread(comm), "edges": Graph.from_edges([(0, 1), (0, 2)])}
    for what, other in others.items():
        with pytest.raises(InputError, match=f"another graph, with other {what}"):
            Kernel.load(trace, other)
    whole = trace.read_bytes()
    changes = {
        "version 2": whole.replace(b"trace 1", b"trace 2"),
        "cut short": whole[:-8],
        "damaged": whole[:-1] + b"\x7f",
    }
    for message, content in changes.items():
        comm.Barrier()
        if comm.rank == 0:
            trace.write_bytes(content)
        comm.Barrier()
        with pytest.raises(InputError, match=message):
            Kernel.load(trace, graph)


def test_new_weights_share_the_edges_and_leave_the_old_graph(comm):
    graph = Graph.from_edges(TOWNS, root=0)
    heavier = graph.with_weights({"Bern": 1, "Basel": 5.5, "Chur": 1, "Sion": 1})
    assert comm.bcast(disredu.solve(heavier).vertices()) == ["Basel", "Sion"]
    assert disredu.solve(graph).weight == 2
    assert heavier._csr is graph._csr
    assert disredu.solve(graph, [1, 5.5, 1, 1], time_limit=10_000).weight == 6.5
    with pytest.raises(InputError, match="5 weights for 4 vertices"):
        graph.with_weights([1, 2, 3, 4, 5])


def test_verify_takes_what_solve_takes_and_gives(comm):
    assert disredu.verify(TOWNS, ["Bern", "Chur"]).maximal
    assert disredu.verify(TOWNS, ["Basel", "Chur"], problem="vertex_cover").maximal
    assert disredu.verify(TOWNS, ["Bern", "Chur"], problem="clique").conflict == ("Bern", "Chur")
    assert disredu.verify(TOWNS, ["Bern", "Chur"], include=["Sion"]).misplaced == "Sion"


@pytest.mark.ranks(1)
def test_a_result_can_be_pickled(comm):
    result = disredu.solve(TOWNS, {"Bern": 2, "Basel": 1, "Chur": 2, "Sion": 1})
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.weight, copy.vertices(), copy.report) == (4, ["Bern", "Chur"], result.report)
