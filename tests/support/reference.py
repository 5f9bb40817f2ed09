"""The paper's formulas in NumPy, for inputs small enough to hold densely."""
import functools
import itertools
import math
from collections import defaultdict

import zlib

import numpy as np


def iterate(step, size):
    x = np.full(size, 1 / size)
    for _ in range(20000):
        y = step(x)
        if np.abs(y - x).sum() < 1e-14:
            return y
        x = (x + y) / (x + y).sum()
    raise AssertionError("the reference did not converge")


def stochastic(columns, fallback):
    """Scales along the first axis to sum 1; empty columns become the fallback."""
    sums = columns.sum(axis=0)
    return np.where(sums > 0, columns / np.where(sums > 0, sums, 1), fallback)


def graph_scores(
    edges,
    nodes=None,
    alpha=0.85,
    beta=0.5,
    teleport=None,
    directed=False,
    weighted=False,
    dangling="teleport",
):
    """Edges are (source, target), and perhaps a weight."""
    ends = itertools.chain(*(edge[:2] for edge in edges))
    names = [str(node) for node in nodes or dict.fromkeys(ends)]
    place = {name: i for i, name in enumerate(names)}
    w = np.zeros((len(names), len(names)))  # from the second index to the first
    for source, target, *weight in edges:
        if source != target:
            w[place[str(target)], place[str(source)]] += weight[0] if weighted else 1
    w = w if directed else w + w.T
    a = 1.0 * (w > 0)
    v = np.array([teleport.get(name, 0) if teleport else 1 for name in names], dtype=float)
    v /= v.sum()
    walk = stochastic(w if weighted else a, v[:, None])[:, :, None]
    return mixed_scores(names, np.einsum("ij,jk,ki->ijk", a, a, a), walk, v, alpha, beta, dangling)


def hypergraph_scores(groups, weights=None, teleport=None, dangling="teleport", largest=99):
    """Lists every triple. Without weights, a repeated hyperedge counts once."""
    names = sorted({str(node) for group in groups for node in group})
    sets = [frozenset(names.index(str(node)) for node in group) for group in groups]
    steps, triples = np.zeros((len(names),) * 2), np.zeros((len(names),) * 3)
    for members, weight in zip(sets, weights) if weights else dict.fromkeys(sets, 1).items():
        for pair in itertools.permutations(members, 2):
            steps[pair] += weight / (len(members) - 1)
        for triple in itertools.permutations(members, 3) if len(members) <= largest else ():
            triples[triple] += weight / (len(members) - 2)
    v = np.array([teleport in (None, name) for name in names]) / (1 if teleport else len(names))
    walk = stochastic(steps, v[:, None])[:, :, None]
    return mixed_scores(names, triples, walk, v, 0.85, 0.5, dangling)


def mixed_scores(names, triples, walk, v, alpha, beta, dangling):
    fixed = stochastic(triples, {"teleport": v[:, None, None], "walk": walk, "self": 0}[dangling])

    def step(x):
        by_triangles = fixed @ x @ x
        by_triangles += (1 - by_triangles.sum()) * x * (dangling == "self")
        return alpha * (beta * by_triangles + (1 - beta) * walk[:, :, 0] @ x) + (1 - alpha) * v

    return dict(zip(names, iterate(step, len(names))))


def sequence_scores(paths, order, walk=False, alpha=0.45, teleport=None):
    """Paths are (states, count)."""
    names = sorted({str(state) for states, _ in paths for state in states})
    v = np.array([teleport in (None, name) for name in names]) / (1 if teleport else len(names))

    def count(length):
        counts = np.zeros((len(names),) * length)
        for states, times in paths:
            for start in range(len(states) - length + 1):
                counts[
                    tuple(names.index(str(s)) for s in reversed(states[start : start + length]))
                ] += times
        return counts

    fallback = stochastic(count(2), v[:, None]) if walk else v[:, None]
    p = stochastic(count(order), fallback.reshape(fallback.shape + (1,) * (order - 2)))
    return dict(
        zip(
            names,
            iterate(
                lambda x: alpha * functools.reduce(np.dot, [x] * (order - 1), p) + (1 - alpha) * v,
                len(v),
            ),
        )
    )


def tensor_scores(entries, nodes, alpha=0.85, dangling="teleport"):
    """Entries are (i, j, k, ..., weight). Empty fibres are never listed, so any order will do."""
    place = {node: i for i, node in enumerate(nodes)}
    totals = defaultdict(float)
    for _, *fibre, weight in entries:
        totals[tuple(fibre)] += weight

    def step(x):
        y = np.zeros(len(place))
        for row, *fibre, weight in entries:
            if weight:
                y[place[row]] += (
                    alpha * weight / totals[tuple(fibre)] * math.prod(x[place[j]] for j in fibre)
                )
        y += (alpha - y.sum()) * x * (dangling == "self")
        return y + (1 - y.sum()) / len(place)

    return dict(zip(map(str, nodes), iterate(step, len(place))))


def random_edges(nodes, density, seed):
    random = np.random.default_rng(seed)
    return [pair for pair in itertools.combinations(nodes, 2) if random.random() < density]


def lines(rows, separator=" ", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def probe(node):
    return zlib.crc32(str(node).encode()) / 2**32


def probe_steps(arcs, directed=True, weighted=True):
    """M x and an even share of what it lacks of 1, for x = probe(node). Arcs are (a, b, weight)."""
    steps, weights = {str(node): 0 for arc in arcs for node in arc[:2]}, {}
    for a, b, weight in arcs:
        for arc in [(a, b)] * (a != b) + [(b, a)] * (a != b and not directed):
            weights[arc] = weights.get(arc, 0) + weight if weighted else 1
    totals = {}
    for (a, _), weight in weights.items():
        totals[a] = totals.get(a, 0) + weight
    for (a, b), weight in weights.items():
        steps[str(b)] += probe(a) * weight / totals[a]
    rest = (1 - sum(steps.values())) / len(steps)
    return {node: value + rest for node, value in steps.items()}


def same_steps(one, other):
    return one.keys() == other.keys() and all(abs(one[n] - other[n]) < 1e-9 for n in one)
