"""What the benchmarks share."""
import json
import os
import subprocess
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np
import pandas

BUILD = Path(os.environ["MLPR_BUILD"])
WORK = BUILD / "bench-data"
DATA = Path(os.environ.get("MLPR_DATA_DIR", Path(__file__).parents[3] / "shared/data"))
# Other build folders, such as the releases', to set beside this one. Colons part them.
OTHER_BUILDS = [Path(name) for name in os.environ.get("MLPR_OTHER_BUILD", "").split(":") if name]
OTHER_BUILD = OTHER_BUILDS[0] if OTHER_BUILDS else None
BUILDS = {"mlpr": BUILD, **{str(folder): folder for folder in OTHER_BUILDS}}
TURNS = int(os.environ.get("MLPR_TURNS", 5))


def on_ranks(ranks: int, program: str, *arguments: object, build: Path = BUILD) -> list[str]:
    return ["mpirun", "-n", str(ranks), str(build / program), *map(str, arguments)]


def output(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if done.returncode not in (0, 3):
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    output(command)
    return time.perf_counter() - start


def report(ranks: int, *arguments: object, build: Path = BUILD) -> dict:
    """With "wall" added: the seconds of the whole job, start-up included."""
    WORK.mkdir(parents=True, exist_ok=True)
    path = WORK / "report.json"
    wall = seconds(on_ranks(ranks, "mlpr", "solve", *arguments, "--report", path, build=build))
    return {**json.loads(path.read_text()), "wall": wall}


def in_turns(jobs: dict[str, Callable[[], Any]]) -> dict[str, np.ndarray]:
    """Each job's figures. They take turns, so that a slow minute of the machine slows them all.

    A job pays for the pages that the one before it did not use, so every other turn goes backwards.
    """
    figures: dict[str, list] = {name: [] for name in jobs}
    for turn in range(TURNS):
        for name in reversed(jobs) if turn % 2 else jobs:
            figures[name].append(jobs[name]())
    return {name: np.array(turns) for name, turns in figures.items()}


def describe_ratios(ratios: np.ndarray) -> str:
    return f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"


def read_scores(path: Path) -> np.ndarray:
    table = pandas.read_csv(path, sep="\t", float_precision="round_trip")
    return table.sort_values("node")["score"].to_numpy()


def require_same_scores(first: Path, second: Path) -> None:
    distance = np.abs(read_scores(first) - read_scores(second)).sum()
    if not distance < 1e-6:
        raise SystemExit(f"{first} and {second} differ by {distance}")


def write_rows(path: Path, rows: np.ndarray, pattern: str = "") -> None:
    """Whole numbers as text, far faster than savetxt. A row follows `pattern`, with {} for each."""
    pieces = (pattern or " ".join(["{}"] * rows.shape[1]) + "\n").encode().split(b"{}")
    digits = len(str(rows.max()))
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path.with_suffix(".part"), "wb") as file:
        for part in np.array_split(rows, len(rows) // 50000 + 1):
            columns = [np.full(len(part), byte, dtype=np.uint8) for byte in pieces[0]]
            for numbers, piece in zip(part.T, pieces[1:]):
                written: list[np.ndarray] = []
                for place in range(digits):
                    rest = numbers // 10
                    digit = (numbers - 10 * rest).astype(np.uint8) + ord("0")
                    written.insert(0, digit * (numbers > 0) if place else digit)
                    numbers = rest
                columns += written + [np.full(len(part), byte, dtype=np.uint8) for byte in piece]
            text = np.column_stack(columns).ravel()
            file.write(text[text > 0].tobytes())
    path.with_suffix(".part").rename(path)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")
