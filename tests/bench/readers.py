"""Time and memory of reading and building, at one size and at ten times that, on 2 ranks."""
import gzip
from typing import Callable, Iterator

import numpy as np

from measure import WORK, print_heading, print_row, report

LINES = 500_000


def rows(count: int, width: int) -> Iterator[list[int]]:
    return iter(np.random.default_rng(1).integers(1, count // 8, (count, width)).tolist())


def edge_list(count: int) -> str:
    return "".join(f"{a} {b}\n" for a, b in rows(count, 2))


def named_csv(count: int) -> str:
    return "source,target,weight\n" + "".join(
        f'user{a},"user {b}",0.5\n' for a, b in rows(count, 2)
    )


def matrix_market(count: int) -> str:
    return (
        f"%%MatrixMarket matrix coordinate pattern general\n{count // 8} {count // 8} {count}\n"
        + edge_list(count)
    )


def metis(count: int) -> str:
    n = count // 4
    return f"{n} {count}\n" + "".join(
        " ".join(str((i + step) % n + 1) for step in (1, -1, 2, -2, 9, -9, 99, -99)) + "\n"
        for i in range(n)
    )


def tns(count: int) -> str:
    return "".join(f"{i} {j} {k} 0.5\n" for i, j, k in rows(count, 3))


def sequences(count: int) -> str:
    return "".join(f"s{a},s{b},s{c}\n" for a, b, c in rows(count, 3))


def measure(option: str, make: Callable[[int], str], count: int, packed: bool) -> np.ndarray:
    """Seconds to read, seconds to build, and bytes."""
    content = make(count).encode()
    (WORK / "input").write_bytes(gzip.compress(content, 1) if packed else content)
    runs = [report(2, option, WORK / "input", "--max-evaluations", 1) for _ in range(2)]
    return np.min(
        [
            [run["seconds"]["read"], run["seconds"]["build"], run["peak_memory_bytes"]]
            for run in runs
        ],
        axis=0,
    )


if __name__ == "__main__":
    idle = np.array([0, 0, report(2, "--generate", "geo:n=10")["peak_memory_bytes"]])
    print_heading("input", "read", "build", "memory above idle")
    for flag, maker, with_gzip in [
        ("--graph", edge_list, False),
        ("--graph", edge_list, True),
        ("--graph", named_csv, False),
        ("--graph", matrix_market, False),
        ("--graph", metis, False),
        ("--tensor", tns, False),
        ("--sequences", sequences, False),
    ]:
        small, large = (
            measure(flag, maker, lines, with_gzip) - idle for lines in (LINES, 10 * LINES)
        )
        figures = [f"{large[0]:.2f} s", f"{large[1]:.2f} s", f"{large[2] / 2**20:.0f} MiB"]
        print_row(
            maker.__name__.replace("_", " ") + ", gzip" * with_gzip,
            *(f"{figure} ({ratio:.0f}x)" for figure, ratio in zip(figures, large / small)),
        )
