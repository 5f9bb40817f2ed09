"""What direction and weights cost, and how far each model's scores are from ordinary PageRank."""
from functools import partial

import numpy as np

import graphs
from measure import DATA, TURNS, WORK, print_heading, print_row, read_scores, report

MODELS = ["", "--directed", "--weights use", "--directed --weights use"]


def costs() -> None:
    job = ["--graph", graphs.path("rmat-20"), "--alpha", 0.99, "--beta", 0.3]
    job += ["--output", WORK / "scores.tsv"]
    print_heading("options", "`--triangles`", "triangles", "whole job", "peak memory")
    for storage in ("stored", "recomputed"):
        solve = partial(report, 2, *job, "--triangles", storage)
        turns = [[solve(*model.split()) for model in MODELS] for _ in range(TURNS)]
        figures = np.array([[(r["wall"], r["peak_memory_bytes"]) for r in turn] for turn in turns])
        medians, ratios = np.median(figures, 0), np.median(figures / figures[:, :1], 0)
        for model, run, (wall, peak), ratio in zip(MODELS, turns[0], medians, ratios):
            cells = f"{wall:.1f} s ({ratio[0]:.2f})", f"{peak / 2**20:.0f} MiB ({ratio[1]:.2f})"
            print_row(f"`{model}`" if model else "none", storage, f"{run['triangles']:,}", *cells)


def scores(*arguments: object) -> tuple[np.ndarray, dict]:
    run = report(2, *arguments, "--tol", 1e-12, "--output", WORK / "scores.tsv")
    return read_scores(WORK / "scores.tsv"), run


def compare(name: str, graph: list, beta: float = 0.5, dangling: str = "teleport") -> None:
    """With the PageRank that the model becomes if no step meets a non-empty fibre."""
    alpha = 0.85
    walking = alpha * (1 - beta)
    damping = {"teleport": walking, "walk": alpha, "self": walking / (1 - alpha * beta)}[dangling]
    x, run = scores("--graph", *graph, "--beta", beta, "--dangling", dangling)
    p, _ = scores("--graph", *graph, "--beta", 0, "--alpha", damping)
    same = len(set(np.argsort(-x)[:100]) & set(np.argsort(-p)[:100]))
    bound = run["pagerank_distance_bound"]
    figures = [f"{f:.1e}" if f else "" for f in (run["tensor_mass"], abs(x - p).sum(), bound)]
    print_row(name, beta, dangling, f"{damping:.3g}", *figures, same)


def distances() -> None:
    votes = [DATA / "graphs/wiki-Vote.txt"]
    (WORK / "node.txt").write_text("30\n")
    print_heading("graph", "beta", "`--dangling`", "damping", "mass", "distance", "bound", "top")
    compare("geometric", [graphs.path("geometric")])
    compare("Gnutella", [DATA / "graphs/p2p-Gnutella04.txt"])
    compare("wiki-Vote, directed", [*votes, "--directed"])
    for beta, dangling in ((0.5, "teleport"), (0.9, "teleport"), (0.5, "walk"), (0.5, "self")):
        compare("wiki-Vote", votes, beta, dangling)
    compare("wiki-Vote, v on node 30", [*votes, "--teleport", WORK / "node.txt"])


if __name__ == "__main__":
    costs()
    distances()
