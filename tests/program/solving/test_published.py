"""Public graphs and tensors against independently computed values."""
import collections
import json

import program
from program import DATA
from reference import lines


class Published(program.ProgramTest):
    def check_row(self, row, ranks):
        kinds = {"sequences": "--sequences", "tensors": "--tensor", "hypergraphs": "--hypergraph"}
        option = kinds.get(row["file"].split("/")[0])
        arguments = [option or "--graph", DATA / row["file"], *row.get("options", "").split()]
        scores, report = self.solve(*arguments, "--tol", "1e-13", ranks=ranks)
        for key in ("nodes", "edges", "triangles", "hyperedges"):
            self.assertEqual(report[key], int(row[key]) if row.get(key) else None)
        self.assertEqual(max(scores, key=scores.get), row["top_node"])
        figures = {
            "tensor_mass": report["tensor_mass"],
            "top_score": scores[row["top_node"]],
            "sum_of_squares": sum(score**2 for score in scores.values()),
        }
        for key, value in figures.items():
            self.assertAlmostEqual(value / float(row[key]), 1, delta=1e-9, msg=key)
        return scores

    def test_graphalytics(self):
        options = ["--directed", "--beta", 0, "--tol", "1e-13"]
        scores, _ = self.solve("--graph", DATA / "directed/graphalytics.txt", *options, ranks=2)
        rows = (DATA / "directed/graphalytics-pagerank.txt").read_text().splitlines()
        expected = {node: float(score) for node, score in map(str.split, rows)}
        self.assert_same_scores(scores, expected, 1e-12)

    def test_expected_values(self):
        parts = "", "-options", "-hypergraphs"
        tables = [program.read_table(DATA / f"expected{part}.tsv") for part in parts]
        for row in sum(tables, []):
            with self.subTest(row["file"]):
                alone, shared = self.check_row(row, 1), self.check_row(row, 3)
                self.assertNotIn("warning", self.last.stderr)
                if row["file"].startswith("graphs/") and not row.get("options"):
                    self.assertIn("proved: this is the only solution", self.last.stdout)
                self.assertEqual(list(alone), list(shared))
                self.assert_same_scores(alone, shared, 1e-11)

    def test_the_examples_of_the_hif_schema(self):
        for path in (DATA / "hypergraphs").glob("hif-*/*.json"):
            whole = json.loads(path.read_text())
            if path.parent.name == "hif-invalid":
                self.assert_refused(["solve", "--hypergraph", path], path.name, '"')
            elif nodes := {str(i["node"]) for i in whole["incidences"] + whole.get("nodes", [])}:
                self.assertEqual(set(self.solve("--hypergraph", path)[0]), nodes)
            else:
                self.assert_refused(["solve", "--hypergraph", path], "has no node")

    def test_few_tensor_passes(self):
        for row in program.read_table(DATA / "expected.tsv"):
            if row["file"].endswith((".mat", ".mtx", ".txt")):
                with self.subTest(row["file"]):
                    _, report = self.solve(
                        "--graph",
                        DATA / row["file"],
                        "--alpha",
                        "0.99",
                        "--triangles",
                        "recomputed",
                    )
                    self.assertEqual(report["route"], ["frozen"])
                    self.assertLessEqual(report["tensor_passes"], 10)

    def test_unfoldings_in_a_matlab_file(self):
        for number in range(1, 6):
            expected, _ = self.solve("--tensor", DATA / f"tensors/R3_{number}.tns")
            scores, _ = self.solve(
                "--tensor",
                DATA / "tensors/mtm3.mat",
                "--variable",
                f"R3_{number}",
                ranks=3 if number % 2 else 1,
            )
            self.assert_same_scores(scores, expected, 1e-7)

    def test_no_claim_is_false_for_the_exact_solutions(self):
        solutions = collections.defaultdict(list)
        for row in program.read_table(DATA / "tensors/exact.tsv"):
            solutions[row["tensor"], row["alpha"]].append(row["solution"].split())
        for (name, alpha), known in solutions.items():
            for start in known if len(known) > 1 else ():
                initial = self.write("x", lines(enumerate(start, 1)))
                tensor = DATA / f"tensors/{name}.tns"
                _, report = self.solve("--tensor", tensor, "--alpha", alpha, "--initial", initial)
                self.assertEqual((report["evaluations"], report["error_bound"]), (1, None))
                self.assertGreaterEqual(report["contraction"], 1)
        self.assertEqual(len(solutions["R4_17", "0.99"]), 3)

    def test_exact_solutions(self):
        rows = [
            row for row in program.read_table(DATA / "tensors/exact.tsv") if row["alpha"] == "0.7"
        ]
        self.assertEqual(len(rows), 24)
        for number, row in enumerate(rows):
            with self.subTest(row["tensor"]):
                scores, _ = self.solve(
                    "--tensor",
                    DATA / f"tensors/{row['tensor']}.tns",
                    "--alpha",
                    "0.7",
                    "--tol",
                    "1e-13",
                    ranks=(1, 2, 3, 5)[number % 4],
                )
                exact = {str(i): float(value) for i, value in enumerate(row["solution"].split(), 1)}
                self.assert_same_scores(scores, exact, 1e-11)


if __name__ == "__main__":
    program.main(needs_data=True)
