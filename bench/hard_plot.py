"""Plots weight against time from the runs that hard.py has written."""

from __future__ import annotations

import argparse
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from plots import panels_for


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("runs", nargs="+", type=Path, help="files such as hard-conflicts.jsonl")
    parser.add_argument("--peer", default="CHILS", help="whose final weight is 1")
    arguments = parser.parse_args()
    graphs: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for path in arguments.runs:
        for run in map(json.loads, path.read_text().splitlines()):
            graphs[run["graph"]].append(run)

    figure, panels = panels_for(len(graphs), 5, (2.8, 2.6))
    for axes, (name, runs) in zip(panels, graphs.items(), strict=True):
        peer = next(run for run in runs if run["solver"] == arguments.peer)
        axes.axhline(1, color="black", linestyle="--", label=f"{arguments.peer} at its end")
        solvers = list(dict.fromkeys(run["solver"] for run in runs if run["history"]))
        for run in (run for run in runs if run["history"]):
            seconds, weights = zip(*run["history"], strict=True)
            is_first = run is next(each for each in runs if each["solver"] == run["solver"])
            axes.step(
                seconds,
                [weight / peer["weight"] for weight in weights],
                where="post",
                color=f"C{solvers.index(run['solver'])}",
                label=run["solver"] if is_first else None,
            )
        axes.set(title=name, xscale="log", xlabel="seconds", xlim=(0.1, 1.2 * peer["seconds"]))
        axes.set_ylim(bottom=max(axes.get_ylim()[0], 0.98))
        axes.ticklabel_format(axis="y", useOffset=False)
    panels[0].legend(frameon=False, fontsize="small")
    figure.supylabel(f"weight / {arguments.peer}'s")
    figure.savefig(arguments.picture, dpi=80)


if __name__ == "__main__":
    main()
