"""The work and traffic of the whole job on many ranks, which hold however many share a core.

    replay.py [GRAPH [TRIANGLES [RANKS...]]]

MLPR_REPLAY names the program that measures them, which is not part of this repository. Its
replayed time is a model. This build's figures are kept for scaling_model.py.
"""
import json
import os
import sys

import graphs
from measure import BUILDS, DATA, WORK, output, print_heading, print_row

REPLAY = os.environ.get("MLPR_REPLAY", str(DATA.parent / "scaling/replay"))

if __name__ == "__main__":
    graph, storage = [*sys.argv[1:3], *["rmat-22", "recomputed"][len(sys.argv[1:3]):]]
    job = ["solve", "--graph", str(graphs.path(graph)), "--alpha", "0.99", "--beta", "0.3"]
    job += ["--triangles", storage, "--report", str(WORK / "report.json")]
    print_heading(
        graph, "ranks", "group size", "passes", "work", "sent", "replayed (a model)", "unseen calls"
    )
    for ranks in sys.argv[3:] or ("2", "8", "64"):
        for label, build in BUILDS.items():
            run = json.loads(output([REPLAY, ranks, str(build / "mlpr"), *job]))
            run = {**json.loads((WORK / "report.json").read_text()), **run}
            if label == "mlpr":
                (WORK / f"replay-{graph}-{storage}-{ranks}.json").write_text(json.dumps(run))
            print_row(
                label,
                ranks,
                run.get("group_size", 1),
                run["tensor_passes"],
                f"{run['work']:.0f} s",
                f"{run['gigabytes']:.2f} GB",
                f"{run['replayed']:.2f} s",
                ", ".join(run["unseen"]) or "none",
            )
