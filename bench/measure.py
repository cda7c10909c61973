"""Runs cases on graphs in turn, so that a drift in the machine's speed hits all alike."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from cases import CHILS, HTWIS, LEARN_AND_REDUCE, LIMIT_PASS, Case, Outcome, Series
from disredu.runtime.launch import launch_environment
from disredu.runtime.mpi import MPI
from disredu.solving.studies import limit_pass_seconds
from peers import Peers, missing_peers
from ranks import Holder, Job
from suite import Instance, shuffled


def _run_command(instance: Instance, case: Case, settings: dict[str, object]) -> Outcome:
    """Run the whole command in fresh processes, as only those have a peak memory of their own."""
    source = (
        [instance.source] if isinstance(instance.source, Path) else ["--generate", instance.source]
    )
    command = [sys.executable, "-m", "disredu", *map(str, source), "--ranks", str(case.ranks)]
    for name, value in settings.items():
        flag = name.replace("_", "-")
        is_switch = isinstance(value, bool)
        command.append(f"--{'' if value else 'no-'}{flag}" if is_switch else f"--{flag}={value}")
    report = json.loads(
        subprocess.check_output(
            [*command, "--quiet", "--json", "-"], env=launch_environment(case.ranks)
        )
    )
    outcome = Outcome.from_report(report)
    outcome.memory_bytes = report["peak_memory_bytes"]
    return outcome


class Bench:
    def __init__(self, htwis: Path | None, folder: Path) -> None:
        self._htwis = htwis
        self._folder = folder
        self._holder = Holder(MPI.COMM_SELF)
        self._jobs: dict[int, Job] = {}
        self.missing = missing_peers(htwis)

    def measure(
        self, instance: Instance, labels: list[str], repeats: int, *, whole_command: bool = False
    ) -> Series:
        cases = [case for case in map(Case, labels) if case.solver not in self.missing]
        graph = self._holder.graph(instance)
        peers = Peers(graph, self._htwis, self._folder)
        others: dict[str, Callable[[Case], Outcome]] = {
            HTWIS: peers.htwis,
            CHILS: peers.chils,
            LEARN_AND_REDUCE: peers.learn_and_reduce,
            LIMIT_PASS: lambda _: Outcome(limit_pass_seconds(graph)),
        }
        twin = instance
        if any(case.shuffle for case in cases):
            twin = shuffled(instance, graph, self._folder)

        runs: dict[str, list[Outcome]] = {case.label: [] for case in cases}
        for case in cases * repeats:
            target = twin if case.shuffle else instance
            if case.solver in others:
                outcome = others[case.solver](case)
            elif whole_command:
                settings = case.settings_for(graph.num_vertices, graph.num_edges)
                outcome = _run_command(target, case, settings)
            else:
                outcome = self._runner(case.ranks).run(target, case)
            runs[case.label].append(outcome)
        print(f"measured {instance.name}", file=sys.stderr)
        return Series(instance.name, graph.num_vertices, graph.num_edges, instance.best_known, runs)

    def _runner(self, ranks: int) -> Holder | Job:
        if ranks > 1 and ranks not in self._jobs:
            self._jobs[ranks] = Job(ranks, self._folder)
        return self._jobs.get(ranks, self._holder)

    def close(self) -> None:
        for job in self._jobs.values():
            job.close()
