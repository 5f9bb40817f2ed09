"""Baskets in --from-each, --exclude-sources, --skip-unknown and --weights triangles."""

import json

import program
from program import read_table
from reference import graph_scores, lines, random_edges

EDGES = random_edges(range(1, 16), 0.4, 2)
NAMED = [("Ada", "Bo Li"), ("Bo Li", "Cy, Jr"), ("Cy, Jr", "Ada"), ("Ada", "Di"), ("Di", "Bo")]


class Baskets(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.graph = "--graph", self.write("g.txt", lines(EDGES))
        self.named = "--graph", self.write("n.tsv", lines(NAMED, "\t"))

    def sources(self, graph, text, *options, **keywords):
        """The column `from`, and the report."""
        many = "--from-each", self.write("list.txt", text), "--keep", 1, "--output", "t.tsv"
        self.last = self.mlpr("solve", *graph, *many, "--report", "run.json", *options, **keywords)
        report = json.loads((self.folder / "run.json").read_text())
        return [row["from"] for row in read_table(self.folder / "t.tsv")], report

    def test_baskets_of_ids(self):
        for ranks, separator in zip((1, 2, 3, 1), (" ", ",", "\t", "; ")):
            text = lines([(3, 1, 2), (4,), (5, 6, 5), (7,), (8,)], separator)
            self.assertEqual(
                self.sources(self.graph, text, ranks=ranks)[0], ["1;2;3", "4", "5;6", "7", "8"]
            )
            self.assertEqual(
                self.sources(self.graph, text, "--part", "1/2")[0], ["1;2;3", "4", "5;6"]
            )
        self.write("list.txt", "2 9\n")
        scores = self.solve(*self.graph, "--from-each", "list.txt", "--tol", "1e-13")[0]
        self.assert_same_scores(scores, graph_scores(EDGES, teleport={"2": 1, "9": 1}), 1e-11)

    def test_a_name_comes_before_a_basket(self):
        text = 'Ada,Di\nBo Li\nCy, Jr\nbo li\nCy, Jr;Bo Li\n"Cy, Jr",ada\nDi\tBo\nAda Bo\n'
        expected = "Ada;Di|Bo Li|Cy, Jr|Bo Li|Bo Li;Cy, Jr|Ada;Cy, Jr|Bo;Di|Ada;Bo".split("|")
        self.mlpr("convert", *self.named, "--output", "n.mlpr")
        for graph, ranks in ((self.named, 1), (self.named, 3), (("--graph", "n.mlpr"), 2)):
            self.assertEqual(self.sources(graph, text, ranks=ranks)[0], expected)
        self.assertEqual(self.sources(self.named, "the basket\nAda,Di\n")[0], ["Ada;Di"])

    def test_a_header_that_may_be_a_basket_gets_a_warning(self):
        for header, warns in ("NaN,2", True), ("basket", False):
            self.assertEqual(self.sources(self.graph, f"{header}\n3\n4,5\n")[0], ["3", "4;5"])
            self.assertEqual("taken as a header" in self.last.stderr, warns)

    def test_unknown_nodes(self):
        for graph, text, word, kept, count in (
            (self.graph, "1\n2 77 3\n88 99\n4\n", "list.txt:2: node '77'", ["1", "2;3", "4"], 3),
            (self.graph, "66\n1\n", "list.txt:1: node '66'", ["1"], 1),
            (self.named, "Di\nAda Lovelace\nAda;Ed\n", "'Ada Lovelace'", ["Di", "Ada"], 2),
        ):
            self.assert_refused(
                ["solve", *graph, "--from-each", self.write("list.txt", text)], word
            )
            for options in ((), ("--local",)):
                listed, report = self.sources(graph, text, "--skip-unknown", *options, ranks=2)
                self.assertEqual((listed, report["skipped_unknown"]), (kept, count))
                self.assertIn("left out", self.last.stderr)
        expected = graph_scores(EDGES, teleport={"1": 1})
        for v in (("--teleport", self.write("v.txt", "1 2\n77 1\n")), ("--from", 1, "--from", 77)):
            self.check([*self.graph, *v, "--skip-unknown"], expected, ranks=(2,))
            self.assertEqual(self.report["skipped_unknown"], 1)
        self.assert_refused(["solve", *self.graph, "--from", 77, "--skip-unknown"], "no node")

    def test_sources_are_left_out(self):
        expected = graph_scores(EDGES, teleport={"2": 1, "9": 1})
        order = [n for n in sorted(expected, key=expected.get, reverse=True) if n not in ("2", "9")]
        self.write("one.txt", "2 9\n")
        self.write("v.txt", "2\n9\n")
        for ranks, v in enumerate((("--from-each", "one.txt"), ("--teleport", "v.txt")), 2):
            for how in ((), ("--local", "--epsilon", "1e-12")):
                arguments = *self.graph, *v, *how, "--exclude-sources"
                for keep in 3, 99:
                    self.assertEqual(
                        list(self.solve(*arguments, "--keep", keep, ranks=ranks)[0]), order[:keep]
                    )
                self.assertRegex(
                    self.mlpr("solve", *arguments, "--top", 1).stdout, rf" 1  \S+  {order[0]}\n"
                )
        self.assertEqual(len(self.solve(*self.graph, *v, "--exclude-sources")[0]), 15)
        self.assertIn("without --keep", self.last.stderr)
        self.assert_refused(["solve", *self.graph, "--exclude-sources"], "needs nodes")

    def test_the_walk_weighted_by_triangles(self):
        for directed in False, True:
            arcs = {(b, a) if (a + b) % 2 else (a, b) for a, b in EDGES + [(1, 20)]}
            both = arcs if directed else arcs | {(b, a) for a, b in arcs}
            counted = [
                (a, b, sum((b, c) in both and (c, a) in both for c in range(21))) for a, b in arcs
            ]
            expected = graph_scores(counted, directed=directed, weighted=True)
            source = "--graph", self.write("g.txt", lines(arcs)), *["--directed"] * directed
            self.check([*source, "--weights", "triangles"], expected, ranks=(1, 2, 3))
        self.mlpr("convert", *source, "--output", "g.mlpr")
        self.check(["--graph", "g.mlpr", "--weights", "triangles"], expected, ranks=(2,))
        self.solve(*source, "--checkpoint", "c", "--max-evaluations", 2, status=3)
        self.assert_refused(
            ["solve", *source, "--checkpoint", "c", "--weights", "triangles"], "another problem"
        )
        self.assert_refused(
            ["solve", "--hypergraph", "g.txt", "--weights", "triangles"], "for graphs"
        )


if __name__ == "__main__":
    program.main()
