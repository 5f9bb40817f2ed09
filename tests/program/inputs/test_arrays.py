"""Graphs in binary: WebGraph, NumPy's .npy and SciPy's .npz."""

import gzip
import os
import random

import numpy as np
from scipy import sparse

import program
import webgraph
from reference import graph_scores, hypergraph_scores, random_edges

HAS_ARCHIVE = "MLPR_HAVE_ARCHIVE" in os.environ["MLPR_DEFINITIONS"]


class WebGraph(program.ProgramTest):
    def write_graph(self, nodes=70, **settings):
        rng = random.Random(nodes)
        near = [range(max(0, node - 6), min(nodes, node + 9)) for node in range(nodes)]
        lists = [
            sorted({*(n for n in near[node] if rng.random() < 0.7), rng.randrange(nodes)})
            for node in range(nodes)
        ]
        lists[-1] = []
        webgraph.write(self.folder / "g", lists, rng, **settings)
        arcs = [(node, n) for node in range(nodes) for n in lists[node]]
        return graph_scores(arcs, range(nodes), directed=True)

    def test_any_parameters(self):
        for settings in ({}, {"window": 0, "k": 1}, {"least": 0, "k": 5}, {"nodes": 2}):
            self.check(
                ["--graph", "g.graph", "--directed"], self.write_graph(**settings), (1, 2, 3)
            )
            self.assertIn("decoded by all ranks", self.last.stderr)

    def test_one_rank_decodes_where_it_must(self):
        expected = self.write_graph(chain=2**31 - 1)
        self.check(["--graph", "g", "--directed"], expected, ranks=(3,))
        self.assertIn("chains of references", self.last.stderr)
        offsets = self.folder / "g.offsets"
        stale = offsets.read_bytes()
        expected = self.write_graph(k=2)
        offsets.write_bytes(stale)
        self.assert_refused(["info", "--graph", "g.graph"], "g.offsets", "remove it", ranks=2)
        offsets.unlink()
        self.check(["--graph", "g.properties", "--directed"], expected, ranks=(3,))

    def test_refusals(self):
        self.write_graph()
        path, arguments = self.folder / "g.properties", ["info", "--graph", "g.graph"]
        text = path.read_text()
        for old, new, word in (
            ("version=0", "version=1", "version 1"),
            ("version=0", "endianness=little", "endianness little"),
            ("flags=", "flags=RESIDUALS_ZETA | OUTDEGREES_DELTA", "OUTDEGREES_DELTA"),
            ("webgraph.BVGraph", "webgraph.EFGraph", "EFGraph"),
            ("nodes=70", "", "no line for nodes"),
            ("nodes=70", "nodes=50", "damaged"),
            ("arcs=", "arcs=1", "but its .properties says"),
        ):
            path.write_text(text.replace(old, new))
            self.assert_refused(arguments, word)
        path.unlink()
        self.assert_refused(arguments, "needs g.properties")
        path.write_text(text)
        self.write("g.graph", (self.folder / "g.graph").read_bytes()[:-9])
        self.assert_refused(arguments, "cut short")


class Arrays(program.ProgramTest):
    EDGES = [(b, a) if a % 3 else (a, b) for a, b in random_edges(range(20), 0.3, 1)]
    WEIGHTED = [(a, b, 0.5 + a % 4) for a, b in EDGES]

    def save(self, array):
        np.save(self.folder / "g.npy", array)
        return "g.npy"

    def test_edges_either_way_round(self):
        edges, expected = np.array(self.EDGES), graph_scores(self.EDGES, directed=True)
        for array in (
            edges,
            edges.T,
            edges.T.astype("u1", order="C"),
            edges.astype(">i2", order="F"),
            edges.astype("f4"),
        ):
            self.check(["--graph", self.save(array), "--directed"], expected, ranks=(3,))
        if HAS_ARCHIVE:
            self.write("g.npy.gz", gzip.compress((self.folder / "g.npy").read_bytes()))
            self.check(["--graph", "g.npy.gz", "--directed"], expected, ranks=(2,))
        self.check(["--graph", self.save([[1, 2]])], {"1": 0.5, "2": 0.5})

    def test_weights_and_matrices(self):
        expected = graph_scores(self.WEIGHTED, directed=True, weighted=True)
        rows, columns, weights = zip(*self.WEIGHTED)
        matrix = sparse.coo_matrix((weights, (rows, columns)), shape=(20, 20))
        options = ["--directed", "--weights", "use"]
        for array in (
            self.WEIGHTED,
            [rows, columns, weights],
            matrix.toarray(),
            matrix.toarray("F"),
        ):
            self.check(["--graph", self.save(array), *options], expected, ranks=(2,))
        for form in ("csr", "csc", "coo") * HAS_ARCHIVE:
            sparse.save_npz(self.folder / "g.npz", matrix.asformat(form), compressed=form != "csc")
            self.check(["--graph", "g.npz", *options], expected)

    def test_bad_arrays(self):
        for array, word in (
            ([[1, -1], [2, 3]], "edge 0 has the node -1"),
            ([[1, 2], [2, 3.5]], "edge 1 has the node 3.5"),
            (np.array([[1, 2**24 + 1]], "f4"), "no exact id"),
            ([[1, 2, -1]] * 4, "negative"),
            ([["a", "b"]], "holds text"),
            (np.ones((4, 5)), "4 by 5"),
            (np.ones((3, 3)), "3 by 3"),
            (np.ones((2, 2, 2)), "more than two dimensions"),
            (np.ones((4, 2), complex), "astype"),
        ):
            self.assert_refused(["info", "--graph", self.save(array)], word, ranks=2)
        whole = (self.folder / self.save(self.EDGES)).read_bytes()
        self.assert_refused(["info", "--graph", self.write("g.npy", whole[:-8])], "cut short")
        self.assert_refused(["info", "--graph", self.write("g.npy", whole * 2)], "longer")

    def test_other_archives_of_arrays(self):
        if not HAS_ARCHIVE:
            self.skipTest("built without libarchive")
        path, arguments = self.folder / "g.npz", ["info", "--graph", "g.npz"]
        sparse.save_npz(path, sparse.csr_matrix([[1, 0], [1, 1], [1, 1], [0, 1]]))
        self.check(["--hypergraph", "g.npz"], hypergraph_scores([(0, 1, 2), (1, 2, 3)]))
        self.assert_refused(arguments, "--bipartite")
        sparse.save_npz(path, sparse.eye(3, format="dia"))
        self.assert_refused(arguments, "'dia'", "tocsr")
        sparse.save_npz(path, sparse.csr_matrix([[0, 1.5], [1.5, 0]]), compressed=False)
        self.write("g.npz", path.read_bytes().replace(b"\xf8\x3f", b"\xf9\x3f"))
        self.assert_refused(arguments, "damaged")
        np.savez(path, edges=self.EDGES, features=np.ones(20))
        self.assert_refused(arguments, "--member")
        self.check(["--graph", "g.npz", "--member", "edges.npy"], graph_scores(self.EDGES))


if __name__ == "__main__":
    program.main()
