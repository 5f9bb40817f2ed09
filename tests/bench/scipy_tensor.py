"""The baseline for a .tns file of order 3: the same job in pandas and SciPy.

    scipy_tensor.py ENTRIES ALPHA SCORES

It takes gamma 0, which suits a tensor with as little mass as the benchmark's.
"""
import sys

import numpy as np
import pandas
from scipy import sparse

if __name__ == "__main__":
    table = pandas.read_csv(sys.argv[1], sep=" ", header=None)
    i, j, k = (table[column].to_numpy() - 1 for column in range(3))
    n, alpha, weights = 1 + max(i.max(), j.max(), k.max()), float(sys.argv[2]), table[3].to_numpy()
    column, fibres = pandas.factorize(j * n + k)
    unfolding = sparse.csr_matrix(
        (weights / np.bincount(column, weights)[column], (i, column)), shape=(n, len(fibres))
    )
    j, k = np.divmod(fibres, n)
    x = np.full(n, 1 / n)
    while True:
        y = alpha * (unfolding @ (x[j] * x[k]))
        y += (1 - y.sum()) / n
        if np.abs(y - x).sum() <= 1e-8:
            break
        x = y
    scores = pandas.DataFrame({"node": np.arange(1, n + 1), "score": x})
    scores.to_csv(sys.argv[3], sep="\t", index=False)
