"""Counts on 2 to 64 ranks, which hold however many share a core, and the estimate of memory."""
import json

import graphs
from measure import on_ranks, output, print_heading, print_row

RANKS = (8, 64)


def count(name: str, ranks: int, *options: str) -> dict:
    program, path = "tests/bench/bench_counts", graphs.path(name)
    return json.loads(output(on_ranks(ranks, program, "-graph", path, *options)))


def print_counts(name: str, ranks: int) -> None:
    counts = count(name, ranks)
    print_row(
        name,
        ranks,
        f"{counts['tensor_imbalance']:.2f}, {counts['walk_imbalance']:.2f}",
        f"{counts['busiest_receiver']:.2f}",
        f"{counts['memory'] / 2**20:.0f} MiB",
        f"{counts['ghosts']:.0f}",
        f"{counts['bytes'] / 1e3:.1f} kB in {counts['messages']:.0f}",
        f"{counts['group_size']:.0f}",
    )


def compare_memory(name: str, ranks: int, storage: str) -> str:
    counts = count(name, ranks, "-mlpr_triangles", storage)
    error = counts["estimate"] / counts["memory"] - 1
    return f"{counts['memory'] / 2**20:.0f} MiB, {error:+.0%}"


if __name__ == "__main__":
    print_heading(
        "graph",
        "ranks",
        "imbalance: tensor, walk",
        "busiest receiver",
        "memory",
        "ghosts",
        "an evaluation sends",
        "group size",
    )
    for graph in (
        "rmat-17-sorted",
        "geometric-sorted",
        "small-geometric",
        "small-geometric-hub",
        "star",
    ):
        for size in RANKS:
            print_counts(graph, size)
    columns = [(2, "stored"), (2, "recomputed"), (8, "stored"), (64, "stored")]
    print_heading("graph", *(f"{size} ranks, {storage}" for size, storage in columns))
    for graph in (
        "rmat-17",
        "rmat-20",
        "rmat-20-sparse-ids",
        "geometric",
        "geometric-sparse-ids",
        "star",
    ):
        print_row(graph, *(compare_memory(graph, *column) for column in columns))
