"""Names come back as written, break nothing, and read in again."""
import csv
import io
import re

import program
from reference import graph_scores, lines, random_edges

ODD = [
    "tab\there",
    "two\nlines",
    '"quoted" start',
    'in"side',
    "back\\slash\\x41",
    " padded ",
    "\x1b[2Jescape",
    "\x9b1m",
    "=1+1",
    "-minus",
    "'@at",
    "'s-Hertogenbosch",
    "#tag",
    "%",
    "node",
    "a,b;c",
    "東京",
    "{x}",
    "12",
    "%s%n",
]
EDGES = list(zip(ODD, ODD[1:])) + random_edges(ODD, 0.2, seed=9)


def unescape(name):
    if not name.startswith('"'):
        return name
    return re.sub(
        rb"\\x(..)", lambda match: bytes.fromhex(match[1].decode()), name[1:-1].encode()
    ).decode()


class Names(program.ProgramTest):
    def setUp(self):
        super().setUp()
        text = io.StringIO()
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows([("source", "target"), *EDGES])
        self.graph = ("solve", "--graph", self.write("g.csv", text.getvalue()), "--tol", "1e-13")

    def check_reads_back(self, name):
        done = self.mlpr(*self.graph, "--initial", name, "--tol", "1e-12", ranks=2)
        self.assertIn("after 1 evaluations", done.stdout)

    def test_tsv_and_the_terminal(self):
        done = self.mlpr(*self.graph, "--output", "s.tsv", "--top", 99, ranks=3)
        self.assertNotRegex(done.stdout + done.stderr, "[\x00-\x09\x0b-\x1f\x80-\x9f]")
        rows = [
            line.split("\t")
            for line in (self.folder / "s.tsv").read_text("utf-8").split("\n")[1:-1]
        ]
        scores = {unescape(name): float(score) for name, score in rows}
        self.assert_same_scores(scores, graph_scores(EDGES), 1e-11)
        self.assertEqual(list(scores), sorted(ODD, key=str.encode))
        self.assertIn(["back\\slash\\x41"], [row[:1] for row in rows])
        self.check_reads_back("s.tsv")

    def test_csv_is_safe_for_a_spreadsheet(self):
        self.mlpr(*self.graph, "--output", "s.csv", ranks=2)
        rows = program.read_table(self.folder / "s.csv", ",")
        guarded = {"=1+1", "-minus", "'@at"}
        expected = {
            "'" * (name in guarded) + name: score for name, score in graph_scores(EDGES).items()
        }
        self.assert_same_scores({row["node"]: float(row["score"]) for row in rows}, expected, 1e-11)
        self.check_reads_back("s.csv")

    def test_teleport_by_name(self):
        self.write("v.csv", "Weight;Name\r\n0,5;東京\r\n1,5;=1+1\r\n".encode("utf-16"))
        self.mlpr(*self.graph, "--teleport", "v.csv", "--alpha", 0, "--output", "s.csv", ranks=3)
        scores = {
            row["node"]: float(row["score"])
            for row in program.read_table(self.folder / "s.csv", ",")
        }
        self.assertAlmostEqual(scores["東京"], 0.25)
        self.assert_refused(
            [*self.graph, "--teleport", self.write("v.txt", "東京 1\nKyoto 2\n")],
            "v.txt:2:",
            "'Kyoto'",
            ranks=3,
        )

    def test_teleport_files_of_many_forms(self):
        edges = [("Zoë", "New York"), ("New York", "ab"), ("ab", "AB"), ("AB", "#tag")]
        job = ["--graph", self.write("g.csv", "from,to\n" + lines(edges, ",")), "--teleport", "v"]
        for number, (text, weights) in enumerate(
            [
                ("New York\nZoë\n#tag\n", {"New York": 1, "Zoë": 1, "#tag": 1}),
                ("node\nab\n", {"ab": 1}),
                (",0\nab,1\nAB,3\n", {"ab": 1, "AB": 3}),
                (",0\n0,ab\n1,Zoë\n", {"ab": 1, "Zoë": 1}),
                ('ab,"1,200.5"\nAB,"2,000"\n', {"ab": 1200.5, "AB": 2000}),
                ("ab;1.200,5\nAB;1'000\n", {"ab": 1200.5, "AB": 1000}),
                ("ZOE\u0308,1\nnew york,2\nZoë,4\n", {"Zoë": 5, "New York": 2}),
            ]
        ):
            self.write("v", text)
            self.check(job, graph_scores(edges, teleport=weights), ranks=(1 + number % 3,))
        self.write("v", "zoë 1\nAb 1\n")
        self.assert_refused(["solve", *job], "v:2:", "'Ab'", "2 nodes", "'AB'", ranks=3)
        job[1] = self.write("g", "1 2\n2 3\n")
        self.write("v", "1\n1\n2\n")
        self.assert_refused(["solve", *job], "may be weights")

    def test_many_names_with_a_common_start_on_any_ranks(self):
        def name(node):
            return f"https://example.org/wiki/{node:x}"

        edges = [(node, (node * 7 + step) % 40000) for node in range(40000) for step in (1, 8)]
        by_id, _ = self.solve("--graph", self.write("ids", lines(edges)), "--tol", "1e-13")
        self.write("names", lines((name(a), name(b)) for a, b in edges))
        self.check(
            ["--graph", "names"],
            {name(int(node)): score for node, score in by_id.items()},
            ranks=(1, 2, 3),
        )
        self.check(["--graph", self.write("one", "a b")], {"a": 0.5, "b": 0.5}, ranks=(5,))

    def test_an_odd_path_leaves_the_report_valid(self):
        path = self.write('q"\\\udcff.txt', "1 2\n")
        self.assertEqual(self.solve("--graph", path)[1]["settings"]["input"], 'q"\\ÿ.txt')

    def test_one_name_in_two_forms_is_pointed_out(self):
        self.write("g", "a Le\u00f3n\na Leo\u0301n\na Jae\u0301n\nz Le\u00f3n\n")
        for ranks in (1, 3):
            done = self.mlpr("info", "--graph", "g", ranks=ranks)
            self.assertIn("1 of the names, such as 'Le\u00f3n'", done.stderr)

    def test_row_labels_before_seeds(self):
        graph = ["--graph", self.write("g", "0 1\n1 7\n7 9\n9 0\n9 1\n"), "--teleport"]
        expected, _ = self.solve(*graph, self.write("v", "7\n9\n"))
        for seeds in (",node\n0,7\n1,9\n", '"seed"\n"1" 7\n"2" 9\n'):
            self.assertEqual(self.solve(*graph, self.write("v", seeds))[0], expected)
            self.assertIn("row labels", self.last.stderr)


if __name__ == "__main__":
    program.main()
