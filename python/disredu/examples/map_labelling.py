"""Label as much of a map's population as possible, with no two labels overlapping.

Each town has four candidate rectangles. Two candidates conflict if they overlap or belong to the
same town. Usage: python -m disredu.examples.map_labelling [PICTURE]
"""

import sys

import numpy as np

import disredu

TOWNS = 400


def main(picture: str = "labels.png") -> None:
    random = np.random.default_rng(1)
    places = random.uniform((0, 0), (160, 100), (TOWNS, 2))
    population = (1000 * (1 + random.pareto(1.2, TOWNS))).astype(int)

    town = np.repeat(np.arange(TOWNS), 4)
    size = np.outer(np.log10(population[town]) - 1, (4.2, 1.3))
    low = places[town] - size * np.tile([(0, 0), (0, 1), (1, 0), (1, 1)], (TOWNS, 1))

    graph = disredu.Graph.from_boxes(np.hstack((low, low + size)), population[town], groups=town)
    result = disredu.solve(graph)
    axes = result.plot()
    if axes is None:
        return
    print(f"labelled {result.size} of {TOWNS} towns, {result.weight} of {population.sum()} people")
    axes.figure.savefig(picture, dpi=120, bbox_inches="tight")


if __name__ == "__main__":
    main(*sys.argv[1:])
