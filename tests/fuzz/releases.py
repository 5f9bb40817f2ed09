"""Holds the table reader to the releases: what either read rightly, it must read rightly.

    python3 tests/fuzz/releases.py COUNT BUILD RELEASE_BUILD...
"""
import collections
import os
import subprocess
import sys
from pathlib import Path

SUPPORT = Path(__file__).resolve().parents[1] / "support"


def read_with(build: str, count: str) -> list[str]:
    command = [str(SUPPORT / "launch.sh"), sys.executable, str(SUPPORT / "read_tables.py"), count]
    environment = {**os.environ, "MLPR": f"{build}/mlpr"}
    verdicts = subprocess.check_output(command, env=environment, text=True).splitlines()
    print(build, dict(collections.Counter(verdicts)))
    return verdicts


if __name__ == "__main__":
    ours, *theirs = (read_with(build, sys.argv[1]) for build in sys.argv[2:])
    broken = [
        seed
        for seed, verdict in enumerate(ours)
        if not verdict.endswith("right") and any(old[seed].endswith("right") for old in theirs)
    ]
    print("seeds that only a release reads rightly:", broken)
    sys.exit(bool(broken))
