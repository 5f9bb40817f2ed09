"""The whole job, from text file to scores, beside the GAP suite and a SciPy script.

    speed.py [FOLDER]

FOLDER has the GAP suite's programs tc and pr. Without it, their column is left out.
"""
import functools
import os
import re
import sys
from pathlib import Path
from typing import Callable

import numpy as np

import graphs
from measure import BUILD, OTHER_BUILD, WORK, in_turns, output, print_heading, print_row, report
from measure import require_same_scores, seconds

ALPHA, BETA = "0.99", "0.3"


def time_gap(folder: Path, path: Path) -> float:
    """By its own clock: tc's read, build and trial, and pr's trial."""
    os.environ["OMP_NUM_THREADS"] = "2"
    options = ["-s", "-f", str(path), "-n", "1"]
    count = output([str(folder / "tc"), *options])
    rank = output([str(folder / "pr"), *options, "-t", "1e-8", "-i", "1000"])
    steps = re.findall(r"(?:Read|Build|Trial) Time: +(\S+)", count)
    return sum(map(float, steps + re.findall(r"Trial Time: +(\S+)", rank)))


def time_scipy(path: Path) -> float:
    script = Path(__file__).with_name("scipy_solver.py")
    return seconds([sys.executable, str(script), str(path), ALPHA, BETA, str(WORK / "scipy.tsv")])


def compare(name: str, gap: Path | None, with_scipy: bool) -> None:
    path, passes = graphs.path(name), {}

    def time_ours(label: str, ranks: int, *options: str, build: Path = BUILD) -> float:
        job = ["--graph", path, "--alpha", ALPHA, "--beta", BETA, "--output", WORK / f"{label}.tsv"]
        run = report(ranks, *job, *options, build=build)
        passes[label] = run["tensor_passes"]
        return run["wall"]

    jobs: dict[str, Callable[[], float]] = {
        "mlpr, 2 ranks": lambda: time_ours("auto", 2),
        "recomputed, 2 ranks": lambda: time_ours("recomputed", 2, "--triangles", "recomputed"),
        "mlpr, 1 rank": lambda: time_ours("alone", 1),
    }
    if gap:
        jobs["GAP, 2 threads"] = functools.partial(time_gap, gap, path)
    if OTHER_BUILD:
        jobs["other build, 2 ranks"] = lambda: time_ours("other", 2, build=OTHER_BUILD or BUILD)
    if with_scipy:
        jobs["SciPy, 1 core"] = lambda: time_scipy(path)
    times = in_turns(jobs)
    for label in [*passes, *["scipy"] * with_scipy][1:]:
        require_same_scores(WORK / "auto.tsv", WORK / f"{label}.tsv")
    print_heading(f"{name}, {passes['auto']} tensor passes", "median", "over mlpr on 2 ranks")
    for label, turns in times.items():
        ratio = np.median(turns / times["mlpr, 2 ranks"])
        print_row(label, f"{np.median(turns):.2f} s", f"{ratio:.2f}")


if __name__ == "__main__":
    for graph in ("rmat-20", "rmat-17", "geometric"):
        # SciPy's list of the triangles of the first would not fit in memory.
        compare(graph, Path(sys.argv[1]) if sys.argv[1:] else None, graph != "rmat-20")
