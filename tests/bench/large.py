"""Large generated graphs on 2 ranks, at alpha 0.99. Arguments: others, as SPEC/TRIANGLES."""
import sys
import time

from measure import WORK, print_heading, print_row, report

RUNS = [
    "geo:n=6250000,degree=32/recomputed",
    "rmat:scale=22/recomputed",
    "rmat:scale=22/stored",
    "geo:n=62500000,degree=32/recomputed",
]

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
        "generate, build, solve, write",
        "whole job",
    )
    for spec, storage in (run.split("/") for run in sys.argv[1:] or RUNS):
        start = time.perf_counter()
        run = report(
            2,
            "--generate",
            spec,
            "--alpha",
            0.99,
            "--triangles",
            storage,
            "--output",
            WORK / "large.tsv",
        )
        print_row(
            f"`{spec}`",
            storage,
            f"{run['edges']:,}",
            f"{run['triangles']:,}",
            f"{run['residual']:.1e}",
            run["tensor_passes"],
            f"{run['peak_memory_bytes'] / 2**30:.2f} GiB",
            f"{run['peak_memory_bytes'] / run['edges']:.1f}",
            ", ".join(f"{seconds:.0f}" for seconds in run["seconds"].values()) + " s",
            f"{time.perf_counter() - start:.0f} s",
        )
        (WORK / "large.tsv").unlink()
