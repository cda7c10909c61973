"""Runs the command's work inside a job that is already up."""

import shlex
import shutil

import pytest

from disredu.cli.run import run
from disredu.examples import EXAMPLE_GRAPH
from disredu.runtime.ranks import Ranks


@pytest.fixture
def command(comm, tmp_path, monkeypatch, capsys):
    """Runs a command line beside g.graph. Returns the status and all that the ranks printed."""
    monkeypatch.chdir(tmp_path)
    if comm.rank == 0:
        shutil.copy(EXAMPLE_GRAPH, "g.graph")

    def call(line, **files):
        comm.Barrier()
        if comm.rank == 0:
            for name, text in files.items():
                (tmp_path / name.replace("_", ".")).write_text(text)
        comm.Barrier()
        status = run(Ranks(comm), shlex.split(line), lambda: False)
        printed = capsys.readouterr()
        return status, comm.allreduce(printed.out), comm.allreduce(printed.err)

    return call
