"""Reruns and draws the experiments of arXiv:1906.01494."""
import argparse
import math
import sys
from pathlib import Path

from matplotlib.figure import Figure

from history import draw
from session import GENERATED, GRAPH, TENSOR, Session

TENSORS = [f"R{n}_{i}" for n, count in ((3, 5), (4, 19), (6, 5)) for i in range(1, count + 1)]
GRAPHS = (
    "Bristol.mat Cardiff.mat Edinburgh.mat Glasgow.mat Nottingham.mat Erdos02.mtx minnesota.mat "
    "NotreDame_yeast.mat p2p-Gnutella04.txt USpowerGrid.mat wiki-Vote.txt wing_nodal.mtx yeast.mat"
).split()
GRAPH_WINDOWS = {0.1: 30, 0.3: 18, 0.6: 8}

PLAIN: dict = {"extrapolation": "none"}
PUBLISHED: dict = {"functional": "last", "safeguard": "no"}
VARIANTS: list[tuple[str, dict, str]] = [
    ("no extrapolation", PLAIN, "black"),
    ("STEA2 as published", PUBLISHED, "tab:red"),
    ("STEA2, mlpr's defaults", {}, "tab:blue"),
]

EASY: dict = {"method": "sfpm", "alpha": 0.499, "gamma": 0}
HARD: dict = {"method": "sfpm", "alpha": 0.99, "gamma": 1}
INNER_OUTER: dict = {"method": "iom", "alpha": 0.99}
TO_THE_END: dict = {"tol": 1e-300}


def describe(options: dict) -> str:
    return ", ".join(f"{name} {value}" for name, value in options.items())


def markdown(rows: list[list]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |\n" for row in rows]
    return lines[0] + "|---" * len(rows[0]) + "|\n" + "".join(lines[1:])


class Experiments:
    def __init__(self, session: Session, data: Path, output: Path) -> None:
        self.session, self.data, self.output = session, data, output

    def save(self, name: str, result: Figure | str) -> None:
        if isinstance(result, str):
            (self.output / name).write_text(result)
        else:
            result.savefig(self.output / name, dpi=100)
        print(self.output / name, flush=True)

    def curves(self, name: str, options: dict, panels: list[tuple[str, dict]]) -> None:
        figure = Figure(figsize=(10, 1.5 * len(panels) + 0.5), layout="constrained")
        figure.suptitle(describe(options))
        for axes, (problem, extra) in zip(figure.subplots(len(panels) // 2, 2).flat, panels):
            with self.session.load(TENSOR, self.data / f"tensors/{problem}.tns") as tensor:
                for label, variant, colour in VARIANTS:
                    _, history = self.session.solve(
                        tensor, **options, **extra, **variant, **TO_THE_END
                    )
                    draw(axes, history, label, by_step=options["method"] == "iom", color=colour)
            axes.set(title=f"{problem} {describe(extra)}", ylim=(5e-18, 1e2))
        figure.axes[0].legend()
        self.save(name, figure)

    def solved(self) -> None:
        """The paper tunes the window for each tensor, so any window in its range may solve it."""
        sfpm = [{**HARD, "window": window, "cycles": 12} for window in range(6, 21, 2)]
        iom = [{**INNER_OUTER, "window": window, "cycles": 9} for window in range(10, 51, 2)]
        methods: dict[str, list[dict]] = {
            "sfpm, no extrapolation, 10000 evaluations": [
                {**HARD, **PLAIN, "max_evaluations": 10000}
            ],
            "sfpm as published, 2k from 6 to 20, 12 cycles": [{**run, **PUBLISHED} for run in sfpm],
            "iom as published, 2k from 10 to 50, 9 cycles": [{**run, **PUBLISHED} for run in iom],
            "continuation": [{"alpha": 0.99, "method": "continuation"}],
            "no options": [{"alpha": 0.99}],
        }
        rows: list[list] = [["method", "n = 3", "n = 4", "n = 6", "of 29"]]
        for label, runs in methods.items():
            counts = {"3": 0, "4": 0, "6": 0}
            for problem in TENSORS:
                with self.session.load(TENSOR, self.data / f"tensors/{problem}.tns") as tensor:
                    counts[problem[1]] += any(
                        self.session.solve(tensor, **run)[0]["converged"] for run in runs
                    )
            rows.append([label, *counts.values(), sum(counts.values())])
        self.save("solved.md", markdown(rows))

    def boxes(self, name: str, shapes: list[str], runs: list[dict], samples: int) -> None:
        finals: dict[tuple, list[float]] = {}
        for shape in shapes:
            for seed in range(1, samples + 1):
                with self.session.load(GENERATED, f"tensor:{shape},seed={seed}") as tensor:
                    for row, run in enumerate(runs):
                        for label, variant, _ in VARIANTS:
                            last = self.session.solve(tensor, **run, **variant, **TO_THE_END)[
                                1
                            ].residuals[-1]
                            # An overflow counts as the worst residual that a distribution can have.
                            finals.setdefault((row, label, shape), []).append(
                                min(last, 2) if math.isfinite(last) else 2
                            )
        figure = Figure(figsize=(10, 3.2 * len(runs)), layout="constrained")
        for row, axes in enumerate(figure.subplots(len(runs), 1)):
            for offset, (label, _, colour) in enumerate(VARIANTS):
                style = {"color": colour}
                axes.boxplot(
                    [finals[row, label, shape] for shape in shapes],
                    widths=0.2,
                    positions=[place + (offset - 1) / 4 for place in range(len(shapes))],
                    boxprops=style,
                    medianprops=style,
                    flierprops={"markeredgecolor": colour, "marker": "+"},
                )
                axes.plot([], [], label=label, **style)
            axes.set(
                yscale="log",
                ylabel="final residual",
                title=f"{samples} tensors: {describe(runs[row])}",
            )
            axes.set_xticks(range(len(shapes)), shapes)
        figure.axes[0].legend()
        self.save(name, figure)

    def graphs(self) -> None:
        rows: list[list] = [
            ["graph", "beta", "no extrapolation", "as published", "default settings"]
        ]
        for name in GRAPHS:
            with self.session.load(GRAPH, self.data / "graphs" / name) as tensor:
                for beta, window in GRAPH_WINDOWS.items():
                    runs: list[dict] = [
                        {**HARD, **PLAIN},
                        {**HARD, **PUBLISHED, "window": window},
                        {"method": "sfpm", "alpha": 0.99},
                    ]
                    reports = [self.session.solve(tensor, beta=beta, **run)[0] for run in runs]
                    rows.append(
                        [
                            Path(name).stem,
                            beta,
                            *(r["evaluations"] if r["converged"] else math.inf for r in reports),
                        ]
                    )
        rows.append(["total", "", *map(sum, list(zip(*rows[1:]))[2:])])
        self.save("graphs.md", "Evaluations of sfpm to 1e-8, at alpha 0.99.\n\n" + markdown(rows))

    def run_all(self, samples: int) -> None:
        self.curves(
            "shifted.png",
            {**EASY, "window": 6, "cycles": 3},
            [(name, {}) for name in "R3_3 R3_1 R4_16 R4_4 R6_3 R6_4".split()],
        )
        self.curves(
            "shifts.png",
            {"method": "sfpm", "alpha": 0.99, "window": 16, "cycles": 5},
            [("R4_19", {"gamma": gamma}) for gamma in (0.001, 0.1, 0.5, 1)],
        )
        self.curves(
            "inner-outer.png",
            {**INNER_OUTER, "window": 50, "cycles": 9},
            [(name, {}) for name in "R3_4 R3_2 R4_8 R4_10 R6_3 R6_4".split()],
        )
        self.solved()
        self.graphs()
        if samples == 0:
            return
        self.boxes(
            "random-orders.png",
            [f"n=10,order={order}" for order in (3, 4, 5)],
            [{**EASY, "window": 8, "cycles": 2}, {**HARD, "window": 22, "cycles": 4}],
            samples,
        )
        self.boxes(
            "random-sizes.png",
            [f"n={n},order=2" for n in (10, 50, 250)],
            [
                {**EASY, "window": 10, "cycles": 2},
                {**HARD, "window": 28, "cycles": 4},
                {**INNER_OUTER, "window": 32, "cycles": 4},
            ],
            samples,
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="paper.sh", description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with tensors/ and graphs/")
    parser.add_argument(
        "--output", type=Path, default=Path("paper-results"), help="for the pictures and tables"
    )
    parser.add_argument("--samples", type=int, default=100, help="random tensors in each box (100)")
    parser.add_argument("--library", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    for name in [f"tensors/{name}.tns" for name in TENSORS] + [f"graphs/{name}" for name in GRAPHS]:
        if not (arguments.data / name).is_file():
            print(
                f"mlpr: error: {arguments.data / name} is missing; see docs/design/paper.md",
                file=sys.stderr,
            )
            sys.exit(2)
    arguments.output.mkdir(parents=True, exist_ok=True)
    session = Session(arguments.library)
    Experiments(session, arguments.data, arguments.output).run_all(max(arguments.samples, 0))
    session.close()


if __name__ == "__main__":
    main()
