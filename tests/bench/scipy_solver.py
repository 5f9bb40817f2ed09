"""The baseline: the same job in SciPy, by the iteration with our shift, which is 0 for a graph.

    scipy_solver.py EDGES ALPHA BETA SCORES

It numbers the nodes for locality, and lists the triangles once, as a sparse matrix of edges by
nodes, so that an iteration is two sparse products.
"""
import sys

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

CHUNK = 1 << 16


def read_graph(path: str) -> tuple[np.ndarray, sparse.csr_matrix]:
    edges = np.loadtxt(path, dtype=np.int32)
    present = np.zeros(edges.max() + 1, dtype=bool)
    present[edges] = True
    ids = np.flatnonzero(present)
    edges = (np.cumsum(present, dtype=np.int32) - 1)[edges[edges[:, 0] != edges[:, 1]]]
    a = sparse.csr_matrix((np.ones(len(edges), dtype=bool), edges.T), shape=(len(ids), len(ids)))
    a = a + a.T
    order = reverse_cuthill_mckee(a, symmetric_mode=True)
    a = a[order][:, order]
    a.sort_indices()
    return ids[order], a


def solve(a: sparse.csr_matrix, alpha: float, beta: float) -> np.ndarray:
    j, k = sparse.triu(a).nonzero()
    common = sparse.vstack(
        [a[j[at : at + CHUNK]].multiply(a[k[at : at + CHUNK]]) for at in range(0, len(j), CHUNK)],
        format="csr",
    )
    share = 2 / np.maximum(np.diff(common.indptr), 1)
    spread = common.T.astype(float)
    walk = a.astype(float) @ sparse.diags(1 / np.maximum(np.diff(a.indptr), 1))
    x = np.full(a.shape[0], 1 / a.shape[0])
    while True:
        y = alpha * (beta * (spread @ (share * x[j] * x[k])) + (1 - beta) * (walk @ x))
        y += (1 - y.sum()) / len(x)
        if np.abs(y - x).sum() <= 1e-8:
            return x
        x = y


if __name__ == "__main__":
    nodes, adjacency = read_graph(sys.argv[1])
    scores = solve(adjacency, float(sys.argv[2]), float(sys.argv[3]))
    with open(sys.argv[4], "w") as file:
        file.write("node\tscore\n")
        file.writelines(
            f"{node}\t{score!r}\n" for node, score in zip(nodes.tolist(), scores.tolist())
        )
