"""What each rank of the command does: read, solve or verify, and write."""

from __future__ import annotations

import dataclasses
import json
import sys
from collections.abc import Callable

from disredu.cli import plot
from disredu.cli.arguments import Request, parse
from disredu.cli.display import Display
from disredu.cli.paths import check_outputs
from disredu.cli.summary import describe_run, describe_verdict
from disredu.examples import EXAMPLE_GRAPH
from disredu.io import read_graph
from disredu.io.generators import generate
from disredu.io.graph import Graph
from disredu.runtime.atomic import explained, is_stream, replacing
from disredu.runtime.errors import InputError, MpiSetupError
from disredu.runtime.launch import is_supervised
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import require_same
from disredu.runtime.version import __version__
from disredu.solving.config import Config
from disredu.solving.report import Report, describe_input
from disredu.solving.solver import Solver, checkpoint_file
from disredu.solving.verification import verify


def run(comm: Ranks, words: list[str], stop: Callable[[], bool]) -> int:
    """Collective. Carry out a command line and return the exit status."""
    request, solver = _prepare(comm, words)
    with Display(quiet=request.quiet or comm.rank != 0) as display:
        display.announce("generating" if request.generate else "reading")
        graph = _load(comm, request, solver.config.seed)
        if request.verify:
            report, summary = _verify(graph, request.verify)
        else:
            report = _solve(solver, graph, request, display, stop)
            files = (request.output, request.kernel, request.json, request.plot)
            summary = describe_run(report, [path for path in files if path and path != "-"])
    _publish(comm, request, report, summary)
    return 0 if report.get("independent", True) else 1


def _prepare(comm: Ranks, words: list[str]) -> tuple[Request, Solver]:
    with agreed(comm):
        request = parse(words)
        if request.example:
            request = dataclasses.replace(request, graph=str(EXAMPLE_GRAPH))
    require_same(comm, **dataclasses.asdict(request))
    if request.ranks not in (None, comm.size):
        if is_supervised():
            raise MpiSetupError(f"mpiexec gave {comm.size} ranks, not {request.ranks}; set MPIEXEC")
        raise InputError(f"--ranks is {request.ranks}, but the launcher started {comm.size}")

    config = Config()
    with agreed(comm):
        if comm.rank == 0:
            if request.config:
                config = Config.from_toml(request.config)
            check_outputs(request)
            if request.plot:
                plot.picture_format(request.plot)
    solver = Solver(comm.mpi, comm.bcast(config), **request.settings)
    if solver.config.reduces_only and (request.output or request.initial):
        raise InputError(
            f"{solver.config.algorithm} only reduces, so it has no solution for --output or "
            "--initial; use --kernel, or another algorithm"
        )
    return request, solver


def _load(comm: Ranks, request: Request, seed: int) -> Graph:
    if request.graph is None:
        return generate(str(request.generate), comm=comm.mpi, seed=seed)
    return read_graph(
        request.graph,
        comm=comm.mpi,
        format=request.format,
        weights=request.weights,
        self_loops=request.self_loops,
        encoding=request.encoding,
        columns=request.columns,
        header=request.header,
        where=request.where,
    )


def _solve(
    solver: Solver, graph: Graph, request: Request, display: Display, stop: Callable[[], bool]
) -> Report:
    reduced = None
    if request.kernel or solver.config.reduces_only:
        kernel = solver.reduce(graph, blocks=request.blocks, progress=display.show, stop=stop)
        if request.kernel:
            kernel.graph.write(request.kernel)
        reduced = kernel.report
        del kernel
        if solver.config.reduces_only:
            return reduced
        if solver.config.time_limit is not None:
            left = max(0, solver.config.time_limit - reduced["seconds"]["solve"])
            solver = Solver(solver.comm, solver.config, time_limit=left)

    checkpoint = None
    if request.output and not graph._ranks.bcast(is_stream(request.output)):
        checkpoint = checkpoint_file(graph, request.output, request.output_format)
    result = solver.solve(
        graph,
        initial=request.initial,
        blocks=request.blocks,
        checkpoint=checkpoint,
        progress=display.show,
        stop=stop,
    )
    if request.output:
        result.write(request.output, request.output_format)
    # The offset must be that of the kernel in the file.
    return result.report | ({"kernel": reduced["kernel"]} if reduced else {})


def _verify(graph: Graph, solution: str) -> tuple[Report, str]:
    verdict = verify(graph, solution)
    size = {"vertices": graph.num_vertices, "edges": graph.num_edges}
    report = {
        "version": __version__,
        "input": describe_input(graph),
        "graph": size,
        **dataclasses.asdict(verdict),
    }
    report |= {"independent": verdict.independent, "maximal": verdict.maximal}
    return report, describe_verdict(report, verdict)


def _publish(comm: Ranks, request: Request, report: Report, summary: str) -> None:
    with agreed(comm):
        if comm.rank == 0:
            text = json.dumps(report, indent=2) + "\n"
            if request.json == "-":
                with explained("standard output"):
                    print(text, end="", flush=True)
            elif request.json:
                with replacing(request.json) as draft, explained(request.json):
                    draft.write_text(text)
            if request.plot:
                plot.draw(report, request.plot)
            if not request.quiet:
                print(summary, file=sys.stderr if request.json == "-" else sys.stdout, flush=True)
