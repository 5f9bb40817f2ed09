"""The generators: the same on any ranks, the same from a file, and true to their models."""
import collections
import ctypes
import math

import numpy as np

import program

N = 3000
# Each model's expected number of edges, and how far off it may be.
MODELS = {
    f"smallw:n={N}": (2.1 * N, 0.02),
    f"gilbert:n={N}": (N * math.log(N) / 2, 0.04),
    f"erdrey:n={N},degree=10": (5 * N, 0),
    f"pref:n={N},degree=6": (3 * N, 0.02),
    f"geo:n={N},degree=120,shuffle=1": (60 * N, 0.02),
    f"lockandkey:n={N}": (N * math.log(N), 0.05),
    "rank1:n=40": (780, 0),
    "rmat:scale=12,degree=2": (4096, 0.08),
}
DRAWING = """
#include "%s/src/base/random.h"
void draw(const uint64_t *place, uint64_t *words) {
  Random random = RandomFor(place[0], place[1], place[2]);
  for (int i = 0; i < 12; i++) words[i] = RandomBits(&random);
}
"""


class Generate(program.ProgramTest):
    def check_file_and_memory(self, spec, option, name):
        self.mlpr("generate", spec, "--output", name, ranks=3)
        self.assertEqual(self.mlpr("generate", spec).stdout, (self.folder / name).read_text())
        from_file, _ = self.solve(option, name, "--tol", "1e-12")
        scores, report = self.solve("--generate", spec, "--tol", "1e-12", ranks=2)
        self.assert_same_scores(scores, from_file, 1e-10)
        return report

    def test_the_random_words_are_numpys_philox(self):
        self.preload(DRAWING % program.ROOT)
        draw = ctypes.CDLL(str(self.folder / "shim.so")).draw
        places = np.random.default_rng(1).integers(0, 2**64, (200, 3), np.uint64).tolist()
        for seed, stream, item in [(0, 0, 0), 3 * (2**64 - 1,), *places]:
            words, expected = (12 * ctypes.c_uint64)(), []
            draw((3 * ctypes.c_uint64)(seed, stream, item), words)
            for count in range(3):
                counter = (item + (count << 64) - 1) % 2**256  # NumPy counts up before it draws
                philox = np.random.Philox(counter=counter, key=seed + (stream << 64))
                expected += philox.random_raw(4).tolist()[::-1]
            self.assertEqual(list(words), expected)

    def test_graph_models(self):
        for spec, (edges, slack) in MODELS.items():
            with self.subTest(spec):
                report = self.check_file_and_memory(spec, "--graph", "g.txt")
                self.assertAlmostEqual(report["edges"] / edges, 1, delta=slack)
                ends = np.loadtxt(self.folder / "g.txt", dtype=int)
                has_hubs = np.bincount(ends.ravel()).max() > 10 * ends.size / report["nodes"]
                self.assertEqual(has_hubs, spec.startswith(("pref", "rmat")))
                if spec.startswith("geo"):
                    # In the plane, 1 - 3 sqrt(3) / (4 pi) of pairs of neighbours are linked.
                    self.assertAlmostEqual(
                        report["triangles"] / (N * 120**2 / 6), 0.62, delta=0.04
                    )

    def test_matrix_market_and_seeds(self):
        self.mlpr("generate", "geo:n=300,seed=2", "--output", "g.mtx", ranks=2)
        from_file, _ = self.solve("--graph", "g.mtx")
        self.assert_same_scores(self.solve("--generate", "geo:n=300,seed=2")[0], from_file, 1e-7)
        self.assertNotEqual(self.solve("--generate", "geo:n=300,seed=3")[0], from_file)

    def test_tensors(self):
        for order in (2, 3, 5):
            report = self.check_file_and_memory(
                f"tensor:n=9,order={order},seed=4", "--tensor", "t.tns"
            )
            self.assertEqual((report["order"], report["nodes"]), (order, 9))
        entries = {tuple(row[:5]) for row in np.loadtxt(self.folder / "t.tns").tolist() if row[5]}
        self.assertEqual(entries, {(j, i, *rest) for i, j, *rest in entries})
        sizes = collections.Counter(entry[2:] for entry in entries)
        self.assertAlmostEqual(list(sizes.values()).count(81) / 9**3, 1 / 7, delta=0.04)

    def test_a_skewed_tensor(self):
        spec = "skewed:n=1000,entries=2e4,order=4"
        self.assertEqual(self.check_file_and_memory(spec, "--tensor", "t.tns")["order"], 4)
        entries = np.loadtxt(self.folder / "t.tns")
        self.assertEqual(entries[:, 4].sum(), 20000)
        for cube in (8, 125, 729):
            shares = (entries[:, :4] <= cube).mean(axis=0)
            np.testing.assert_allclose(shares, (cube / 1000) ** (1 / 3), atol=0.015)

    def test_more_ranks_than_nodes(self):
        scores, _ = self.solve("--generate", "tensor:n=2,model=rank1", ranks=3)
        self.assert_same_scores(scores, {"1": 0.5, "2": 0.5}, 1e-15)

    def test_mistakes(self):
        for spec, word in [
            ("nope:n=5", "smallw"),
            ("geo:degree=5", "n is needed"),
            ("geo:n=1", "from 2"),
            ("skewed:n=9", "entries is needed"),
            ("geo:n=9,size=2", "'size'"),
            ("rmat:scale=40", "nodes"),
            ("tensor:n=100,order=30", "entries"),
            ("geo:n=9,degree=-1", "degree"),
        ]:
            with self.subTest(spec):
                self.assert_refused(["generate", spec, "--output", "g.txt"], word, ranks=2)


if __name__ == "__main__":
    program.main()
