"""Keep as many people as possible of whom no two are relatives, with some who must stay.

Usage: python -m disredu.examples.unrelated [KINSHIP_TABLE [FAMILY:ID...]]
"""

import itertools
import sys
from pathlib import Path

import disredu

# Made-up pairs, in the columns that KING writes. Ids start anew in each family.
KINSHIP_TABLE = Path(__file__).with_name("kinship.tsv")
# Above this, two people are relatives of the second degree or closer.
CUT_OFF = 0.0884


def main(table: str | Path = KINSHIP_TABLE, *must_stay: str) -> None:
    with open(table) as file:
        headings = file.readline()
    # KING's table of pairs within families has one column for both. PLINK 2 writes IID for ID.
    columns = "FID1+ID1,FID2+ID2" if "FID2" in headings else "FID+ID1,FID+ID2"
    columns = columns.replace("+ID", "+IID") if "IID2" in headings else columns
    graph = disredu.read_graph(table, columns=columns, where=f"Kinship>{CUT_OFF}")
    if table == KINSHIP_TABLE:
        must_stay = ("F1:3", "F3:1")
    # A vertex is a tuple (family, id).
    everyone = itertools.chain(*graph.comm.allgather(graph.labels))
    people = {f"{family}:{person}": (family, person) for family, person in everyone}
    staying = [people.get(name, name) for name in must_stay]
    result = disredu.solve(graph, problem="vertex_cover", exclude=staying)
    if (removed := result.vertices()) is not None:
        proof = "no fewer will do" if result.optimal else f"at least {result.lower_bound} must go"
        names = sorted(f"{family}:{person}" for family, person in removed)
        print(f"remove {len(removed)} of {graph.num_vertices} ({proof}):", *names)


if __name__ == "__main__":
    main(*sys.argv[1:])
