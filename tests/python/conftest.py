"""A test that takes `comm` runs on real MPI, once for each rank count in its `ranks` mark.

    @pytest.mark.ranks(1, 2, 7, timeout=60)
    def test_something(comm, tmp_path): ...

Every rank runs the body with its own fixtures, except that all share one `tmp_path`.
"""

import os
from pathlib import Path

import pytest

import rank_pool
from command_fixture import command  # noqa: F401


def pytest_configure(config):
    config.addinivalue_line("markers", "ranks(*counts, timeout): run on that many MPI ranks")
    address = os.environ.pop(rank_pool.ADDRESS_VARIABLE, None)
    config.pluginmanager.register(rank_pool.Worker(address) if address else rank_pool.Dispatcher())


@pytest.fixture(autouse=True, scope="session")
def costly_invariants():
    from disredu.runtime.mpi import core

    core.solve.check_costly_invariants()


@pytest.fixture
def comm():
    from disredu.runtime.mpi import MPI

    return MPI.COMM_WORLD


@pytest.fixture
def tmp_path(request, tmp_path_factory):
    return request.node.stash.get(rank_pool.SHARED_FOLDER, None) or tmp_path_factory.mktemp("test")


@pytest.fixture(scope="session")
def data_folder():
    """The folder of benchmark graphs and public sample files."""
    if not os.environ.get("DISREDU_DATA"):
        pytest.skip("DISREDU_DATA does not name the folder of data files")
    return Path(os.environ["DISREDU_DATA"]).resolve()


@pytest.fixture
def tiny_chunks():
    """Split every transfer into messages of a few bytes, as those past 2^31 are split."""
    from disredu.runtime.mpi import core

    previous = core.set_chunk_bytes(40)
    yield
    core.set_chunk_bytes(previous)


@pytest.fixture
def listing():
    """Scales the number of edges that count as few, so that small problems seem large.

    Afterwards that scale and all tuning values are the usual ones again.
    """
    from disredu.runtime.mpi import core

    yield core.items.set_listing_scale
    core.items.set_listing_scale(1)
    core.solve.tune({})


@pytest.fixture
def every_check():
    """Each check reaches the callbacks, so the Nth is the same on every run."""
    from disredu.runtime.mpi import core

    core.solve.pace_checks(False)
    yield
    core.solve.pace_checks(True)
