"""Draws the table of jobs/scaling.sbatch, into a picture beside it."""
import csv
import sys
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

PHASES = ("read", "build", "solve")


def main(table: Path) -> None:
    with open(table, newline="") as file:
        all_rows = list(csv.DictReader(file, delimiter="\t"))
    figure = Figure(figsize=(10, 4.5), layout="constrained")
    for axes, study in zip(figure.subplots(1, 2), ("strong", "weak")):
        rows = [row for row in all_rows if row["study"] == study]
        ranks = [int(row["ranks"]) for row in rows]
        totals = [sum(float(row[phase]) for phase in PHASES) for row in rows]
        axes.loglog(ranks, totals, "o-", color="black", label="total")
        axes.loglog(
            ranks,
            [totals[0] / (count if study == "strong" else 1) for count in ranks],
            ":",
            color="black",
            label="ideal",
        )
        for phase in PHASES:
            axes.loglog(ranks, [float(row[phase]) for row in rows], ".-", label=phase)
        size = f"{int(rows[0]['edges']):,} edges" + (" a rank" if study == "weak" else "")
        axes.set(title=f"{study} scaling, {size}", xlabel="ranks", ylabel="seconds")
        axes.set_xticks(ranks, map(str, ranks))
        axes.set_xticks([], minor=True)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
    figure.axes[0].legend()
    figure.savefig(table.with_suffix(".png"), dpi=110)
    print(table.with_suffix(".png"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
