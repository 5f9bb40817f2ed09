"""What the report and the screen say is proved, for each kind of input and for blocks."""
import re

import numpy as np

import program
from reference import lines, random_edges

EDGES = random_edges(range(30), 0.15, seed=2)
PATHS = np.random.default_rng(1).integers(0, 30, (40, 4)).tolist()


class Bounds(program.ProgramTest):
    def test_a_block_has_the_bounds_of_its_single_solves(self):
        arcs = [(b, a) if (a + b) % 3 else (a, b) for a, b in EDGES] + EDGES[::4]
        self.write("list", "3\n7\n11\n")
        for ranks, source in (
            (1, ["--graph", self.write("g", lines(EDGES))]),
            (2, ["--graph", self.write("d", lines(arcs)), "--directed"]),
            (3, ["--sequences", self.write("s", lines(PATHS)), "--alpha", 0.4]),
        ):
            job = [*source, "--beta", 0.1]
            _, report = self.solve(*job, "--from-each", "list", "--tol", 1e-4, ranks=ranks)
            rough = program.read_table(self.folder / "scores.tsv")
            for solve in report["solves"]:
                exact, alone = self.solve(*job, "--from", solve["from"], "--tol", 1e-13)
                self.assertAlmostEqual(solve["contraction"], alone["contraction"], delta=2e-3)
                own = {r["node"]: float(r["score"]) for r in rough if r["from"] == solve["from"]}
                self.assert_same_scores(own, exact, solve["error_bound"])
            for key in ("contraction", "error_bound"):
                self.assertEqual(report[key], max(solve[key] for solve in report["solves"]))

    def test_the_certain_places_are_those_whose_gaps_exceed_the_bound(self):
        ring, counts = [(node, (node + 1) % 9) for node in range(9)], set()
        for edges, tolerance, top in (
            (ring, 1e-9, 3), (EDGES, 0.3, 10), (EDGES, 1e-3, 10), (EDGES, 1e-4, 20),
            (EDGES, 1e-9, 3), (EDGES, 1e-9, 99), (EDGES + [(0, 30), (0, 31)], 1e-9, 99),
        ):
            job = ["--graph", self.write("g", lines(edges))]
            scores, report = self.solve(*job, "--tol", tolerance, "--top", top, ranks=2)
            gaps = -np.diff([*sorted(scores.values(), reverse=True), -np.inf])[:top]
            count = int(np.cumprod(gaps > report["error_bound"]).sum())
            words = {0: "no place is", len(gaps): "every place below is"}
            self.assertIn(words.get(count, f"up to {count} are") + " certain", self.last.stdout)
            shown = float(re.search(r"error +at most (\S+) in all", self.last.stdout)[1])
            self.assertGreaterEqual(shown, report["error_bound"])
            counts.add(words.get(count))
        self.assertEqual(len(counts), 3)

    def test_other_rules_for_empty_fibres_have_only_the_lipschitz_constant(self):
        job = ["--graph", self.write("g", lines(EDGES)), "--dangling"]
        for rule, lipschitz in (("walk", 0.85 * 1.5), ("self", 0.85 * 2)):
            _, report = self.solve(*job, rule)
            self.assertAlmostEqual(report["contraction"], lipschitz)
            self.assertIsNone(report["error_bound"])
            self.assertIn("not proved", self.last.stdout)

    def test_a_bound_spares_a_large_graph_its_last_pass(self):
        job = ["--generate", "geo:n=150000,degree=16,shuffle=1", "--beta", 0.3]
        exact, report = self.solve(*job, "--residual", "exact", ranks=2)
        self.assertEqual((report["residual_is_bound"], report["tensor_passes"]), (False, 2))
        self.assertEqual(report["settings"]["triangles"], "stored")
        scores, bounded = self.solve(*job, ranks=3)
        self.assertEqual((bounded["residual_is_bound"], bounded["tensor_passes"]), (True, 1))
        self.assertEqual(bounded["settings"]["triangles"], "recomputed")
        self.assertIn("residual         at most", self.last.stdout)
        self.assertNotIn("will be recomputed", self.last.stderr)
        self.assert_same_scores(scores, exact, bounded["error_bound"] + report["error_bound"])
        (self.folder / "scores.tsv").rename(self.folder / "start.tsv")
        _, again = self.solve(*job, "--initial", "start.tsv")
        self.assertEqual((again["evaluations"], again["residual_is_bound"]), (1, False))
        self.assertLessEqual(again["residual"], bounded["residual"])
        self.assertAlmostEqual(again["tensor_mass"] / bounded["tensor_mass"], 1, places=12)

    def test_the_readme_shows_real_output(self):
        shown = re.search(r"```text\n(.*?)```", (program.ROOT / "README.md").read_text(), re.S)[1]
        graph = program.ROOT / "docs/examples/two-cliques.txt"
        printed = self.mlpr("solve", "--graph", graph, "--beta", 0.3, ranks=2).stdout.splitlines()
        self.assertEqual([line for line in shown.splitlines() if line not in printed], [])


if __name__ == "__main__":
    program.main()
