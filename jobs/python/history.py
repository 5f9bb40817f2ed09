"""Draws the residuals in mlpr's --history files, with a circle at each restart."""
import argparse
import csv
import sys
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Smaller residuals, 0 among them, are rounding noise.
FLOOR = 1e-17


@dataclass
class History:
    evaluations: list[int]
    residuals: list[float]
    steps: list[str]


def read_history(path: Path) -> History:
    with open(path, newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    if not rows or not {"evaluations", "residual", "step"} <= set(rows[0]):
        raise ValueError("it is not a history file")
    return History(
        [int(row["evaluations"]) for row in rows],
        [max(float(row["residual"]), FLOOR) for row in rows],
        [row["step"] for row in rows],
    )


def draw(axes: Axes, history: History, label: str, by_step: bool = False, **style: object) -> None:
    places = list(range(len(history.steps))) if by_step else history.evaluations
    restarts = [row for row, step in enumerate(history.steps) if step.endswith("extrapolated")]
    axes.semilogy(
        places,
        history.residuals,
        label=label.replace("$", r"\$"),
        marker="o" if restarts else "",
        markevery=restarts,
        markerfacecolor="none",
        markersize=6,
        linewidth=1.2,
        **style,
    )
    axes.set_xlabel("outer steps" if by_step else "evaluations")
    axes.locator_params(axis="x", integer=True)
    axes.set_ylabel("residual")
    axes.grid(True, alpha=0.3)


def main() -> None:
    parser = argparse.ArgumentParser(prog="plot.sh", description=__doc__)
    parser.add_argument("histories", nargs="+", type=Path)
    parser.add_argument("--output", type=Path, default=Path("history.png"))
    arguments = parser.parse_args()
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    try:
        for path in arguments.histories:
            draw(axes, read_history(path), str(path))
        axes.legend(axes.lines, [line.get_label() for line in axes.lines])
        path = arguments.output
        figure.savefig(path, dpi=120)
    except (OSError, ValueError, TypeError, csv.Error) as error:
        print(f"mlpr: error: {path}: {error}", file=sys.stderr)
        sys.exit(2)
    print(arguments.output)


if __name__ == "__main__":
    main()
