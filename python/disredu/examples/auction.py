"""Choose the winners of an auction whose bids are for bundles, and two runners-up.

Usage: python -m disredu.examples.auction
"""

import disredu

BIDS = {
    "whole coast": ({"north", "harbour", "south"}, 118),
    "north and hills": ({"north", "hills"}, 74),
    "harbour": ({"harbour"}, 45),
    "south and city": ({"south", "city"}, 92),
    "city and harbour": ({"city", "harbour"}, 105),
    "inland": ({"hills", "city"}, 80),
    "south": ({"south"}, 30),
}


def main() -> None:
    bundles = {name: lots for name, (lots, _) in BIDS.items()}
    prices = {name: price for name, (_, price) in BIDS.items()}
    graph = disredu.Graph.from_sets(bundles, prices)
    for result in disredu.Solver().best_sets(graph, 3):
        if (winners := result.vertices()) is not None:
            print(f"{result.rank}. revenue {result.weight}: {', '.join(winners)}")


if __name__ == "__main__":
    main()
