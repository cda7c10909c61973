"""Random sets, points, boxes, vectors and words, and their conflicts by the plainest test."""

import itertools
import math
from fractions import Fraction

import numpy as np

from disredu import Graph


class SetItems:
    def __init__(self, random, count):
        share = random.choice([0.05, 0.15, 0.3])
        self.rows = [{e for e in range(16) if random.random() < share} for _ in range(count)]
        self.groups = self.within = None

    def meet(self, one, other):
        return bool(one & other)

    def edges(self):
        groups = self.groups or [None] * len(self.rows)
        within = self.within or [None] * len(self.rows)
        return [
            (u, v)
            for u, v in itertools.combinations(range(len(self.rows)), 2)
            if (within[u] == within[v] and self.meet(self.rows[u], self.rows[v]))
            or None is not groups[u] == groups[v]
        ]

    def graph(self, weights, share, root):
        return Graph.from_sets(list(map(sorted, self.rows[share])), weights[share], root=root)


class PointItems(SetItems):
    """On a coarse lattice, so that many are equal, or exactly a radius apart."""

    metric = "euclidean"

    def __init__(self, random, count):
        self.dimension, self.radius = random.choice([1, 2, 2, 3, 7]), random.choice([0, 1, 3, 5, 9])
        self.fill(random, count, lambda: [random.randint(-5, 5) for _ in range(self.dimension)])

    def fill(self, random, count, draw):
        self.rows = [draw() for _ in range(count)]
        labels = random.choice([None, None, range(count // 2 + 1), [None, None, "a", "b", "c"]])
        self.groups = labels and [random.choice(labels) for _ in range(count)]
        self.within = random.choice([None, None, random.choices("xy", k=count)])

    def meet(self, one, other):
        return sum((a - b) ** 2 for a, b in zip(one, other, strict=True)) <= self.radius**2

    def arguments(self, weights, share, root):
        return {
            "weights": weights[share],
            "groups": self.groups and self.groups[share],
            "within": self.within and self.within[share],
            "root": root,
        }

    def graph(self, weights, share, root):
        rows = np.reshape(self.rows[share], (-1, self.dimension))
        arguments = self.arguments(weights, share, root)
        return Graph.from_points(rows, self.radius, metric=self.metric, **arguments)


class DiscItems(PointItems):
    """Each has a radius of its own, as its last number."""

    def __init__(self, random, count):
        super().__init__(random, count)
        self.give_radii(random, [0, 1, 2, 2.5, 5])

    def give_radii(self, random, radii):
        self.combine = random.choice([max, sum])
        self.rows = [[*row, random.choice(radii)] for row in self.rows]

    def meet(self, one, other):
        self.radius = self.combine([one[-1], other[-1]])
        return super().meet(one[:-1], other[:-1])

    def graph(self, weights, share, root):
        rows = np.reshape(self.rows[share], (-1, self.dimension + 1))
        arguments = self.arguments(weights, share, root) | {"combine": self.combine.__name__}
        return Graph.from_points(rows[:, :-1], rows[:, -1], metric=self.metric, **arguments)


class GlobeItems(PointItems):
    metric, dimension = "haversine", 2

    def __init__(self, random, count):
        self.radius = random.choice([1, 700, 3000, 12_000, 30_000])
        latitudes, longitudes = [-90, 90, 87, 0, 3, 40], [-180, 180, 179, -178, 0, 360, 25]
        self.fill(random, count, lambda: [random.choice(latitudes), random.choice(longitudes)])

    def meet(self, one, other):
        (a, x), (b, y) = np.radians([one, other])
        square = math.sin((a - b) / 2) ** 2 + math.cos(a) * math.cos(b) * math.sin((x - y) / 2) ** 2
        return 2 * 6371 * math.asin(min(square, 1) ** 0.5) <= self.radius


class CapItems(DiscItems, GlobeItems):
    def __init__(self, random, count):
        GlobeItems.__init__(self, random, count)
        self.give_radii(random, [0.5, 200, 1500, 6000, 15_000])


class BoxItems(PointItems):
    """Many touch, and some are flat."""

    def __init__(self, random, count):
        self.dimension = random.choice([1, 2, 2, 3])
        self.closed = random.random() < 0.3

        def draw():
            low = [random.randint(0, 7) for _ in range(self.dimension)]
            return low + [each + random.choice([0, 1, 2, 3, 4, 5, 6]) for each in low]

        self.fill(random, count, draw)

    def meet(self, one, other):
        d = self.dimension
        sides = zip(one[:d], one[d:], other[:d], other[d:], strict=True)
        if self.closed:
            return all(a <= e and c <= b for a, b, c, e in sides)
        return all((a < e and c < b) or a == b == c == e for a, b, c, e in sides)

    def graph(self, weights, share, root):
        rows = np.reshape(self.rows[share], (-1, 2 * self.dimension))
        return Graph.from_boxes(rows, closed=self.closed, **self.arguments(weights, share, root))


class VectorItems(PointItems):
    """Many are copies, or exactly at the threshold."""

    def __init__(self, random, count):
        self.metric = random.choice(["cosine", "tanimoto"])
        self.least = Fraction(random.choice([1, 2, 3, 4]), 4)
        entries = [-1, 0, 1, 2] if self.metric == "cosine" else [0, 1]
        self.dimension = random.choice([3, 4, 8])
        self.fill(random, count, lambda: [1, *random.choices(entries, k=self.dimension - 1)])

    def meet(self, one, other):
        (own, both), (_, theirs) = np.inner([one, other], [one, other]).tolist()
        if self.metric == "tanimoto":
            return both >= self.least * (own + theirs - both)
        return both > 0 and both**2 >= self.least**2 * own * theirs

    def graph(self, weights, share, root):
        rows = np.reshape(self.rows[share], (-1, self.dimension))
        arguments = self.arguments(weights, share, root)
        return Graph.from_vectors(rows, float(self.least), metric=self.metric, **arguments)


class WordItems(PointItems):
    def __init__(self, random, count):
        length, self.most = random.choice([3, 5]), random.choice([0, 1, 2])
        self.fill(random, count, lambda: "".join(random.choices("xyz", k=length)))

    def meet(self, one, other):
        return sum(map(str.__ne__, one, other)) <= self.most

    def graph(self, weights, share, root):
        arguments = self.arguments(weights, share, root)
        return Graph.from_strings(self.rows[share], self.most, **arguments)


KINDS = [SetItems, PointItems, DiscItems, GlobeItems, CapItems, BoxItems]
