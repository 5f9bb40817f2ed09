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
    edges = np.zeros((2, 16 << scale), dtype=np.uint32)
    for part in np.hsplit(edges, 1 << (scale - 12)):
        for _ in range(scale):
            draws = random.random(part.shape[1], dtype=np.float32)
            part *= 2
            part[0] += draws >= second
            part[1] += (draws >= first) ^ (draws >= second) ^ (draws >= third)
        part[:] = ids[part]
    return edges.T


def geometric(nodes: int, along_x: bool = False) -> np.ndarray:
    """Points in the unit square, mean degree 16. With `along_x`, the ids do follow the places."""
    random = np.random.default_rng(1)
    points = random.random((nodes, 2))
    if along_x:
        points[:, 0].sort()
    radius = np.sqrt(16 / np.pi / nodes)
    return random.permutation(spatial.cKDTree(points).query_pairs(radius, output_type="ndarray"))


def in_order(edges: np.ndarray) -> np.ndarray:
    keys = edges[:, 0].astype(np.uint64)
    keys <<= np.uint64(32)  # in place, as a billion keys take 8 GiB
    keys |= edges[:, 1].astype(np.uint32, copy=False)
    keys.sort()
    return keys.astype("<u8", copy=False).view("<u4").reshape(-1, 2)[:, ::-1]


def spokes(hub: int, ends: np.ndarray) -> np.ndarray:
    return np.column_stack([np.full(len(ends), hub), ends])


MAKERS: dict[str, Callable[[], np.ndarray]] = {
    "rmat-17": lambda: rmat(17),
    "rmat-20": lambda: rmat(20),
    "rmat-22": lambda: rmat(22),
    "rmat-17-sorted": lambda: in_order(rmat(17)),
    "rmat-24-sorted": lambda: in_order(rmat(24)),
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
