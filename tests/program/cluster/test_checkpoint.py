"""Checkpoints: resuming on other ranks, refusing the wrong one, and the stored formats."""
import shutil
import struct

import numpy as np

import program
from reference import graph_scores, lines, random_edges, stochastic

FIXTURES = program.ROOT / "tests/fixtures"
CLIQUES = program.ROOT / "docs/examples/two-cliques.txt"
EDGES = [(f"n{a}", f"n{b}") for a, b in random_edges(range(60), 0.06, seed=11)]
PROBLEM = ["--graph", "g.txt", "--alpha", 0.99, "--beta", 0.05, "--checkpoint", "saved"]


def hard_tensor(seed, n=8):
    random = np.random.default_rng(seed)
    return [
        (random.choice([j, k]) if random.random() < 0.7 else random.integers(1, n + 1), j, k, 1.0)
        for j in range(1, n + 1)
        for k in range(1, n + 1)
    ]


class Checkpoint(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("g.txt", lines(EDGES))

    def test_resuming_under_another_group_size(self):
        edges = random_edges(range(40), 0.4, seed=5)
        job = ["--graph", self.write("dense", lines(edges)), "--checkpoint", "saved"]
        _, first = self.solve(*job, "--group-size", 3, "--max-evaluations", 9, ranks=3, status=3)
        self.check([*job, "--group-size", 2], graph_scores(edges), ranks=(3,))
        self.assertEqual((first["group_size"], self.report["group_size"]), (3, 2))
        self.assertTrue(self.report["resumed"])
        self.assert_refused(["solve", *job, "--group-size", 0], "group")

    def test_every_method_resumes_on_other_ranks(self):
        expected = graph_scores(EDGES, alpha=0.99, beta=0.05)
        for number, method in enumerate(["auto", "sfpm", "iom", "continuation", "snes"]):
            with self.subTest(method):
                job = [*PROBLEM, "--method", method, "--tol", "1e-11"]
                _, whole = self.solve(*job)
                budget = whole["evaluations"] * 2 // 3
                _, first = self.solve(
                    *job, "--max-evaluations", budget, ranks=1 + number % 3, status=3
                )
                scores, second = self.solve(*job, ranks=1 + (number + 1) % 3)
                self.assertEqual(
                    [first["resumed"], second["resumed"], second["earlier_evaluations"]],
                    [False, True, budget],
                )
                self.assertLess(second["evaluations"], 0.85 * whole["evaluations"])
                self.assert_same_scores(scores, expected, 1e-8)
                (self.folder / "saved").unlink()

    def test_short_runs_add_up_to_the_whole_route(self):
        entries = hard_tensor(95)
        # Extrapolation may hit on the solution by luck of rounding; the bare iteration cannot.
        tensor = self.write("t.tns", lines(entries))
        job = ["--tensor", tensor, "--alpha", 0.99, "--extrapolation", "none"]
        self.assertEqual(self.solve(*job)[1]["method"], "continuation")
        for run in range(20):
            scores, report = self.solve(
                *job,
                "--checkpoint",
                "saved",
                "--max-evaluations",
                150,
                ranks=1 + run % 3,
                status=None,
            )
            if report["converged"]:
                break
        self.assertEqual((report["converged"], report["route"]), (True, ["continuation"]))
        p, x = np.zeros((8, 8, 8)), np.array(list(scores.values()))
        p[tuple(np.array(entries, dtype=int)[:, :3].T - 1)] = 1
        self.assertLess(np.abs(0.99 * stochastic(p, 0) @ x @ x + 0.01 / 8 - x).sum(), 1e-8)

    def test_another_method_and_more_ranks_than_nodes(self):
        job = ["--graph", self.write("g.txt", "1 2\n2 3\n"), "--checkpoint", "saved"]
        self.solve(*job, "--method", "continuation", "--max-evaluations", 6, ranks=5, status=3)
        self.check([*job, "--method", "iom"], graph_scores([(1, 2), (2, 3)]), ranks=(4,))
        self.assertTrue(self.report["resumed"])

    def test_another_problem_is_refused(self):
        self.solve(*PROBLEM, "--max-evaluations", 3, status=3)
        self.write("v.txt", f"{EDGES[0][0]} 1\n")
        self.write(
            "rewired.txt", lines([(EDGES[0][0], EDGES[-1][1]), *EDGES[1:], (EDGES[0][1],) * 2])
        )
        self.write("renamed.txt", lines(EDGES).replace("n", "m"))
        for change in (
            ["--alpha", 0.98],
            ["--beta", 0.06],
            ["--dangling", "walk"],
            ["--teleport", "v.txt"],
            ["--graph", "rewired.txt"],
            ["--graph", "renamed.txt"],
        ):
            with self.subTest(change):
                self.assert_refused(
                    ["solve", *PROBLEM, *change, "--output", "new.tsv"], "another problem", ranks=2
                )
        self.write("reordered.txt", lines((b, a) for a, b in reversed(EDGES)))
        self.assertTrue(
            self.solve(*PROBLEM, "--graph", "reordered.txt", "--triangles", "recomputed", ranks=3)[
                1
            ]["resumed"]
        )

    def test_repeated_teleport_rows_in_any_order_on_any_ranks(self):
        random = np.random.default_rng(2)
        rows = [(EDGES[i % 9][0], random.random()) for i in range(300)]
        job = [*PROBLEM, "--teleport", self.write("v.txt", lines(rows))]
        self.solve(*job, "--max-evaluations", 3, status=3)
        self.assertEqual((self.folder / "saved").read_bytes()[15], 2)
        self.assert_refused(["solve", *job, "--alpha", 0.989], "another problem")
        teleport = {node: sum(w for other, w in rows if other == node) for node, _ in rows}
        for ranks in (1, 2, 3):
            self.write("v.txt", lines(rows[i] for i in random.permutation(300)))
            expected = graph_scores(EDGES, alpha=0.99, beta=0.05, teleport=teleport)
            scores, report = self.solve(*job, "--tol", "1e-12", ranks=ranks)
            self.assertTrue(report["resumed"])
            self.assert_same_scores(scores, expected, 1e-9)

    def test_version_1_with_repeated_rows_refuses_another_problem(self):
        stored = FIXTURES / "release-0.1.0/stored"
        shutil.copy(stored / "repeats-3.checkpoint", self.folder / "saved")
        job = ["--graph", stored / "ids.txt", "--teleport", stored / "repeats.txt"]
        job += ["--checkpoint", "saved", "--checkpoint-interval", 0]
        for change in (["--alpha", 0.8], ["--beta", 0.3], ["--dangling", "walk"]):
            self.assert_refused(["solve", *job, *change], "another problem")

    def test_it_is_removed_only_when_asked_and_converged(self):
        self.solve(*PROBLEM, "--remove-checkpoint", "--max-evaluations", 3, status=3)
        self.solve(*PROBLEM)
        self.mlpr("solve", *PROBLEM, "--remove-checkpoint", "--output", "/dev/full", status=1)
        self.assertTrue(self.solve(*PROBLEM, "--remove-checkpoint", ranks=2)[1]["resumed"])
        self.assertFalse((self.folder / "saved").exists())

    def test_damage_is_refused(self):
        self.solve(*PROBLEM, "--max-evaluations", 3, status=3)
        good = (self.folder / "saved").read_bytes()
        flipped = [
            good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :]
            for at in (0, 15, 20, 60, 119, 130, len(good) - 9, len(good) - 1)
        ]
        swapped = good[:120] + good[128:136] + good[120:128] + good[136:]
        for number, damaged in enumerate(
            [*flipped, swapped, good[:-8], good[:50], good + b"\0", b""]
        ):
            with self.subTest(number):
                self.write("saved", damaged)
                self.assert_refused(["solve", *PROBLEM], "saved", "damaged", ranks=1 + number % 3)

    def test_files_of_version_1_resume(self):
        edges = np.loadtxt(CLIQUES, dtype=int).tolist()
        for method, vectors in (("sfpm", 2), ("continuation", 3)):
            content = (FIXTURES / f"{method}-v1.checkpoint").read_bytes()
            magic, version, _, nodes, count = struct.unpack_from(">8s4Q", content)
            self.assertEqual(
                (magic, version, nodes, count, len(content)),
                (b"MLPRCKPT", 1, 10, vectors, 128 + 80 * vectors),
            )
            shutil.copy(FIXTURES / f"{method}-v1.checkpoint", self.folder / "saved")
            job = ["--graph", CLIQUES, "--alpha", 0.99, "--method", method, "--checkpoint", "saved"]
            self.check(job, graph_scores(edges, alpha=0.99), ranks=(2,))
            self.assertTrue(self.report["resumed"])
            best, _ = self.solve(*job, "--max-evaluations", 1, status=3)
            np.testing.assert_allclose(
                list(best.values()), struct.unpack_from(">10d", content, 200), rtol=1e-14
            )

    def test_a_file_of_version_2_resumes(self):
        shutil.copy(FIXTURES / "repeats-v2.checkpoint", self.folder / "saved")
        self.assertEqual((self.folder / "saved").read_bytes()[15], 2)
        teleport = self.write("v", "1 0.3\n1 0.2\n7 1\n1 0.1\n")
        job = ["--graph", CLIQUES, "--teleport", teleport, "--checkpoint", "saved"]
        edges = np.loadtxt(CLIQUES, dtype=int).tolist()
        self.check(job, graph_scores(edges, teleport={"1": 0.6, "7": 1}), ranks=(3,))
        self.assertTrue(self.report["resumed"])

    def test_a_stored_fingerprint_of_names_weights_and_paths(self):
        shutil.copy(FIXTURES / "sequences-v1.checkpoint", self.folder / "saved")
        job = [
            "--sequences",
            self.write("s", "a,b,c,a,2\nb,c,Zoë,0.5\n"),
            "--counts",
            "--dangling",
            "walk",
            "--teleport",
            self.write("v", "a 1\nc 3\n"),
            "--checkpoint",
            "saved",
        ]
        self.assertTrue(self.solve(*job, ranks=3)[1]["resumed"])


if __name__ == "__main__":
    program.main()
