"""Quality and message counts on up to 1,024 simulated ranks. Times mean nothing here."""

from __future__ import annotations

import argparse
from pathlib import Path
from statistics import fmean, geometric_mean

import disredu
from cases import Case
from disredu.runtime.launch import prepare_single_process
from disredu.runtime.mpi import MPI
from disredu.solving.studies import simulate
from suite import load_suite

# Each column's style, and how it is averaged over the graphs.
COLUMNS = {
    "quality": (".4f", geometric_mean),
    "kernel": (".1%", fmean),
    "rounds": (",.0f", fmean),
    "messages": (",.0f", fmean),
    "bytes per edge": (".1f", fmean),
    "busiest rank's bytes": (",.0f", fmean),
    "busiest rank's work": (",.0f", fmean),
}


def measure(graph: disredu.Graph, case: Case, ranks: int, best_known: int | None) -> list[float]:
    settings = case.settings_for(graph.num_vertices, graph.num_edges)
    weight, counts, _ = simulate(graph, ranks, **settings)
    return [
        weight / (best_known or weight),
        counts["kernel_vertices"] / graph.num_vertices,
        counts["rounds"],
        counts["messages"],
        counts["bytes"] / graph.num_edges,
        counts["busiest_bytes"],
        counts["busiest_work"],
    ]


def print_row(label: str, ranks: int, runs: list[list[float]]) -> None:
    cells = (
        format(average(values), style)
        for (style, average), values in zip(COLUMNS.values(), zip(*runs, strict=True), strict=True)
    )
    print(f"| {label} | {ranks} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--cases", nargs="+", default=["GS", "RGS", "RnPS", "RnPS,regroup=false"])
    add("--ranks", nargs="+", type=int, default=[1, 4, 16, 64, 256, 1024])
    add("--graphs", nargs="+", help="names from the suite")
    add("--weak", metavar="SPEC", help="instead, generated graphs such as 'rhg;gamma=2.8'")
    add("--vertices", type=int, default=2**12, help="per rank, with --weak")
    add("--degree", type=int, default=8, help="with --weak")
    add("--cache", type=Path, default=Path(__file__).parent / "results" / "graphs")
    arguments = parser.parse_args()
    prepare_single_process()

    print(f"| case | ranks | {' | '.join(COLUMNS)} |\n|---|{'--:|' * (len(COLUMNS) + 1)}")
    instances = [] if arguments.weak else load_suite(arguments.cache, arguments.graphs)
    suite = [(each.load(MPI.COMM_SELF), each.best_known) for each in instances]
    for label in arguments.cases:
        for ranks in arguments.ranks:
            spec = f"{arguments.weak};n={ranks * arguments.vertices};avg_degree={arguments.degree}"
            graphs = suite or [(disredu.generate(spec, comm=MPI.COMM_SELF), None)]
            print_row(label, ranks, [measure(g, Case(label), ranks, best) for g, best in graphs])


if __name__ == "__main__":
    main()
