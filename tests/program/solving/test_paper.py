"""The paper's benchmark problems, and the scripts that rerun and draw its experiments."""
import os
import subprocess
import sys

import numpy as np

import program
from program import DATA, ROOT
from reference import stochastic

TENSORS = sorted((DATA / "tensors").glob("R*.tns"))


class Paper(program.ProgramTest):
    def check_all_tensors(self, alpha, ranks):
        exact = program.read_table(DATA / "tensors/exact.tsv")
        routes = set()
        self.assertEqual(len(TENSORS), 29)
        for path in TENSORS:
            with self.subTest(path.stem):
                scores, report = self.solve("--tensor", path, "--alpha", alpha, ranks=ranks)
                routes.add(tuple(report["route"]))
                x = np.array(list(scores.values()))
                entries = np.loadtxt(path)
                p = np.zeros((len(x),) * 3)
                p[tuple(entries[:, :3].astype(int).T - 1)] = entries[:, 3]
                self.assertGreaterEqual(x.min(), 0)
                self.assertLess(
                    np.abs(alpha * stochastic(p, 0) @ x @ x + (1 - alpha) / len(x) - x).sum(), 1e-8
                )
                distances = [
                    np.abs(np.array(row["solution"].split(), dtype=float) - x).sum()
                    for row in exact
                    if (row["tensor"], row["alpha"]) == (path.stem, str(alpha))
                ]
                self.assertEqual(bool(distances), alpha == 0.99 and len(x) < 6)
                self.assertLess(min(distances, default=0), 1e-5)
        self.assertLessEqual({("sfpm",), ("sfpm", "sfpm-adapted", "continuation")}, routes)

    def test_29_of_29_with_no_options(self):
        for alpha in (0.99, 0.999):
            for ranks in (1, 3):
                with self.subTest(alpha=alpha, ranks=ranks):
                    self.check_all_tensors(alpha, ranks)

    def script(self, name, *arguments):
        subprocess.run(
            [sys.executable, ROOT / "jobs/python" / name, *arguments], cwd=self.folder, check=True
        )

    def test_the_papers_tables(self):
        library = os.path.join(os.path.dirname(program.MLPR), "libmlpr.so")
        self.script("paper.py", DATA, "--library", library, "--output", ".", "--samples", "0")
        totals = (self.folder / "graphs.md").read_text().splitlines()[-1].split("|")
        plain, published, default = map(int, totals[3:6])
        self.assertAlmostEqual(plain, 3702, delta=10)
        self.assertLessEqual(published, 2381)
        self.assertLessEqual(default, 1100)
        solved = [
            int(line.split("|")[-2])
            for line in (self.folder / "solved.md").read_text().splitlines()[2:]
        ]
        self.assertEqual((solved[0], solved[3], solved[4]), (9, 29, 29))
        self.assertGreaterEqual(solved[1], 16)
        self.assertGreaterEqual(solved[2], 27)

    def test_histories_are_drawn(self):
        for method in ("iom", "continuation"):
            self.mlpr(
                "solve", "--tensor", TENSORS[0], "--method", method, "--history", f"{method}.csv"
            )
        self.script("history.py", "iom.csv", "continuation.csv", "--output", "both.svg")
        self.assertIn("continuation.csv", (self.folder / "both.svg").read_text())


if __name__ == "__main__":
    program.main(needs_data=True)
