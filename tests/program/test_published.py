"""Public graphs and tensors against independently computed values."""
import program
from program import DATA


class Published(program.ProgramTest):
    def check_row(self, row, ranks):
        scores, report = self.solve("--graph", DATA / row["file"], "--tol", "1e-13", ranks=ranks)
        for key in ("nodes", "edges", "triangles"):
            self.assertEqual(report[key], int(row[key]) if row[key] else None)
        self.assertEqual(max(scores, key=scores.get), row["top_node"])
        figures = {
            "tensor_mass": report["tensor_mass"],
            "top_score": scores[row["top_node"]],
            "sum_of_squares": sum(score**2 for score in scores.values()),
        }
        for key, value in figures.items():
            self.assertAlmostEqual(value / float(row[key]), 1, delta=1e-9, msg=key)
        return scores

    def test_expected_values(self):
        for row in program.read_table(DATA / "expected.tsv"):
            if row["file"].endswith((".txt", ".mtx", ".mat", "powergrid")):
                with self.subTest(row["file"]):
                    alone, shared = self.check_row(row, 1), self.check_row(row, 3)
                    self.assertEqual(list(alone), list(shared))
                    self.assert_same_scores(alone, shared, 1e-11)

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
