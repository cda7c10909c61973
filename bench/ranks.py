"""MPI jobs that keep a graph in memory between runs. Run as a script, this is one rank.

Waiting ranks block on a socket, so they take no time from the run that is being measured.
"""

from __future__ import annotations

import socket
import subprocess
import sys
from multiprocessing.connection import Connection
from pathlib import Path

import disredu
from cases import Case, Outcome
from disredu.runtime.launch import find_mpiexec, launch_environment
from disredu.runtime.mpi import MPI
from suite import Instance

_START_SECONDS = 300


class Holder:
    """Runs cases on a communicator, loading each graph once."""

    def __init__(self, comm: MPI.Intracomm) -> None:
        self._comm = comm
        self._graphs: dict[Instance, disredu.Graph] = {}

    def graph(self, instance: Instance) -> disredu.Graph:
        if instance not in self._graphs:
            # A shuffled twin has the same name, and stays.
            self._graphs = {
                key: kept for key, kept in self._graphs.items() if key.name == instance.name
            }
            self._graphs[instance] = instance.load(self._comm)
        return self._graphs[instance]

    def run(self, instance: Instance, case: Case) -> Outcome:
        graph = self.graph(instance)
        solver = disredu.Solver(
            self._comm, **case.settings_for(graph.num_vertices, graph.num_edges)
        )
        outcome = solver.reduce(graph) if solver.config.reduces_only else solver.solve(graph)
        return Outcome.from_report(outcome.report)


class Job:
    """A `Holder` on that many ranks."""

    def __init__(self, ranks: int, folder: Path) -> None:
        address = str(folder / f"ranks-{ranks}")
        # With mpi4py as the main module, an exception on one rank ends the job.
        command = [sys.executable, "-m", "mpi4py", __file__, address]
        with socket.create_server(address, family=socket.AF_UNIX) as server:
            server.settimeout(_START_SECONDS)
            self._process = subprocess.Popen(
                [find_mpiexec(), "-n", str(ranks), *command],
                env=launch_environment(ranks),
                stdin=subprocess.DEVNULL,
            )
            self._links = [Connection(server.accept()[0].detach()) for _ in range(ranks)]

    def run(self, instance: Instance, case: Case) -> Outcome:
        for link in self._links:
            link.send((instance, case))
        outcomes: list[Outcome] = [link.recv() for link in self._links]
        return outcomes[0]

    def close(self) -> None:
        for link in self._links:
            link.close()
        self._process.wait()


def _serve(address: str) -> None:
    holder = Holder(MPI.COMM_WORLD)
    client = socket.socket(socket.AF_UNIX)
    client.connect(address)
    link = Connection(client.detach())
    while True:
        try:
            instance, case = link.recv()
        except EOFError:
            return
        link.send(holder.run(instance, case))


if __name__ == "__main__":
    _serve(sys.argv[1])
