"""The command's flags."""

from __future__ import annotations

import argparse
import dataclasses
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

from disredu.runtime.errors import InputError
from disredu.runtime.version import __version__
from disredu.solving.config import SETTINGS, Config

if TYPE_CHECKING:
    from disredu.graph.distributed import SelfLoops

_EXAMPLES = """\
examples:
  disredu-run --example
  disredu-run road.graph --ranks 4 --time-limit 60 -o road.solution
  disredu-run towns.csv --points lat,lon --metric haversine --radius 50
  disredu-run plots.gpkg --weight-column value -o kept.gpkg --picture kept.png
  mpirun -n 64 disredu-run road.graph -a RnPA --json report.json

Exit status: 0 for a verified result, 2 for bad input or usage, 1 for anything else.
Ctrl-C, SIGTERM and SIGUSR1 stop the search and write the best solution so far."""

_FOR_EDGES = ("generate", "vertices", "columns", "where", "weight_attribute")
_FOR_ROWS = (
    *("points", "boxes", "similarity", "strings", "radius", "radius_column", "closed", "layer"),
    *("spread", "metric", "group", "within", "weight_column", "cost_column", "priority_column"),
)
_FOR_SPREAD = ("spread", "points", "metric", "layer", "include", "exclude", "existing", "picture")
_FOR_ANY_RUN = (
    *("graph", "example", "format", "encoding", "header", "self_loops", "config", "ranks"),
    *("output", "output_format", "json", "quiet", "verbose"),
)


@dataclass(frozen=True)
class Request:
    """A parsed command line. `settings` holds only the fields of `Config` that it names."""

    graph: str | None
    generate: str | None
    example: bool
    format: str | None
    weights: str | None
    default_weight: int | float | None
    vertices: str | None
    encoding: str | None
    columns: str | None
    header: bool | None
    where: str | None
    self_loops: SelfLoops
    weight_attribute: str | None
    points: str | None
    radius: float | None
    radius_column: str | None
    combine: str | None
    spread: int | None
    metric: str | None
    boxes: str | None
    closed: bool | None
    layer: str | None
    vectors: str | None
    similarity: float | None
    strings: str | None
    mismatches: int | None
    group: str | None
    within: str | None
    weight_column: str | None
    cost_column: str | None
    priority_column: str | None
    include: str | None
    exclude: str | None
    existing: str | None
    max_size: int | None
    exact_size: int | None
    # Each of these two is a file, or once the table is read the values of its column.
    costs: Any
    priority: Any
    budget: int | float | None
    near: str | None
    solutions: int | None
    above: int | float | None
    trace: str | None
    certificate: str | None
    lift: str | None
    initial: str | None
    blocks: str | None
    config: str | None
    verify: str | None
    output: str | None
    output_format: str | None
    kernel: str | None
    json: str | None
    plot: str | None
    picture: str | None
    quiet: bool
    verbose: bool
    ranks: int | None
    settings: dict[str, Any]

    @property
    def has_rows(self) -> bool:
        """Whether a flag says that the input's rows are items, and not pairs."""
        return any(getattr(self, name) is not None for name in _FOR_ROWS)

    def posed(self, *more: str) -> dict[str, Any]:
        """Return the arguments that restrict the answer, and these, as `solve` takes them."""
        names = "include", "exclude", "existing", "max_size", "exact_size", "costs", "budget", *more
        return {name: value for name in names if (value := getattr(self, name)) is not None}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see --help)")


class _Once(argparse.Action):
    """For a list of vertices, of which a second would silently replace the first."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        value: Any,
        option_string: str | None = None,
    ) -> None:
        if getattr(namespace, self.dest) not in (None, value):
            parser.error(f"--{self.dest} takes one file; join the two")
        setattr(namespace, self.dest, value)


def number(text: str) -> int | float:
    """Parse a weight. argparse shows this function's name in its error."""
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def _add_inputs(parser: _Parser) -> None:
    add = parser.add_argument_group("input").add_argument
    add(
        "graph", nargs="?", metavar="GRAPH", help="a file with a graph, a table of items, or shapes"
    )
    add("--generate", metavar="SPEC", help="a random graph instead, such as 'rgg2d;N=20;M=22'")
    add("--example", action="store_true", help="the small graph that comes with disredu instead")
    add("--format", metavar="NAME", help="the graph's format, where detection is not wanted")
    add("--weights", metavar="FILE", help="vertex weights: one a line, or vertex,weight rows")
    add("--default-weight", type=number, metavar="W", help="that of a vertex the weights leave out")
    add("--vertices", metavar="FILE", help="all of a table's vertices in order, one a line")
    add("--weight-attribute", metavar="NAME", help="that of the nodes in GraphML, GML or JSON")
    add("--encoding", metavar="NAME", help="that of text with no byte-order mark, if not UTF-8")
    add(
        "--columns",
        metavar="A,B",
        help="a table's two vertices, by heading or position from 1; A+B,C+D joins columns",
    )
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row is one")
    add(
        "--where",
        action="append",
        metavar="TEST",
        help="only rows like 'score>0.5', or entries like '>0.5', are edges; may be repeated",
    )
    add(
        "--self-loops",
        choices=["ignore", "forbid"],
        default="ignore",
        help="drop a loop (default), or never choose its vertex",
    )
    add(
        "--include",
        action=_Once,
        metavar="FILE",
        help="vertices that must be in the answer, one a line",
    )
    add("--exclude", action=_Once, metavar="FILE", help="vertices that must not be")
    add(
        "--existing",
        action=_Once,
        metavar="FILE",
        help="vertices that are in the answer already, and may conflict with each other",
    )
    add("--initial", metavar="FILE", help="a solution to start from")
    add("--blocks", metavar="FILE", help="a partition: the rank of each vertex, one a line")
    add("--config", metavar="FILE.toml", help="solver settings; flags override them")
    add(
        "--verify", metavar="SOLUTION", help="check this solution or certificate instead of solving"
    )
    add("--lift", metavar="SOLUTION", help="lift this solution of the kernel in --trace instead")


def _add_places(parser: _Parser) -> None:
    add = parser.add_argument_group(
        "a table of points, boxes, shapes, vectors or words"
    ).add_argument
    add("--points", metavar="X,Y", help="the columns of a point, by heading or position from 1")
    add("--radius", type=float, metavar="R", help="points or shapes conflict up to this distance")
    add("--radius-column", metavar="COLUMN", help="a radius for each row instead")
    add("--spread", type=int, metavar="K", help="the K points furthest apart, in place of a radius")
    add("--combine", choices=["max", "sum"], help="how two radii make a distance (default: max)")
    add(
        "--metric",
        choices=["euclidean", "haversine", "cosine", "tanimoto"],
        help="haversine takes latitude and longitude in degrees, and the radius in km; "
        "cosine and tanimoto are for vectors",
    )
    add("--boxes", metavar="X0,Y0,X1,Y1", help="the lower, then the upper columns of a box")
    add("--closed", action="store_true", default=None, help="boxes or shapes that touch conflict")
    add("--layer", metavar="NAME", help="the layer of a GeoPackage that has several")
    add("--similarity", type=float, metavar="S", help="vectors conflict from this similarity on")
    add("--vectors", metavar="COLUMN", help="a column of lists, or A,B,C; not for a .npy file")
    add("--strings", metavar="COLUMN", help="the column of words of one length")
    add("--mismatches", type=int, metavar="M", help="words conflict up to so many differences")
    add("--within", metavar="COLUMN", help="only rows of one label in this column can be too close")
    add("--group", metavar="COLUMN", help="choose at most one row of each label in this column")
    add("--weight-column", metavar="COLUMN", help="the rows' weights")
    add("--cost-column", metavar="COLUMN", help="the rows' costs, for --budget")
    add("--priority-column", metavar="COLUMN", help="the rows' priorities")


def _add_wishes(parser: _Parser) -> None:
    add = parser.add_argument_group("limits and preferences").add_argument
    add("--max-size", type=int, metavar="K", help="at most K vertices")
    add("--exact-size", type=int, metavar="K", help="exactly K vertices")
    add("--costs", metavar="FILE", help="the vertices' costs, in the form of --weights")
    add("--budget", type=number, metavar="B", help="the most that the chosen vertices may cost")
    add("--priority", metavar="FILE", help="among equally heavy answers, the highest sum of these")
    add("--near", metavar="FILE", help="an earlier solution to repair, and to change little")


def _add_outputs(parser: _Parser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="the solution")
    add(
        "--output-format",
        choices=["mask", "ids", "bare", "pace", "rows", "blockers"],
        help="0 or 1 for each vertex, the chosen ones (default for names), those with no quotes, "
        "PACE's cover, the chosen rows of a table of items (default for .csv, .tsv, .parquet, "
        ".xlsx, .geojson and .gpkg), or what displaced each vertex left out",
    )
    add("--kernel", metavar="FILE", help="the kernel: weighted METIS, or ParHIP for .parhip")
    add("--trace", metavar="FILE", help="how to lift the kernel's solutions later, with --lift")
    add("--certificate", metavar="FILE", help="cliques that prove a bound; --verify checks them")
    add("--solutions", type=int, metavar="K", help="the K best; -o a.txt also writes a.2.txt, ...")
    add("--above", type=number, metavar="W", help="with --solutions: any K that weigh more than W")
    add("--json", metavar="FILE", help="the report; - is standard output")
    add("--picture", metavar="FILE", help="the chosen points, boxes or shapes over the others")
    add("--plot", metavar="FILE", help="a chart of time per phase and vertices removed per rule")
    add("-v", "--verbose", action="store_true", help="a line for each better set or bound")
    add("-q", "--quiet", action="store_true", help="no summary and no progress")


def _add_settings(parser: _Parser) -> None:
    add = parser.add_argument_group("solver").add_argument
    for field in dataclasses.fields(Config):
        setting = SETTINGS[field.name]
        flags = ["-a"] * (field.name == "algorithm") + [f"--{field.name.replace('_', '-')}"]
        text = setting.help + (
            f": {', '.join(setting.choices).replace('_', '-')}" if setting.choices else ""
        )
        if field.default is not None:
            default = ("on" if field.default else "off") if setting.kind is bool else field.default
            text += f" (default: {default})"
        form: dict[str, Any] = {"metavar": "NAME,..." if setting.kind is tuple else "NAME"}
        if setting.kind is bool:
            form = {"action": argparse.BooleanOptionalAction}
        elif setting.may_be_auto:
            form = {
                "type": lambda word: int(word) if word.removeprefix("-").isdecimal() else word,
                "metavar": "N",
            }
        elif setting.kind in (int, float):
            form = {"type": setting.kind, "metavar": "N" if setting.kind is int else "X"}
        elif setting.kind is numbers.Real:
            form = {"type": number, "metavar": "W"}
        add(*flags, default=argparse.SUPPRESS, help=text, **form)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="disredu-run",
        usage="%(prog)s GRAPH [options]",
        description="Find a heavy independent set or clique, or a light cover, on any MPI ranks.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"disredu {__version__}")
    parser.add_argument("--ranks", type=int, metavar="N", help="start N ranks on this machine")
    _add_inputs(parser)
    _add_places(parser)
    _add_wishes(parser)
    _add_outputs(parser)
    _add_settings(parser)
    return parser


def _refuse_unknown(parser: argparse.ArgumentParser, word: str) -> NoReturn:
    import difflib

    if not word.startswith("-"):
        parser.error(f"one graph at a time: {word} is one argument too many")
    flag = word.partition("=")[0]
    close = difflib.get_close_matches(flag, parser._option_string_actions, n=1)
    parser.error(f"unknown option {flag}" + (f"; did you mean {close[0]}?" if close else ""))


def _check_places(parser: argparse.ArgumentParser, values: dict[str, Any]) -> None:
    needs = {
        "points": ["radius", "radius_column", "spread"],
        "vectors": ["similarity"],
        "strings": ["mismatches"],
        "mismatches": ["strings"],
        "combine": ["radius", "radius_column"],
    }
    for name, others in needs.items():
        if values[name] is not None and all(values[other] is None for other in others):
            needed = " or ".join(f"--{other}" for other in others).replace("_", "-")
            parser.error(f"--{name} needs {'a ' * (name in ('points', 'vectors'))}{needed}")


def parse(words: Sequence[str]) -> Request:
    """Parse the command line, or raise InputError. `--help` and `--version` print and exit."""
    parser = build_parser()
    namespace, unknown = parser.parse_known_args(words)
    if unknown:
        _refuse_unknown(parser, unknown[0])
    values = vars(namespace)
    values["where"] = values["where"] and " and ".join(values["where"])
    settings = {name: values.pop(name) for name in SETTINGS if name in values}
    request = Request(**values, settings=settings)

    for name, value in values.items():
        if value == "":
            parser.error(f"{'GRAPH' if name == 'graph' else '--' + name} is empty")
    if sum(map(bool, (request.graph, request.generate, request.example))) != 1:
        parser.error("give one of GRAPH, --generate and --example")
    if request.ranks is not None and request.ranks < 1:
        parser.error(f"--ranks must be at least 1, not {request.ranks}")
    if request.solutions is not None and request.solutions < 1:
        parser.error(f"--solutions must be at least 1, not {request.solutions}")
    if request.spread is not None and request.output_format in ("pace", "blockers"):
        parser.error(f"--output-format {request.output_format} has no meaning with --spread")
    if request.lift and not request.trace:
        parser.error("--lift needs the --trace that was written with the kernel")
    if request.above is not None and request.solutions is None:
        parser.error("--above needs --solutions")
    if (request.costs is None and request.cost_column is None) != (request.budget is None):
        parser.error("--budget goes together with --costs or --cost-column; give both or neither")
    _check_places(parser, values)
    limits = ["max_size", "exact_size", "budget"]
    wishes = [*limits, "priority", "priority_column", "near"]
    for_edges = [*_FOR_EDGES, *["format"] * (str(request.format).lower() != "shapes")]
    radii = ["radius", "radius_column"]
    conflicts = dict.fromkeys(_FOR_ROWS, for_edges) | {
        "points": ["boxes", "closed", "format", *for_edges],
        "similarity": ["points", "boxes", "strings", "closed", "format", *radii, *for_edges],
        "strings": ["points", "boxes", "closed", "metric", "format", *radii, *for_edges],
        "boxes": ["metric", "format", *radii, *for_edges],
        "radius": ["radius_column", *for_edges],
        "weight_column": ["weights", *for_edges],
        "cost_column": ["costs", *for_edges],
        "priority_column": ["priority", "verify", *for_edges],
        "generate": ["format", "weights", "vertices", "encoding", "columns", "header", "where"],
        "verify": ["output", "kernel", "plot", "initial", "blocks", "trace", "lift", "solutions"],
        "lift": ["kernel", "initial", "blocks", "include", "exclude", "solutions", *wishes],
        "spread": [name for name in values if name not in (*_FOR_SPREAD, *_FOR_ANY_RUN)],
        "existing": ["lift"],
        "picture": ["verify"],
        "certificate": ["lift"],
        "near": ["verify"],
        "priority": ["verify"],
    }
    for name, others in conflicts.items():
        for other in others:
            if values[name] is not None and values[other] is not None:
                parser.error(f"--{other} has no meaning with --{name}".replace("_", "-"))
    return request
