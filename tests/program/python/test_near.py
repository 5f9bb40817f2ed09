"""Local solves, communities and lists from Python. Every rank runs every test."""

import unittest

import networkx as nx
import pandas as pd

import mlpr
import program
from mlpr._nodes import broadcast_text
from petsc4py import PETSc

CLUB = nx.karate_club_graph()
CLOSE = {"local": True, "epsilon": 1e-14}


class Near(program.ProgramTest):
    def forms(self):
        """Tensors of the club, each with what it calls a node."""
        yield mlpr.Tensor(CLUB), int
        for name in (lambda n: 5 * n + 1, lambda n: f"n{n}"):
            path = broadcast_text(PETSc.COMM_WORLD, str(self.folder / "g.mlpr"))
            mlpr.Tensor(nx.relabel_nodes(CLUB, name)).save(path)
            yield mlpr.Tensor(path), name

    def test_local_scores_reach_the_global_ones(self):
        for tensor, name in self.forms():
            v = {name(14): 1, name(3): 2}
            scores = tensor.solve(personalization=v, **CLOSE)
            self.assertIsNone(tensor.report["residual"])
            self.assertEqual(
                "labels" in vars(tensor._nodes), name is int
            )  # a file's are not listed
            self.assert_same_scores(scores, tensor.solve(personalization=v, tol=1e-13), 1e-9)
            with self.assertRaisesRegex(ValueError, "is no node"):
                tensor.solve(personalization={"1"}, local=True)

    def test_baskets_without_their_own_nodes(self):
        for tensor, name in self.forms():
            baskets = [{name(14), name(3)}, {name(99)}, {name(0), name(77)}]
            full = [tensor.solve(personalization=b - {name(77)}, tol=1e-13) for b in baskets[::2]]
            best = [sorted(s.keys() - b, key=s.get)[:-4:-1] for s, b in zip(full, baskets[::2])]
            for how in (CLOSE, {"tol": 1e-13}):
                options = {"keep": 3, "exclude_sources": True, "skip_unknown": True, **how}
                with self.assertLogs("mlpr", "WARNING"):
                    found = tensor.solve_many(baskets, **options)
                self.assertEqual(list(map(list, found)), [best[0], [], best[1]])
                self.assertEqual(
                    (tensor.report["skipped_unknown"], len(tensor.report["solves"])), (2, 2)
                )
                self.assertEqual(list(tensor.solve(personalization=baskets[0], **options)), best[0])

    def test_a_community(self):
        graph = nx.relabel_nodes(nx.ring_of_cliques(5, 6), lambda n: (n // 6, n % 6))
        clique = {(2, n) for n in range(6)}
        self.assertEqual(set(mlpr.community(graph, (2, 3), weights="triangles")), clique)
        with mlpr.Tensor(graph) as tensor:
            self.assertEqual(set(mlpr.community(tensor, [(2, 3), (2, 0)])), clique)
            self.assertAlmostEqual(tensor.report["conductance"], nx.conductance(graph, clique))
        with self.assertRaisesRegex(ValueError, "undirected"):
            mlpr.community(nx.DiGraph(graph), (2, 3))

    def test_ties_are_broken_as_in_the_program(self):
        tensor = mlpr.Tensor(nx.wheel_graph(40))
        self.assertEqual(list(tensor.solve_many([{0}], keep=5)[0]), [0, 1, 2, 3, 4])

    def test_a_report_adds_up_over_batches(self):
        tensor = mlpr.Tensor(CLUB)
        tensor.solve_many([{node} for node in CLUB], keep=1)
        report, solves = tensor.report, tensor.report["solves"]
        self.assertEqual((len(solves), report["block_width"]), (34, 32))
        self.assertEqual(report["evaluations"], sum(one["evaluations"] for one in solves))
        self.assertEqual(report["tensor_mass"], max(one["tensor_mass"] for one in solves))

    def test_options_do_not_reach_the_calls_of_a_generator(self):
        tensor, seen = mlpr.Tensor(CLUB), []

        def sources():
            seen.append(mlpr.pagerank(CLUB))
            yield {0}

        tensor.solve_many(sources(), beta=0.9, dangling="walk", tol=1e-3)
        self.assertEqual(seen, [mlpr.pagerank(CLUB)])

    def test_headers_mean_what_they_do_in_a_file(self):
        path = broadcast_text(PETSc.COMM_WORLD, str(self.folder / "calls.csv"))
        for names in ("callee,caller", "object,subject", "v,u", "node2,node1", "a,b", "to,from"):
            frame = pd.DataFrame(list(CLUB.edges), columns=names.split(","))
            frame.to_csv(self.folder / "calls.csv", index=False)
            scores = [mlpr.pagerank(given, directed=True) for given in (frame, path)]
            self.assert_same_scores(*scores, 1e-9)

    def test_names_of_options(self):
        start = mlpr.pagerank(CLUB, tol=1e-13)
        self.assert_same_scores(mlpr.pagerank(CLUB, nstart=start, max_iter=3), start, 1e-8)
        self.assertRaises(mlpr.NotConverged, mlpr.pagerank, CLUB, max_iter=3)
        self.assertRaisesRegex(ValueError, "use keep", mlpr.pagerank, CLUB, top=3)
        tensor = mlpr.Tensor(CLUB)
        tensor.solve()
        self.assertEqual(mlpr.__version__, tensor.report["version"])


if __name__ == "__main__":
    unittest.main()
