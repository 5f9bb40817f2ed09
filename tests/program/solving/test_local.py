"""--local and --community."""

import json
import random
import signal
import subprocess
import time

import networkx as nx

import program
from program import read_table
from reference import graph_scores, lines, random_edges
from saved_graph import SavedGraph

HUB, LEAF, ALONE = 0, 40, 41
PAIRS = sorted({*random_edges(range(1, 30), 0.45, 3), *((HUB, n) for n in range(1, 41))})
EDGES = [(a, b, 1 + (a * b) % 7) for a, b in PAIRS] + [(ALONE, ALONE, 1)]
CLOSE = "--local", "--epsilon", "1e-14"


def by_triangles(edges):
    graph = nx.Graph(edge[:2] for edge in edges)
    counts = ((a, b, len(set(graph[a]) & set(graph[b]))) for a, b in graph.edges)
    return list(counts)


class Local(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.text = "--graph", self.write("g.txt", lines(EDGES))

    def saved(self, *options):
        self.mlpr("convert", *(options or self.text), "--output", "g.mlpr", ranks=2)
        return "--graph", "g.mlpr"

    def assert_reaches(self, arguments, expected, **options):
        scores, report = self.solve(*arguments, *CLOSE, **options)
        self.assert_same_scores({**dict.fromkeys(expected, 0), **scores}, expected, 1e-9)
        self.assertAlmostEqual(report["unplaced"], 1 - sum(scores.values()), 12)

    def test_it_reaches_the_global_scores(self):
        for weights, edges in (
            ("check", EDGES),
            ("use", EDGES),
            ("triangles", by_triangles(EDGES)),
        ):
            saved = self.saved(*self.text, "--weights", weights)
            for number, sources in enumerate(([HUB], [LEAF], [ALONE], [3, 7, LEAF, ALONE])):
                teleport = {str(node): 1 for node in sources}
                expected = graph_scores(edges, teleport=teleport, weighted=weights != "check")
                source = saved if number % 2 else (*self.text, "--weights", weights)
                arguments = [*source, *(word for n in sources for word in ("--from", n))]
                with self.subTest(weights=weights, sources=sources):
                    self.assert_reaches(arguments, expected, ranks=1 + number % 3)

    def test_other_models_and_a_weighted_v(self):
        self.write("v.txt", "3 1\n7 2.5\n3 4\n9 0\n")
        for alpha, beta in ((0.99, 0.3), (0.85, 0), (0.95, 0.9), (0.6, 1), (0, 0.5)):
            expected = graph_scores(EDGES, alpha=alpha, beta=beta, teleport={"3": 5, "7": 2.5})
            model = "--alpha", alpha, "--beta", beta
            self.assert_reaches([*self.text, "--teleport", "v.txt", *model], expected, ranks=2)

    def test_the_error_falls_with_epsilon_and_the_advice_works(self):
        source = *self.saved("--generate", "rmat:scale=12"), "--from", 5, "--alpha", 0.95
        expected, report = self.solve(*source)
        self.assertGreater(report["tensor_mass"], 1e-3)
        errors, unplaced = [], []
        for epsilon in 1e-3, 1e-5, 1e-7, 1e-9:
            scores, report = self.solve(*source, "--local", "--epsilon", epsilon)
            errors.append(sum(abs(scores.get(n, 0) - expected[n]) for n in expected))
            unplaced.append(abs(report["unplaced"]))
            self.assertEqual("try --epsilon" in self.last.stderr, report["unplaced"] > 0.05)
        self.assertEqual(errors, sorted(errors, reverse=True))
        self.assertGreater(unplaced[0], max(0.05, unplaced[1]))
        self.assertLess(errors[-1], errors[0] / 100)
        self.assertIn("approximate", self.last.stdout)
        self.assertEqual([report[key] for key in ("residual", "error_bound")], [None, None])

    def test_an_edge_with_a_wide_count(self):
        book = [(0, 1)] + [(hub, page) for hub in (0, 1) for page in range(2, 66002)]
        source = "--graph", self.write("g.txt", lines(book)), "--from", 0, "--weights", "triangles"
        self.assert_reaches(source, self.solve(*source, "--tol", "1e-13")[0])

    def test_a_table_is_the_same_on_any_ranks(self):
        self.write("list.txt", lines([n, n + 1] if n % 5 == 0 else [n] for n in range(1, 300, 3)))
        generated = "--generate", "geo:n=3000,degree=12,shuffle=1"
        for source, keep in ((generated, ()), (self.saved(*generated), ("--keep", 5))):
            tables = set()
            for ranks in 1, 2, 3:
                many = "--from-each", "list.txt", "--betas", "0,0.5", *keep, "--output", "t.tsv"
                self.mlpr("solve", *source, "--local", *many, ranks=ranks)
                tables.add((self.folder / "t.tsv").read_text())
            self.assertEqual(len(tables), 1)
            rows = [
                r
                for r in read_table(self.folder / "t.tsv")
                if (r["from"], r["beta"]) == ("10;11", "0.5")
            ]
            alone, _ = self.solve(*source, "--local", "--from", 10, "--from", 11, *keep)
            self.assertEqual({row["node"]: float(row["score"]) for row in rows}, alone)

    def test_no_may_be_written_in_any_case(self):
        local = *self.text, "--local", "--from", 3
        self.assertEqual(self.solve(*local, "--directed", "False")[0], self.solve(*local)[0])
        self.assertEqual(self.solve(*self.text, "--local", "NO")[0], self.solve(*self.text)[0])

    def test_a_stopped_list_resumes(self):
        self.write("list.txt", lines([n] for n in range(1, 1500)))
        job = "solve", *self.saved("--generate", "rmat:scale=11"), "--local", "--keep", 3
        job += "--from-each", "list.txt", "--skip-unknown", "--report", "run.json"
        self.mlpr(*job, "--output", "whole.tsv", ranks=2)
        whole = json.loads((self.folder / "run.json").read_text())
        job += "--output", "t.tsv", "--checkpoint", "c"
        command = program.command(*job, "--checkpoint-interval", 0)
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL) as running:
            saved = self.folder / "c"
            while running.poll() is None and not (saved.exists() and saved.stat().st_size > 999):
                time.sleep(0.002)
            running.send_signal(signal.SIGUSR1)
        self.assertEqual(running.returncode, 75)
        self.assert_refused([*job, "--epsilon", "1e-6"], "another problem")
        self.mlpr(*job, ranks=3)
        report = json.loads((self.folder / "run.json").read_text())
        self.assertTrue(report["resumed"])
        unplaced, expected = ([s["unplaced"] for s in r["solves"]] for r in (report, whole))
        self.assertEqual(unplaced, expected)
        self.assertGreater(max(unplaced), 0)
        self.assertEqual(
            (self.folder / "t.tsv").read_text(), (self.folder / "whole.tsv").read_text()
        )

    def test_runs_mix_local_and_global(self):
        self.write(
            "runs",
            "-mlpr_local -mlpr_epsilon 1e-14 -mlpr_output a.tsv\n"
            "-mlpr_tol 1e-13 -mlpr_output b.tsv\n",
        )
        self.mlpr(
            "solve", *self.saved(), "--from", 3, "--runs", "runs", "--checkpoint", "c", ranks=2
        )
        local, whole = (program.read_scores(self.folder / name) for name in ("a.tsv", "b.tsv"))
        self.assert_same_scores({str(ALONE): 0, **local}, whole, 1e-9)

    def test_communities(self):
        rng = random.Random(2)
        # Six groups of 15. NetworkX's own generator differs between its versions.
        pairs = [(a, b) for a in range(90) for b in range(a)]
        graph = nx.Graph(
            [(a, b) for a, b in pairs if rng.random() < (0.8 if a // 15 == b // 15 else 0.015)]
        )
        edges = [(a, b, rng.uniform(1, 3)) for a, b in graph.edges]
        source = "--graph", self.write("g.txt", lines(edges)), "--community", "--from", 20
        for ranks, (weights, used) in enumerate(
            (
                ("check", [(a, b, 1) for a, b, _ in edges]),
                ("use", edges),
                ("triangles", by_triangles(edges)),
            ),
            1,
        ):
            scores, report = self.solve(*source, "--weights", weights, ranks=ranks)
            self.assertEqual(set(map(int, scores)), set(range(15, 30)))
            self.assertEqual(list(scores.values()), sorted(scores.values(), reverse=True))
            graph.add_weighted_edges_from(used)
            self.assertAlmostEqual(
                report["conductance"], nx.conductance(graph, range(15, 30), weight="weight"), 12
            )
            self.assertEqual(report["community_size"], 15)

    def test_communities_of_small_parts(self):
        self.write("g.txt", "1 2\n2 3\n3 1\n4 5\n6 6\n")
        self.write("list.txt", "1\n4\n6\n")
        self.mlpr(
            "solve",
            *self.text,
            "--community",
            "--from-each",
            "list.txt",
            "--report",
            "run.json",
            ranks=3,
        )
        solves = json.loads((self.folder / "run.json").read_text())["solves"]
        self.assertEqual(
            [(s["community_size"], s["conductance"]) for s in solves], [(3, 0), (2, 0), (1, None)]
        )

    def test_labels_beside_a_saved_graph(self):
        self.write("l.txt", "3\tCy\n40\tLeaf\n")
        self.write("list.txt", "Cy\nLeaf\n")
        many = "--local", "--from-each", "list.txt", "--keep", 1, "--output", "t.tsv"
        self.mlpr("solve", *self.saved(), "--labels", "l.txt", *many, ranks=3)
        self.assertEqual(
            [row["label"] for row in read_table(self.folder / "t.tsv")], ["Cy", "Leaf"]
        )

    def test_only_what_it_reads_of_a_large_file_is_checked(self):
        source = *self.saved("--generate", "geo:n=100000,degree=16"), "--local", "--from", 7
        expected, _ = self.solve(*source)
        data = bytearray((self.folder / "g.mlpr").read_bytes())
        graph = SavedGraph(data)
        index, starts = int(graph.sections["indices"][6]), graph.sections["starts"]
        for row in (index + 50000) % 100000, index:
            data[graph.offsets["neighbours"] + 4 * int(starts[row])] ^= 1
            self.write("g.mlpr", data)
            self.assert_refused(["solve", *source[:2]], "checksum", ranks=2)
            if row != index:
                self.assertEqual(self.solve(*source)[0], expected)
        self.assert_refused(["solve", *source, "--output", "new.tsv"], "checksum", ranks=2)

    def test_refusals(self):
        for options, words in (
            ("", "needs nodes to start from"),
            ("--from 1 --directed", "--directed"),
            ("--from 1 --dangling walk", "--dangling teleport"),
            ("--from 1 --alpha 1", "alpha below 1"),
            ("--from 1 --tol 1e-3", "--tol"),
            ("--from 1 --method iom", "--method"),
            ("--from 1 --initial g.txt", "--initial"),
            ("--from 1 --output x.petsc", ".petsc"),
            ("--from 99", "not in the input"),
        ):
            self.assert_refused(["solve", *self.text, "--local", *options.split()], words)
        self.assert_refused(
            ["check", "--hypergraph", "g.txt", "--community", "--from", 1], "--hypergraph"
        )
        self.assert_refused(
            ["solve", *self.saved(*self.text, "--directed"), "--local", "--from", 1], "--directed"
        )
        self.assert_refused(["solve", *self.text, "--epsilon", 0.1], "add --local")
        self.solve(*self.text, "--local", "--from", 1, "--max-evaluations", 2, status=3)


if __name__ == "__main__":
    program.main()
