"""Pick as many molecules as possible of which no two have a Tanimoto similarity of 0.5 or more.

It needs RDKit. With no file, it makes a small library from a few building blocks.
Usage: python -m disredu.examples.diverse_molecules [FILE_OF_SMILES]
"""

import itertools
import sys
from pathlib import Path

from rdkit import Chem
from rdkit.Chem import rdFingerprintGenerator

import disredu

SIMILARITY = 0.5
HEADS = ["C", "CC(C)", "OCC", "FC(F)(F)", "N#C", "COC(=O)", "C1CC1"]
RINGS = ["c1ccc(cc1)", "c1cnc(nc1)", "C1CCN(CC1)", "c1ccc(s1)"]
TAILS = ["C(=O)N", "S(=O)(=O)C", "CCO", "c2ccccc2", "C(=O)N2CCOCC2"]


def main(path: str | None = None) -> None:
    smiles = list(map("".join, itertools.product(HEADS, RINGS, TAILS)))
    if path is not None:
        smiles = [line.split()[0] for line in Path(path).read_text().splitlines() if line.strip()]
    morgan = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=2048)
    fingerprints = {each: morgan.GetFingerprint(Chem.MolFromSmiles(each)) for each in smiles}

    graph = disredu.Graph.from_vectors(fingerprints, SIMILARITY, metric="tanimoto")
    kept = disredu.solve(graph).vertices()
    if kept is not None:
        print(f"kept {len(kept)} of {len(fingerprints)} molecules:", *kept, sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:2])
