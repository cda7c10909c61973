"""Benchmark disredu beside the peers that are present, and write tables, plots and raw runs."""

from __future__ import annotations

import argparse
import dataclasses
import json
import os
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from disredu.runtime.launch import prepare_single_process
from measure import Bench
from metrics import table
from studies import STUDIES, Choices, Study, custom

RESULTS = Path(__file__).parent / "results"


def _parse() -> argparse.Namespace:
    listing = "\n".join(f"  {name:<11} {study.__doc__}" for name, study in STUDIES.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"studies:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("studies", nargs="*", help="by default all, or none if --cases is given")
    add("--cases", nargs="+", default=[], help="such as HtWIS RnPA RnPA@16,shuffle,regroup=false")
    add("--graphs", nargs="+", help="names from the suite")
    add("--ranks", nargs="+", type=int, help="rank counts in place of each study's own")
    add("--repeats", type=int, help="runs of each case in place of each study's own 1 or 3")
    add("--time-limit", type=float, default=10.0, help="seconds in the anytime study")
    add("--vertices", type=int, default=2**20, help="base size of the generated graphs")
    add("--htwis", type=lambda text: Path(text).resolve(), help="the HtWIS binary")
    add("--cache", type=Path, default=RESULTS / "graphs", help="folder of uncompressed graphs")
    add("--output", type=Path, default=RESULTS, help="folder for the results")
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(STUDIES):
        parser.error(f"unknown study {unknown.pop()}; choose from {', '.join(STUDIES)}")
    if arguments.htwis and not os.access(arguments.htwis, os.X_OK):
        parser.error(f"{arguments.htwis} is not a program")
    return arguments


def _carry_out(bench: Bench, study: Study, repeats: int, stem: Path) -> None:
    results = []
    for instance, labels in study.plan:
        results.append(bench.measure(instance, labels, repeats, whole_command=study.whole_command))
        # After each graph, so that an interrupted study keeps what it has.
        tables = "".join(table(metric, results) for metric in study.metrics)
        stem.with_suffix(".md").write_text(f"## {stem.name}\n\n{tables}")
        stem.with_suffix(".json").write_text(json.dumps(list(map(dataclasses.asdict, results))))
    if results:
        print(stem.with_suffix(".md").read_text(), end="", flush=True)
        study.draw(study.metrics, results, stem.with_suffix(".png"))


def main() -> None:
    arguments = _parse()
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    prepare_single_process()
    choices = Choices(*(getattr(arguments, field.name) for field in dataclasses.fields(Choices)))
    names = arguments.studies or ([] if arguments.cases else STUDIES)
    studies = {name: STUDIES[name](choices) for name in names}
    if arguments.cases:
        studies["custom"] = custom(choices)
    arguments.output.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Bench(arguments.htwis, Path(folder))) as bench,
    ):
        if bench.missing:
            print(f"not present: {', '.join(sorted(bench.missing))}", file=sys.stderr)
        for name, study in studies.items():
            _carry_out(bench, study, arguments.repeats or study.repeats, arguments.output / name)


if __name__ == "__main__":
    main()
