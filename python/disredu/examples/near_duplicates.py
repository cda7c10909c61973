"""Drop near-duplicate texts, and prefer the longer ones. Texts in two languages never conflict.

Counts of letter triples stand in for the embeddings of a model.
Usage: python -m disredu.examples.near_duplicates
"""

import zlib

import numpy as np

import disredu

SIMILARITY = 0.8
DIMENSION = 256
TEXTS = [
    ("en", "The train to Basel leaves from platform four"),
    ("en", "The train to Basel now leaves from platform four."),
    ("en", "the train to Basel leaves from platform 4"),
    ("en", "Tickets are sold in the main hall"),
    ("en", "Information"),
    ("de", "Information"),
]


def embedding(text: str) -> list[int]:
    triples = (text.lower()[i : i + 3].encode() for i in range(len(text) - 2))
    return list(np.bincount([zlib.crc32(t) % DIMENSION for t in triples], minlength=DIMENSION))


def main() -> None:
    languages, texts = zip(*TEXTS, strict=True)
    vectors, lengths = list(map(embedding, texts)), list(map(len, texts))
    graph = disredu.Graph.from_vectors(vectors, SIMILARITY, lengths, within=languages)
    for kept in disredu.solve(graph).vertices() or ():
        print(*TEXTS[kept])


if __name__ == "__main__":
    main()
