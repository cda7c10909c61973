import numpy as np
import pytest

from disredu import InputError, generate
from graph_files import whole


@pytest.mark.ranks(3)
@pytest.mark.parametrize("family", ["gnm", "rgg2d", "rhg"])
def test_the_graph_depends_on_the_seed_alone(comm, family):
    from mpi4py import MPI

    shared = generate(f"{family};N=12;M=13", seed=4)
    assert 0 < shared.num_local_vertices < shared.num_vertices / 2
    weights, edges = whole(shared)
    assert (weights, edges) == whole(
        generate(family, n=4096, avg_degree=4, comm=MPI.COMM_SELF, seed=4)
    )
    assert (weights, edges) == whole(generate(f"type={family}; n=4096; m=8192; seed=4;"))
    assert edges != whole(generate(f"{family};N=12;M=13", seed=5))[1]
    assert set(weights.values()) == set(range(1, 201))


def shape_of(offsets, neighbours):
    """Return the share of vertices up to each degree, and the mean local clustering."""
    sparse = pytest.importorskip("scipy.sparse")
    matrix = sparse.csr_array((np.ones(len(neighbours), np.int32), neighbours, offsets))
    degrees = np.diff(offsets)
    closed = (matrix @ matrix).multiply(matrix).sum(axis=1)
    wedges = degrees * (degrees - 1)
    shares = np.cumsum(np.bincount(degrees, minlength=200)[:200]) / len(degrees)
    return shares, np.mean(closed[wedges > 0] / wedges[wedges > 0])


@pytest.mark.parametrize("spec", ["gnm", "rgg2d", "rhg;gamma=2.8"])
def test_degrees_and_clustering_match_kagen(comm, spec):
    kagen, sparse = pytest.importorskip("kagen"), pytest.importorskip("scipy.sparse")
    spec += ";N=16;M=18"
    theirs = spec.replace("gnm", "gnm_undirected")
    ends = kagen.generate_from_option_string(theirs, seed=1).edges().astype(np.int64)
    matrix = sparse.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(2**16, 2**16)).tocsr()
    matrix += matrix.T
    their_shares, their_clustering = shape_of(matrix.indptr, matrix.indices)
    shares, clustering = shape_of(*generate(spec).to_csr()[:2])
    assert np.abs(shares - their_shares).max() < 0.025
    assert clustering == pytest.approx(their_clustering, abs=0.01)
    assert 1 - shares[40] == pytest.approx(1 - their_shares[40], rel=0.15)


@pytest.mark.ranks(2)
def test_bad_specifications(comm):
    for spec, message in [
        ("grid;n=4;m=2", "one of the families gnm, rgg2d, rhg"),
        ("gnm;n=4", "number of edges"),
        ("gnm;n=4;N=2;m=1", "number of vertices"),
        ("gnm;n=4;m=1;gamma=3", "gnm has no option 'gamma'"),
        ("gnm;n=-4;m=1", "n must be a whole number"),
        ("gnm;N=1000;m=1", "N must be a whole number from 0 to 62"),
        ("gnm;n=4;m=7", "no graph has 4 vertices"),
        ("rgg2d;N=40;M=42", "the limit is"),
        ("rhg;n=99;m=99;gamma=2", "gamma must be above 2"),
        ("gnm;n=4;m=1;min_weight=300", "min_weight <= max_weight"),
    ]:
        with pytest.raises(InputError, match=message):
            generate(spec)
