"""General tensors, sequences and names on 2 ranks, at the default settings.

With the argument "large", it solves a generated tensor of 250 million entries instead.
"""
import sys
from pathlib import Path
from typing import Callable

import numpy as np

from measure import BUILD, OTHER_BUILD, WORK, in_turns, print_heading, print_row, report
from measure import require_same_scores, seconds, write_rows

NODES = 100_000
RANDOM = np.random.default_rng(1)


def skewed(*shape: int) -> np.ndarray:
    return (NODES * RANDOM.random(shape) ** 3).astype(np.uint32) + 1


def make(name: str, rows: Callable[[], np.ndarray], pattern: str = "") -> Path:
    if not (WORK / name).exists():
        write_rows(WORK / name, rows(), pattern)
    return WORK / name


def compare(option: str, path: Path, items: float, phase: str = "") -> None:
    """Of the whole job, or of one phase of the report."""
    memory = {}

    def time_job(label: str, build: Path) -> float:
        run = report(2, option, path, "--output", WORK / f"{label}.tsv", build=build)
        memory[label] = f"{run['peak_memory_bytes'] / items:.0f}"
        return run["seconds"][phase] if phase else run["wall"]

    jobs: dict[str, Callable[[], float]] = {"mlpr": lambda: time_job("mlpr", BUILD)}
    if OTHER_BUILD:
        jobs["other build"] = lambda: time_job("other build", OTHER_BUILD or BUILD)
    if option == "--tensor":
        script = [sys.executable, str(Path(__file__).with_name("scipy_tensor.py"))]
        jobs["SciPy"] = lambda: seconds([*script, str(path), "0.85", str(WORK / "SciPy.tsv")])
    times = in_turns(jobs)
    for label, turns in times.items():
        require_same_scores(WORK / "mlpr.tsv", WORK / f"{label}.tsv")
        ratio = np.median(turns / times["mlpr"])
        title = path.name + f", {phase}" * bool(phase)
        print_row(title, label, f"{np.median(turns):.2f} s", f"{ratio:.1f}", memory.get(label, ""))


if __name__ == "__main__":
    if sys.argv[1:] == ["large"]:
        large = report(2, "--generate", "skewed:n=1e6,entries=2.5e8", "--output", WORK / "mlpr.tsv")
        for key in ("tensor_nonzeros", "residual", "evaluations", "peak_memory_bytes", "seconds"):
            print_row(key, large[key])
        sys.exit()
    print_heading("input", "program", "median", "over mlpr", "peak bytes for each")
    entries = make(
        "skewed.tns",
        lambda: np.column_stack([skewed(20_000_000, 3), RANDOM.integers(1, 10**6, 20_000_000)]),
        "{} {} {} 0.{}\n",
    )
    compare("--tensor", entries, 20e6)
    compare("--sequences", make("skewed.paths", lambda: skewed(2_000_000, 10)), 20e6)
    named = make("named.txt", lambda: RANDOM.integers(0, 1_250_000, (10**7, 2)), "user{} user{}\n")
    compare("--graph", named, 1e7, "read")
