"""Hypergraphs: hypergraphs.py [speed] [memory] [models]."""
import sys
from functools import partial
from pathlib import Path

import numpy as np

from measure import DATA, WORK, in_turns, on_ranks, output, print_heading, print_row
from measure import read_scores, report, require_same_scores, seconds


def generated(nodes: int, hyperedges: int) -> Path:
    path = WORK / f"hypergraph-{nodes}-{hyperedges}.txt"
    spec = f"hypergraph:n={nodes},hyperedges={hyperedges}"
    WORK.mkdir(parents=True, exist_ok=True)
    if not path.exists():
        output(on_ranks(2, "mlpr", "generate", spec, "--output", path))
    return path


def speed() -> None:
    ours, theirs = WORK / "ours.tsv", WORK / "theirs.tsv"
    print_heading("nodes", "mlpr on 2 ranks", "on 1", "SciPy", "SciPy over 2 ranks")
    for nodes in (100000, 1000000):
        path = generated(nodes, 1000000)
        job = ["solve", "--hypergraph", path, "--output", ours]
        script = [sys.executable, str(Path(__file__).with_name("scipy_hypergraph.py"))]
        commands = [on_ranks(2, "mlpr", *job), on_ranks(1, "mlpr", *job)]
        commands.append([*script, str(path), str(theirs)])
        times = list(in_turns({str(c): partial(seconds, c) for c in commands}).values())
        require_same_scores(ours, theirs)
        ratios = times[2] / times[0]
        spread = f"{np.median(ratios):.1f} ({ratios.min():.1f} to {ratios.max():.1f})"
        print_row(nodes, *(f"{np.median(own):.2f} s" for own in times), spread)


def memory() -> None:
    done = report(2, "--hypergraph", generated(10**7, 2 * 10**7), "--output", WORK / "ours.tsv")
    phases = ", ".join(f"{value:.0f}" for value in done["seconds"].values())
    print_heading("bytes for each of 10^8 memberships", "read, build, solve, write", "whole job")
    print_row(f"{done['peak_memory_bytes'] / 1e8:.1f}", f"{phases} s", f"{done['wall']:.0f} s")


def models() -> None:
    """The distance from the walk alone, at the damping that the model has where no pair is met."""
    print_heading("hypergraph", "v", "mass", "distance", "top 100")
    rows = (DATA / "expected-hypergraphs.tsv").read_text().splitlines()[1:]
    for name, top in {row.split("\t")[0]: row.split("\t")[5] for row in rows}.items():
        for start in (None, top):
            teleport = ["--from", start] if start else []
            job: list[object] = ["--hypergraph", DATA / name, *teleport, "--output"]
            mass = report(1, *job, WORK / "ours.tsv")["tensor_mass"]
            report(1, *job, WORK / "theirs.tsv", "--alpha", 0.425, "--beta", 0)
            x, p = read_scores(WORK / "ours.tsv"), read_scores(WORK / "theirs.tsv")
            count = min(100, len(x) // 4)
            shared = len(set(np.argsort(-x)[:count]) & set(np.argsort(-p)[:count]))
            cells = f"{mass:.2g}", f"{np.abs(x - p).sum():.2g}", f"{shared} of {count}"
            print_row(Path(name).name, start or "uniform", *cells)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("speed", "memory", "models"):
        {"speed": speed, "memory": memory, "models": models}[part]()
