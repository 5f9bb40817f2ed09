"""Time and memory of reading and building, at one size and at ten times that, on 2 ranks.

Arguments: the inputs to try, if not all. Their files, of up to 3 GB each, are kept.
"""
import gzip
import shutil
import sys
from pathlib import Path

import numpy as np

from measure import BUILD, OTHER_BUILD, WORK, print_heading, print_row, report, write_rows

# The smaller size. Its records take 30 MB and more on each rank.
LINES = 8_000_000
# For each input: its option, the numbers in a row, how a row is written, and any first lines.
INPUTS = {
    "edge list": ("--graph", 2, "", ""),
    "edge list, gzip": ("--graph", 2, "", ""),
    "named CSV": ("--graph", 2, 'user{},"user {}",0.5\n', "source,target,weight\n"),
    "Matrix Market": (
        "--graph",
        2,
        "",
        "%%MatrixMarket matrix coordinate pattern general\n{nodes} {nodes} {lines}\n",
    ),
    "METIS": ("--graph", 8, "", "{rows} {lines}\n"),
    ".tns": ("--tensor", 3, "{} {} {} 0.5\n", ""),
    "named sequences": ("--sequences", 3, "s{},s{},s{}\n", ""),
}


def write_input(name: str, lines: int) -> Path:
    _, width, pattern, heading = INPUTS[name]
    body, path = WORK / "body", WORK / f"{name.strip('.').replace(' ', '-')}-{lines}"
    if path.exists():
        return path
    if name == "METIS":
        steps = np.array([1, -1, 2, -2, 9, -9, 99, -99], dtype=np.int32)
        rows = (np.arange(lines // 4, dtype=np.int32)[:, None] + steps) % (lines // 4) + 1
    else:
        rows = np.random.default_rng(1).integers(1, lines // 8, (lines, width), dtype=np.int32)
    write_rows(body, rows, pattern)
    part = WORK / "input.part"  # a later run must not take half a file for the whole
    with gzip.open(part, "wb", 1) if "gzip" in name else open(part, "wb") as file:
        file.write(heading.format(nodes=lines // 8, rows=len(rows), lines=lines).encode())
        with open(body, "rb") as source:
            shutil.copyfileobj(source, file)
    body.unlink()
    return part.rename(path)


def measure(option: str, path: Path, build: Path = BUILD) -> np.ndarray:
    """Seconds to read, seconds to build, and bytes."""
    run = report(2, option, path, "--max-evaluations", 1, build=build)
    return np.array([run["seconds"]["read"], run["seconds"]["build"], run["peak_memory_bytes"]])


if __name__ == "__main__":
    idle = np.array([0, 0, report(2, "--generate", "geo:n=10")["peak_memory_bytes"]])
    print_heading("input", "read", "build", "both", "memory above idle", "other build")
    for title in sys.argv[1:] or INPUTS:
        option = INPUTS[title][0]
        paths = [write_input(title, count) for count in (LINES, 10 * LINES)]
        before, large, after = (measure(option, paths[i]) - idle for i in (0, 1, 0))
        other = measure(option, paths[1], OTHER_BUILD) - idle if OTHER_BUILD else large
        small = (before + after) / 2
        print_row(
            title,
            *(f"{large[i]:.1f} s ({large[i] / small[i]:.1f}x)" for i in range(2)),
            f"{large[:2].sum() / small[:2].sum():.1f}x",
            f"{large[2] / 2**20:.0f} MiB ({large[2] / small[2]:.1f}x)",
            f"{other[:2].sum() / large[:2].sum():.2f}x the time, "
            f"{other[2] / large[2]:.2f}x the memory" * bool(OTHER_BUILD),
        )
