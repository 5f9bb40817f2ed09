"""Sparse tensors of awkward shapes: wide keys, skew, sorted input and one huge row or fibre."""
import math

import numpy as np

import program
from reference import lines, tensor_scores

RANDOM = np.random.default_rng(5)


class Tensors(program.ProgramTest):
    def check_entries(self, entries, nodes, ranks=(1, 2, 3), alpha=0.45):
        arguments = ["--tensor", self.write("t.tns", lines(entries)), "--nodes", f"1:{nodes}"]
        expected = tensor_scores(entries, range(1, nodes + 1), alpha)
        self.check([*arguments, "--alpha", alpha], expected, ranks=ranks)

    def test_keys_of_one_word_and_of_several(self):
        """Nearly all of v is on node 1, so that fibres of high order have a mass worth checking."""
        for order, nodes in ((4, 2**16), (5, 2**13 + 1), (9, 300), (32, 3), (32, 70)):
            fibres = np.ones((3 * order, order - 1), dtype=int)
            fibres[np.arange(3 * order - 3), np.arange(3 * order - 3) // 3] = nodes
            fibres[::3][fibres[::3] == nodes] = 2
            rows = RANDOM.choice([2, 3, nodes], len(fibres))
            weights = RANDOM.integers(1, 9, len(fibres))
            entries = np.column_stack([rows, fibres, weights])
            v = np.zeros(nodes + 1)
            v[[1, 2, nodes]] = 0.96, 0.03, 0.01
            _, fibre = np.unique(fibres, axis=0, return_inverse=True)
            chances = weights / np.bincount(fibre, weights)[fibre]
            x = v
            for _ in range(200):
                y = 0.02 * np.bincount(rows, chances * x[fibres].prod(axis=1), nodes + 1)
                x = y + (1 - y.sum()) * v
            job = ["--tensor", self.write("t.tns", lines(entries)), "--nodes", f"1:{nodes}"]
            job += ["--teleport", self.write("v", f"1 96\n2 3\n{nodes} 1\n"), "--alpha", 0.02]
            self.check(job, {str(i): x[i] for i in range(1, nodes + 1)}, ranks=(1, 3))
            self.assertGreater(x[3], 1e-4)

    def test_skewed_entries_in_any_order(self):
        indices = (60 * RANDOM.random((5000, 3)) ** 3).astype(int) + 1
        entries = [(*row, RANDOM.choice([0, 1, 0.25, 0.1])) for row in indices.tolist()]
        for key in (None, lambda entry: entry[0], lambda entry: entry[2:0:-1]):
            self.check_entries(sorted(entries, key=key) if key else entries, 60)

    def test_every_spelling_of_a_weight_reads_as_python_reads_it(self):
        """Each fibre has the weight and a 1, so a misread digit moves the scores."""
        spellings = ["7", "0.5", "12.", "007.250", "3e-1", "2.5E+0", "+4", ".125", "0.0"]
        spellings += [f"{RANDOM.random() * 3:.{digits}f}" for digits in range(1, 24)]
        rows = [(1, j + 1, text) for j, text in enumerate(spellings)]
        rows += [(2, j + 1, 1) for j in range(len(spellings))]
        entries = [(i, j, float(text)) for i, j, text in rows]
        for separator, end in ((" ", "\n"), ("\t", "\r\n"), (",", "\n"), ("  ", " \n")):
            self.check(
                ["--tensor", self.write("t.tns", lines(rows, separator, end))],
                tensor_scores(entries, range(1, len(spellings) + 1)),
                ranks=(2,),
            )

    def test_a_huge_row_is_announced_and_keeps_its_digits(self):
        n = 400_000
        self.write("t.tns", "".join(f"1 {j} 1\n" for j in range(1, n + 1)))
        for ranks in (1, 3):
            scores, _ = self.solve("--tensor", "t.tns", "--tol", "2e-14", ranks=ranks)
            self.assertAlmostEqual(scores["1"], 0.85 + 0.15 / n, delta=1.5e-13)
            self.assertAlmostEqual(math.fsum(scores.values()), 1, delta=1e-14)
            self.assertEqual("a few large rows" in self.last.stderr, ranks > 1)

    def test_a_huge_fibre_is_announced(self):
        n = 100_000
        self.write("t.tns", "".join(f"{i} 1 1 {1 + i % 2}\n" for i in range(1, n + 1)))
        _, report = self.solve("--tensor", "t.tns", ranks=3)
        self.assertIn(f"large fibres, which put {n} of the {n} entries", self.last.stderr)
        self.assertEqual(report["tensor_nonzeros"], n)

    def test_an_ordinary_tensor_gets_no_warning(self):
        self.solve("--generate", "skewed:n=5000,entries=400000", ranks=3)
        self.assertNotIn("warning", self.last.stderr)


if __name__ == "__main__":
    program.main()
