"""Vectors, fingerprints and words that are too alike, and `within`, against their definitions."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from rdkit import DataStructs
from scipy.sparse import csr_array

import disredu
from disredu import Graph, InputError
from disredu.runtime.mpi import core
from problems import gathered

pytestmark = pytest.mark.ranks(1, 3)


def pairs_of(graph):
    return sorted(map(tuple, gathered(graph).edges.tolist()))


def pairs_where(matrix):
    return list(map(tuple, np.argwhere(np.triu(matrix, 1)).tolist()))


def equal(labels):
    return labels[:, None] == labels


def families(rng, count, dimension):
    centres = rng.standard_normal((count // 8 + 1, dimension))
    noise = rng.uniform(0, 1, (count, 1)) * rng.standard_normal((count, dimension))
    return centres[rng.integers(len(centres), size=count)] + noise


def cosines(vectors):
    unit = vectors / np.linalg.norm(vectors.astype(float), axis=1, keepdims=True)
    return unit @ unit.T


def drawn_vectors(rng, count):
    vectors = families(rng, count, rng.choice([2, 3, 31, 33, 100])) + rng.choice([0, 0, 5])
    vectors = vectors.astype(rng.choice([np.float32, np.float64]))
    # In the middle of a gap, so that rounding decides nothing.
    values = np.unique(np.r_[cosines(vectors).ravel(), -1, 1])
    middles = (values[1:] + values[:-1])[np.diff(values) > 2e-6] / 2
    similarity = middles[int(len(middles) * rng.uniform(0.7, 1))]
    conflicts = cosines(vectors) >= similarity
    return lambda **more: Graph.from_vectors(vectors, similarity, **more), conflicts


def drawn_bits(rng, count):
    width = rng.choice([5, 70, 900])
    bits = families(rng, count, width) > rng.choice([-1, 1, 3.5])
    bits[np.arange(count), rng.integers(min(width, 9), size=count)] = True
    common, sizes = bits.astype(int) @ bits.T.astype(int), bits.sum(axis=1)
    least = Fraction(int(rng.integers(2, 11)), 10)
    conflicts = common * least.denominator >= (sizes[:, None] + sizes - common) * least.numerator
    rows = csr_array(bits) if rng.random() < 0.5 else bits
    return lambda **more: Graph.from_vectors(
        rows, float(least), metric="tanimoto", **more
    ), conflicts


def drawn_words(rng, count):
    length = rng.choice([1, 4, 9, 20])
    letters = rng.choice(list("Aaé🙂")[: rng.integers(2, 5)], (count, length))
    most = int(rng.integers(length // 2 + 2))
    conflicts = (letters[:, None] != letters).sum(axis=2) <= most
    return lambda **more: Graph.from_strings(map("".join, letters), most, **more), conflicts


def drawn_points(rng, count):
    points = families(rng, count, rng.choice([1, 2, 12, 70]))
    points = np.round(points * 10) if rng.random() < 0.5 else points
    points[::50] += 1e6
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    radius = np.quantile(distances, 0.05) * 1.00001 + 1e-3
    return lambda **more: Graph.from_points(points, radius, **more), distances <= radius


def drawn_boxes(rng, count):
    low = rng.integers(30, size=(count, rng.integers(1, 3)))
    high = low + rng.integers(1, 5, size=low.shape)
    conflicts = ((low[:, None] < high) & (low < high[:, None])).all(axis=2)
    return lambda **more: Graph.from_boxes(np.c_[low, high], **more), conflicts


def drawn(kind, seed, count):
    rng = np.random.default_rng(seed)
    make, conflicts = kind(rng, count)
    more = {"weights": rng.integers(1, 9, count)}
    if seed % 3 == 1:
        more["within"] = rng.choice(["chr1", "chr2", "X"], count)
        conflicts = conflicts & equal(more["within"])
    if seed % 4 > 1:
        more["groups"] = rng.integers(count // 2 + 1, size=count)
        conflicts = conflicts | equal(more["groups"])
    return make(**more), conflicts & ~np.eye(count, dtype=bool), more["weights"]


ALIKE = [drawn_vectors, drawn_bits, drawn_words]


@pytest.mark.ranks(1, 2, 3)
@pytest.mark.parametrize("kind", [*ALIKE, drawn_points, drawn_boxes])
def test_the_edges_are_those_of_the_definition(comm, listing, kind):
    for seed, count in enumerate([300, 2, 40, 530, 17, 257, 90, 300, 64, 1, 120, 600]):
        listing(seed % 2)
        graph, conflicts, _ = drawn(kind, seed, count)
        assert graph.num_edges == conflicts.sum() // 2
        assert pairs_of(graph) == pairs_where(conflicts)


@pytest.mark.parametrize("kind", ALIKE)
def test_unlisted_items_are_solved_as_their_edges_are(comm, listing, tmp_path, kind):
    for seed, scale in enumerate([0, 0, 1e-5, 0, 1e-5]):
        listing(scale)
        graph, conflicts, weights = drawn(kind, seed, 40)
        listed = Graph.from_edges(np.argwhere(np.triu(conflicts)), weights, num_vertices=40, root=0)
        best, greedy = disredu.solve(listed), disredu.solve(graph, algorithm="GS")
        assert best.optimal
        for settings in {"algorithm": "RnPA"}, {"max_size": 3}, {}:
            result = disredu.solve(graph, **settings)
            chosen = comm.bcast(result.vertices())
            assert not conflicts[np.ix_(chosen, chosen)].any()
            assert result.weight == weights[chosen].sum() <= best.weight
        assert greedy.weight <= result.weight <= best.weight <= result.upper_bound


@pytest.mark.parametrize("metric", ["cosine", "tanimoto"])
@pytest.mark.parametrize(("edges", "rows"), [([], "0 and 2"), ([(0, 2), (1, 2)], "1 and 2")])
def test_a_pair_that_was_missed_or_made_up_is_found_on_the_vectors(comm, metric, edges, rows):
    right = Graph.from_vectors(np.eye(2)[[0, 1, 0]], 0.5, metric=metric)
    weights = np.array([1, 1, 3])[right.first_vertex :][: right.num_local_vertices]
    wrong = Graph.from_edges(edges * (comm.rank == 0), weights, root=None)
    graph = Graph(wrong._data._replace(vectors=right._data.vectors))
    for settings in {}, {"max_size": 3}, {"problem": "vertex_cover"}:
        with pytest.raises(RuntimeError, match=f"wrong about the rows {rows}"):
            disredu.solve(graph, **settings)


def test_listed_vectors_may_be_changed_afterwards(comm):
    vectors = np.eye(300, dtype=np.float32)
    for value in 1, 0, np.nan:
        graph = Graph.from_vectors(own := vectors.copy(), 0.5)
        own[:] = value
        assert disredu.solve(graph).size == 300


def test_copies_are_not_listed_and_one_of_the_heaviest_stays(comm):
    rng = np.random.default_rng(1)
    vectors = np.r_[np.tile(rng.standard_normal(40), (2000, 1)), rng.standard_normal((500, 40))]
    weights = np.ones(len(vectors), int)
    weights[1234] = 2
    graph = Graph.from_vectors(vectors, 0.99, weights)
    vectors[:] = 1
    result = disredu.solve(graph)
    assert graph._unlisted is not None
    assert (comm.bcast(result.vertices()), result.optimal) == ([1234, *range(2000, 2500)], True)


def test_unlisted_items_are_solved_however_long_a_pass_over_them_takes(comm, listing):
    """Each of 700 paths has a heavy middle, which a greedy pass takes."""
    listing(3e-4)
    ends = np.random.default_rng(7).standard_normal((2, 700, 120))
    vectors = np.concatenate([*ends, ends.sum(axis=0), np.tile(ends[0, 0], (300, 1))])
    graph = Graph.from_vectors(vectors, 0.5, np.repeat([2, 3, 1], [1400, 700, 300]))
    assert graph._unlisted is not None
    assert disredu.solve(graph, algorithm="GS").weight < 2200
    assert disredu.solve(graph, algorithm="RnPA").weight == 2800


@pytest.mark.ranks(1)
def test_crowds_that_are_no_copies_are_bounded_by_cliques(comm, listing):
    listing(1e-3)
    rng = np.random.default_rng(8)
    vectors = np.repeat(np.eye(5), 80, axis=0) + rng.uniform(0, 0.01, (400, 5))
    result = disredu.solve(Graph.from_vectors(vectors, 0.9, weights := rng.integers(1, 999, 400)))
    assert result.upper_bound == result.weight == weights.reshape(5, -1).max(axis=1).sum()
    assert result.report["bounded_by"] == "cliques"


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_similarity_within_rounding_is_a_conflict(comm, kind):
    rng = np.random.default_rng(2)
    vectors = rng.standard_normal((20, 300)).astype(kind)
    scaled = np.r_[vectors, vectors * kind(0.3), -vectors]
    assert pairs_of(Graph.from_vectors(scaled, 1)) == [(i, i + 20) for i in range(20)]
    assert Graph.from_vectors(scaled, -1).num_edges == 60 * 59 // 2
    rows = np.array([(1, 0), (0.8, 0.6), (0.79999, -0.60001)], kind)
    assert pairs_of(Graph.from_vectors(rows, kind(0.8))) == [(0, 1)]


def test_pairs_close_to_the_threshold_are_told_apart(comm):
    rng = np.random.default_rng(3)
    basis = np.linalg.qr(rng.standard_normal((200, 200)))[0]
    similarities = 0.9 + np.linspace(-1e-9, 1e-9, 100)[:, None]
    turned = similarities * basis[:100] + np.sqrt(1 - similarities**2) * basis[100:]
    sizes = 10.0 ** rng.integers(-250, 250, (200, 1))
    graph = Graph.from_vectors(np.r_[basis[:100], turned] * sizes, 0.9)
    assert pairs_of(graph) == [(i, i + 100) for i in range(50, 100)]


def test_shares_threads_and_every_form_give_the_same(comm):
    vectors = families(np.random.default_rng(4), 700, 20)
    expected = pairs_where(cosines(vectors) >= 0.9)
    own = np.array_split(vectors, [0, 500][: comm.size - 1])[comm.rank]
    assert pairs_of(Graph.from_vectors(own, 0.9, root=None, threads=3)) == expected
    forms = vectors.tolist(), np.asfortranarray(vectors), pd.DataFrame(vectors), iter(vectors)
    for form in (*forms, pd.Series(list(vectors))):
        assert pairs_of(Graph.from_vectors(form, 0.9)) == expected


def test_an_index_or_a_mapping_names_the_items(comm):
    frame = pd.DataFrame(
        {"code": ["AAA", "AAC", "AAC"], "lane": [1, 1, 2], "reads": [1, 2, 3]}, index=list("xyz")
    )
    graph = Graph.from_strings(frame.code, 1, frame.reads[::-1], within=frame.lane[::-1])
    assert disredu.solve(graph).vertices() == (["y", "z"] if comm.rank == 0 else None)
    graph = Graph.from_vectors({"a": [1, 0], "b": [2, 0]}, 0.5, {"b": 2, "a": 1})
    assert comm.bcast(disredu.solve(graph).vertices()) == ["b"]


def test_case_counts_except_among_bases(comm):
    assert pairs_of(Graph.from_strings(["ACGT", "acgT", "TCGA"], 1)) == [(0, 1)]
    assert pairs_of(Graph.from_strings(["ACGX", "acgX", "TCGX"], 1)) == [(0, 2)]


def test_fingerprints_of_rdkit(comm):
    bits = families(np.random.default_rng(5), 60, 77) > 0.5
    for kind in DataStructs.ExplicitBitVect, DataStructs.SparseBitVect:
        vectors = [kind(77) for _ in bits]
        for vector, row in zip(vectors, bits, strict=True):
            vector.SetBitsFromList(np.flatnonzero(row).tolist())
        theirs = np.array([DataStructs.BulkTanimotoSimilarity(each, vectors) for each in vectors])
        assert pairs_of(Graph.from_vectors(vectors, 0.5, metric="tanimoto")) == pairs_where(
            theirs >= 0.5
        )


def test_long_gaps_in_fingerprints_of_rdkit(comm):
    steps = [0, 127, 128, 16511, 16512, 2113663, 2113664]
    lists = [[step, 2 * step + 1] for step in steps] + [[]]
    vectors = [DataStructs.ExplicitBitVect(2 * steps[-1] + 2) for _ in lists]
    for vector, bits in zip(vectors, lists, strict=True):
        vector.SetBitsFromList(bits)
    bits, sizes = core.likeness.unpack_fingerprints([each.ToBinary() for each in vectors])
    assert (bits.tolist(), sizes.tolist()) == ([*itertools.chain(*lists)], [2] * 7 + [0])


@pytest.mark.ranks(1)
def test_results_on_unlisted_words_pickle_and_certify(comm, listing, tmp_path):
    words = list(map("".join, itertools.product("AC", repeat=4)))
    bound = disredu.Solver(comm).certify(Graph.from_strings(words, 1), path := tmp_path / "proof")
    listing(0)
    graph = Graph.from_strings(words, 1)
    assert disredu.verify_certificate(graph, path) == bound == 8
    with pytest.raises(InputError, match="adjacent"):
        disredu.verify_certificate(Graph.from_strings(words, 0), path)
    result = pickle.loads(pickle.dumps(disredu.solve(graph)))
    assert (result.size, len(result.blockers())) == (8, 8)


@pytest.mark.ranks(1)
def test_progress_rises_and_may_interrupt(comm, every_check):
    vectors, shares = np.random.default_rng(6).standard_normal((1500, 8)), []
    Graph.from_vectors(vectors, 0.9, progress=shares.append)
    assert shares == sorted(shares)
    assert 0 <= shares[0] < 0.5 < shares[-1] <= 1
    with pytest.raises(ZeroDivisionError):
        Graph.from_vectors(vectors, 0.9, progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Graph.from_vectors([(1, 0), (0, 0)], 0.5), "row 1: the vector is zero"),
        (lambda: Graph.from_vectors([(1, 0), (1, np.nan)], 0.5), "row 1: .* not finite"),
        (lambda: Graph.from_vectors([(1, 0), (1, -np.inf)], 0.5), "row 1: .* not finite"),
        (lambda: Graph.from_vectors([(1, 0), (1,)], 0.5), "row 1: this vector has 1 number"),
        (lambda: Graph.from_vectors([(1, 0), None], 0.5), "row 1: expected a row of numbers"),
        (lambda: Graph.from_vectors([1, 2], 0.5), "row 0: expected a row of numbers"),
        (lambda: Graph.from_vectors([("a", "b")], 0.5), "real numbers"),
        (lambda: Graph.from_vectors([(1, 0)], 95), "similarity must be from -1 to 1, not 95"),
        (lambda: Graph.from_vectors([(1, 0)], np.nan), "similarity must be"),
        (lambda: Graph.from_vectors([(1, 0)], -0.1, metric="tanimoto"), "from 0 to 1"),
        (lambda: Graph.from_vectors([(1, 0), (0, 0)], 1, metric="tanimoto"), "row 1: .* zero"),
        (lambda: Graph.from_vectors([(1, 0), (9, 0)], 1, metric="tanimoto"), "row 1: .* truth"),
        (lambda: Graph.from_vectors(csr_array([[1, 2]]), 1, metric="tanimoto"), "row 0: .* truth"),
        (lambda: Graph.from_vectors(csr_array([[1, 2]]), 1), "toarray"),
        (lambda: Graph.from_vectors([(1, 0)], 1, threads=0), "threads must be"),
        (lambda: Graph.from_points([(1, 0)], 0.9, metric="cosine"), "Graph.from_vectors"),
        (lambda: Graph.from_strings(["AC", "ACG"], 1), "row 1: this word has 3 letters"),
        (lambda: Graph.from_strings(["AC", None], 1), "row 1: the word is missing"),
        (lambda: Graph.from_strings(["AC", 12], 1), "row 1: 12 is no text"),
        (lambda: Graph.from_strings("ACGT", 1), "a row for each item"),
        (lambda: Graph.from_strings(["AC"], -1), "mismatches must be"),
        (lambda: Graph.from_strings(["A", "C"], 0, within=[1, None]), "row 1: .*`within`"),
        (lambda: Graph.from_points([1, 2], 1, within=[1]), "within: 1 label for 2 items"),
    ],
)
def test_refusals(comm, make, message):
    with pytest.raises(InputError, match=message):
        make()
