"""A model of R-MAT at scale 26, a billion edges, on up to 4,096 ranks. Run replay.py first.

The counts are expected values, worked out from the generator's chances. Nodes with as many ones in
their number have the same expected degree, which falls with each one. What a count costs is fitted
to the runs of scale 22 on 2 and 64 ranks; the run on 8 checks the fit.
"""
import json
from math import comb, exp, log2

import numpy as np

import graphs
from measure import WORK, print_heading, print_row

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


def rmat_counts(scale: int, ranks: int, group: int) -> dict[str, float]:
    """Summed over the ranks. Copies are the entries of rows that their owners send to others."""
    counts = dict.fromkeys(("moved edges", "scanned", "ghosts", "copies"), 0.0)
    for nodes, upper, lower in rmat_classes(scale):
        groups_with_lowers = ranks / group * (1 - (1 - group / ranks) ** lower)
        members_with_pivots = group * (1 - (1 - 1 / group) ** upper)
        counts["moved edges"] += nodes * upper * (1 - 1 / ranks)
        counts["scanned"] += nodes * upper * upper / 2
        counts["ghosts"] += nodes * (ranks - 1) * (1 - (1 - 1 / ranks) ** lower)
        takers = groups_with_lowers + members_with_pivots * (group > 1)
        counts["copies"] += nodes * upper * takers * (1 - 1 / ranks)
    return counts


class Model:
    """Bytes go to filing the edges, to copies and to walks. Work goes to scans and to bytes."""

    def __init__(self, runs: list[dict]) -> None:
        self.walks = max(run["evaluations"] for run in runs)
        counts = [rmat_counts(22, run["ranks"], run["group_size"]) for run in runs]
        sent = [1e9 * run["gigabytes"] for run in runs]
        self.bytes_each = np.linalg.solve(
            [[count["moved edges"], count["copies"]] for count in counts],
            [size - self.walk_bytes(count) for count, size in zip(counts, sent)],
        )
        self.seconds_each = np.linalg.solve(
            [[count["scanned"], size] for count, size in zip(counts, sent)],
            [run["work"] for run in runs],
        )

    def walk_bytes(self, count: dict[str, float]) -> float:
        """A walk sends each ghost's value one way and its sum the other."""
        return 16 * count["ghosts"] * self.walks

    def print_job(self, scale: int, ranks: int, group: int) -> None:
        count = rmat_counts(scale, ranks, group)
        sent = self.bytes_each @ [count["moved edges"], count["copies"]] + self.walk_bytes(count)
        work = self.seconds_each @ [count["scanned"], sent]
        messages = self.walks * (2 * ranks + 4 * log2(ranks))
        print_row(
            scale,
            ranks,
            group,
            f"{work:,.0f} s",
            f"{sent / 1e9:,.1f} GB",
            f"{(work + sent / BANDWIDTH) / ranks + messages * LATENCY:.1f} s",
            f"{6 * count['copies'] / ranks / 2**30:.2f} GiB",
        )


if __name__ == "__main__":
    few, some, many = (
        json.loads((WORK / f"replay-rmat-22-recomputed-{size}.json").read_text())
        for size in (2, 8, 64)
    )
    model = Model([few, many])
    print_heading("scale", "ranks", "group size", "work", "sent", "time", "a rank's copies")
    model.print_job(22, 8, some["group_size"])
    model.print_job(26, 2, 1)
    for group in (8, 16, 32, 64):
        model.print_job(26, group**2, group)
