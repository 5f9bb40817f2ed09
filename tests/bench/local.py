"""Local solves on one core from 64 random nodes: local.py [speed] [growth] [networkit] [python]
[billion].

`speed` sets MLPR_OTHER_BUILD's global solves beside them, or else this build's. Precision is the
share of the true top 100 that a solve finds; a node that ties with the hundredth counts.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas

import graphs
from measure import BUILD, OTHER_BUILD, TURNS, WORK, on_ranks, output
from measure import print_heading, print_row, report, seconds, write_rows

SOURCES, TOP = 64, 100
GRAPHS = "dblp cnr-2000 dblp-copies facebook-copies wiki-vote-copies astro-ph-copies rmat-20"


def sources(name: str) -> Path:
    path = WORK / f"{name}.sources"
    if not path.exists():
        nodes = pandas.unique(np.fromfile(graphs.path(name), np.int64, sep=" "))
        write_rows(path, np.random.default_rng(1).choice(nodes, (SOURCES, 1), replace=False))
    return path


def solve(
    name: str, graph: Path, keep: int, *options: object, build: Path = BUILD
) -> tuple[float, dict, pandas.DataFrame]:
    """The seconds of a solve with its rows written, the report, and the table."""
    table = WORK / "table.tsv"
    run = report(
        1,
        "--graph",
        graph,
        "--from-each",
        sources(name),
        "--keep",
        keep,
        "--output",
        table,
        *options,
        build=build,
    )
    each = (run["seconds"]["solve"] + run["seconds"]["write"]) / SOURCES
    return each, run, pandas.read_csv(table, sep="\t")


def solve_locally(name: str, *options: object) -> tuple[np.ndarray, dict, pandas.DataFrame]:
    runs = [solve(name, graphs.saved(name), TOP, "--local", *options) for _ in range(TURNS)]
    return np.array([run[0] for run in runs]), *runs[0][1:]


def precision(truth: pandas.DataFrame, found: dict) -> float:
    shares = []
    for source, rows in truth[truth.score > 0].groupby("from"):
        count = min(TOP, len(rows))
        best = rows.node[rows.score >= rows.score.iloc[count - 1] * (1 - 1e-6)]
        shares.append(len(set(best) & set(list(found[source])[:count])) / count)
    return float(np.mean(shares))


def by_source(table: pandas.DataFrame) -> dict:
    return dict(iter(table.groupby("from").node))


def speed() -> None:
    print_heading("graph", "global, in blocks", "local", "ratio", "precision", "unplaced: mean")
    for name in graphs.chosen(GRAPHS):
        whole, _, truth = solve(name, graphs.path(name), 3000, build=OTHER_BUILD or BUILD)
        truth.to_csv(WORK / f"{name}.truth")
        each, run, table = solve_locally(name)
        print_row(
            name,
            f"{1000 * whole:.0f} ms",
            f"{1000 * np.median(each):.2f} ms",
            f"{whole / np.median(each):.0f} ({whole / each.max():.0f} to {whole / each.min():.0f})",
            f"{precision(truth, by_source(table)):.3f}",
            f"{np.mean([one['unplaced'] for one in run['solves']]):.3f}",
        )


def growth() -> None:
    print_heading("graph", "a solve", "with ten times the copies", "ratio")
    for name in graphs.chosen("dblp-copies facebook-copies wiki-vote-copies astro-ph-copies"):
        few, many = (np.median(solve_locally(name + more)[0]) for more in ("", "-x10"))
        print_row(name, f"{1000 * few:.2f} ms", f"{1000 * many:.2f} ms", f"{many / few:.2f}")


def networkit() -> None:
    """Its walk is lazy, so its alpha a is the damping (1 - a) / (1 + a)."""
    import networkit as nk

    nk.setNumberOfThreads(1)
    print_heading("graph", "solver", "epsilon", "a solve", "precision")
    for name in graphs.chosen("dblp cnr-2000 facebook-copies"):
        edges = np.fromfile(graphs.path(name), np.int64, sep=" ").reshape(-1, 2)
        edges = np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]]), axis=0)
        graph = nk.Graph(int(edges.max()) + 1)
        graph.addEdges(tuple(np.ascontiguousarray(edges.T, np.uint64)))
        truth = solve(name, graphs.saved(name), 3000, "--beta", 0)[2]
        for epsilon in 1e-5, 1e-6, 1e-7:
            each, _, table = solve_locally(name, "--beta", 0, "--epsilon", epsilon)
            print_row(
                name,
                "mlpr",
                epsilon,
                f"{1000 * np.median(each):.2f} ms",
                f"{precision(truth, by_source(table)):.3f}",
            )
            found, spent = {}, 0.0
            for source in np.loadtxt(sources(name), np.int64):
                pushing = nk.scd.ApproximatePageRank(graph, 0.15 / 1.85, epsilon)
                start = time.perf_counter()
                scores = pushing.run(int(source))
                spent += time.perf_counter() - start
                found[source] = [node for node, _ in sorted(scores, key=lambda pair: -pair[1])]
            print_row(
                name,
                "NetworKit",
                epsilon,
                f"{1000 * spent / SOURCES:.2f} ms",
                f"{precision(truth, found):.3f}",
            )


def python() -> None:
    sys.path.insert(0, str(BUILD / "python"))
    import mlpr

    print_heading("graph", "a query in Python", "in solve_many", "in the program")
    for name in graphs.chosen("dblp dblp-copies"):
        in_program = float(np.median(solve_locally(name)[0]))
        nodes = np.loadtxt(sources(name), np.int64).tolist()
        times: list[float] = []
        for together in False, True:
            with mlpr.Tensor(graphs.saved(name)) as tensor:
                start = time.perf_counter()
                for node in [] if together else nodes:
                    tensor.solve(personalization={node}, local=True, keep=TOP)
                if together:
                    tensor.solve_many([{node} for node in nodes], local=True, keep=TOP)
                times.append((time.perf_counter() - start) / SOURCES)
        print_row(name, *(f"{1000 * each:.2f} ms" for each in (*times, in_program)))


def billion() -> None:
    """After `saved billion`. The file's pages are first dropped from the cache."""
    path = WORK / "billion.mlpr"
    print_heading("node", "the whole job, from a cold file")
    for node in 1, 31234567, 62000000:
        output(["dd", f"if={path}", "iflag=nocache", "count=0"])
        command = on_ranks(1, "mlpr", "solve", "--graph", path, "--local", "--from", node)
        print_row(node, f"{seconds(command):.2f} s")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["speed"]:
        {run.__name__: run for run in (speed, growth, networkit, python, billion)}[part]()
