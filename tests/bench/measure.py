"""What the benchmarks share."""
import json
import os
import subprocess
import time
from pathlib import Path

BUILD = Path(os.environ["MLPR_BUILD"])
WORK = BUILD / "bench-data"


def on_ranks(ranks: int, program: str, *arguments: object) -> list[str]:
    return ["mpirun", "-n", str(ranks), str(BUILD / program), *map(str, arguments)]


def output(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if done.returncode not in (0, 3):
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    output(command)
    return time.perf_counter() - start


def report(ranks: int, *arguments: object) -> dict:
    WORK.mkdir(parents=True, exist_ok=True)
    output(on_ranks(ranks, "mlpr", "solve", *arguments, "--report", WORK / "report.json"))
    return json.loads((WORK / "report.json").read_text())


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")
