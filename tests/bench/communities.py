"""How well --community finds known groups: the mean F1, for groups of 10 to 200 nodes."""

import gzip
from pathlib import Path

import numpy as np
import pandas

from measure import DATA, WORK, print_heading, print_row, report

SEEDS = 1000
MODELS = {
    "PageRank at 0.85": "--beta 0",
    "PageRank at 0.425": "--beta 0 --alpha 0.425",
    "the defaults": "",
    "`--alpha 0.99 --beta 0.3`": "--alpha 0.99 --beta 0.3",
    "`--beta 0 --weights triangles`": "--beta 0 --weights triangles",
    "`--weights triangles`": "--weights triangles",
}


def departments() -> list[set[int]]:
    rows = np.loadtxt(DATA / "communities/email-Eu-core-department-labels.txt", np.int64)
    return [set(rows[rows[:, 1] == label, 0]) for label in np.unique(rows[:, 1])]


def venues() -> list[set[int]]:
    with gzip.open(DATA / "communities/com-dblp.top5000.cmty.txt.gz", "rt") as file:
        return [set(map(int, line.split())) for line in file]


def f1_scores(graph: Path, groups: list[set[int]]) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """For each model, that of each seed; and each seed's group."""
    random = np.random.default_rng(1)
    members = [(n, i) for i, group in enumerate(groups) if 10 <= len(group) <= 200 for n in group]
    seeds = random.permutation(sorted(members))[:SEEDS]
    np.savetxt(WORK / "seeds.txt", np.unique(seeds[:, 0]), "%d")
    scores = {}
    for name, options in MODELS.items():
        job = "--community", "--from-each", WORK / "seeds.txt", "--output", WORK / "table.tsv"
        report(2, "--graph", graph, *job, *options.split())
        found = pandas.read_csv(WORK / "table.tsv", sep="\t").groupby("from").node.apply(set)
        pairs = [(found[node], groups[group]) for node, group in seeds]
        scores[name] = np.array([2 * len(a & b) / (len(a) + len(b)) for a, b in pairs])
    return scores, seeds[:, 1]


def interval(gains: np.ndarray, groups: np.ndarray) -> str:
    """95%, by drawing whole groups again, since the seeds of one group are not independent."""
    totals = pandas.Series(gains).groupby(groups).agg(["sum", "count"]).to_numpy()
    draws = totals[np.random.default_rng(1).integers(len(totals), size=(2000, len(totals)))].sum(1)
    low, high = (np.percentile(draws[:, 0] / draws[:, 1], share) for share in (2.5, 97.5))
    return f"{low:+.3f} to {high:+.3f}"


if __name__ == "__main__":
    WORK.mkdir(parents=True, exist_ok=True)
    for path, known in (
        ("communities/email-Eu-core.txt", departments()),
        ("large/com-dblp.ungraph.txt.gz", venues()),
    ):
        by_model, of_seeds = f1_scores(DATA / path, known)
        print_heading(f"{path}, {len(of_seeds)} seeds", "F1", "its gain over the first")
        for model, f1 in by_model.items():
            print_row(
                model, f"{f1.mean():.3f}", interval(f1 - by_model["PageRank at 0.85"], of_seeds)
            )
