"""A hypergraph's scores in SciPy, with mlpr's shortcut and defaults: scipy_hypergraph.py IN OUT.

The input has ids from 1 between blanks, and one comment on top.
"""
import sys

import numpy as np
from scipy.sparse import csr_matrix

ALPHA, BETA = 0.85, 0.5


def read(path: str) -> tuple[list[np.ndarray], int]:
    """An array of distinct hyperedges for each size from 2 on, and the number of nodes."""
    with open(path, "rb") as file:
        file.readline()
        numbers = np.fromstring(file.read().replace(b"\n", b" 0 "), dtype=np.int32, sep=" ")
    ends = np.flatnonzero(numbers == 0)
    starts = np.append(0, ends - np.arange(len(ends)))
    listed = csr_matrix((np.ones(starts[-1], bool), numbers[numbers > 0] - 1, starts))
    listed.sum_duplicates()
    sizes, groups = np.diff(listed.indptr), []
    for size in np.unique(sizes[sizes > 1]):
        rows = listed.indices[listed.indptr[:-1][sizes == size, None] + np.arange(size)]
        groups.append(rows[np.unique(rows.view(f"V{4 * size}"), return_index=True)[1]])
    return groups, listed.shape[1]


def incidence(groups: list[np.ndarray], nodes: int) -> csr_matrix:
    sizes = np.concatenate([np.full(len(rows), rows.shape[1]) for rows in groups])
    members = np.concatenate([rows.ravel() for rows in groups])
    starts = np.append(0, np.cumsum(sizes))
    return csr_matrix((np.ones(len(members)), members, starts), (len(sizes), nodes))


def pair_shares(groups: list[np.ndarray], nodes: int) -> csr_matrix:
    """A row for each membership, with 1 / D for each other member of its hyperedge."""
    firsts, seconds, places, done = [], [], [], 0
    for rows in groups:
        size = rows.shape[1]
        a, b = np.triu_indices(size, 1)
        starts = done + size * np.arange(len(rows), dtype=np.int32)[:, None]
        firsts.append(rows[:, a].ravel())
        seconds.append(rows[:, b].ravel())
        places.append([(starts + end.astype(np.int32)).ravel() for end in (a, b)])
        done += rows.size
    j, k = np.concatenate(firsts), np.concatenate(seconds)
    shares = 1 / csr_matrix((np.ones(len(j)), (j, k)), (nodes, nodes))[j, k].A1
    rows = np.concatenate([pair[end] for end in (0, 1) for pair in places])
    return csr_matrix((np.tile(shares, 2), (rows, np.append(k, j))), (done, nodes))


def main() -> None:
    groups, nodes = read(sys.argv[1])
    larger = [rows for rows in groups if rows.shape[1] > 2]
    walked, held = incidence(groups, nodes), incidence(larger, nodes)
    shares = pair_shares(larger, nodes)
    others, thirds = 1 / (np.diff(walked.indptr) - 1), 1 / (np.diff(held.indptr) - 2)
    exits = 1 / np.maximum(np.bincount(walked.indices, minlength=nodes), 1)
    own, each = walked.T @ others, np.repeat(thirds, np.diff(held.indptr))
    x, residual = np.full(nodes, 1 / nodes), 1.0
    while residual > 1e-8:
        c, u = x[held.indices] * (shares @ x), x * exits
        tensor = held.T @ (thirds * np.add.reduceat(c, held.indptr[:-1]))
        tensor -= 2 * np.bincount(held.indices, each * c, nodes)
        y = ALPHA * (BETA * tensor + (1 - BETA) * (walked.T @ (others * (walked @ u)) - own * u))
        y += (1 - y.sum()) / nodes
        x, residual = y, np.abs(y - x).sum()
    with open(sys.argv[2], "w") as file:
        file.write("node\tscore\n")
        file.writelines(f"{node}\t{score!r}\n" for node, score in enumerate(x.tolist(), 1))


if __name__ == "__main__":
    main()
