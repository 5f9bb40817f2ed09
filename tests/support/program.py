"""Runs the program as a user does, in a scratch folder."""
import collections
import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

MLPR = os.environ["MLPR"]
ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ["MLPR_DATA_DIR"]).resolve()
RELEASES = sorted((ROOT / "tests/fixtures").glob("release-*"))
SKIPPED = 77
Call = collections.namedtuple("Call", "process name file renamed_to")


def command(*arguments, ranks=1, wrapper=()):
    launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, *wrapper, MLPR, *map(str, arguments)]


def read_table(path, delimiter="\t"):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def read_scores(path):
    return {row["node"]: float(row["score"]) for row in read_table(path)}


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def mlpr(self, *arguments, ranks=1, status=0, wrapper=(), **options):
        # Not the variables that MPI sets behind Python's back, where a test has started it.
        options.setdefault("env", os.environ)
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        done = subprocess.run(
            command(*arguments, ranks=ranks, wrapper=wrapper),
            cwd=self.folder,
            capture_output=True,
            timeout=200,
            **options,
        )
        done.stdout, done.stderr = (
            text.decode(errors="replace") for text in (done.stdout, done.stderr)
        )
        allowed = (status,) if isinstance(status, int) else status or (0, 3)
        self.assertIn(done.returncode, allowed, f"{done.args}\n{done.stdout}{done.stderr}")
        self.assertNotRegex(
            done.stdout + done.stderr, r"\[ *\d+\] *\d+ bytes|objects were never freed"
        )
        return done

    def solve(self, *arguments, **options):
        """Returns the scores by node, and the report. self.last has what was printed."""
        self.last = self.mlpr(
            "solve", *arguments, "--output", "scores.tsv", "--report", "run.json", **options
        )
        return read_scores(self.folder / "scores.tsv"), json.loads(
            (self.folder / "run.json").read_text()
        )

    def check(self, arguments, expected, ranks=(1, 3), **options):
        """Solves precisely on each number of ranks, and compares the scores."""
        for count in ranks:
            with self.subTest(arguments=arguments, ranks=count):
                scores, self.report = self.solve(
                    *arguments, "--tol", "1e-13", ranks=count, **options
                )
                self.assert_same_scores(scores, expected, 1e-11)

    def assert_refused(self, arguments, *words, status=2, **options):
        """One message that has all the words, and no file made or changed."""
        before = self.snapshot()
        done = self.mlpr(*arguments, status=status, **options)
        # Open MPI 5's launcher may add one of its own as it ends the ranks.
        errors = re.findall(r"(?im)^(?!.*PMIX ERROR).*error.*", done.stderr)
        self.assertEqual(len(errors), 1, done.stderr)
        for word in words:
            self.assertIn(word, errors[0])
        self.assertEqual(done.stdout, "")
        self.assertEqual(self.snapshot(), before)

    def preload(self, source):
        """A wrapper under which these C functions stand in for the system's."""
        shim = self.folder / "shim.so"
        shim.unlink(missing_ok=True)  # an earlier one may be in use
        command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", shim]
        subprocess.run(command, input=source, text=True, check=True)
        return ["env", f"LD_PRELOAD={shim}"]

    def spy(self):
        """A wrapper that notes what the program does to files, for `spied_calls`."""
        return self.preload((ROOT / "tests/support/file_spy.c").read_text())

    def spied_calls(self):
        lines = (self.folder / "calls").read_text().splitlines()
        return [Call(*line.split("\t")) for line in lines]

    def snapshot(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def assert_same_scores(self, scores, expected, tolerance):
        self.assertEqual(set(scores), set(expected))
        self.assertLessEqual(
            sum(abs(scores[node] - expected[node]) for node in expected), tolerance
        )

    def assert_same_table(self, name, expected, tolerance, delimiter="\t"):
        now, then = (read_table(self.folder / at, delimiter) for at in (name, expected))
        for new, old in zip(now, then):
            self.assertLess(abs(float(new.pop("score")) - float(old.pop("score"))), tolerance)
        self.assertEqual(now, then)


def skip(reason):
    print(f"skipped: {reason}")
    sys.exit(SKIPPED)


def main(needs_data=False):
    if needs_data and not (DATA / "expected.tsv").exists():
        if os.environ.get("CI") == "true":
            sys.exit(f"no data in {DATA}")
        skip(f"no data in {DATA}; set MLPR_DATA_DIR")
    unittest.main()
