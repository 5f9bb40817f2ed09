"""Direction, weights, empty fibres that lead to x, and the distance from ordinary PageRank."""
import itertools

import networkx
import numpy as np
from scipy import sparse

import program
from reference import graph_scores, lines, tensor_scores
from writers import matlab, matrix_market

N = 9
RANDOM = np.random.default_rng(11)
PAIRS = [pair for pair in itertools.permutations(range(1, N), 2) if RANDOM.random() < 0.45]
# Node N has no way out. There is a repeat, a self loop, and an arc of weight 0.
ARCS = [(a, b, int(RANDOM.integers(1, 9)) / 2) for a, b in [*PAIRS, (1, N), PAIRS[0], (2, 2)]]
NOUGHT = (N, 3, 0)
MODELS = [
    (["--directed"], {"directed": True}),
    (["--weights", "use"], {"weighted": True}),
    (["--directed", "--weights", "use"], {"directed": True, "weighted": True}),
]
BOTH, BOTH_KEYS = MODELS[2]


def adjacency(arcs):
    tails, heads, weights = np.array(arcs).T
    return sparse.csr_matrix((weights, (tails.astype(int) - 1, heads.astype(int) - 1)), (N, N))


class Models(program.ProgramTest):
    def test_each_model_with_each_way_to_solve(self):
        self.write("g", lines([*ARCS, NOUGHT]))
        ways = [[], ["--triangles", "recomputed"]]
        ways += [["--method", "continuation"], ["--method", "iom"]]
        for number, ((options, keys), dangling) in enumerate(
            itertools.product(MODELS, ("teleport", "walk", "self"))
        ):
            self.check(
                ["--graph", "g", *options, "--dangling", dangling, *ways[number % 4]],
                graph_scores([*ARCS, NOUGHT], dangling=dangling, **keys),
                ranks=((1, 2, 3, 12)[number % 4 if number != 7 else 0],),
            )
        self.assertEqual(self.report["edges"], len(PAIRS) + 1)

    def test_each_way_to_write_a_weight(self):
        for options, header, template in (
            ([], "weight,to,from\n", "{2},{1},{0}"),
            ([], "source;target;times\n", "{0};{1};{2}"),
            ([], "", "{0} {1} {{'kind': 'a b', 'weight': {2}}}"),
            ([], "% asym positive\n", "{0} {1} {2} 1600000000"),
            (["--columns", "3,4,1"], "", "{2} 7 {0} {1}"),
            (["--columns", "a,b,km"], "a,b,hours,km\n", "{0},{1},-1,{2}"),
        ):
            self.write("g", header + "".join(template.format(*arc) + "\n" for arc in ARCS))
            self.check(["--graph", "g", *BOTH, *options], graph_scores(ARCS, **BOTH_KEYS), (2,))
        self.write("g", lines((a, b, weight * 4e307) for a, b, weight in ARCS))
        self.check(["--graph", "g", *BOTH], graph_scores(ARCS, **BOTH_KEYS), (2,))

    def test_weights_that_cannot_be_used(self):
        for text, words in (
            ("from,to,hours,km\n1,2,3,4\n2,3,4,5\n", ["which column", "--columns 1,2,4"]),
            ("from,to,weight\n1,2,3\n2,3,\n", ["g:3:", "missing"]),
            ("1 2 3\n2 3 -1\n", ["g:2:", "negative"]),
        ):
            self.assert_refused(["solve", "--graph", self.write("g", text), *BOTH], *words, ranks=2)

    def test_the_other_formats(self):
        matrix = adjacency(ARCS)
        both_ways = [*ARCS, *((b, a, weight) for a, b, weight in ARCS)]
        symmetric = adjacency([arc for arc in both_ways if arc[0] != arc[1]])
        rows = [[f"{j + 1} {row[0, j]}" for j in row.indices] for row in symmetric]
        for name, content, arcs in (
            ("g.mtx", matrix_market(matrix, symmetry="general"), ARCS),
            ("g.mat", matlab({"A": matrix}), ARCS),
            ("g.mtx", matrix_market(symmetric, symmetry="symmetric"), both_ways),
            ("g.graph", f"{N} {symmetric.nnz // 2} 1\n" + lines(rows), both_ways),
            ("out.g", "% sym positive\n" + lines(ARCS), both_ways),
        ):
            for options, keys in MODELS:
                arguments = ["--graph", self.write(name, content), *options]
                self.check(arguments, graph_scores(arcs, **keys), ranks=(1,))

    def test_a_generator_gives_what_its_file_does(self):
        spec = "rmat:scale=7"
        self.mlpr("generate", spec, "--output", "g")
        expected, _ = self.solve("--graph", "g", "--nodes", "1:128", *BOTH, "--tol", "1e-13")
        self.check(["--generate", spec, *BOTH], expected, ranks=(2,))

    def test_every_arc_both_ways_is_the_undirected_graph(self):
        self.mlpr("generate", "rmat:scale=11", "--output", "g")
        expected, report = self.solve("--graph", "g", "--beta", 0.9, "--tol", "1e-13")
        self.assertIn("--directed would keep", self.last.stderr)
        edges = np.loadtxt(self.folder / "g", dtype=int)
        self.write("both", lines([*edges, *edges[:, ::-1]]))
        for storage in ("stored", "recomputed"):
            options = ["--directed", "--beta", 0.9, "--triangles", storage]
            self.check(["--graph", "both", *options], expected, ranks=(3,))
            self.assertEqual(self.report["triangles"], 2 * report["triangles"])
            self.assertAlmostEqual(self.report["tensor_mass"], report["tensor_mass"], places=12)

    def test_networkx_at_beta_0(self):
        for (options, keys), ranks in zip(MODELS, (1, 2, 3)):
            edges = np.random.default_rng(ranks).integers(1, [400, 3000, 9], (9000, 3))
            edges = edges[edges[:, 0] != edges[:, 1]]
            graph = networkx.MultiDiGraph() if "directed" in keys else networkx.MultiGraph()
            graph.add_weighted_edges_from(edges.tolist())
            weight = "weight" if "weighted" in keys else None
            graph = graph if weight else networkx.DiGraph(graph)
            scores = networkx.pagerank(graph, weight=weight, tol=1e-17, max_iter=999)
            arguments = ["--graph", self.write("g", lines(edges)), "--beta", 0, *options]
            self.check(arguments, {str(node): score for node, score in scores.items()}, (ranks,))

    def test_a_checkpoint_is_of_one_model(self):
        job = ["solve", "--graph", self.write("g", lines(ARCS)), "--checkpoint", "c"]
        models = [[], ["--dangling", "self"], *(options for options, _ in MODELS)]
        for number, options in enumerate(models):
            self.mlpr(*job, *options, "--max-evaluations", 3, status=3)
            for other in models[number + 1:]:
                self.assert_refused([*job, *other], "another problem")
            done = self.mlpr(*job, *options, "--remove-checkpoint", ranks=2)
            self.assertIn("resuming", done.stderr)

    def test_empty_fibres_of_a_tensor_lead_to_x(self):
        entries = [(*RANDOM.integers(1, 6, 3), 1.5) for _ in range(15)]
        arguments = ["--tensor", self.write("t", lines(entries)), "--nodes", "1:5", "--alpha", 0.3]
        expected = tensor_scores(entries, range(1, 6), 0.3, dangling="self")
        self.check([*arguments, "--dangling", "self"], expected)
        self.assertIn("contraction 0.9 < 1", self.last.stdout)
        self.assertIsNone(self.report["pagerank_distance_bound"])

    def test_the_distance_from_ordinary_pagerank_is_within_its_bound(self):
        for seed in range(12):
            random = np.random.default_rng(seed)
            nodes = int(random.choice([5, 12, 60]))
            arcs = [(*pair, 1 + seed) for pair in random.integers(0, nodes, (4 * nodes, 2))]
            alpha, beta = random.uniform(0.3, 0.99), random.uniform(0.05, 1)
            options, keys = [*MODELS, ([], {})][seed % 4]
            teleport = {str(arcs[0][0]): 1} if seed % 3 == 0 else None
            options = [*options, "--alpha", alpha, "--beta", beta, "--tol", 10.0 ** -(2 + seed)]
            options += ["--teleport", self.write("v", f"{arcs[0][0]} 1\n")] * bool(teleport)
            scores, report = self.solve("--graph", self.write("g", lines(arcs)), *options)
            damping = alpha * (1 - beta)
            ordinary = graph_scores(arcs, alpha=damping, beta=0, teleport=teleport, **keys)
            bound = (2 * alpha * beta * report["tensor_mass"] + report["residual"]) / (1 - damping)
            rounding = 2**-38 / (1 - damping)  # the allowance for the residual's own error
            self.assertAlmostEqual(report["pagerank_distance_bound"], bound + rounding, places=12)
            self.assert_same_scores(scores, ordinary, bound)
            self.assertEqual("Ordinary PageRank" in self.last.stdout, bound < 0.5)


if __name__ == "__main__":
    program.main()
