"""Scores, report, history and exit status."""
import math
import os
import re
from collections import Counter
from fractions import Fraction

import numpy as np
from scipy import sparse, spatial

import program
from reference import lines

GRAPH = program.ROOT / "docs/examples/two-cliques.txt"


class Results(program.ProgramTest):
    def test_report_and_history(self):
        _, report = self.solve(
            "--graph", GRAPH, "--alpha", "0.6", "--history", "h.csv", "--method", "sfpm", ranks=2
        )
        expected = {
            "converged": True,
            "method": "sfpm",
            "order": 3,
            "nodes": 10,
            "edges": 18,
            "triangles": 14,
            "tensor_nonzeros": 84,
            "resumed": False,
            "ranks": 2,
        }
        self.assertEqual({key: report[key] for key in expected}, expected)
        self.assertLess(report["error_bound"] / report["residual"], 1 / (1 - 0.6 * 1.5))
        self.assertEqual(set(report["seconds"]), {"read", "build", "solve", "write"})
        self.assertGreater(report["peak_memory_bytes"], 10**6)
        history = program.read_table(self.folder / "h.csv", ",")
        self.assertEqual(
            [int(row["evaluations"]) for row in history],
            list(range(1, report["tensor_passes"] + 1)),
        )
        self.assertAlmostEqual(float(history[-1]["residual"]) / report["residual"], 1)
        self.assertEqual(history[8]["step"], "extrapolated")

    def test_not_converged_still_writes_the_best_vector(self):
        scores, report = self.solve("--graph", GRAPH, "--max-evaluations", "3", status=3, ranks=2)
        self.assertEqual((report["converged"], report["evaluations"]), (False, 3))
        self.assertAlmostEqual(sum(scores.values()), 1, places=14)
        self.assertIn("NOT CONVERGED", self.last.stdout)

    def test_an_impossible_tolerance_is_explained(self):
        _, report = self.solve("--graph", GRAPH, "--tol", "1e-25", status=3, ranks=2)
        self.assertIn("rounding", report["reason"])
        self.assertIn("rounding", self.last.stdout)
        self.assertLess(report["evaluations"], 500)

    def test_the_tensor_term_is_frozen_only_where_it_is_weak(self):
        _, weak = self.solve("--generate", "geo:n=20000,degree=16", "--alpha", "0.99", ranks=2)
        self.assertEqual(weak["route"], ["frozen"])
        self.assertLessEqual(weak["tensor_passes"], 3)
        _, strong = self.solve("--generate", "geo:n=30,degree=16", "--beta", 0.9)
        self.assertEqual(strong["route"], ["sfpm"])

    def test_a_graph_with_hubs_takes_few_passes(self):
        job = ["--generate", "rmat:scale=15", "--alpha", 0.99, "--beta", 0.3]
        scores, report = self.solve(*job, ranks=3)
        self.assertLessEqual(report["tensor_passes"], 5)
        self.assert_same_scores(scores, self.solve(*job, "--method", "sfpm")[0], 1e-7)

    def test_the_residual_of_a_star_is_true_to_the_last_digits(self):
        leaves = 300_000
        self.write("star.txt", lines((0, leaf) for leaf in range(1, leaves + 1)))
        self.write("v.txt", lines((node, 0.1) for node in range(leaves + 1)))
        job = ["--graph", "star.txt", "--beta", 0, "--tol", 1e-14]
        for ranks, alpha, teleport in (
            (1, Fraction(0.7), []),
            (2, Fraction(0.85), ["--teleport", "v.txt"]),
            (3, Fraction(0.9), []),
        ):
            scores, report = self.solve(*job, "--alpha", float(alpha), *teleport, ranks=ranks)
            hub = Fraction(scores.pop("0"))
            others = {Fraction(score): times for score, times in Counter(scores.values()).items()}
            total = sum(score * times for score, times in others.items())
            jump = (1 - alpha * (hub + total)) / (leaves + 1)
            exact = abs(alpha * total + jump - hub) + sum(
                abs(alpha * hub / leaves + jump - score) * times for score, times in others.items()
            )
            self.assertAlmostEqual(report["residual"], float(exact), delta=1e-15)

    def test_memory_decides_how_triangles_are_kept(self):
        def under(megabytes):
            return {"ranks": 2, "env": {**os.environ, "SLURM_MEM_PER_NODE": str(megabytes)}}

        _, small = self.solve("--graph", GRAPH, **under(400))
        self.assertEqual(small["settings"]["triangles"], "stored")
        # 2.4 million edges, whose tiles take 440 MiB.
        graph = ["--generate", "rank1:n=2200"]
        _, report = self.solve(*graph, **under(400))
        self.assertEqual(
            (report["settings"]["triangles"], report["triangles"]), ("auto", math.comb(2200, 3))
        )
        self.assertIn("will be recomputed", self.last.stderr)
        self.assertRegex(self.last.stdout, r"stored in [12]\d\d\.\d MiB, and \d+% recomputed")
        # Most of the small job's peak is shared libraries, which no grant counts.
        self.assertLess(report["peak_memory_bytes"] - small["peak_memory_bytes"], 380 << 20)
        self.assert_refused(
            ["solve", *graph, "--triangles", "stored"], "not enough memory", **under(400)
        )

    def test_a_wide_window_leaves_less_room_for_tiles(self):
        """Its vectors take 165 MiB, and the tiles 30."""
        job = ["--generate", "geo:n=200000,degree=40"]
        limit = {"env": {**os.environ, "SLURM_MEM_PER_NODE": "260"}}
        self.assertIn("triangles stored in", self.mlpr("info", *job, **limit).stdout)
        self.assertIn("recomputed", self.mlpr("info", *job, "--window", 200, **limit).stderr)

    def test_the_estimates_of_memory_count_the_window(self):
        graph = self.write("g", "".join(f"{i} {i + 1}\n" for i in range(200000)))
        for command in ("info", "check"):
            job = [command, "--graph", graph]
            narrow, wide = (
                float(re.search(r"(\S+) GiB", self.mlpr(*job, *more).stdout)[1])
                for more in ([], ["--window", 200])
            )
            self.assertAlmostEqual(wide - narrow, 96 * 8 * 200000 / 2**30, delta=0.03)

    def test_the_estimate_of_memory_falls_with_the_ranks(self):
        def estimate(ranks):
            text = self.mlpr(
                "info", "--generate", "geo:n=200000,degree=40", "--ranks", ranks, ranks=2
            ).stdout
            return float(re.search(rf"on {ranks} ranks, each needs (\S+) GiB", text)[1])

        self.assertGreater(estimate(1), 1.5 * estimate(8))

    def test_cycles_end_the_solve(self):
        limits = ("--method", "sfpm", "--window", "4", "--cycles", "2", "--safeguard", "no")
        self.assertEqual(
            self.solve("--graph", GRAPH, *limits, "--tol", "1e-14", status=3)[1]["evaluations"], 9
        )

    def test_output_through_a_link_and_to_a_stream(self):
        self.write("target.tsv", "old")
        (self.folder / "scores.tsv").symlink_to("target.tsv")
        self.solve("--graph", GRAPH, ranks=3)
        self.assertTrue((self.folder / "scores.tsv").is_symlink())
        done = self.mlpr("solve", "--graph", GRAPH, "--output", "/dev/stdout", ranks=3)
        self.assertIn((self.folder / "target.tsv").read_text(), done.stdout.replace("\r", ""))

    def check_with_scipy(self, edges):
        """Large enough for many rounds of every exchange."""
        self.write("g.txt", lines(edges.tolist()))
        ids, ends = np.unique(edges, return_inverse=True)
        a = sparse.coo_matrix(
            (np.ones(len(edges)), ends.reshape(-1, 2).T), shape=(len(ids),) * 2
        ).tocsr()
        a = ((a + a.T) > 0).astype(float)
        a.setdiag(0)
        a.eliminate_zeros()
        counts = (a @ a).multiply(a).tocsr()
        shares = counts.power(-1.0)
        for ranks in (1, 2, 3, 16):
            scores, report = self.solve(
                "--graph",
                "g.txt",
                "--beta",
                "0.9",
                "--tol",
                "1e-13",
                "--triangles",
                "stored" if ranks % 2 == 0 else "recomputed",
                ranks=ranks,
            )
            self.assertEqual(
                (report["edges"], report["triangles"]), (a.nnz // 2, counts.sum() // 6)
            )
            x = np.array([scores[str(node)] for node in ids])
            pairs = sparse.diags(x) @ shares @ sparse.diags(x)
            stored = np.asarray((a @ pairs).multiply(a).sum(axis=1)).ravel()
            y = 0.85 * (0.9 * stored + 0.1 * (a @ (x / np.maximum(a.getnnz(axis=1), 1))))
            self.assertLess(np.abs(y + (1 - y.sum()) / len(x) - x).sum(), 2e-13)
            self.assertAlmostEqual(report["tensor_mass"] / stored.sum(), 1, places=10)

    def test_a_long_path(self):
        self.check_with_scipy(np.array([(0, 1), (0, 2), *((i, i + 1) for i in range(1, 30000))]))

    def test_a_large_geometric_graph(self):
        points = np.random.default_rng(1).random((60000, 2))
        self.check_with_scipy(3 * spatial.cKDTree(points).query_pairs(0.008, output_type="ndarray"))

    def test_a_large_graph_with_hubs(self):
        self.check_with_scipy(
            (50000 * np.random.default_rng(2).random((250000, 2)) ** 2.2).astype(int)
        )

    def test_a_table_of_reports(self):
        job = ["--generate", "geo:n=30"]
        report = self.solve(*job, "--max-evaluations", 2, status=3)[1]
        rows = b"exit_status\tevaluations,residual,alpha\n75\trun.json\nwaiting\tabsent.json\n"
        self.mlpr("table", "--output", "table.tsv", input=rows)
        self.assertEqual(
            [list(row.values()) for row in program.read_table(self.folder / "table.tsv")],
            [["3", "2", f"{report['residual']:.15g}", "0.85"], ["waiting", "", "", ""]],
        )
        for rows, word in (
            (b"", "no header"),
            (b"speed\nrun.json\n", "no key speed"),
            (b"a\tresidual\nrun.json\n", "as many cells"),
            (b"residual\nscores.tsv\n", "cannot read scores.tsv"),
        ):
            self.assert_refused(["table", "--output", "table.tsv"], word, input=rows)
        self.assert_refused(["table", "--alpha", 1], "only option")

    def test_many_solves_without_an_output_show_the_first_few(self):
        job = ["solve", "--generate", "geo:n=30,degree=6", "--top", 2]
        alone = self.mlpr(*job, "--from", 9).stdout.partition("place  score")[2]
        shown = self.mlpr(*job, "--from-each", self.write("l", "7\n9\n3\n4\n"), ranks=2).stdout
        self.assertIn(f"alpha 0.85, beta 0.5, from 9\nplace  score{alone}", shown)
        self.assertEqual(shown.count("place  score"), 3)
        self.assertIn("--output scores.tsv", shown)


if __name__ == "__main__":
    program.main()
