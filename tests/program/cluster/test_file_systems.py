"""Folders that only rank 0 sees, the calls that NFS needs, and standard output that fails."""
import gzip
import os
import re
import subprocess

import numpy as np

import program
from reference import graph_scores, lines, random_edges

EDGES = random_edges(range(30), 0.2, seed=3)
# As on nodes with disks of their own, the same relative path is another folder on each rank.
OWN_FOLDER = 'r=${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; [ "$r" = 0 ] || cd ../elsewhere; exec "$@"'


class FileSystems(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.elsewhere, self.folder = self.folder / "elsewhere", self.folder / "first"
        self.elsewhere.mkdir()
        self.folder.mkdir()
        self.write("g.txt", lines(EDGES))

    def apart(self, *arguments, ranks=3, **options):
        return self.solve(*arguments, ranks=ranks, wrapper=["sh", "-c", OWN_FOLDER, "-"], **options)

    def test_every_file_where_only_rank_0_sees_it(self):
        teleport = {"3": 1, "7": 2}
        expected = graph_scores(EDGES, teleport=teleport)
        self.write("v.txt", lines(teleport.items()))
        self.write("options", "-mlpr_teleport v.txt\n")
        job = ["--graph", "g.txt", "-options_file", "options", "--checkpoint", "saved"]
        self.apart(*job, "--max-evaluations", 4, "--history", "history.csv", status=3)
        for ranks in (2, 3):
            scores, report = self.apart(*job, "--tol", "1e-13", "--block-size", 64, ranks=ranks)
            self.assertTrue(report["resumed"])
            self.assert_same_scores(scores, expected, 1e-11)
        self.assertIn("2 of the ranks do not see the same g.txt", self.last.stderr)
        self.assertEqual(list(self.elsewhere.iterdir()), [])

    def test_binary_files_and_large_ones(self):
        job = ["--generate", "geo:n=500000,degree=3", "--beta", 0, "--alpha", 0.5]
        self.mlpr("solve", *job, "--output", "x.petsc")
        self.write("x.gz", gzip.compress((self.folder / "x.petsc").read_bytes(), 1))
        stored = np.fromfile(self.folder / "x.petsc", ">f8")[-500000:]
        for name in ("x.petsc", "x.gz"):
            scores, report = self.apart(*job, "--initial", name)
            self.assertEqual(report["evaluations"], 1)
            np.testing.assert_allclose(list(scores.values()), stored, rtol=1e-14)

    def test_another_file_of_the_same_name_and_size_is_not_read(self):
        padding = "# " + "x" * 5000 + "\n"
        self.write("g.txt", padding + lines(EDGES * 20))
        (self.elsewhere / "g.txt").write_text(padding + lines(EDGES * 20).replace("1", "2"))
        os.utime(self.elsewhere / "g.txt", (0, 0))
        scores, _ = self.apart("--graph", "g.txt", "--tol", "1e-13")
        self.assert_same_scores(scores, graph_scores(EDGES), 1e-11)

    def test_an_options_file_that_rank_0_lacks_is_one_mistake(self):
        (self.elsewhere / "options").write_text("-mlpr_alpha 0.5\n")
        self.assert_refused(
            ["solve", "--graph", "g.txt", "-options_file", "options"],
            "options file",
            ranks=3,
            wrapper=["sh", "-c", OWN_FOLDER, "-"],
        )

    def test_one_process_writes_flushes_and_renames_under_a_new_name_each_time(self):
        job = ["--graph", "g.txt", "--checkpoint", "saved", "--checkpoint-interval", 0]
        self.solve(*job, ranks=3, wrapper=self.spy())
        calls = [call for call in self.spied_calls() if call.name != "unlink"]
        calls = [call for call in calls if call.file.endswith(".part")]
        self.assertEqual(len({call.process for call in calls}), 1)
        names = {call.file for call in calls}
        self.assertGreater(len(names), 5)
        for name in names:
            story = " ".join(call.name for call in calls if call.file == name)
            self.assertRegex(story, r"^(write )+fsync rename$")

    def in_shell(self, script, *arguments):
        return subprocess.run(
            ["bash", "-c", script, "-", *program.command(*arguments)],
            cwd=self.folder,
            text=True,
            capture_output=True,
            timeout=100,
        )

    def test_a_full_standard_output_is_a_failure_that_costs_no_result(self):
        solve = ["solve", "--graph", "g.txt", "--monitor", "--output", "scores.tsv"]
        for arguments in (solve, ["info", "--graph", "g.txt"], ["--help"], ["generate", "geo:n=9"]):
            done = self.in_shell('"$@" >/dev/full', *arguments)
            self.assertEqual(done.returncode, 1, arguments)
            self.assertEqual(len(re.findall("error: .*No space left", done.stderr)), 1, done.stderr)
        scores = program.read_scores(self.folder / "scores.tsv")
        self.assert_same_scores(scores, graph_scores(EDGES), 1e-7)

    def test_a_reader_that_leaves_gets_no_message(self):
        script = '"$@" | head -1; exit "${PIPESTATUS[0]}"'
        done = self.in_shell(script, "generate", "geo:n=100000")
        self.assertEqual((done.returncode, done.stderr, done.stdout.count("\n")), (1, "", 1))
        slow = ["--method", "sfpm", "--extrapolation", "none", "--gamma", 100, "--monitor"]
        done = self.in_shell(script, "solve", "--graph", "g.txt", *slow, "--output", "scores.tsv")
        self.assertNotRegex(done.stderr, "(?i)error")
        scores = program.read_scores(self.folder / "scores.tsv")
        self.assert_same_scores(scores, graph_scores(EDGES), 1e-7)


if __name__ == "__main__":
    program.main()
