"""What the benchmarks share."""
import json
import os
import subprocess
import time
from pathlib import Path
from typing import Callable

import numpy as np

BUILD = Path(os.environ["MLPR_BUILD"])
WORK = BUILD / "bench-data"
DATA = Path(os.environ.get("MLPR_DATA_DIR", Path(__file__).parents[3] / "shared/data"))
# Another build folder, such as the last release's, to set beside this one.
OTHER_BUILD = Path(os.environ["MLPR_OTHER_BUILD"]) if "MLPR_OTHER_BUILD" in os.environ else None
BUILDS = {"mlpr": BUILD, **({"other build": OTHER_BUILD} if OTHER_BUILD else {})}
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


def in_turns(jobs: dict[str, Callable[[], float]]) -> dict[str, np.ndarray]:
    """Each job's figures. They take turns, so that a slow minute of the machine slows them all."""
    turns = np.array([[job() for job in jobs.values()] for _ in range(TURNS)])
    return dict(zip(jobs, turns.T))


def read_scores(path: Path) -> np.ndarray:
    with open(path) as file:
        rows = sorted(line.split("\t") for line in list(file)[1:])
    return np.array([float(score) for _, score in rows])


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
