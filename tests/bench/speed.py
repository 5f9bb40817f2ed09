"""The product beside a tuple loop, and unless given "product", the whole job beside SciPy."""
import json
import sys
from pathlib import Path

import numpy as np

import graphs
from measure import WORK, on_ranks, output, print_heading, print_row, seconds

HERE = Path(__file__).parent


def read_scores(path: Path) -> np.ndarray:
    table = np.loadtxt(path, skiprows=1)
    return table[np.argsort(table[:, 0]), 1]


def time_product(path: Path, ranks: int, *options: object) -> dict:
    return json.loads(
        output(on_ranks(ranks, "tests/bench/bench_product", "-graph", path, *options))
    )


def compare_products(paths: list[Path]) -> None:
    print_heading("graph", "tuple loop", "mlpr", "ratio", "share of bandwidth", "2 ranks against 1")
    for path in paths:
        turns = [
            [
                time_product(path, ranks, "-tuples", int(turn == 0 and ranks == 1))
                for ranks in (1, 2)
            ]
            for turn in range(5)
        ]
        one = turns[0][0]
        speedup = np.median([alone["product"] / shared["product"] for alone, shared in turns])
        share = one["bytes"] / one["product"] / one["bandwidth"]
        print_row(
            path.stem,
            f"{1e3 * one['tuples']:.0f} ms",
            f"{1e3 * one['product']:.1f} ms",
            f"{one['tuples'] / one['product']:.1f}",
            f"{share:.0%} of {one['bandwidth'] / 1e9:.0f} GB/s",
            f"{speedup:.2f}",
        )


def compare_jobs(paths: list[Path]) -> None:
    print_heading(
        "graph", "SciPy", "mlpr, 2 ranks", "ratio", "mlpr, 1 rank", "igraph's three steps"
    )
    for path in paths:
        theirs = seconds(
            [
                sys.executable,
                str(HERE / "scipy_solver.py"),
                str(path),
                "0.99",
                "0.3",
                str(WORK / "scipy.tsv"),
            ]
        )
        job = (
            "solve",
            "--graph",
            path,
            "--alpha",
            0.99,
            "--beta",
            0.3,
            "--output",
            WORK / "mlpr.tsv",
        )
        turns = [[seconds(on_ranks(ranks, "mlpr", *job)) for ranks in (1, 2)] for _ in range(5)]
        one, two = np.median(turns, axis=0)
        distance = np.abs(read_scores(WORK / "scipy.tsv") - read_scores(WORK / "mlpr.tsv")).sum()
        if not distance < 1e-6:
            raise SystemExit(f"the scores differ by {distance}")
        scale = seconds([sys.executable, str(HERE / "igraph_steps.py"), str(path)])
        print_row(
            path.stem,
            f"{theirs:.1f} s",
            f"{two:.2f} s",
            f"{theirs / two:.1f}",
            f"{one:.2f} s",
            f"{scale:.1f} s",
        )


if __name__ == "__main__":
    files = graphs.make(WORK)
    compare_products(files)
    if sys.argv[1:] != ["product"]:
        compare_jobs(files)
