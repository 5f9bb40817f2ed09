"""The nodes of v as users name them, and options that would do nothing."""

import program
from reference import graph_scores, lines

EDGES = [("ann", "#ai"), ("bo", "#ai"), ("ann", "bo"), ("bo", "cy"), ("cy", "#ml")]


class Sources(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.graph = ["--graph", self.write("g", "source,target\n" + lines(EDGES, ","))]

    def test_several_nodes(self):
        expected = graph_scores(EDGES, teleport={"ann": 1, "cy": 1})
        self.check([*self.graph, "--from", "cy", "--from", "ann", "--from=cy"], expected)
        self.write("runs", "-mlpr_from ann -mlpr_from cy\n")
        self.check([*self.graph, "--runs", "runs"], expected, ranks=(2,))
        self.solve(*self.graph, "--from", "cy", "--from", "ann", "--alphas", "0.85")
        rows = program.read_table(self.folder / "scores.tsv")
        self.assertEqual({row["from"] for row in rows}, {"ann;cy"})

    def test_lists_with_a_header_or_with_hashes(self):
        for text, nodes, warns in (
            ("person\nann\ncy\n", ["ann", "cy"], True),
            ("# my tags\n#ai\n#ml\n#gone\nann\n", ["#ai", "#ml", "ann"], False),
            ("#ai\n#ml\n", ["#ai", "#ml"], False),
        ):
            job = [*self.graph, "--teleport", self.write("v", text)]
            self.check(job, graph_scores(EDGES, teleport=dict.fromkeys(nodes, 1)))
            self.assertEqual("was taken as a header" in self.last.stderr, warns)
        for text in ("person\n", "ann\nperson\n"):
            self.assert_refused(
                ["solve", *self.graph, "--teleport", self.write("v", text)], "person"
            )

    def test_a_node_without_its_side(self):
        sided = [(f"left:{a}", f"right:{b}") for a, b in EDGES]
        job = [*self.graph, "--bipartite"]
        expected = graph_scores(sided, teleport={"left:ann": 1})
        self.check([*job, "--from", "ann"], expected)
        self.check([*job, "--teleport", self.write("v", "ann\n")], expected)
        self.assert_refused(["solve", *job, "--from", "bo"], "left: or right:", "left:bo", ranks=2)

    def test_options_that_do_nothing_say_so(self):
        paths = ["--sequences", self.write("s", "a b c\nb c a\nc a b\n")]
        self.write("runs", "-mlpr_beta 0.5\n")
        for job, warning in (
            ([*paths, "--beta", 0.5], "beta is for graphs"),
            ([*paths, "--runs", "runs"], None),
            ([*self.graph, "--max-evaluations", 90, "--max-evaluations=99"], "ions is given twice"),
            ([*self.graph, "-mlpr_alpha", 0.5, "--alpha", 0.6], None),
        ):
            warnings = self.mlpr("solve", *job).stderr.partition("warning")[2]
            self.assertIn(warning, warnings) if warning else self.assertEqual(warnings, "")

    def test_an_empty_answer_says_so(self):
        job = ["--sequences", self.write("s", "a b c\nb c a\nc a b\n"), "--from", "a"]
        self.assertEqual(self.solve(*job)[0], {"a": 1, "b": 0, "c": 0})
        self.assertRegex(self.last.stderr, "say almost nothing.*--dangling walk")
        self.assertGreater(min(self.solve(*job, "--dangling", "walk")[0].values()), 0.1)
        self.assertNotIn("warning", self.last.stderr)

    def test_a_contraction_near_1_does_not_show_as_1(self):
        job = ["solve", "--tensor", self.write("t", "1 2 1\n2 1 1\n"), "--order", 2]
        self.assertIn("contraction 0.99999", self.mlpr(*job, "--alpha", 0.999999).stdout)


if __name__ == "__main__":
    program.main()
