"""The two benchmark graphs, made without mlpr, as text files with shuffled ids."""
from pathlib import Path

import numpy as np
from scipy import spatial


def rmat(random: np.random.Generator) -> np.ndarray:
    """Scale 17, with Graph500's parameters and 16 edges a node."""
    edges = np.zeros((16 << 17, 2), dtype=np.int64)
    for _ in range(17):
        quadrant = random.choice(4, len(edges), p=[0.57, 0.19, 0.19, 0.05])
        edges = 2 * edges + np.column_stack([quadrant // 2, quadrant % 2])
    return random.permutation(1 << 17)[edges]


def geometric(random: np.random.Generator) -> np.ndarray:
    """A million points in the unit square, mean degree 16. The ids say nothing of the places."""
    points = random.random((10**6, 2))
    edges = spatial.cKDTree(points).query_pairs(
        np.sqrt(16 / np.pi / 10**6), output_type="ndarray"
    )
    return random.permutation(edges)


def make(folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for model in (rmat, geometric):
        paths.append(folder / f"{model.__name__}.txt")
        if not paths[-1].exists():
            partial = paths[-1].with_suffix(".part")
            np.savetxt(partial, model(np.random.default_rng(1)), fmt="%d", delimiter="\t")
            partial.rename(paths[-1])
    return paths
