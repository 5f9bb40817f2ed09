"""The benchmark graphs, made without mlpr, as text files. Their ids say nothing of their shape."""
from pathlib import Path
from typing import Callable

import numpy as np
from scipy import spatial

from measure import WORK, write_rows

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


MAKERS: dict[str, Callable[[], np.ndarray]] = {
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


def path(name: str) -> Path:
    """The suffix is the one that the GAP suite wants."""
    file = WORK / f"{name}.el"
    if not file.exists():
        write_rows(file, MAKERS[name]())
    return file
