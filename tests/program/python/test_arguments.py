"""Each form of an argument is read as its owner means it, or refused with a mend."""
import collections
import itertools

import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse

import mlpr
import program
from petsc4py import PETSc
from reference import hypergraph_scores

ARCS = [(0, 1, 2.0), (1, 2, 1.0), (2, 0, 4.0), (2, 3, 1.0), (3, 1, 3.0), (0, 2, 1.0), (4, 0, 1.0)]
A, B, W = map(np.array, zip(*ARCS))
PAIRS = [arc[:2] for arc in ARCS]
PATHS = collections.Counter({("a", "b", "c"): 5, ("a", "b", "a"): 1, ("b", "c", "a", "b"): 2})
WALK = {"beta": 0, "tol": 1e-12}


def graph_of(kind, arcs=ARCS):
    graph = kind()
    graph.add_weighted_edges_from(arcs)
    return graph


class Arguments(program.ProgramTest):
    def assert_walks_as(self, scores, graph, weight=None):
        expected = nx.pagerank(graph, weight=weight, tol=1e-14, max_iter=1000)
        scores = scores if isinstance(scores, dict) else dict(enumerate(scores))
        self.assert_same_scores(scores, expected, 1e-9)

    def test_names_say_which_end_is_which(self):
        for source, target in (
            ("source_id", "target_id"),
            ("SourceID", "TargetID"),
            ("srcid", "dstid"),
            ("from_station", "to_station"),
            ("citing", "cited"),
            ("sender", "person"),
        ):
            frame = pd.DataFrame({target: B, source: A})
            for given in (frame, frame.itertuples(index=False)):
                scores = mlpr.pagerank(given, directed=True, **WALK)
                self.assert_walks_as(scores, graph_of(nx.DiGraph))

    def test_hyperedges(self):
        groups, weights = [("a", "b", "c"), ("c", "d"), ("b", "c", "d", "e")], [1, 2.5, 4]
        by_name = dict(zip("xyz", map(set, groups)))
        for given, own, expected in (
            (groups, None, None),
            (set(map(frozenset, groups)), None, None),
            (pd.Series(groups), weights, weights),
            (by_name, dict(zip("zyx", weights[::-1])), weights),
            (groups + groups[:1], True, [2, 1, 1]),
        ):
            found = mlpr.Tensor.from_hyperedges(given, own).solve(tol=1e-12)
            named = hypergraph_scores(groups, expected)
            self.assert_same_scores(found, named, 1e-10)
        frame = pd.DataFrame({"paper": A, "author": B})
        for given in (frame, frame.to_numpy(), ["a b c"], PATHS, np.eye(3, dtype=int)):
            with self.assertRaises(ValueError):
                mlpr.Tensor.from_hyperedges(given)

    def test_edge_views_are_their_graph(self):
        for kind in (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph):
            graph = graph_of(kind, ARCS + ARCS[:2])
            for view in (graph.edges, graph.edges(), getattr(graph, "in_edges", graph.edges)):
                self.assert_walks_as(mlpr.pagerank(view, **WALK), graph)
            for view in (graph.edges, graph.edges(data="weight")):
                self.assert_walks_as(mlpr.pagerank(view, weight=True, **WALK), graph, "weight")
        self.assertEqual(mlpr.pagerank(nx.Graph()), {})

    def test_an_array_of_edges_takes_the_options_of_the_build(self):
        scores = mlpr.pagerank(np.array(ARCS)[:, :2].astype(int), group_size=1, **WALK)
        self.assert_walks_as(scores, graph_of(nx.Graph))

    def test_the_weights_of_rows(self):
        for weight in (True, np.True_, "weight", 2):
            scores = mlpr.pagerank(ARCS, weight=weight, directed=True, **WALK)
            self.assert_walks_as(scores, graph_of(nx.DiGraph), "weight")

    def test_repeated_entries_add_up_first(self):
        places = [*A, 0, 0, 3, 3], [*B, 1, 1, 4, 4]
        matrix = scipy.sparse.coo_array(([*W, 1, -1, 5, -5], places), shape=(5, 5))
        for weight in (None, "weight"):
            scores = mlpr.pagerank(matrix, weight=weight, directed=True, **WALK)
            self.assert_walks_as(scores, graph_of(nx.DiGraph), weight)
        self.assertEqual(matrix.nnz, 11)

    def test_two_sides_that_are_numbered_apart(self):
        graph = graph_of(nx.Graph, [(f"left:{a}", f"right:{b}", w) for a, b, w in ARCS])
        for given in (
            ARCS,
            np.array(ARCS),
            pd.DataFrame({"user": A, "item": B, "weight": W}),
            scipy.sparse.csr_array((W, (A, B))),
        ):
            scores = mlpr.pagerank(given, weight=True, bipartite=True, **WALK)
            self.assert_walks_as(scores, graph, "weight")

    def test_negative_entries_are_edges_with_a_warning_and_nan_is_refused(self):
        graph = graph_of(nx.Graph)
        laplacian = scipy.sparse.csr_array(nx.laplacian_matrix(graph), dtype=float)

        def as_mat(matrix):
            indices = (array.astype(PETSc.IntType) for array in (matrix.indptr, matrix.indices))
            return PETSc.Mat().createAIJ((5, 5), csr=(*indices, matrix.data), comm=PETSc.COMM_SELF)

        for form in (scipy.sparse.coo_array, as_mat):
            with self.assertLogs("mlpr", "WARNING") as logs:
                scores = mlpr.pagerank(form(laplacian), **WALK)
            self.assertIn("negative entries", logs.output[0])
            self.assert_walks_as(scores[:], graph)
            with self.assertRaisesRegex(ValueError, r"entry \(0, 0\) is -?nan"):
                mlpr.pagerank(form(laplacian * np.nan))

    def test_a_counter_keeps_its_counts(self):
        expected = mlpr.Tensor.from_sequences(list(PATHS.elements())).solve(tol=1e-12)
        for given in ((PATHS,), (dict(PATHS),), (PATHS, PATHS.values()), (PATHS.elements(),)):
            scores = mlpr.Tensor.from_sequences(*given).solve(tol=1e-12)
            self.assert_same_scores(scores, expected, 1e-10)

    def test_what_is_not_certain_is_refused_with_its_mend(self):
        rank, sequences = mlpr.pagerank, mlpr.Tensor.from_sequences
        entries, tensor = mlpr.Tensor.from_coordinates, mlpr.Tensor(PAIRS)
        frame = pd.DataFrame({"source": A, "target": B, "weight": W, "year": A + 2000})
        dates = pd.to_datetime(A, unit="D")
        masked = np.ma.masked_equal(PAIRS, 4)
        for mend, job in (
            ("astype", lambda: rank(pd.DataFrame({"a": A, "b": B.astype(str)}))),
            ("astype", lambda: rank(zip(A, map(str, B)))),
            ("astype", lambda: sequences([[1, 2, 3], ["1", "2", "3"]])),
            ("reset_index", lambda: rank(frame.set_index(["source", "target"]))),
            ("reset_index", lambda: rank(frame.set_index("source"), weight=True)),
            ("columns=", lambda: rank(frame[["source", "weight"]])),
            ("columns=", lambda: rank(frame, columns=("source", "source"))),
            ("columns=", lambda: rank(pd.DataFrame({"a": A, "b": B, "from": dates, "to": dates}))),
            ("give a list", lambda: rank(frame, columns={"source", "target"})),
            ("frame itself", lambda: rank(frame[["source", "target"]].itertuples(), weight=True)),
            ("real numbers", lambda: rank(frame.assign(weight=dates), weight=True)),
            ("keys=True", lambda: rank(nx.MultiGraph(PAIRS).edges([0], keys=True), weight=True)),
            ("graph itself", lambda: rank(nx.grid_2d_graph(2, 2).nodes)),
            ("graph itself", lambda: rank(nx.Graph(PAIRS).degree)),
            ("edge's row", lambda: rank(ARCS, weight=list(W))),
            ("edge's row", lambda: rank(ARCS, weight=0)),
            ("edge's row", lambda: rank(nx.Graph(PAIRS), weight=W)),
            ("edge's row", lambda: rank("graph.txt", weight=1)),
            ("weight=True", lambda: rank(collections.Counter(PAIRS).items())),
            ("SciPy sparse", lambda: rank(1 - np.eye(3), weight=True)),
            ("column_stack", lambda: rank(np.nonzero(np.eye(2, k=1) + np.eye(2)[::-1]))),
            ("column_stack", lambda: entries(np.nonzero(np.eye(3)[None]))),
            ("column_stack", lambda: entries([A, B, A])),
            ("filled", lambda: rank(masked)),
            ("filled", lambda: entries(masked)),
            ("filled", lambda: entries(list(masked))),
            ("filled", lambda: entries(PAIRS, masked[:, 0])),
            ("filled", lambda: sequences(masked, order=2)),
            ("filled", lambda: sequences(list(masked[::-1]), order=2)),
            ("filled", lambda: tensor.solve(personalization=np.ma.masked_equal(range(5), 4))),
            ("give a list", lambda: sequences([{"a", "b", "c"}])),
            ("give a list", lambda: sequences(set(PATHS), [1, 2, 3])),
            ("give a list", lambda: entries([{0, 1, 2}])),
            ("dict of them", lambda: sequences(PATHS.most_common(), order=2)),
            ("values", lambda: sequences({("ann", 1, 2): ["a", "b", "c"]})),
            ("reindex", lambda: entries(frame[["source", "target"]], frame.weight[::-1])),
            ("by node", lambda: tensor.solve(personalization=frame)),
            ("list of them", lambda: tensor.solve_many({0: 1})),
            ("from 1 on", lambda: tensor.solve_many(itertools.repeat({0: 1}), keep=0)),
        ):
            with self.subTest(line=job.__code__.co_firstlineno):
                self.assertRaisesRegex(ValueError, mend, job)


if __name__ == "__main__":
    program.main()
