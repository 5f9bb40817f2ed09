"""Inputs give the scores that NumPy finds from the same edges or entries."""
import numpy as np

import program
from reference import graph_scores, lines, random_edges, tensor_scores

EDGES = random_edges(range(1, 15), 0.4, seed=1)
PRECISE = ("--tol", "1e-13")


class Reading(program.ProgramTest):
    def test_snap_file_with_repeats_and_loops(self):
        rows = EDGES + [(b, a) for a, b in EDGES[:5]] + EDGES[:2] + [(3, 3), (99, 99)]
        self.write("g.txt", "# Nodes: 15\r\n\r\n" + lines(rows, "\t", "\r\n"))
        self.check(["--graph", "g.txt"], graph_scores(rows), ranks=(1, 2, 3))
        self.assertEqual(self.report["edges"], len(EDGES))
        self.assertRegex(self.last.stderr, "2 self loops, merged 7 repeated")

    def test_a_block_may_end_anywhere(self):
        ends = ["\r\n", "\n", "\r", "\n# 1 2\r\n\r\n"]
        self.write("g.txt", "".join(f"{a} {b}{ends[a % 4]}" for a, b in EDGES).rstrip())
        for size in (1, 2, 7):
            self.check(
                ["--graph", "g.txt", "--block-size", size], graph_scores(EDGES), ranks=(3,)
            )

    def test_sparse_and_huge_ids(self):
        ids = [0, 7, 2**31, 2**32 + 1, 400_000_000, 10**16 + 1, 2**63 - 1, 2**63]
        edges = random_edges(ids, 0.6, seed=2)
        self.check(["--graph", self.write("g.txt", lines(edges))], graph_scores(edges))

        self.assertEqual(
            list(program.read_scores(self.folder / "scores.tsv")), list(map(str, sorted(ids)))
        )

    def test_memory_follows_the_nodes_that_occur(self):
        edges = [(400_000_000 + i, 399_999_990 + i % 4) for i in range(6)]
        self.check(["--graph", self.write("g.txt", lines(edges))], graph_scores(edges), ranks=(1,))
        self.assertLess(self.report["peak_memory_bytes"], 150e6)

    def test_more_ranks_than_nodes(self):
        self.check(["--graph", self.write("g.txt", "5 9")], {"5": 0.5, "9": 0.5}, ranks=(5,))

    def test_weights_are_dropped_with_a_notice(self):
        self.write("g.txt", lines((a, b, a / 4) for a, b in EDGES))
        self.check(["--graph", "g.txt"], graph_scores(EDGES), ranks=(2,))
        self.assertIn("dropped the weights", self.last.stderr)
        self.write("g.txt", lines((a, b, -1) for a, b in EDGES))
        self.check(["--graph", "g.txt", "--weights", "ignore"], graph_scores(EDGES), ranks=(1,))

    def test_a_range_of_nodes(self):
        self.write("g.txt", lines(EDGES))
        self.check(["--graph", "g.txt", "--nodes", "0:20"], graph_scores(EDGES, range(21)))

    def test_matrix_market(self):
        rows = [(b, a, 0.5) for a, b in EDGES] + [(16, 1, 0)]
        self.write(
            "g.mtx",
            "%%MatrixMarket matrix coordinate real symmetric\n% note\n"
            f"17 17 {len(rows)}\n" + lines(rows),
        )
        self.check(["--graph", "g.mtx"], graph_scores(EDGES, range(1, 18)))

    def test_teleport_and_initial(self):
        self.write("g.txt", lines(EDGES))
        self.write("v.txt", "# weights\n2 3\n9\t0.5\n2 1\n")
        expected = graph_scores(EDGES, teleport={"2": 4, "9": 0.5})
        self.check(["--graph", "g.txt", "--teleport", "v.txt"], expected)
        _, report = self.solve(
            "--graph", "g.txt", "--teleport", "v.txt", "--initial", "scores.tsv", ranks=2
        )
        self.assertEqual(report["evaluations"], 1)

    def test_tensor_with_repeats_and_zeros(self):
        random = np.random.default_rng(3)
        entries = [(*random.integers(1, 6, 3), random.choice([0, 0.5, 3])) for _ in range(90)]
        self.write("t.tns", "# i j k weight\n" + lines(entries))
        self.check(
            ["--tensor", "t.tns", "--alpha", "0.45"], tensor_scores(entries, range(1, 6), 0.45)
        )

    def test_weights_whose_sum_overflows(self):
        self.write("t.tns", "1 1 1e308\n2 1 1e308\n2 1 1e308\n1 2 1e-320\n")
        self.check(["--tensor", "t.tns"], tensor_scores([(1, 1, 1), (2, 1, 2), (1, 2, 1)], [1, 2]))

    def test_columns_beyond_64_bits(self):
        # With n = 2^10, the two fibres would be the same column modulo 2^64.
        entries = [(2, *[1] * 7, 1.0), (3, *[1] * 6, 17, 5.0), (1024, *[1024] * 7, 1.0)]
        self.write("t.tns", lines(entries))
        self.write("v.txt", "1 1\n")
        scores, report = self.solve("--tensor", "t.tns", "--teleport", "v.txt", *PRECISE, ranks=3)
        self.assertEqual((report["order"], report["nodes"]), (8, 1024))
        self.assertAlmostEqual(scores["2"], 0.85 * scores["1"] ** 7, places=12)
        self.assertAlmostEqual(scores["1"] + scores["2"], 1, places=12)


if __name__ == "__main__":
    program.main()
