"""--labels."""

import gzip
import os

import program
from program import read_table
from reference import graph_scores, lines

EDGES = [(1, 2), (2, 3), (3, 1), (3, 4)]
NAMES = {"1": "Ada Lovelace", "2": "Bö", "3": "#c", "4": "50 Cent"}
ROWS = list(NAMES.items())


class Labels(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.graph = ["--graph", self.write("g.txt", lines(EDGES))]
        self.labelled = [*self.graph, "--labels", self.write("names.tsv", lines(ROWS, "\t"))]

    def labels(self, *arguments, **options):
        self.solve(*arguments, **options)
        return {row["node"]: row["label"] for row in read_table(self.folder / "scores.tsv")}

    def test_layouts(self):
        for number, text in enumerate(
            (
                lines([(*row, 7) for row in ROWS[::-1]] + [(9, "absent", 1)], "\t"),
                "# names\n" + lines(ROWS),
                "id,name\r\n" + lines([(n, f'"{name}"') for n, name in ROWS], ",", "\r\n"),
                "Label;Id\n" + lines([row[::-1] for row in ROWS], ";"),
                "\ufeff" + "\n".join(NAMES.values()),
            )
        ):
            with self.subTest(text=text):
                arguments = [*self.graph, "--labels", self.write("l.txt", text), "--block-size", 20]
                self.assertEqual(self.labels(*arguments, ranks=1 + number % 3), NAMES)
                self.assertNotIn("warning", self.last.stderr)

    def test_a_name_on_each_line_starts_at_the_least_id(self):
        arguments = ["--graph", self.write("g.txt", "0 1\n1 2\n"), "--labels", "l.txt"]
        self.write("l.txt", "a\n\nc, d\n")
        self.assertEqual(self.labels(*arguments, ranks=2), {"0": "a", "1": "", "2": "c, d"})
        self.assertIn("1 of the 3 nodes have no label", self.last.stderr)
        self.write("l.txt", "name\na\nb\nc\n")
        self.assertIn("may be shifted", self.mlpr("info", *arguments).stderr)

    def test_a_folder_points_to_its_labels(self):
        packs = "MLPR_HAVE_ARCHIVE" in os.environ["MLPR_DEFINITIONS"]
        for name, text in (
            ("edges/part-0.txt", lines(EDGES)),
            ("vertices/part-0.txt", lines(ROWS[:3], "\t")),
            ("vertices/part-1.txt", lines(ROWS[3:], "\t")),
        ):
            (self.folder / "crawl" / name).parent.mkdir(parents=True, exist_ok=True)
            self.write(f"crawl/{name}", gzip.compress(text.encode()) if packs else text)
        self.assertIn("--labels crawl/vertices", self.mlpr("info", "--graph", "crawl").stderr)
        self.assertEqual(
            self.labels("--graph", "crawl", "--labels", "crawl/vertices", ranks=3), NAMES
        )

    def test_every_kind_of_input(self):
        self.write("lists.txt", "1 2 3\n2 3 4\n")
        self.write("t.tns", "1 2 3 1\n4 1 1 1\n")
        for source in ("--hypergraph lists.txt", "--sequences lists.txt", "--tensor t.tns"):
            self.assertEqual(self.labels(*source.split(), *self.labelled[2:], ranks=2), NAMES)
        named = [
            "--graph",
            self.write("n.txt", "p q\n"),
            "--labels",
            self.write("l.csv", "q,Q\np,P\n"),
        ]
        self.assertEqual(self.labels(*named, ranks=3), {"p": "P", "q": "Q"})

    def test_labels_stand_for_nodes(self):
        self.mlpr("convert", *self.labelled, "--output", "g.mlpr", ranks=3)
        expected = graph_scores(EDGES, teleport={"1": 1, "3": 1})
        self.write("v.txt", "Ada Lovelace\n#c\n")
        for source in (self.labelled, ["--graph", "g.mlpr"]):
            self.check([*source, "--from", "ada lovelace", "--from", "#c"], expected)
            self.check([*source, "--teleport", "v.txt"], expected, ranks=(2,))
            self.mlpr("solve", *source, "--from-each", "v.txt", "--keep", 1, "--output", "t.csv")
            rows = [(r["from"], r["label"]) for r in read_table(self.folder / "t.csv", ",")]
            self.assertEqual(rows, [("1", "Ada Lovelace"), ("3", "#c")])
            self.assert_refused(["solve", *source, "--from", "Di"], "'Di' is not in the input")
        self.write("names.tsv", "1\tAda\n2\tAda\n")
        arguments = ["solve", "--graph", "g.mlpr", "--labels", "names.tsv", "--from", "Ada"]
        self.assert_refused(arguments, "2 nodes have the label 'Ada'", ranks=2)

    def test_scores_with_labels_are_a_start(self):
        self.write("names.tsv", '1\t=1+1\n2\ta, "b"\n4\t7\n')
        for name in ("x.tsv", "x.csv"):
            self.mlpr("solve", *self.labelled, "--output", name, "--tol", "1e-13")
            for source in (self.labelled, self.graph):
                self.assertLessEqual(
                    self.solve(*source, "--initial", name, ranks=2)[1]["evaluations"], 2
                )
        self.assertIn("'=1+1", (self.folder / "x.csv").read_text())

    def test_refusals(self):
        arguments = ["solve", *self.graph, "--labels", "l.txt"]
        for text, words in (
            ("1\ta\n2\tb\n1\tc\n", "node 1 has two labels"),
            ("1,a\n2,b\n3,c, d\n", "l.txt:3: the line has 3 fields"),
            ("1 a\n2 b\nc d\n", "l.txt:3: 'c' is not an id"),
            ("7 a\n8 b\n", "no label for any node"),
            ("id,name\n1,\n2,\n3,\n", "no label for any node"),
            ('{"1": "a"}\n', "JSON"),
            ("", "is empty"),
        ):
            self.write("l.txt", text)
            self.assert_refused(arguments, words, ranks=2)
        self.assert_refused(["check", *self.graph, "--labels", "absent"], "cannot open absent")
        self.assert_refused(["solve", *self.labelled, "--output", "names.tsv"], "names.tsv")


if __name__ == "__main__":
    program.main()
