"""Keep as many people as possible of whom no two are relatives, with some who must stay.

Usage: python -m disredu.examples.unrelated [KINSHIP_TABLE [WHO_MUST_STAY...]]
"""

import sys
from pathlib import Path

import disredu

# Made-up pairs, in the columns that KING writes.
KINSHIP_TABLE = Path(__file__).with_name("kinship.tsv")
# Above this, two people are relatives of the second degree or closer.
CUT_OFF = 0.0884


def main(table: str | Path = KINSHIP_TABLE, *must_stay: str) -> None:
    graph = disredu.read_graph(table, columns="ID1,ID2", where=f"Kinship>{CUT_OFF}")
    if table == KINSHIP_TABLE:
        must_stay = ("S03", "S08")
    result = disredu.solve(graph, problem="vertex_cover", exclude=must_stay)
    if (removed := result.vertices()) is not None:
        proof = "no fewer will do" if result.optimal else f"at least {result.lower_bound} must go"
        print(f"remove {len(removed)} of {graph.num_vertices} ({proof}):", *sorted(removed))


if __name__ == "__main__":
    main(*sys.argv[1:])
