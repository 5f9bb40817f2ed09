"""The count, one pass and one walk on one rank, with triangles stored and recomputed.

    kernels.py [KERNELS...]

The default is the processor's best. In brackets is how many times as long the fastest of the other
builds takes. MLPR_GRAPHS may name other graphs than the benchmark set.
"""
import json
import re
import sys
from functools import partial
from pathlib import Path

import numpy as np

import graphs
from measure import BUILDS, in_turns, on_ranks, output, print_heading, print_row


def time_steps(build: Path, path: Path, storage: str, kernels: str) -> list[float]:
    """The seconds of the count, a pass and a walk."""
    options = ["-graph", path, "-mlpr_triangles", storage, "-mlpr_kernels", kernels, "-log_view"]
    text = output(on_ranks(1, "tests/bench/bench_product", *options, build=build))
    times = json.loads(text.splitlines()[0])
    count = re.findall(r"MLPRTriangles +\d+ \S+ (\S+)", text)[0]
    return [float(count), times["product"], times["walk"]]


def measure(path: Path, storage: str, kernels: str) -> list[str]:
    """The builds take turns, and each step counts at its fastest."""
    jobs = {name: partial(time_steps, at, path, storage, kernels) for name, at in BUILDS.items()}
    ours, *others = (turns.min(axis=0) for turns in in_turns(dict(jobs)).values())
    cells = [f"{1e3 * seconds:.0f} ms" for seconds in ours]
    if not others:
        return cells
    return [f"{cell} ({ratio:.2f})" for cell, ratio in zip(cells, np.min(others, axis=0) / ours)]


if __name__ == "__main__":
    print_heading(
        "graph", "kernels", "count and store", "stored pass", "count", "recomputed pass", "walk"
    )
    for graph in graphs.chosen():
        for name in sys.argv[1:] or ["auto"]:
            stored = measure(graphs.path(graph), "stored", name)
            print_row(graph, name, *stored[:2], *measure(graphs.path(graph), "recomputed", name))
