"""How closely time limits are kept, from twice greedy's time on. Run it alone or under mpirun."""

from __future__ import annotations

import argparse
import time

import disredu

# A limit counts as kept within this share of it, plus these seconds.
SHARE, SECONDS = 0.05, 0.2


def _timed(graph: disredu.Graph, algorithm: str, limit: float | None) -> tuple[float, float]:
    started = time.perf_counter()
    result = disredu.Solver(algorithm=algorithm, time_limit=limit).solve(graph)
    return time.perf_counter() - started, result.weight


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generate", default="gnm;N=22;M=24")
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--factors", nargs="+", type=float, default=[2, 3, 6, 12])
    parser.add_argument("--limits", nargs="+", type=float, default=[12], help="further seconds")
    arguments = parser.parse_args()
    graph = disredu.generate(arguments.generate)
    greedy_seconds, greedy_weight = graph.comm.bcast(_timed(graph, "GA", None))
    for limit in [factor * greedy_seconds for factor in arguments.factors] + arguments.limits:
        seconds, weight = _timed(graph, arguments.algorithm, limit)
        if graph.comm.rank == 0:
            verdict = "kept" if seconds <= (1 + SHARE) * limit + SECONDS else "OVERRUN"
            print(
                f"limit {limit:.2f} s ({limit / greedy_seconds:.1f} of greedy): {seconds:.2f} s, "
                f"{verdict}; {weight / greedy_weight:.4f} of greedy's weight"
            )


if __name__ == "__main__":
    main()
