"""The `disredu-run` command."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext

from disredu.cli.arguments import parse
from disredu.cli.job import report_alone, run_job
from disredu.cli.signals import StopRequest
from disredu.runtime import descriptors, launch
from disredu.runtime.errors import InputError, MpiSetupError
from disredu.runtime.peers import launched_place


class _WithoutPandas:
    """The command needs none, but pyarrow and pyogrio would import it, for half a second."""

    def find_spec(self, name: str, *where: object) -> None:
        if name in ("pandas", "geopandas"):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Return 0 for a verified result, 2 for bad input or usage, else 1."""
    if argv is None:
        sys.meta_path.insert(0, _WithoutPandas())
    with nullcontext() if launch.is_supervised() else descriptors.only_those_given():
        return _start(list(sys.argv[1:] if argv is None else argv))


def _start(words: list[str]) -> int:
    rank, launched = launched_place()
    if launched == 1:
        try:
            ranks = parse(words).ranks or 1
            if ranks > 1 and not launch.is_supervised():
                return launch.supervise(ranks, [sys.executable, "-P", "-m", "disredu", *words])
        except (InputError, MpiSetupError) as error:
            return report_alone(error)
        launch.prepare_single_process()
    elif {"-h", "--help", "--version"} & set(words):
        if rank == 0:
            parse(["--version" if "--version" in words else "--help"])
        return 0
    # NumPy's idle threads would compete with the ranks, and take long to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    stop = StopRequest()

    from disredu.cli.run import run

    return launch.hand_over(run_job(lambda comm: run(comm, words, stop)))
