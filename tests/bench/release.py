"""This build beside the one in MLPR_OTHER_BUILD: whole jobs on 2 ranks, and passes on one.

Arguments: words of the cases to run, if not all.
"""
import functools
import json
import sys
from pathlib import Path

import numpy as np

import graphs
from measure import BUILDS, WORK, in_turns, on_ranks, output, print_heading, print_row, report

HARD = ["--alpha", "0.99", "--beta", "0.3"]
JOBS: dict[str, tuple[str, list]] = {
    "job: R-MAT 22, recomputed": ("rmat-22", [*HARD, "--triangles", "recomputed"]),
    "job: R-MAT 20": ("rmat-20", HARD),
    "job: R-MAT 17, from 64 nodes": ("rmat-17", ["--from-each", WORK / "nodes.txt", "--keep", 100]),
    "job: geometric": ("geometric", HARD),
}
PASSES = {
    f"pass: {graph}, {storage}": (graph, ["-mlpr_triangles", storage])
    for graph, storage in (
        ("rmat-22", "recomputed"),
        ("rmat-20", "recomputed"),
        ("rmat-20", "stored"),
        ("geometric", "recomputed"),
        ("geometric", "stored"),
    )
}


def compare(case: str, graph: str, options: list) -> None:
    path, passes = graphs.path(graph), dict.fromkeys(BUILDS, 1)
    if "--from-each" in options:
        ids = np.unique(np.loadtxt(path, dtype=int))
        np.savetxt(WORK / "nodes.txt", np.random.default_rng(1).permutation(ids)[:64], "%d")

    def time_job(label: str, build: Path) -> float:
        run = report(2, "--graph", path, *options, "--output", WORK / "scores.tsv", build=build)
        passes[label] = run["tensor_passes"]
        return run["wall"]

    def time_pass(_: str, build: Path) -> float:
        command = on_ranks(1, "tests/bench/bench_product", "-graph", path, *options, build=build)
        return json.loads(output(command))["product"]

    timer = time_job if case in JOBS else time_pass
    times = in_turns({name: functools.partial(timer, name, at) for name, at in BUILDS.items()})
    ratios = times["other build"] / times["mlpr"]
    print_row(
        case,
        *(f"{np.median(turns):.2f} s, {passes[label]}" for label, turns in times.items()),
        f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})",
    )


if __name__ == "__main__":
    if len(BUILDS) < 2:
        sys.exit("set MLPR_OTHER_BUILD to another build folder")
    print_heading("median, and tensor passes", *BUILDS, "times as fast")
    for title, (name, arguments) in {**JOBS, **PASSES}.items():
        if any(words in title for words in sys.argv[1:] or [""]):
            compare(title, name, arguments)
