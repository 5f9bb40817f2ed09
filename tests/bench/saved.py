"""Saved graphs beside text: saved.py [load] [gzip] [replay] [billion].

`gzip` sets MLPR_OTHER_BUILD beside this build. `billion` needs 20 GiB of memory and 14 GB of disk.
"""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

import graphs
from measure import BUILD, BUILDS, WORK, describe_ratios, in_turns, on_ranks, output
from measure import print_heading, print_row, report, seconds
from replay import REPLAY

MODEL = "--alpha", "0.99", "--beta", "0.3"


def packed(name: str) -> Path:
    path = WORK / f"{name}.el.gz"
    if not path.exists():
        subprocess.run(["gzip", "--keep", graphs.path(name)], check=True)
    return path


def phases(path: Path, build: Path = BUILD) -> list[float]:
    run = report(2, "--graph", path, *MODEL, build=build)
    return [
        run["seconds"]["read"],
        run["seconds"]["build"],
        run["wall"],
        run["edges"],
        run["nodes"],
    ]


def load() -> None:
    print_heading(
        "graph",
        "read and build: text",
        "saved",
        "ratio",
        "whole job: ratio",
        "bytes an edge, after 32 a node",
    )
    for name in graphs.chosen():
        paths = {"text": graphs.path(name), "saved": graphs.saved(name)}
        runs = in_turns({form: partial(phases, path) for form, path in paths.items()})
        text, saved = (runs[form][:, :2].sum(axis=1) for form in paths)
        edges, nodes = runs["saved"][0, 3:]
        print_row(
            name,
            f"{np.median(text):.2f} s",
            f"{np.median(saved):.2f} s",
            describe_ratios(text / saved),
            describe_ratios(runs["text"][:, 2] / runs["saved"][:, 2]),
            f"{(paths['saved'].stat().st_size - 32 * nodes) / edges:.1f}",
        )


def gzip() -> None:
    print_heading("graph", "build", "reading", "over ours")
    for name in graphs.chosen():
        runs = in_turns({label: partial(phases, packed(name), at) for label, at in BUILDS.items()})
        for label, run in runs.items():
            ratios = describe_ratios(run[:, 0] / runs["mlpr"][:, 0])
            print_row(name, label, f"{np.median(run[:, 0]):.2f} s", ratios)


def replay() -> None:
    print_heading("R-MAT 22 on 64 ranks", "work", "replayed (a model)")
    for path in packed("rmat-22"), graphs.saved("rmat-22"):
        run = json.loads(
            output([REPLAY, "64", str(BUILD / "mlpr"), "solve", "--graph", str(path), *MODEL])
        )
        print_row(path.name, f"{run['work']:.0f} s", f"{run['replayed']:.2f} s")


def billion() -> None:
    path, spec = WORK / "billion.mlpr", "geo:n=62500000,degree=32"
    converting = seconds(on_ranks(2, "mlpr", "convert", "--generate", spec, "--output", path))
    run = report(2, "--graph", path, *MODEL)
    print_heading("edges", "file", "converting", "solving", "its phases", "its peak")
    print_row(
        run["edges"],
        f"{path.stat().st_size / 1e9:.1f} GB",
        f"{converting:.0f} s",
        f"{run['wall']:.0f} s",
        run["seconds"],
        f"{run['peak_memory_bytes'] / 2**30:.1f} GiB",
    )


if __name__ == "__main__":
    for part in sys.argv[1:] or ["load"]:
        {"load": load, "gzip": gzip, "replay": replay, "billion": billion}[part]()
