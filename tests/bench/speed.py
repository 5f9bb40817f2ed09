"""The whole job on the benchmark set, from text file to scores, beside the GAP suite and SciPy.

    speed.py [FOLDER [OPTION...]]

FOLDER has the GAP suite's programs tc and pr. Without it, their column is left out. The options,
such as --kernels avx2, go to every build of mlpr. MLPR_GRAPHS may name other graphs of graphs.py.
"""
import functools
import os
import re
import sys
from pathlib import Path
from typing import Callable

import numpy as np

import graphs
from measure import BUILDS, WORK, describe_ratios, in_turns, output, print_heading, print_row
from measure import report, require_same_scores, seconds

ALPHA, BETA = "0.99", "0.3"
GAP = Path(sys.argv[1]) if sys.argv[1:] else None
# On the others, SciPy's list of the triangles takes too much memory.
FIT_SCIPY = ("geometric", "rmat-17")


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


def compare(name: str) -> None:
    path, reports = graphs.path(name), {}
    scores = {label: WORK / f"scores-{place}.tsv" for place, label in enumerate(BUILDS)}

    def time_build(label: str) -> float:
        job = ["--graph", path, "--alpha", ALPHA, "--beta", BETA, "--output", scores[label]]
        reports[label] = report(2, *job, *sys.argv[2:], build=BUILDS[label])
        return reports[label]["wall"]

    jobs: dict[str, Callable[[], float]] = {
        label: functools.partial(time_build, label) for label in BUILDS
    }
    if GAP:
        jobs["GAP"] = functools.partial(time_gap, GAP, path)
    times = in_turns(jobs)
    ours = times.pop("mlpr")
    for other in list(scores.values())[1:]:
        require_same_scores(scores["mlpr"], other)
    of_scipy = ""
    if name in FIT_SCIPY:
        of_scipy = f"{time_scipy(path) / np.median(ours):.1f}"
        require_same_scores(scores["mlpr"], WORK / "scipy.tsv")
    print_row(
        name,
        *(f"{reports['mlpr'][key]:,}" for key in ("edges", "triangles")),
        *(reports["mlpr"][key] for key in ("tensor_passes", "evaluations")),
        f"{np.median(ours):.2f} s",
        *(describe_ratios(turns / ours) for turns in times.values()),
        of_scipy,
    )


if __name__ == "__main__":
    rivals = [*list(BUILDS)[1:], *["GAP"] * bool(GAP), "SciPy, once"]
    print_heading(
        "graph", "edges", "triangles", "passes", "evaluations", "mlpr",
        *(f"{rival} over mlpr" for rival in rivals),
    )
    for graph in graphs.chosen():
        compare(graph)
