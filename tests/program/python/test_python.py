"""The Python package of the build folder. Every rank runs every test."""
import csv
import doctest
import json
import logging
import operator
import signal
import sys
import threading
import unittest

import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse

import mlpr
import program
from mlpr._nodes import broadcast_text
from petsc4py import PETSc
from petsc_objects import dense, gathered
from signatures import signatures

RANKS = PETSc.COMM_WORLD.getSize()
CLUB = nx.karate_club_graph()
ARROWS = nx.gnp_random_graph(25, 0.2, seed=4, directed=True)
ARROWS.add_edges_from([(3, "sink"), (("a", 1), 3)])
ARROWS.add_node("alone")
for number, (_, _, attributes) in enumerate(ARROWS.edges(data=True)):
    attributes["cost"] = 1 + number % 5


def stochastic(weights):
    sums = weights.sum(0)
    return weights / np.where(sums > 0, sums, 1)


def iterate(tensor, alpha):
    """Order 3, with a uniform v."""
    x = np.full(len(tensor), 1 / len(tensor))
    for _ in range(500):
        y = alpha * np.einsum("ijk,j,k", tensor, x, x)
        x = y + (1 - y.sum()) / len(x)
    return x


class Scores(program.ProgramTest):
    def assert_close(self, scores, expected):
        self.assert_same_scores(scores, expected, 1e-9)

    def test_a_saved_graph_keeps_its_nodes_and_scores(self):
        path = broadcast_text(PETSc.COMM_WORLD, str(self.folder / "g.mlpr"))
        names = {n: f'#{n}, "é"' for n in ARROWS}
        for graph, weight in (
            (CLUB, "weight"),
            (nx.relabel_nodes(CLUB, lambda n: 99 - 2 * n), None),
            (nx.relabel_nodes(ARROWS, names), "cost"),
        ):
            with mlpr.Tensor(graph, weight) as tensor:
                expected = tensor.solve(tol=1e-12)
                tensor.save(path)
            self.assert_close(mlpr.pagerank(path, tol=1e-12), expected)
        with self.assertRaisesRegex(ValueError, "relabel"):
            mlpr.Tensor(ARROWS).save(path)
        with self.assertRaisesRegex(ValueError, "only a graph"):
            mlpr.Tensor.from_sequences([[1, 2, 3]]).save(path)

    def test_beta_0_is_networkx(self):
        multigraph = nx.MultiDiGraph([(0, 1), (0, 1), (0, 2), (1, 2), (2, 0)])
        for graph, options in (
            (CLUB, {"weight": None}),
            (CLUB, {"weight": "weight", "alpha": 0.6}),
            (ARROWS, {"weight": None}),
            (ARROWS, {"weight": "cost", "personalization": {3: 2, ("a", 1): 1}}),
            (multigraph, {"weight": None}),
            (nx.empty_graph(2), {"weight": None}),
        ):
            with self.subTest(graph=graph, **options):
                expected = nx.pagerank(graph, tol=1e-14, max_iter=1000, **options)
                self.assert_close(mlpr.pagerank(graph, beta=0, tol=1e-12, **options), expected)

    def test_every_form_of_a_graph_gives_the_dense_solution(self):
        graph = nx.gnp_random_graph(12, 0.5, seed=1, directed=True)
        weights = np.arange(1.0, graph.number_of_edges() + 1)
        edges = np.array(graph.edges)
        matrix = scipy.sparse.csr_array((weights, edges.T), shape=(12, 12))
        a = matrix.toarray()
        cycles = stochastic(np.einsum("kj,ji,ik->ijk", *3 * [1.0 * (a > 0)]))
        x = iterate(0.3 * cycles + 0.7 * stochastic(a.T)[:, :, None], 0.7)
        options = {"alpha": 0.7, "beta": 0.3, "directed": True, "tol": 1e-12}
        nx.set_edge_attributes(graph, dict(zip(graph.edges, weights)), "w")
        rows = np.column_stack([edges, weights])
        frame = pd.DataFrame({"w": weights, "To": edges[:, 1], "From": edges[:, 0], "year": 1})
        other = frame.rename(columns={"To": "b", "From": "a"})
        for given, more in (
            (graph, {"weight": "w"}),
            (rows, {"weight": True}),
            ([(int(j), int(i), w) for j, i, w in rows], {"weight": True}),
            (frame, {"weight": "w"}),
            (other, {"weight": "w", "columns": ("a", "b")}),
        ):
            self.assert_close(mlpr.pagerank(given, **options, **more), dict(enumerate(x)))
        for form in ("csr", "csc", "coo", "lil", "dok"):
            scores = mlpr.pagerank(matrix.asformat(form), weight=True, **options)
            np.testing.assert_allclose(scores, x, atol=1e-11)
        mat = PETSc.Mat().createAIJ((12, 12), nnz=(12, 12))
        for row in range(*mat.getOwnershipRange()):
            mat.setValues(row, range(12), a[row])
        mat.assemble()
        scores = mlpr.pagerank(mat, weight=True, **options)
        np.testing.assert_allclose(gathered(scores), x, atol=1e-11)

    def test_labels_stay_as_they_are(self):
        expected = mlpr.pagerank(CLUB, tol=1e-12)
        edges = np.array(CLUB.edges)
        for rename, form in (
            (lambda n: 2**62 + n, np.array),
            (lambda n: n - 7, np.array),
            (lambda n: 2 * n + 1, np.array),
            (lambda n: f"é{n}", np.array),
            (lambda n: f"0{n}", pd.DataFrame),
            (lambda n: n if n % 2 else str(n), list),
            (lambda n: (n, "x"), list),
            (lambda n: 2**62 + n, lambda e: pd.DataFrame(e).astype({0: np.uint64})),
        ):
            given = form([(rename(int(a)), rename(int(b))) for a, b in edges])
            scores = mlpr.pagerank(given, tol=1e-12)
            self.assert_close(scores, {rename(node): x for node, x in expected.items()})

    def test_a_stored_zero_is_no_edge(self):
        matrix = scipy.sparse.coo_array(([1, 1, 0], ([0, 1, 2], [1, 2, 0])), shape=(3, 3))
        with mlpr.Tensor(matrix) as tensor:
            tensor.solve()
            self.assertEqual((tensor.report["edges"], tensor.report["triangles"]), (2, 0))

    def test_files(self):
        path = program.ROOT / "docs/examples/two-cliques.txt"
        graph = nx.read_edgelist(path, nodetype=int)
        self.assert_close(mlpr.pagerank(path, tol=1e-12), mlpr.pagerank(graph, tol=1e-12))
        stored = program.ROOT / "tests/fixtures/release-0.1.0/stored"
        with mlpr.Tensor(str(stored / "named.csv")) as tensor:
            with open(stored / "named.csv", encoding="utf-8", newline="") as file:
                names = {name for row in list(csv.reader(file))[1:] for name in row}
            self.assertEqual(tensor.nodes, sorted(names, key=str.encode))
        rows = [line.split(",") for line in (stored / "paths.txt").read_text().splitlines()]
        read = mlpr.Tensor.from_sequences(stored / "paths.txt", counts=True)
        given = mlpr.Tensor.from_sequences([r[:-1] for r in rows], [int(r[-1]) for r in rows])
        self.assert_close(read.solve(0.45, tol=1e-12), given.solve(0.45, tol=1e-12))

    def test_coordinates_and_sequences(self):
        random = np.random.default_rng(2)
        paths, counts = random.integers(0, 5, (30, 4)), random.integers(1, 4, 30)
        windows = np.vstack([paths[:, 2::-1], paths[:, :0:-1]])
        weights = np.zeros((5, 5, 5))
        np.add.at(weights, tuple(windows.T), np.tile(counts, 2))
        x = iterate(stochastic(weights), 0.45)
        scores = mlpr.Tensor.from_coordinates(windows, np.tile(counts, 2)).solve(0.45, tol=1e-13)
        np.testing.assert_allclose(scores, x, atol=1e-12)
        for given in (paths, [[], *paths.tolist()]):
            tensor = mlpr.Tensor.from_sequences(given, [1] * (len(given) - 30) + list(counts))
            self.assert_close(tensor.solve(0.45, tol=1e-13), dict(enumerate(x)))

    def test_many_solves_are_the_single_ones(self):
        tensor = mlpr.Tensor(ARROWS, "cost")
        teleports = [{node: 1} for node in list(ARROWS)[-6:]]
        teleports += [pd.Series({4: 1, 5: 3}), np.ones(len(ARROWS)), tensor.vector({7: 1})]
        many = tensor.solve_many(teleports, 0.6, tol=1e-12)
        self.assertEqual([solve["converged"] for solve in tensor.report["solves"]], [True] * 9)
        for scores, teleport in zip(many, teleports):
            self.assert_close(scores, tensor.solve(0.6, personalization=teleport, tol=1e-12))

    def test_keeping_the_highest_of_many_solves(self):
        tensor, taken = mlpr.Tensor(CLUB), []
        whole = tensor.solve_many([{node: 1} for node in CLUB], tol=1e-12)
        report = tensor.report
        for keep in (1, 5, 100):
            kept = tensor.solve_many(({node: 1} for node in CLUB), keep=keep, tol=1e-12)
            for some, scores in zip(kept, whole, strict=True):
                highest = sorted(scores.values(), reverse=True)[:keep]
                np.testing.assert_allclose(list(some.values()), highest, atol=1e-11)
                self.assert_close(some, {node: scores[node] for node in some})
        self.assertEqual(tensor.report.keys(), report.keys())
        for key, join in (("evaluations", sum), ("residual", max)):
            self.assertEqual(tensor.report[key], join(s[key] for s in tensor.report["solves"]))
        self.assertEqual(len(tensor.report["solves"]), 34)
        with self.assertRaisesRegex(ValueError, "column 33 "):
            tensor.solve_many((taken.append(n) or {0: n != 33} for n in range(999)), keep=1)
        self.assertEqual(len(taken), 64)
        self.assertEqual(mlpr.Tensor([(7, 8)]).solve_many([[1, 1]], keep=1), [{7: 0.5}])

    def test_a_warm_start_and_petscs_options(self):
        tensor = mlpr.Tensor(CLUB)
        x = tensor.solve(tol=1e-12, method="snes", snes_type="newtonls", ksp_rtol=1e-3)
        self.assertEqual(tensor.report["route"], ["snes"])
        self.assert_close(tensor.solve(initial=x, method="sfpm"), x)
        self.assertEqual(tensor.report["evaluations"], 1)
        self.assertEqual([name for name in PETSc.Options().getAll() if "mlpr" in name], [])

    def test_the_operators(self):
        random = np.random.default_rng(3)
        weights = random.random((4, 4, 4)) * (random.random((4, 4, 4)) < 0.3)
        entries, x = stochastic(weights), random.random(4)
        tensor = mlpr.Tensor.from_coordinates(np.argwhere(weights), weights[weights > 0], 4)
        unfolding, products = tensor.unfolding(), tensor.fibre_products(x)
        j, k = tensor.fibres().T
        np.testing.assert_allclose(products.array, x[j] * x[k])
        np.testing.assert_allclose(
            dense(unfolding)[:, slice(*products.getOwnershipRange())], entries[:, j, k]
        )
        np.testing.assert_allclose(gathered(unfolding * products), entries @ x @ x)
        derivative = 0.8 * (entries @ x + x @ entries)
        jacobian = np.eye(4) - derivative + derivative.sum(0) / 4
        matrices = tensor.contraction(x), tensor.jacobian(x, 0.8)
        tensor.close()
        for matrix, expected in zip(matrices, (entries @ x, jacobian)):
            np.testing.assert_allclose(dense(matrix), expected, atol=1e-14)
            np.testing.assert_allclose(dense(matrix, True), expected.T, atol=1e-14)


class Examples(unittest.TestCase):
    def test_every_public_function_has_one_that_holds(self):
        kite = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]
        names = {"mlpr": mlpr, "PETSc": PETSc, "kite": kite}
        for name in signatures():
            if "__" not in name and name != "Tensor.report":
                text = operator.attrgetter(name)(mlpr).__doc__
                test = doctest.DocTestParser().get_doctest(text, dict(names), name, None, 0)
                failed, tried = doctest.DocTestRunner(verbose=False).run(test)
                self.assertEqual((failed, tried > 0), (0, True), name)


class Releases(unittest.TestCase):
    def test_every_released_call_still_binds(self):
        now = signatures()
        for release in program.RELEASES[1:]:
            for name, then in json.loads((release / "python-signatures.json").read_text()).items():
                self.assertEqual(now[name] is None, then is None, name)
                if then is None:
                    continue
                positional = [parameter for parameter in then if "POSITIONAL" in parameter]
                self.assertEqual(now[name][: len(positional)], positional, name)
                self.assertEqual(set(then) - set(now[name]), set(), name)
                for added in set(now[name]) - set(then):
                    self.assertRegex(added, r" VAR_| \w+ .", f"{name} has no default")


class Failures(program.ProgramTest):
    def test_bad_input_is_a_value_error(self):
        edges = np.array(CLUB.edges)
        frame = pd.DataFrame({"a": [1, 2], "b": [2, 3], "c": [1, 1]})
        closed = mlpr.Tensor(CLUB)
        closed.close()
        for words, job in (
            ("alpha.*from 0 to 1", lambda: mlpr.pagerank(CLUB, 1.5)),
            ("maxiter: no option", lambda: mlpr.pagerank(CLUB, maxiter=5)),
            ("tol: no option", lambda: mlpr.Tensor("graph.txt", tol=1e-3)),
            ("directed: no option", lambda: mlpr.Tensor(CLUB).solve(directed=True)),
            ("nodes: no option", lambda: mlpr.pagerank(edges, nodes="0:99")),
            ("output is an option of the program", lambda: mlpr.pagerank(CLUB, output="x")),
            ("cannot open.*absent", lambda: mlpr.pagerank("absent.txt")),
            ("zero byte", lambda: mlpr.pagerank("a\0b")),
            ("columns='A,B,cost'", lambda: mlpr.pagerank("graph.txt", weight="cost")),
            ("'x', which is no node", lambda: mlpr.pagerank(CLUB, personalization={"x": 1})),
            ("negative", lambda: mlpr.pagerank(CLUB, personalization={0: -1, 1: 2})),
            ("no node has a positive", lambda: mlpr.pagerank(CLUB, personalization={})),
            ("not finite", lambda: mlpr.pagerank(CLUB, personalization={0: np.nan, 1: 1})),
            ("34 nodes", lambda: mlpr.pagerank(CLUB, personalization=[1, 2])),
            ("weight -1", lambda: mlpr.pagerank([(0, 1, -1)], weight=True)),
            ("real numbers", lambda: mlpr.pagerank([(0, 1, "x")], weight=True)),
            ("attribute 'cost'", lambda: mlpr.pagerank(CLUB, weight="cost")),
            ("no direction", lambda: mlpr.pagerank(CLUB, directed=True)),
            ("at least one node", lambda: mlpr.Tensor(nx.Graph())),
            ("two nodes", lambda: mlpr.pagerank(edges.T)),
            ("two nodes", lambda: mlpr.pagerank(nx.to_numpy_array(nx.cycle_graph(3)))),
            ("two nodes", lambda: mlpr.pagerank(["ab", "bc"])),
            ("not a graph", lambda: mlpr.pagerank({1: [2]})),
            ("fraction", lambda: mlpr.pagerank(edges / 2)),
            ("missing", lambda: mlpr.pagerank(pd.DataFrame({"a": ["x", None], "b": ["y", "x"]}))),
            ("missing", lambda: mlpr.pagerank(pd.DataFrame({"a": [1, np.nan], "b": [2, 1]}))),
            (r"columns=\(A, B\)", lambda: mlpr.pagerank(frame)),
            ("'d' is not", lambda: mlpr.pagerank(frame, columns=("a", "d"))),
            ("square", lambda: mlpr.pagerank(scipy.sparse.eye(2, 3))),
            ("from 0 to 1", lambda: mlpr.Tensor.from_coordinates([[0, 2**32, 1]], size=2)),
            ("2 weights", lambda: mlpr.Tensor.from_coordinates([[0, 0], [0, 1]], [1])),
            ("split a text", lambda: mlpr.Tensor.from_sequences(["a b c"])),
            ("3 states", lambda: mlpr.Tensor.from_sequences([["a", "b"]])),
            ("column 1 ", lambda: mlpr.Tensor(CLUB).solve_many([{0: 1}, {0: 0}])),
            ("closed", closed.solve),
            ("closed", closed.vector),
        ):
            with self.subTest(words), self.assertRaisesRegex(ValueError, words):
                job()

    @unittest.skipIf(RANKS == 1, "one rank agrees with itself")
    def test_ranks_that_differ_are_refused(self):
        with self.assertRaisesRegex(ValueError, "different inputs"):
            mlpr.pagerank(nx.path_graph(3 + PETSc.COMM_WORLD.getRank()))

    def test_not_converging_carries_the_best_vector(self):
        with self.assertRaisesRegex(mlpr.NotConverged, "residual") as caught:
            mlpr.pagerank(CLUB, beta=0, max_evaluations=6)
        self.assertFalse(caught.exception.report["converged"])
        self.assert_same_scores(caught.exception.scores, nx.pagerank(CLUB, weight=None), 0.05)
        with self.assertRaises(mlpr.NotConverged) as caught:
            mlpr.Tensor(CLUB).solve_many([{0: 1}, {1: 1}], max_evaluations=3)
        self.assertEqual(len(caught.exception.scores), 2)

    @unittest.skipIf(RANKS > 1, "mpirun ends the job on Ctrl-C")
    def test_a_signal_handlers_exception_stops_a_solve_and_the_tensor_lives_on(self):
        tensor = mlpr.Tensor(nx.path_graph(20000))
        endless = {"method": "sfpm", "extrapolation": "none", "max_evaluations": 10**9}
        for number, handler, exception in (
            (signal.SIGINT, signal.default_int_handler, KeyboardInterrupt),
            (signal.SIGTERM, lambda *_: sys.exit(), SystemExit),
            (signal.SIGALRM, lambda *_: 1 / 0, ZeroDivisionError),
        ):
            self.addCleanup(signal.signal, number, signal.signal(number, handler))
            threading.Timer(0.3, signal.raise_signal, [number]).start()
            with self.assertRaises(exception):
                tensor.solve(1 - 1e-12, 0, {0: 1}, tol=1e-15, **endless)
            self.assertIs(signal.getsignal(number), handler)
            self.assertAlmostEqual(sum(tensor.solve().values()), 1)

    @unittest.skipIf(RANKS > 1, "only rank 0 is heard")
    def test_notices_are_logged(self):
        with self.assertLogs("mlpr", logging.INFO) as logs:
            mlpr.pagerank([(1, 2), (2, 2)])
        self.assertIn("1 self loops", logs.output[0])


if __name__ == "__main__":
    program.main()
