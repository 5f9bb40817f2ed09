"""Large graphs on 2 ranks, at alpha 0.99 and beta 0.3.

Arguments: others than the usual, as GRAPH/TRIANGLES. A graph is a generator's SPEC, or the name of
a benchmark file. The scores of a file are checked by bench_sampled_residual, whose figures are
scaled from its sample to all nodes.
"""
import json
import sys

import graphs
from measure import BUILD, WORK, output, print_heading, print_row, report

RUNS = [
    "geo:n=6250000,degree=32,shuffle=1/stored",
    "geo:n=6250000,degree=32,shuffle=1/recomputed",
    "geo:n=62500000,degree=32/auto",
    "rmat-22/stored",
    "rmat-22/recomputed",
]


def check_sample(edges: str) -> str:
    program = BUILD / "tests/bench/bench_sampled_residual"
    found = json.loads(output([*map(str, (program, edges, WORK / "large.tsv", 0.99, 0.3, 1000))]))
    if not abs(found["sum"] - 1) < 1e-12:
        sys.exit(f"the scores sum to {found['sum']}")
    return f"{found['residual']:.1e}, {found['tensor_terms']:.1e}"


if __name__ == "__main__":
    print_heading(
        "graph",
        "`--triangles`",
        "edges",
        "triangles",
        "residual",
        "tensor passes",
        "peak memory",
        "bytes an edge",
        "read, build, solve, write",
        "whole job",
        "sampled residual, and tensor term",
    )
    for name, storage in (run.split("/") for run in sys.argv[1:] or RUNS):
        source = ["--generate", name] if ":" in name else ["--graph", str(graphs.path(name))]
        job = ["--alpha", 0.99, "--beta", 0.3, "--output", WORK / "large.tsv"]
        run = report(2, *source, *job, "--triangles", storage)
        print_row(
            f"`{name}`",
            run["settings"]["triangles"],
            f"{run['edges']:,}",
            f"{run['triangles']:,}",
            f"{run['residual']:.1e}",
            run["tensor_passes"],
            f"{run['peak_memory_bytes'] / 2**30:.2f} GiB",
            f"{run['peak_memory_bytes'] / run['edges']:.1f}",
            ", ".join(f"{seconds:.0f}" for seconds in run["seconds"].values()) + " s",
            f"{run['wall']:.0f} s",
            "" if ":" in name else check_sample(source[1]),
        )
        (WORK / "large.tsv").unlink()
