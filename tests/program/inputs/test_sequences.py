"""Paths counted into a tensor, against a dense count."""
import re

import numpy as np

import program
from reference import lines, sequence_scores

RANDOM = np.random.default_rng(10)
STATES = ["ATL", "New York", "C#1", "SEA", "Zoë"]
PATHS = [
    (list(RANDOM.choice(STATES, RANDOM.integers(2, 6))), int(RANDOM.integers(1, 20)))
    for _ in range(14)
]
PATHS += [(["alone"], 1), (["SEA", "dead end"], 3)]
ONCE = [(states, 1) for states, _ in PATHS]
SOLVE = ["--alpha", 0.45, "--sequences", "s"]


class Sequences(program.ProgramTest):
    def test_every_order_with_both_kinds_of_dangling(self):
        self.write("s", lines((states for states, _ in PATHS), ",", "\r\n").rstrip())
        for order in (2, 3, 4):
            for dangling in ("teleport", "walk"):
                self.check(
                    [*SOLVE, "--order", order, "--dangling", dangling],
                    sequence_scores(ONCE, order, dangling == "walk"),
                    ranks=(order - 1,),
                )
        self.assertIn("Most steps found nothing", self.last.stdout)
        self.check(
            [*SOLVE, "--dangling", "walk", "--method", "continuation"],
            sequence_scores(ONCE, 3, True),
            ranks=(2, 8),
        )

    def test_the_walk_has_its_true_jacobian(self):
        self.write("s", lines((states for states, _ in PATHS), ","))
        done = self.mlpr(
            "solve",
            "--sequences",
            "s",
            "--dangling",
            "walk",
            "--method",
            "snes",
            "-snes_type",
            "newtonls",
            "-snes_test_jacobian",
            ranks=3,
        )
        errors = [float(text) for text in re.findall(r"J\|\|_F = (\S+),", done.stdout)]
        self.assertLess(max(errors), 1e-6)

    def test_counts(self):
        for header, form in (("", "{}"), ("from\tto\tcount\n", "{}.0"), ("sep=\t\n", "{}")):
            self.write(
                "s",
                header + lines(([*states, form.format(count)] for states, count in PATHS), "\t"),
            )
            self.check([*SOLVE, "--counts"], sequence_scores(PATHS, 3))

    def test_numbered_states_padded_by_a_spreadsheet(self):
        paths = [(list(RANDOM.choice([1, 5, 10**12], length)), 1) for length in (3, 6, 4, 5)]
        self.write(
            "s",
            "first;second\n"
            + lines((states + [""] * (6 - len(states)) for states, _ in paths), ";"),
        )
        self.check(SOLVE, sequence_scores(paths, 3))

    def test_a_column_of_paths_with_any_separator(self):
        rows = [(f"u{n}", " then ".join(path), count) for n, (path, count) in enumerate(PATHS)]
        self.write("s", lines([("user", "route", "seen"), *rows], "\t"))
        options = ["--columns", "route", "--separator", " then ", "--counts"]
        self.check([*SOLVE, *options], sequence_scores(PATHS, 3), ranks=(2,))

    def test_events_on_a_row_each(self):
        rows = [(f"u{n}", *step) for n, (path, _) in enumerate(PATHS) for step in enumerate(path)]
        done = self.mlpr("info", "--sequences", self.write("s", lines(rows, ",")))
        self.assertIn("write each path on one line", done.stderr)

    def test_one_line_longer_than_a_block(self):
        path = list(RANDOM.choice(["a", "b", "c"], 700_000, p=[0.6, 0.3, 0.1]))
        self.write("s", " ".join(path))
        self.check(SOLVE, sequence_scores([(path, 1)], 3), ranks=(2,))


if __name__ == "__main__":
    program.main()
