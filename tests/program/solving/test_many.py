"""Many solves from one build: each equals its single solve, and a stopped run loses none."""
import itertools
import json
import os
import signal
import subprocess
import time

import numpy as np

import program
from reference import graph_scores, lines, random_edges, sequence_scores, tensor_scores

RANDOM = np.random.default_rng(16)
ARCS = [edge[:: RANDOM.choice([1, -1])] for edge in random_edges(range(25), 0.3, seed=16)]
NODES = [7, 3, 24, 0, 11, 3, 12, 19, 5, 16, 8]
PAIRS = ["--alphas", "0.3,0.6", "--betas", "0.1,0.6"]


class Many(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.graph = ["--graph", self.write("g", lines(ARCS))]
        self.listed = ["--from-each", self.write("list", lines([node] for node in NODES))]

    def solve_many(self, *arguments, output="table.tsv", **options):
        """Returns each solve's alpha, beta and from, and its scores in the table's order."""
        files = ["--output", output, "--report", "run.json"]
        self.last = self.mlpr("solve", "--tol", "1e-13", *arguments, *files, **options)
        self.report = json.loads((self.folder / "run.json").read_text())
        solves = []
        for row in program.read_table(self.folder / output, "," if ".csv" in output else "\t"):
            key = row["alpha"], row["beta"], row["from"]
            if not solves or solves[-1][0] != key or row["node"] in solves[-1][1]:
                solves.append((key, {}))
            solves[-1][1][row["node"]] = float(row["score"])
        return solves

    def test_every_row_equals_its_single_solve(self):
        keys = list(itertools.product(("0.3", "0.6"), ("0.1", "0.6"), map(str, NODES)))
        for ranks, options, model in (
            (1, [], {}),
            (3, [], {}),
            (1, ["--directed", "--triangles", "recomputed"], {"directed": True}),
            (3, ["--directed", "--dangling", "walk"], {"directed": True, "dangling": "walk"}),
            (2, ["--dangling", "self", "--method", "continuation"], {"dangling": "self"}),
        ):
            solves = self.solve_many(*self.graph, *self.listed, *PAIRS, *options, ranks=ranks)
            self.assertEqual([key for key, _ in solves], keys)
            for ((alpha, beta, node), scores), entry in zip(solves, self.report["solves"]):
                model.update(alpha=float(alpha), beta=float(beta), teleport={node: 1})
                self.assert_same_scores(scores, graph_scores(ARCS, **model), 1e-11)
                self.assertEqual((entry["alpha"], entry["from"]), (float(alpha), node))
                self.assertLessEqual(entry["residual"], 1e-13)
            self.assertEqual(self.report["block_width"], 1 if "--method" in options else 16)
            self.assertLess(self.last.stdout.count("\n"), 20)

    def test_tensors_and_sequences(self):
        entries = [(*RANDOM.integers(1, 7, 3), 1.5) for _ in range(40)]
        tensor = ["--tensor", self.write("t", lines(entries))]
        for (alpha, *rest), scores in self.solve_many(*tensor, "--alphas", "0.1,0.45", ranks=2):
            self.assertEqual(rest, ["", ""])
            expected = tensor_scores(entries, range(1, 7), float(alpha))
            self.assert_same_scores(scores, expected, 1e-11)
        self.assert_refused(["solve", *tensor, "--betas", "0,1"], "only a graph")
        paths = [list(RANDOM.choice(["a", "b b", "=c", "d"], 4)) for _ in range(9)]
        job = ["--sequences", self.write("s", lines(paths, ",")), "--dangling", "walk"]
        job += ["--alpha", 0.45]
        listed = ["--from-each", self.write("list", "b b\nD\n=c\n")]
        solves = self.solve_many(*job, *listed, output="table.csv", ranks=6)
        self.assertEqual([key[2] for key, _ in solves], ["b b", "d", "'=c"])
        expected = sequence_scores([(path, 1) for path in paths], 3, True, teleport="d")
        scores = {name.lstrip("'"): score for name, score in solves[1][1].items()}
        self.assert_same_scores(scores, expected, 1e-11)
        self.check([*job, "--from", "d"], expected, ranks=(2,))

    def test_a_solve_that_the_block_leaves_goes_on_alone(self):
        """From node 1 this tensor needs more than the first stages of auto."""
        nexts = [2, 3, 2, 4, 2, 1, 4, 2, 3, 3, 3, 3, 2, 1, 3, 4]
        entries = [(i, 1 + at % 4, 1 + at // 4, 1.0) for at, i in enumerate(nexts)]
        job = ["--tensor", self.write("t", lines(entries)), "--alpha", 0.99, "--gamma", 500]
        solves = self.solve_many(*job, "--extrapolation", "none", *self.four(), ranks=2)
        self.assertTrue(any(entry["went_alone"] for entry in self.report["solves"]))
        p = np.zeros((4, 4, 4))
        p[tuple(np.array(entries, dtype=int)[:, :3].T - 1)] = 1
        for (_, _, node), scores in solves:
            x = np.array(list(scores.values()))
            image = 0.99 * p @ x @ x + 0.01 * np.eye(4)[int(node) - 1]
            self.assertLess(np.abs(image - x).sum(), 2e-13)

    def four(self):
        return ["--from-each", self.write("list", "1\n2\n3\n4\n")]

    def test_one_that_does_not_converge_gives_status_3(self):
        options = ["--alphas", "0,0.9", "--max-evaluations", 3]
        self.assertEqual(len(self.solve_many(*self.graph, *self.four(), *options, status=3)), 8)
        converged = [entry["converged"] for entry in self.report["solves"]]
        self.assertEqual((self.report["converged"], converged), (False, [True] * 4 + [False] * 4))

    def test_keep_breaks_ties_the_same_way_on_any_ranks(self):
        n = 9000
        ring = [(i, (i + step) % n) for i in range(n) for step in (1, 2)]
        graph = ["--graph", self.write("ring", lines(ring))]
        for ranks in (1, 2, 3):
            solves = self.solve_many(*graph, *self.four(), "--keep", 4, ranks=ranks)
            self.assertEqual(list(solves[3][1]), ["4", "3", "5", "2"])
            scores, _ = self.solve(*graph, "--keep", 5000, ranks=ranks)
            self.assertEqual(list(scores), [str(i) for i in range(5000)])
        expected = graph_scores(ARCS)
        scores, _ = self.solve(*self.graph, "--keep", 99, ranks=3)
        self.assertEqual(list(scores), sorted(expected, key=expected.get, reverse=True))

    def test_the_width_follows_from_the_memory(self):
        job = ["--generate", "geo:n=200000,degree=3", *self.listed, "--keep", 1, "--tol", 0.01]
        self.write("list", lines([node + 1] for node in NODES))
        self.solve_many(*job, env={**os.environ, "SLURM_MEM_PER_NODE": "300"})
        self.assertIn(self.report["block_width"], (2, 4))
        self.assertLess(self.report["peak_memory_bytes"], 300 << 20)

    def test_the_width_can_be_capped(self):
        for cap, width in ((1, 1), (3, 2), (8, 8), (1000, 16)):
            solves = self.solve_many(*self.graph, *self.listed, "--block-width", cap)
            self.assertEqual(self.report["block_width"], width)
            for (_, _, node), scores in solves:
                self.assert_same_scores(scores, graph_scores(ARCS, teleport={node: 1}), 1e-11)
        self.assert_refused(["solve", *self.graph, *self.listed, "--block-width", 0], "block")

    def test_finished_solves_leave_their_block(self):
        """A node of a lone edge is in no triangle, so one pass confirms its walk."""
        edges = [*ARCS, *((node, node + 1) for node in range(100, 112, 2))]
        nodes = [100, 102, 7, 104, 106, 108, 3, 110]
        job = ["--graph", self.write("g", lines(edges)), "--beta", 0.2, "--alpha", 0.5]
        self.write("list", lines([node] for node in nodes))
        for (_, _, node), scores in self.solve_many(*job, *self.listed, ranks=3):
            expected = graph_scores(edges, alpha=0.5, beta=0.2, teleport={node: 1})
            self.assert_same_scores(scores, expected, 1e-11)
        passes = {int(entry["from"]): entry["tensor_passes"] for entry in self.report["solves"]}
        self.assertLess(max(passes[node] for node in range(100, 112, 2)), passes[7])

    def test_beta_0_takes_no_pass_and_has_its_mass(self):
        joined = np.zeros((25, 25))
        joined[tuple(np.array(ARCS).T)] = 1
        for options, arcs in (([], np.maximum(joined, joined.T)), (["--directed"], joined)):
            stored = arcs * (arcs @ arcs).T > 0
            job = [*self.graph, *options, "--beta", 0]
            solves = self.solve_many(*job, *self.listed, ranks=2)
            alone = self.solve(*job, ranks=3)
            for scores, entry in [alone, *zip((s for _, s in solves), self.report["solves"])]:
                x = np.array([scores[str(node)] for node in range(25)])
                self.assertEqual(entry["tensor_passes"], 0)
                self.assertAlmostEqual(entry["tensor_mass"], x @ stored @ x, 13)

    def test_mistakes_are_refused_before_any_solve(self):
        job = ["solve", *self.graph, "--output", "table.tsv", "--checkpoint", "c"]
        self.write("bad", "1\n2\n\n99\n")
        for arguments, words in (
            (["--from-each", "bad"], ["bad:4:", "'99'"]),
            (["--from", "x"], ["'x' is not in the input"]),
            (["--from", 1, *self.listed], ["give one"]),
            (["--alphas", "0.5,,1"], ["alphas must be"]),
            (["--alphas", "0.5", "--history", "h"], ["single solve"]),
            (["--keep", 3, "--output", "x.petsc"], [".petsc"]),
        ):
            self.assert_refused([*job, *arguments], *words, ranks=2)

    def test_separate_runs_have_their_own_options(self):
        runs = "# two\n-mlpr_alpha 0.2 -mlpr_from 3 -mlpr_output a\r\n\n-mlpr_output b"
        done = self.mlpr("solve", *self.graph, "--alpha", 0.4, "--runs", self.write("r", runs))
        self.assertEqual(done.stderr.count("records from"), 1)
        for name, model in (("a", {"alpha": 0.2, "teleport": {"3": 1}}), ("b", {"alpha": 0.4})):
            scores = program.read_scores(self.folder / name)
            self.assert_same_scores(scores, graph_scores(ARCS, **model), 1e-7)
        self.write("r", "-mlpr_output c\n-mlpr_alhpa 0.5\n")
        self.assert_refused(["solve", *self.graph, "--runs", "r"], "alhpa")

    def interrupt(self, job, how, ranks):
        """Once more solves are in the checkpoint than there were."""

        def done():
            saved = self.folder / "c"
            return int.from_bytes(saved.read_bytes()[48:56], "big") if saved.exists() else 0

        before = done()
        command = program.command("solve", *job, "--output", "table.tsv", ranks=ranks)
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL) as process:
            while done() == before and process.poll() is None:
                time.sleep(0.01)
            process.send_signal(how)
        self.assertFalse((self.folder / "table.tsv").exists())
        self.assertTrue(before < done() < 1000)
        return process.returncode, done()

    def test_a_thousand_solves_with_a_signal_and_a_kill(self):
        self.write("list", lines([node] for node in RANDOM.integers(1, 4001, 500)))
        job = ["--generate", "geo:n=4000", *self.listed, "--alphas", "0.5,0.6", "--keep", 20]
        job += ["--tol", "1e-13"]
        expected = self.solve_many(*job, output="whole.tsv", ranks=2)
        job += ["--checkpoint", "c", "--checkpoint-interval", 0]
        self.assertEqual(self.interrupt(job, signal.SIGUSR1, 2)[0], 75)
        _, done = self.interrupt(job, signal.SIGKILL, 1)
        self.assert_refused(["solve", *job, "--keep", 5], "another problem")
        solves = self.solve_many(*job, ranks=3)
        self.assertIn(f"after {done} of 1000 solves", self.last.stderr)
        self.assertEqual([key for key, _ in solves], [key for key, _ in expected])
        for (_, scores), (_, whole) in zip(solves, expected):
            self.assert_same_scores(scores, whole, 1e-11)
        self.assertEqual(len(self.report["solves"]), 1000)
        saved = (self.folder / "c").read_bytes()
        for damaged in (saved[:-1], *(saved[:at] + b"x" + saved[at + 1:] for at in (130, -9))):
            self.write("c", damaged)
            self.assert_refused(["solve", *job, "--output", "table.tsv"], "damaged", ranks=2)

    def test_a_stored_file_of_version_3_resumes(self):
        """It has the two solves at alpha 0."""
        self.write("c", (program.ROOT / "tests/fixtures/many-v3.checkpoint").read_bytes())
        arcs = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 2), (2, 1)]
        job = ["--graph", self.write("g", lines(arcs)), "--directed", "--alphas", "0,0.6"]
        job += ["--from-each", self.write("list", "4\n1\n"), "--checkpoint", "c"]
        solves = self.solve_many(*job, ranks=2)
        self.assertIn("after 2 of 4 solves", self.last.stderr)
        self.assertEqual([key[2] for key, _ in solves], ["4", "1", "4", "1"])
        for (alpha, _, node), scores in solves:
            expected = graph_scores(arcs, alpha=float(alpha), teleport={node: 1}, directed=True)
            self.assert_same_scores(scores, expected, 1e-11)

    def test_a_solve_that_runs_alone_keeps_its_progress(self):
        job = ["solve", *self.graph, "--alphas", "0,0.9", "--checkpoint", "c", "--method", "sfpm"]
        slow = ["--gamma", 1e6, "--extrapolation", "none", "--max-evaluations", 10**12]
        command = program.command(*job, *slow, "--checkpoint-interval", 0.01)
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL) as process:
            while not (self.folder / "c.2").exists() and process.poll() is None:
                time.sleep(0.01)
            process.send_signal(signal.SIGTERM)
        self.assertIn("resuming from c.2", self.mlpr(*job, "--remove-checkpoint").stderr)
        self.assertEqual(list(self.folder.glob("c*")), [])


if __name__ == "__main__":
    program.main()
