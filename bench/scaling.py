"""The paper's scaling studies on simulated ranks. Every time of disredu here is a prediction.

strong   the six solvers on the large five, beside HtWIS: the paper's Table 7.1
weak     throughput with a fixed number of edges on each rank: its Figure 7.3
large    RnPA and RnPS on the most ranks and a large graph of each family, beside HtWIS
"""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean

import disredu
from cases import HTWIS, Case, Outcome
from disredu.runtime.launch import prepare_single_process
from disredu.runtime.mpi import MPI
from disredu.solving.studies import Simulated, simulate
from peers import Peers
from plots import panels_for
from suite import FAMILIES, LARGE_FIVE, generated, load_suite

SOLVERS = ["GS", "RGS", "RnPS", "GA", "RGA", "RnPA"]


def _row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def _header(*titles: str) -> None:
    _row(*titles)
    print("|---|" + "--:|" * (len(titles) - 1))


def _predicted(graph: disredu.Graph, ranks: int, solver: str, repeats: int) -> Simulated:
    runs = [simulate(graph, ranks, is_timed=True, algorithm=solver) for _ in range(repeats)]
    return sorted(runs, key=lambda run: run.counts["seconds"])[(repeats - 1) // 2]


def _htwis(graph: disredu.Graph, program: Path) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        return Peers(graph, program.resolve(), Path(folder)).htwis(Case(HTWIS))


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


def _mean_ratio(tops: Iterable[float], bottoms: Iterable[float]) -> float:
    return geometric_mean(top / bottom for top, bottom in zip(tops, bottoms, strict=True))


def strong(arguments: argparse.Namespace) -> None:
    instances = load_suite(arguments.cache, arguments.graphs or list(LARGE_FIVE))
    graphs = [each.load(MPI.COMM_SELF) for each in instances]
    theirs = [_htwis(graph, arguments.htwis).seconds for graph in graphs]
    best = [each.best_known or 1 for each in instances]
    panels: dict[str, dict[str, list[float]]] = {each.name: {} for each in instances}
    _header("solver", "ranks", "quality", "HtWIS's time / predicted", *(f"{n}" for n in panels))
    for solver in arguments.solvers:
        for ranks in arguments.ranks:
            runs = [_predicted(graph, ranks, solver, arguments.repeats) for graph in graphs]
            seconds = [run.counts["seconds"] for run in runs]
            for lines, own, peer in zip(panels.values(), seconds, theirs, strict=True):
                lines.setdefault(solver, []).append(peer / own)
            quality = _mean_ratio((run.weight for run in runs), best)
            each = (f"{run.weight} in {run.counts['seconds']:.4f} s" for run in runs)
            _row(solver, ranks, f"{quality:.4f}", f"{_mean_ratio(theirs, seconds):.1f}", *each)
    _plot(panels, "speed-up over HtWIS", arguments)


def weak(arguments: argparse.Namespace) -> None:
    panels: dict[str, dict[str, list[float]]] = {}
    _header("family", "solver", "ranks", "predicted seconds", "efficiency", "longest phase")
    for family in arguments.graphs or FAMILIES:
        lines = panels.setdefault(family, {})
        for ranks in arguments.ranks:
            if family == "gnm" and ranks > arguments.most_gnm_ranks:
                break
            graph = generated(family, ranks * arguments.edges // 4).load(MPI.COMM_SELF)
            for solver in arguments.solvers:
                counts = _predicted(graph, ranks, solver, arguments.repeats).counts
                rates = lines.setdefault(solver, [])
                rates.append(graph.num_edges / counts["seconds"])
                efficiency = rates[-1] / rates[0] * arguments.ranks[0] / ranks
                phase = max(counts["phase_seconds"], key=counts["phase_seconds"].__getitem__)
                _row(family, solver, ranks, f"{counts['seconds']:.4f}", f"{efficiency:.2f}", phase)
    _plot(panels, "edges per second", arguments)


def large(arguments: argparse.Namespace) -> None:
    ranks = max(arguments.ranks)
    _header("family", "HtWIS's seconds", "over RnPA's", "weight over its", "RnPS's over RnPA's")
    for family in arguments.graphs or FAMILIES:
        graph = generated(family, ranks * arguments.edges // 4).load(MPI.COMM_SELF)
        theirs = _htwis(graph, arguments.htwis)
        ours, other = (_predicted(graph, ranks, s, arguments.repeats) for s in ("RnPA", "RnPS"))
        seconds = ours.counts["seconds"]
        _row(
            family,
            f"{theirs.seconds:.2f}",
            f"{theirs.seconds / seconds:.0f}",
            f"{ours.weight / (theirs.weight or 1):.4f}",
            f"{other.counts['seconds'] / seconds:.2f}",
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
