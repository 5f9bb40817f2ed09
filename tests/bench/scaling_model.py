"""A model of a billion edges on up to 4,096 ranks. It leaves out reading and building.

For R-MAT the counts are expected values, worked out from the generator's chances; the first table
checks them against measured ones. Nodes with as many ones in their number have the same expected
degree, which falls with each one. For the geometric graph a rank's rim grows as the square root of
its nodes.
"""
import json
from math import comb, exp, log2, sqrt

import graphs
from measure import on_ranks, output, print_heading, print_row
from ranks import count

# Assumed of the network, for each rank.
LATENCY, BANDWIDTH = 2e-6, 1e9


def rmat_classes(scale: int) -> list[tuple[int, float, float]]:
    """For each class: its nodes, and a node's upper and lower neighbours."""
    neither, one, _, both = graphs.RMAT_CHANCES
    classes = []
    for own in range(scale + 1):
        neighbours = [0.0] * (scale + 1)
        for shared in range(own + 1):
            for more in range(scale - own + 1):
                chance = both**shared * one ** (own - shared + more)
                chance *= neither ** (scale - own - more)
                others = comb(own, shared) * comb(scale - own, more)
                neighbours[shared + more] += others * (1 - exp(-2 * (16 << scale) * chance))
        upper = sum(neighbours[:own]) + neighbours[own] / 2
        classes.append((comb(scale, own), upper, sum(neighbours) - upper))
    return classes


def rmat_counts(scale: int, ranks: int) -> dict[str, float]:
    """Edges and stored bits in all; ghosts, and the entries of their rows, on one rank."""
    counts = dict.fromkeys(("edges", "bits", "ghosts", "entries"), 0.0)
    for nodes, upper, lower in rmat_classes(scale):
        ghosts = nodes * (1 - 1 / ranks) * (1 - (1 - 1 / ranks) ** lower)
        counts["edges"] += nodes * upper
        counts["bits"] += nodes * upper * (upper / 2 + lower)
        counts["ghosts"] += ghosts
        counts["entries"] += ghosts * upper
    return counts


def print_model(name: str, ranks: int, walk: float, product: float, **traffic: float) -> None:
    """`walk` and `product` are one rank's seconds for the whole graph."""
    # A walk sends each ghost's value one way and its sum the other, and takes two reductions.
    messages = 2 * traffic["peers"] + 4 * log2(ranks)
    waiting = 16 * traffic["ghosts"] / BANDWIDTH + messages * LATENCY
    times = (walk / ranks, waiting, product / ranks, traffic["rows"] / BANDWIDTH)
    print_row(name, ranks, *(f"{1e3 * seconds:.1f} ms" for seconds in times))


def time_on_one_rank(name: str) -> dict:
    return json.loads(output(on_ranks(1, "tests/bench/bench_product", "-graph", graphs.path(name))))


if __name__ == "__main__":
    print_heading("rmat-20 on", "ghosts: measured", "model", "bytes fetched for an entry")
    for size in (8, 64):
        measured, expected = count("rmat-20", size), rmat_counts(20, size)
        entry_bytes = measured["fetched_bytes"] / expected["entries"]
        print_row(size, int(measured["ghosts"]), int(expected["ghosts"]), f"{entry_bytes:.1f}")
    print_heading(
        "model of", "ranks", "a walk", "its traffic", "a stored pass", "fetching the rows once"
    )
    times = time_on_one_rank("rmat-20")
    for size in (64, 256, 1024, 4096):
        large = rmat_counts(26, size)
        print_model(
            "R-MAT 26",
            size,
            times["walk"] * large["edges"] / expected["edges"],
            times["product"] * large["bits"] / expected["bits"],
            ghosts=large["ghosts"],
            peers=size - 1,
            rows=large["entries"] * entry_bytes,
        )
    times, measured = time_on_one_rank("geometric"), count("geometric", 64)
    growth = 1e9 / measured["edges"]
    for size in (64, 256, 1024, 4096):
        rim = sqrt(growth * 64 / size)
        print_model(
            "geometric",
            size,
            times["walk"] * growth,
            times["product"] * growth,
            ghosts=measured["ghosts"] * rim,
            peers=measured["messages"] / 4,
            rows=measured["fetched_bytes"] * rim,
        )
