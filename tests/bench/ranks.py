"""Counts on 4, 16 and 64 ranks, and from them a model of a billion edges on up to 4,096."""
import json
import math
from pathlib import Path

import numpy as np

import graphs
from measure import WORK, on_ranks, output, print_heading, print_row

RANKS = (4, 16, 64)
MODEL_EDGES = 1e9
# Assumed of the network, for each rank.
LATENCY, BANDWIDTH = 2e-6, 1e9


def run(program: str, ranks: int, path: Path, *options: object) -> dict:
    return json.loads(
        output(on_ranks(ranks, f"tests/bench/bench_{program}", "-graph", path, *options))
    )


def extend(counts: list[dict], key: str, ranks: float) -> float:
    """A power law in the ranks, through the measured counts."""
    slope, level = np.polyfit(np.log(RANKS), np.log([count[key] for count in counts]), 1)
    return math.exp(level) * ranks**slope


def print_model(path: Path, counts: list[dict]) -> None:
    times = run("product", 1, path, "-tuples", 0)
    growth = MODEL_EDGES / counts[0]["edges"]
    # Where a rank talks to all others, so it will in a larger graph, and its ghosts grow too.
    # Otherwise a rank has the border of a measured rank with as many edges.
    scattered = counts[-1]["messages"] >= 3 * (RANKS[-1] - 1)
    for ranks in (64, 256, 1024, 4096):
        if scattered:
            messages = 3.0 * (ranks - 1)
            sent, fetched = (
                growth * extend(counts, key, ranks) for key in ("bytes", "fetched_bytes")
            )
            sent = min(sent, 3 * 8 * 2 * MODEL_EDGES / ranks)
        else:
            messages = counts[-1]["messages"]
            sent, fetched = (
                extend(counts, key, ranks / growth) for key in ("bytes", "fetched_bytes")
            )
        imbalance = counts[-1]["tensor_imbalance"]
        parts = [
            growth * (times["product"] + times["walk"]) * imbalance / ranks,
            sent / BANDWIDTH,
            messages * LATENCY,
            counts[-1]["reductions"] * 2 * math.log2(ranks) * LATENCY,
        ]
        print_row(
            path.stem,
            ranks,
            *(f"{1e3 * part:.2f} ms" for part in parts),
            f"{parts[0] / imbalance / sum(parts):.0%}",
            f"{fetched / BANDWIDTH:.3f} s",
        )


if __name__ == "__main__":
    measured = {}
    print_heading(
        "graph",
        "ranks",
        "imbalance: tensor",
        "walk",
        "memory",
        "`info`'s estimate",
        "ghost bytes sent",
        "messages",
        "reductions",
        "rows fetched",
    )
    for graph in graphs.make(WORK):
        measured[graph] = [run("counts", ranks, graph) for ranks in RANKS]
        for size, count in zip(RANKS, measured[graph]):
            print_row(
                graph.stem,
                size,
                f"{count['tensor_imbalance']:.2f}",
                f"{count['walk_imbalance']:.2f}",
                f"{count['memory'] / 2**20:.0f} MiB",
                f"{count['estimate'] / 2**20:.0f} MiB",
                f"{count['bytes'] / 1e3:.0f} kB",
                f"{count['messages']:.0f}",
                f"{count['reductions']:.0f}",
                f"{count['fetched_bytes'] / 1e6:.2f} MB",
            )
    print_heading(
        "model of",
        "ranks",
        "computing",
        "bandwidth",
        "messages",
        "reductions",
        "efficiency",
        "fetching rows",
    )
    for graph, all_counts in measured.items():
        print_model(graph, all_counts)
