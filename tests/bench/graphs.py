"""The benchmark graphs, made without mlpr, as text files.

MLPR_COPIES names the program that makes a large graph from copies of a real one. Like the real
graphs, it is not part of this repository.
"""
import lzma
import os
import subprocess
from pathlib import Path
from typing import Callable

import numpy as np
from scipy import spatial

from measure import DATA, WORK, on_ranks, output, write_rows

COPIES = os.environ.get("MLPR_COPIES", str(DATA.parent / "scaling/copies"))

RMAT_CHANCES = (0.57, 0.19, 0.19, 0.05)  # Graph500's


def rmat(scale: int) -> np.ndarray:
    """16 edges a node."""
    random = np.random.default_rng(1)
    ids = random.permutation(1 << scale).astype(np.uint32)
    first, second, third = np.cumsum(RMAT_CHANCES[:3], dtype=np.float32)
    edges = np.empty((16 << scale, 2), dtype="<u4")[:, ::-1]  # as in_order sorts them, in place
    for part in np.vsplit(edges, 1 << (scale - 12)):
        ends = np.zeros(part.T.shape, dtype=np.uint32)
        for _ in range(scale):
            draws = random.random(len(part), dtype=np.float32)
            ends *= 2
            ends[0] += draws >= second
            ends[1] += (draws >= first) ^ (draws >= second) ^ (draws >= third)
        part[:] = ids[ends].T
    return edges


def geometric(nodes: int, along_x: bool = False) -> np.ndarray:
    """Points in the unit square, mean degree 16. With `along_x`, the ids do follow the places."""
    random = np.random.default_rng(1)
    points = random.random((nodes, 2))
    if along_x:
        points[:, 0].sort()
    radius = np.sqrt(16 / np.pi / nodes)
    return random.permutation(spatial.cKDTree(points).query_pairs(radius, output_type="ndarray"))


def in_order(edges: np.ndarray) -> np.ndarray:
    swapped = np.ascontiguousarray(edges[:, ::-1], dtype="<u4")
    swapped.view("<u8").ravel().sort()
    return swapped[:, ::-1]


def spokes(hub: int, ends: np.ndarray) -> np.ndarray:
    return np.column_stack([np.full(len(ends), hub), ends])


def read_edges(path: Path) -> np.ndarray:
    """Of an edge list, or of a METIS file without weights."""
    if path.suffix != ".graph":
        return np.loadtxt(lzma.open(path) if path.suffix == ".xz" else path, dtype=np.int64)
    rows = path.read_text().splitlines()[1:]
    return np.array([(i, int(j)) for i, row in enumerate(rows, 1) for j in row.split()])


def copies(name: str, count: int) -> np.ndarray:
    """One edge in twenty leads to another copy. The ids are shuffled, and the lines sorted."""
    original, copied = WORK / "original.txt", WORK / "copied.txt"
    write_rows(original, read_edges(DATA / name))
    subprocess.run([COPIES, original, str(count), copied], check=True)
    edges = np.fromfile(copied, dtype=np.int64, sep=" ").reshape(-1, 2)
    original.unlink()
    copied.unlink()
    return edges


# The graphs that every figure of speed is given for. Each but the first has about 16 million edges,
# or half as many for the last.
BENCHMARK_SET = (
    "cnr-2000",
    "dblp-copies",
    "facebook-copies",
    "wiki-vote-copies",
    "astro-ph-copies",
    "rmat-20",
    "geometric",
)

MAKERS: dict[str, Callable[[], np.ndarray]] = {
    "cnr-2000": lambda: read_edges(DATA / "large/cnr-2000.txt.xz"),
    "dblp-copies": lambda: copies("large/com-dblp.ungraph.txt.gz", 16),
    "facebook-copies": lambda: copies("graphs/facebook_combined.txt.gz", 181),
    "wiki-vote-copies": lambda: copies("graphs/wiki-Vote.txt", 160),
    "astro-ph-copies": lambda: copies("graphs/astro-ph.graph", 132),
    "dblp": lambda: read_edges(DATA / "large/com-dblp.ungraph.txt.gz"),
    "dblp-copies-x10": lambda: copies("large/com-dblp.ungraph.txt.gz", 160),
    "facebook-copies-x10": lambda: copies("graphs/facebook_combined.txt.gz", 1810),
    "wiki-vote-copies-x10": lambda: copies("graphs/wiki-Vote.txt", 1600),
    "astro-ph-copies-x10": lambda: copies("graphs/astro-ph.graph", 1320),
    "rmat-17": lambda: rmat(17),
    "rmat-20": lambda: rmat(20),
    "rmat-22": lambda: rmat(22),
    "rmat-17-sorted": lambda: in_order(rmat(17)),
    "rmat-26-sorted": lambda: in_order(rmat(26)),
    "rmat-20-sparse-ids": lambda: rmat(20).astype(np.uint64) * np.uint64(2**42 - 11),
    "geometric": lambda: geometric(10**6),
    "geometric-sorted": lambda: in_order(geometric(10**6, along_x=True)),
    "geometric-sparse-ids": lambda: geometric(10**6) * (2**42 - 11),
    "small-geometric": lambda: geometric(60000),
    "small-geometric-hub": lambda: np.vstack([geometric(60000), spokes(60000, np.r_[:60000:12])]),
    "star": lambda: spokes(0, np.arange(1, 10**6 + 1)),
}


def chosen(usual: str = "") -> list[str]:
    return os.environ.get("MLPR_GRAPHS", usual).split() or list(BENCHMARK_SET)


def path(name: str) -> Path:
    """The suffix is the one that the GAP suite wants."""
    file = WORK / f"{name}.el"
    if not file.exists():
        write_rows(file, MAKERS[name]())
    return file


def saved(name: str) -> Path:
    file = WORK / f"{name}.mlpr"
    if not file.exists():
        output(on_ranks(2, "mlpr", "convert", "--graph", path(name), "--output", file))
    return file
