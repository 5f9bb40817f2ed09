"""One product and one walk on one rank, for each instruction set and way to keep triangles."""
import json

import graphs
from measure import on_ranks, output, print_heading, print_row

KERNELS = ("portable", "avx2", "avx512")


def time_product(name: str, *options: str) -> dict:
    path = graphs.path(name)
    return json.loads(output(on_ranks(1, "tests/bench/bench_product", "-graph", path, *options)))


if __name__ == "__main__":
    with open("/proc/cpuinfo") as file:
        flags = file.read().split()
    kernels = KERNELS[: 1 + ("avx2" in flags) + ("avx512dq" in flags)]
    print_heading("graph", "`--triangles`", *kernels, "a walk")
    for graph in ("rmat-20", "geometric"):
        for storage in ("stored", "recomputed"):
            runs = [
                time_product(graph, "-mlpr_triangles", storage, "-mlpr_kernels", name)
                for name in kernels
            ]
            times = [run["product"] for run in runs] + [min(run["walk"] for run in runs)]
            print_row(graph, storage, *(f"{1e3 * seconds:.0f} ms" for seconds in times))
