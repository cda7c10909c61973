"""What each rank of the command does: read, solve or verify, and write."""

from __future__ import annotations

import dataclasses
import json
import sys
from collections.abc import Callable
from typing import Any

from disredu.cli import plot
from disredu.cli.arguments import Request, parse
from disredu.cli.check import check
from disredu.cli.display import Display
from disredu.cli.paths import check_outputs, numbered, outputs_of, set_aside_unused
from disredu.cli.summary import describe_run, describe_spread
from disredu.examples import EXAMPLE_GRAPH
from disredu.formats.answers.solutions import solution_format
from disredu.formats.items.geometry import Form
from disredu.graph.items import Comparing
from disredu.io import read_graph
from disredu.io.generators import generate
from disredu.io.graph import Graph, load
from disredu.runtime.atomic import explained, is_stream, replacing
from disredu.runtime.cgroups import usable_cores
from disredu.runtime.errors import InputError, MpiSetupError
from disredu.runtime.launch import is_supervised
from disredu.runtime.ranks import Ranks, agreed
from disredu.runtime.shares import require_same
from disredu.solving.clock import Clock
from disredu.solving.combinations import require_combinable
from disredu.solving.config import Config
from disredu.solving.kernel import Kernel
from disredu.solving.report import Report
from disredu.solving.result import Result, require_format_fits
from disredu.solving.solver import Solver, checkpoint_file, hint_at_clique

# Of the time limit, where a certificate is to follow.
_SHARE_BEFORE_CERTIFYING = 0.5


def run(comm: Ranks, words: list[str], stop: Callable[[], bool]) -> int:
    """Collective. Carry out a command line and return the exit status."""
    request, solver = _prepare(comm, words)
    with Display(quiet=request.quiet or comm.rank != 0, verbose=request.verbose) as display:
        display.announce("generating" if request.generate else "reading")
        if (
            solver.config.problem == Config.problem
            and "problem" not in request.settings
            and not request.lift
        ):
            hint_at_clique(comm, request.graph, "--problem clique")
        graph = _load(comm, request, solver.config, display)
        _count_edges(graph)
        if graph._data.table is not None:
            request = dataclasses.replace(request, **graph._data.table.values)
        # An answer that could not be written is refused before the search.
        format = "ids" if request.output_format == "blockers" else request.output_format
        solution_format(graph, request.output or "", format)
        if request.picture and graph._data.sketch is None:
            raise InputError(
                "--picture needs points, boxes or shapes; --plot draws the run's times"
            )
        if request.verify:
            report, summary = check(graph, request, solver.config.problem)
        elif request.spread is not None:
            report = _spread(graph, request, solver.config, display, stop)
            summary = describe_spread(report, [path for _, path in outputs_of(request, 1)])
        else:
            report = _answer(solver, graph, request, display, stop)
            written = outputs_of(request, len(report.get("solutions", [report])))
            summary = describe_run(report, [path for _, path in written])
    _publish(comm, request, report, summary)
    return 0 if report.get("valid", True) else 1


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
            for path in filter(None, [request.plot, request.picture]):
                plot.picture_format(path)
    solver = Solver(comm.given, comm.bcast(config), **request.settings)
    if (
        solver.config.reduces_only
        and (request.output or request.initial or request.solutions or request.picture)
        and not request.lift
    ):
        raise InputError(
            f"{solver.config.algorithm} only reduces, so it has no solution for --output, "
            "--picture or --initial; use --kernel, or another algorithm"
        )
    require_format_fits(solver.config.problem, request.output_format)
    _require_combinable(request, solver.config)
    return request, solver


def _require_combinable(request: Request, config: Config) -> None:
    """Refuse before reading what one of the calls would refuse after it."""
    posed = {config.problem, *request.posed()}
    if request.certificate:
        require_combinable({"certify", *posed})
    posed |= request.posed("priority", "near").keys()
    if request.kernel or request.trace:
        require_combinable({"reduce", *posed})
    require_combinable(
        {*posed, *request.posed("initial", "blocks"), *["best_sets"] * bool(request.solutions)}
    )


def _form(request: Request, how: Comparing) -> tuple[Form, tuple[str, ...]]:
    """Return what the rows of the input are, and the columns that say it."""
    if request.strings:
        return Form("strings", request.mismatches, None, how), (request.strings,)
    columns = request.points or request.boxes or request.vectors
    names = tuple(name.strip() for name in columns.split(",")) if columns else ()
    if request.similarity is not None:
        return Form("vectors", request.similarity, request.metric, how), names
    kind = "points" if request.points else "boxes" if request.boxes else "shapes"
    kind = kind if request.spread is None else "spread"
    rules = request.combine or "max", bool(request.closed)
    return Form(kind, request.radius, request.metric, how, *rules), names


def _load(comm: Ranks, request: Request, config: Config, display: Display) -> Graph:
    if request.graph is None:
        return generate(str(request.generate), comm=comm.given, seed=config.seed)
    if request.has_rows:
        from disredu.formats.places.files import PlaceColumns, read_places

        threads = (
            max(usable_cores() // comm.size, 1) if config.threads == "auto" else config.threads
        )
        form, names = _form(request, Comparing(threads, display.counter("comparing pairs")))
        values = request.weight_column, request.cost_column, request.priority_column
        columns = PlaceColumns(
            names, request.group, request.within, *values, request.radius_column, request.layer
        )
        reading = request.header, request.encoding, request.weights, request.default_weight
        return load(comm.given, read_places, request.graph, form, columns, *reading)
    return read_graph(
        request.graph,
        comm=comm.given,
        format=request.format,
        weights=request.weights,
        vertices=request.vertices,
        default_weight=request.default_weight,
        self_loops=request.self_loops,
        encoding=request.encoding,
        columns=request.columns,
        header=request.header,
        where=request.where,
        weight=request.weight_attribute or "weight",
    )


def _count_edges(graph: Graph) -> None:
    """The report may need their number, which is part of reading and not of the time limit."""
    clock = Clock(graph._ranks)
    if graph._unlisted is not None and graph._unlisted.edges_if_cheap() is not None:
        graph.load_seconds += clock.seconds()


def _within(solver: Solver, clock: Clock, share: float = 1) -> Solver:
    """Return the solver for a step that may take this share of the time that is left."""
    left = clock.left()
    return (
        solver
        if left is None
        else Solver(solver._ranks.given, solver.config, time_limit=share * left)
    )


def _answer(
    solver: Solver, graph: Graph, request: Request, display: Display, stop: Callable[[], bool]
) -> Report:
    """All steps share one time limit, and each has its seconds in the report."""
    clock = Clock(graph._ranks, solver.config.time_limit, stop)
    if request.lift:
        report, results = _lift(graph, request)
    else:
        report, results = _solve(solver, graph, request, display, clock)
        report["config"]["time_limit"] = solver.config.time_limit
    seconds, started = report["seconds"], clock.seconds()
    # Such as for the kernel's file, or for loading a trace.
    extra = max(started - seconds["solve"] - seconds["verify"], 0)
    seconds["solve"] += extra
    report["phases"] = report["phases"] | {"setup": report["phases"]["setup"] + extra}
    if request.output:
        for result in results:
            result.write(numbered(request.output, result.rank), request.output_format)
        set_aside_unused(graph._ranks, request, len(results))
        seconds["write"] = clock.seconds() - started
    if request.picture and results:
        started = clock.seconds()
        plot.draw_answer(graph, results[0].local_mask, request.picture)
        seconds["draw"] = clock.seconds() - started
    if request.certificate:
        started = clock.seconds()
        report["certified_bound"] = _within(solver, clock).certify(
            graph, request.certificate, progress=display.show, stop=stop, **request.posed()
        )
        seconds["certify"] = clock.seconds() - started
    return report


def _solve(
    solver: Solver, graph: Graph, request: Request, display: Display, clock: Clock
) -> tuple[Report, list[Result]]:
    share = _SHARE_BEFORE_CERTIFYING if request.certificate else 1
    shared = request.posed("priority", "near")
    shared.update(progress=display.show, stop=clock.stop)
    reduced = None
    if request.kernel or request.trace or solver.config.reduces_only:
        kernel = _within(solver, clock, share).reduce(graph, blocks=request.blocks, **shared)
        if request.kernel:
            kernel.graph.write(request.kernel)
        if request.trace:
            kernel.save(request.trace)
        reduced = kernel.report
        del kernel
        if solver.config.reduces_only:
            return reduced, []

    solver = _within(solver, clock, share)
    results: list[Result]
    shared["initial"] = request.initial
    if request.solutions and request.above is not None:
        results = above = solver.sets_above(graph, request.above, request.solutions, **shared)
        if not above:
            return above.report | {"solutions": []}, []
    elif request.solutions:
        results = solver.best_sets(graph, request.solutions, **shared)
    else:
        if request.output and not graph._ranks.bcast(is_stream(request.output)):
            problem = solver.config.problem
            shared["checkpoint"] = checkpoint_file(
                graph, request.output, request.output_format, problem
            )
        results = [solver.solve(graph, blocks=request.blocks, **shared)]
    # The offset must be that of the kernel in the file.
    report = results[0].report | ({"kernel": reduced["kernel"]} if reduced else {})
    if request.solutions:
        names = "rank", "weight", "size", "rank_proved"
        report["solutions"] = [{name: getattr(each, name) for name in names} for each in results]
    return report, results


def _spread(
    graph: Graph, request: Request, config: Config, display: Display, stop: Callable[[], bool]
) -> Report:
    from disredu.spreading.search import spread

    show: Any = display.show
    result = spread(
        graph, request.spread or 0, config=config, progress=show, stop=stop, **request.posed()
    )
    seconds, clock = result.report["seconds"], Clock(graph._ranks)
    if request.output:
        result.write(request.output, request.output_format)
        seconds["write"] = clock.seconds()
    if request.picture:
        plot.draw_answer(graph, result.local_mask, request.picture)
        seconds["draw"] = clock.seconds() - seconds.get("write", 0)
    return result.report


def _lift(graph: Graph, request: Request) -> tuple[Report, list[Result]]:
    kernel = Kernel.load(str(request.trace), graph)
    saved = kernel.report["problem"]
    if Config(problem=saved).updated(request.settings).problem != saved:
        raise InputError(f"{request.trace} was written for --problem {saved.replace('_', '-')}")
    result = kernel.lift(request.lift)
    return result.report, [result]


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
