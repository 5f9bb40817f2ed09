"""Reads random tables. Run with a count, it prints what became of each, for the build of $MLPR."""
import sys
import tempfile
from pathlib import Path

import loader
from random_tables import random_table
from reference import probe_steps, same_steps


def read_table(table, path, has_models=True):
    """Gives "right", "refused" or "misread", after "warned, " if there was a warning."""
    path.write_text(table.text)
    options = {"directed": "yes", **({"weights": "use"} if table.has_weights else {})}
    outcome = loader.load(path, **(options if has_models else {}))
    if not outcome.sizes:
        return "refused"
    expected = probe_steps(table.arcs, has_models, has_models and table.has_weights)
    verdict = "right" if same_steps(outcome.steps, expected) else "misread"
    return "warned, " * bool(outcome.complaints) + verdict


if __name__ == "__main__":
    # Release 0.1.0 has neither direction nor weights.
    has_models = hasattr(loader.LIBRARY, "MLPRMatSolve")
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(int(sys.argv[1])):
            print(read_table(random_table(seed), Path(folder) / "table", has_models))
