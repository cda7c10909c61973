import pytest

from disredu import InputError
from disredu.runtime.mpi import MPI, resolve_comm
from disredu.runtime.ranks import Ranks, agreed


@pytest.mark.ranks(1, 3)
def test_an_error_on_the_last_rank_reaches_all(comm):
    with pytest.raises(InputError, match=f"seen by {comm.size - 1}"), agreed(Ranks(comm)):
        if comm.rank == comm.size - 1:
            raise InputError(f"seen by {comm.rank}")
    assert comm.allreduce(1) == comm.size


@pytest.mark.ranks(3)
def test_the_lowest_failing_rank_speaks_for_all(comm):
    with pytest.raises(KeyError, match="1"), agreed(Ranks(comm)):
        if comm.rank > 0:
            raise KeyError(comm.rank)


@pytest.mark.ranks(3)
def test_an_error_that_cannot_be_pickled_still_reaches_all(comm):
    class LocalError(Exception):
        pass

    with pytest.raises(RuntimeError, match="rank 2 failed: LocalError: odd"), agreed(Ranks(comm)):
        if comm.rank == 2:
            raise LocalError("odd")


def test_only_intracommunicators_are_accepted(comm):
    assert resolve_comm(None) == comm
    with pytest.raises(InputError, match="not str"):
        resolve_comm("RnPA")
    with pytest.raises(InputError, match="COMM_NULL"):
        resolve_comm(MPI.COMM_NULL)
