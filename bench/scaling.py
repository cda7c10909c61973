"""The paper's scaling studies on simulated ranks. Every time of disredu here is a prediction.

strong   the six solvers on the large five, beside HtWIS: the paper's Table 7.1
weak     throughput with a fixed number of edges on each rank: its Figure 7.3
large    RnPA and RnPS on the most ranks and a large graph of each family, beside HtWIS
"""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import disredu
from cases import HTWIS, Case
from disredu.runtime.launch import prepare_single_process
from disredu.runtime.mpi import MPI
from disredu.solving.studies import simulate
from peers import Peers
from plots import panels_for
from suite import FAMILIES, LARGE_FIVE, generated, load_suite

SOLVERS = ["GS", "RGS", "RnPS", "GA", "RGA", "RnPA"]


class _Run(NamedTuple):
    seconds: float
    weight: int
    phase: str = ""  # the longest


def _row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def _header(*titles: str) -> None:
    _row(*titles)
    print("|---|" + "--:|" * (len(titles) - 1))


def _predicted(graph: disredu.Graph, ranks: int, solver: str) -> _Run:
    run = simulate(graph, ranks, is_timed=True, algorithm=solver)
    phases = run.counts["phase_seconds"]
    return _Run(run.counts["seconds"], run.weight, max(phases, key=phases.__getitem__))


def _htwis(peers: Peers) -> _Run:
    outcome = peers.htwis(Case(HTWIS))
    return _Run(outcome.seconds, int(outcome.weight or 0))


def _in_turn(jobs: list[Callable[[], _Run]], repeats: int) -> list[_Run]:
    """Return each job's median run. Jobs take turns, since a machine's speed drifts."""
    rounds = [[job() for job in jobs] for _ in range(repeats)]
    return [sorted(runs)[(repeats - 1) // 2] for runs in zip(*rounds, strict=True)]


def _beside_htwis(
    graph: disredu.Graph, cases: Iterable[tuple[str, int]], arguments: argparse.Namespace
) -> list[_Run]:
    """Return HtWIS's run, then that of each solver and rank count."""
    ours = (partial(_predicted, graph, ranks, solver) for solver, ranks in cases)
    with tempfile.TemporaryDirectory() as folder:
        peers = Peers(graph, arguments.htwis.resolve(), Path(folder))
        return _in_turn([partial(_htwis, peers), *ours], arguments.repeats)


def _plot(
    panels: dict[str, dict[str, list[float]]], unit: str, arguments: argparse.Namespace
) -> None:
    figure, all_axes = panels_for(len(panels), 3, (3.8, 3))
    for axes, (title, lines) in zip(all_axes, panels.items(), strict=True):
        for solver, values in lines.items():
            style = "o-" if solver.endswith("A") else "o--"
            axes.plot(
                arguments.ranks[: len(values)], values, style, color=f"C{SOLVERS.index(solver) % 3}"
            )
        axes.set(title=title, xscale="log", yscale="log", xlabel="ranks")
        axes.set_xticks(arguments.ranks, map(str, arguments.ranks))
        axes.set_xticks([], minor=True)
    all_axes[0].legend(arguments.solvers, frameon=False, fontsize="small", ncols=2)
    figure.supylabel(f"predicted {unit}")
    figure.savefig(arguments.output / f"{arguments.study}_scaling.png", dpi=80)


def strong(arguments: argparse.Namespace) -> None:
    instances = load_suite(arguments.cache, arguments.graphs or list(LARGE_FIVE))
    cases = list(product(arguments.solvers, arguments.ranks))
    columns = [_beside_htwis(each.load(MPI.COMM_SELF), cases, arguments) for each in instances]
    theirs, *rows = zip(*columns, strict=True)
    panels: dict[str, dict[str, list[float]]] = {each.name: {} for each in instances}
    _header("solver", "ranks", "quality", "HtWIS's time / predicted", *panels)
    for (solver, ranks), runs in zip(cases, rows, strict=True):
        speed_ups = [peer.seconds / run.seconds for peer, run in zip(theirs, runs, strict=True)]
        for lines, speed_up in zip(panels.values(), speed_ups, strict=True):
            lines.setdefault(solver, []).append(speed_up)
        quality = geometric_mean(
            run.weight / (each.best_known or 1) for run, each in zip(runs, instances, strict=True)
        )
        cells = (f"{run.weight} in {run.seconds:.4f} s" for run in runs)
        _row(solver, ranks, f"{quality:.4f}", f"{geometric_mean(speed_ups):.1f}", *cells)
    _plot(panels, "speed-up over HtWIS", arguments)


def weak(arguments: argparse.Namespace) -> None:
    panels: dict[str, dict[str, list[float]]] = {}
    _header("family", "solver", "ranks", "predicted seconds", "efficiency", "longest phase")
    for family in arguments.graphs or FAMILIES:
        graphs = {
            ranks: generated(family, ranks * arguments.edges // 4).load(MPI.COMM_SELF)
            for ranks in arguments.ranks
            if family != "gnm" or ranks <= arguments.most_gnm_ranks
        }
        cases = list(product(arguments.solvers, graphs))
        runs = _in_turn(
            [partial(_predicted, graphs[ranks], ranks, solver) for solver, ranks in cases],
            arguments.repeats,
        )
        for (solver, ranks), run in zip(cases, runs, strict=True):
            rates = panels.setdefault(family, {}).setdefault(solver, [])
            rates.append(graphs[ranks].num_edges / run.seconds)
            efficiency = rates[-1] / rates[0] * arguments.ranks[0] / ranks
            _row(family, solver, ranks, f"{run.seconds:.4f}", f"{efficiency:.2f}", run.phase)
        del graphs
    _plot(panels, "edges per second", arguments)


def large(arguments: argparse.Namespace) -> None:
    ranks = max(arguments.ranks)
    _header("family", "HtWIS's seconds", "over RnPA's", "weight over its", "RnPS's over RnPA's")
    for family in arguments.graphs or FAMILIES:
        graph = generated(family, ranks * arguments.edges // 4).load(MPI.COMM_SELF)
        theirs, ours, other = _beside_htwis(graph, [("RnPA", ranks), ("RnPS", ranks)], arguments)
        _row(
            family,
            f"{theirs.seconds:.2f}",
            f"{theirs.seconds / ours.seconds:.0f}",
            f"{ours.weight / theirs.weight:.4f}",
            f"{other.seconds / ours.seconds:.2f}",
        )


def main() -> None:
    studies = {study.__name__: study for study in (strong, weak, large)}
    results = Path(__file__).parent / "results"
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("study", choices=studies)
    add("--ranks", nargs="+", type=int, default=[4, 64, 1024])
    add("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    add("--graphs", nargs="+", help="names from the suite, or families")
    add("--edges", type=int, default=2**17, help="on each rank, of a generated graph")
    add("--most-gnm-ranks", type=int, default=256, help="in weak: its ghosts fill the memory")
    add("--repeats", type=int, default=1, help="runs, of which the median counts")
    add("--htwis", type=Path, help="the HtWIS binary")
    add("--cache", type=Path, default=results / "graphs", help="folder of uncompressed graphs")
    add("--output", type=Path, default=results, help="folder for the plot")
    arguments = parser.parse_args()
    if arguments.study != "weak" and not arguments.htwis:
        parser.error(f"the study {arguments.study} needs --htwis")
    for folder in arguments.cache, arguments.output:
        folder.mkdir(parents=True, exist_ok=True)
    prepare_single_process()
    studies[arguments.study](arguments)


if __name__ == "__main__":
    main()
