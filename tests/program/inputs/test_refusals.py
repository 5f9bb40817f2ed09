"""Bad input gets one message with file, line and cause, whichever rank meets it."""
import resource

import program

GOOD = "".join(f"{i} {i + 1}\n" for i in range(1, 61))
ENTRIES = "1 1 1 0.5\n" * 60
MATRIX = "%%MatrixMarket matrix coordinate real general\n"

# The option, the file's name and content, and words of the message.
BROKEN = [
    ("--graph", "g.txt", GOOD + "7\n", ["g.txt:61:", "two nodes"]),
    ("--graph", "g.txt", GOOD + "1 2 -1\n" + GOOD + "7\n", ["g.txt:61:", "negative"]),
    ("--graph", "g.txt", "1 2 inf\n" + GOOD, ["g.txt:1:", "not finite"]),
    ("--graph", "g.txt", GOOD + "1 2\0003\n", ["g.txt:61:", "NUL"]),
    ("--graph", "g.txt", GOOD + "3 x\n", ["g.txt:61:", "'x'", "--names"]),
    ("--graph", "g.txt", "1 2\n-2 3\n", ["g.txt:2:", "'-2'"]),
    ("--graph", "g.txt", GOOD * 70 + "007 1\n", ["g.txt:4201:", "'007'"]),
    ("--graph", "g.txt", "1 2 3 4\n2 1\n3 1\n4 1\n", ["g.txt:1:", "4 fields"]),
    ("--graph", "g.txt", "61 61 60\n" + GOOD, ["g.txt:1:", "--header"]),
    ("--graph", "g.txt", "a b\nc\nd e\n", ["g.txt:2:", "1 field"]),
    ("--graph", "g.txt", "a b\nNew York c\nd e\n", ["g.txt:2:", "double quotes"]),
    ("--graph", "g.txt", "# ours\na b\n#c d\n", ["g.txt:3:", "--comments"]),
    ("--graph", "g.txt", "a " + "b" * 70000, ["g.txt:1:", "65536 bytes"]),
    ("--graph", "g.txt", "<!DOCTYPE html>\n<html lang=en>\n", ["g.txt", "a web page"]),
    ("--graph", "g.csv", "source,target\n", ["g.csv", "no data"]),
    ("--graph", "g.csv", "source,target\n1,2\n#N/A,3\n", ["g.csv:3:", "spreadsheet"]),
    ("--graph", "g.csv", "source,target\na,b\nc,d\nSmith, J,b\n", ["g.csv:4:", "3 fields"]),
    ("--graph", "g.csv", 'source,target,note\na,b,"1\n2"\n,c\n', ["g.csv:4:", "empty"]),
    ("--graph", "g.csv", "a,b\n" * 300 + 'c,"d\ne,f\n', ["g.csv:301:", "never closed"]),
    ("--graph", "g.csv", 'a,b\n"c\nd"e,f\n', ["g.csv:2:"]),
    ("--graph", "g.csv", b"Zo\xc3\xab\xff,b\n", ["g.csv:1:", "stray byte"]),
    ("--graph", "g.graph", "3 2\n2\n1 3\n", ["g.graph:1:", "2 edges are declared"]),
    ("--graph", "g.graph", "5 1\n2\n1\n", ["g.graph:1:", "5 nodes are declared"]),
    ("--graph", "g.graph", "2 1\n2\n1\n1\n", ["g.graph:4:", "more than"]),
    ("--graph", "g.graph", "2 1\n2\n3\n", ["g.graph:3:", "outside"]),
    ("--graph", "g.graph", "3 1\n2\n\n1\n", ["g.graph", "only one of its ends"]),
    ("--graph", "g.graph", "2 1 1\n2 5\n1\n", ["g.graph:3:", "no weight"]),
    (
        "--graph",
        "g.mtx",
        "%%MatrixMarket matrix array real general\n1 1\n1\n1\n",
        ["g.mtx:4:", "more than"],
    ),
    ("--tensor", "t.tns", "3\n2 2 2\n1 3 1 0.5\n1 1 1 1\n", ["t.tns:3:", "outside the size 2"]),
    (
        "--tensor",
        "t.tns",
        "3 5\n2 2 2\n1 2 1 0.5\n1 1 1 1\n",
        ["t.tns:2:", "5 entries are declared"],
    ),
    ("--tensor", "t.tns", "1 1 1 1,234\n", ["t.tns:1:", "thousands"]),
    ("--tensor", "t.mtx", MATRIX + "3 10 1\n1 2 1\n", ["t.mtx:2:", "n by n^(m-1)"]),
    ("--sequences", "s.txt", "a,b,c,10.0\nb,c,2.0\n", ["s.txt:1:", "--counts"]),
    ("--sequences", "s.txt", "a,b,c\nb,,c\n", ["s.txt:2:", "empty"]),
    ("--sequences", "s.txt", "Trips in May\na,b,c\nb,c,a\n", ["s.txt:1:", "title"]),
    ("--graph", "g.csv", "name,weight\na,1\nb,2\n", ["g.csv", "--columns"]),
    ("--sequences", "s.txt", "a,b\n", ["3 states"]),
    ("--sequences", "s.txt", "n/a 2 3\n" + GOOD, ["s.txt:1:", "missing"]),
    ("--graph", "g.tsv", "\t2\n2\t3\n3\t1\n", ["g.tsv:1:", "missing"]),
    ("--tensor", "t.txt", "0.5 0 1 0.25\n0.5 1 0 0.75\n", ["t.txt:1:", "dense"]),
    ("--graph", "g.txt", "", ["g.txt", "empty"]),
    ("--graph", "g.txt", "# only this\n", ["g.txt", "no data"]),
    ("--graph", "g.mtx", MATRIX + "3 3 2\n1 2 1\n", ["g.mtx:2:", "2 entries are declared"]),
    ("--graph", "g.mtx", MATRIX + "3 3 1\n1 2 1\n2 3 1\n", ["g.mtx:2:", "the file has 2"]),
    ("--graph", "g.mtx", MATRIX + "3 3 2\n1 2 1\n4 1 1\n", ["g.mtx:4:", "outside"]),
    ("--graph", "g.mtx", MATRIX + "3 3 1\n0 2 1\n", ["g.mtx:3:", "outside"]),
    ("--graph", "g.mtx", MATRIX + "3 4 1\n1 2 1\n", ["g.mtx:2:", "square"]),
    ("--graph", "g.mtx", MATRIX + "3 3 1\n1 2 nan\n", ["g.mtx:3:", "not finite"]),
    ("--tensor", "t.tns", ENTRIES + "1 2 1 -0.5\n", ["t.tns:61:", "negative"]),
    ("--tensor", "t.tns", ENTRIES + "1 2 1 1e999\n", ["t.tns:61:", "not finite"]),
    ("--tensor", "t.tns", ENTRIES + "1 2 1\n" + ENTRIES, ["t.tns:61:", "3 fields"]),
    ("--tensor", "t.tns", ENTRIES + "1 2.5 1 1\n", ["t.tns:61:", "'2.5'"]),
    ("--tensor", "t.tns", "1 1 1000000000000 1.0\n", ["1000000000000 nodes"]),
    ("--teleport", "v.txt", "1 1\n99 1\n", ["v.txt:2:", "'99'"]),
    ("--teleport", "v.txt", "1 1\n2 -1\n", ["v.txt:2:", "negative"]),
    ("--initial", "x.txt", "1 0\n", ["x.txt", "positive"]),
]


class Refusals(program.ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("good.txt", GOOD)

    def test_broken_files(self):
        for option, name, content, words in BROKEN:
            graph = ["--graph", "good.txt"] if option in ("--teleport", "--initial") else []
            with self.subTest(words):
                self.assert_refused(
                    [
                        "solve",
                        *graph,
                        option,
                        self.write(name, content),
                        "--output",
                        "scores.tsv",
                        "--report",
                        "run.json",
                    ],
                    *words,
                    ranks=3,
                )

    def test_a_huge_declaration_is_refused_under_a_memory_cap(self):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

        for rows, cause in ((10**12, "nodes"), (10**9, "not enough memory")):
            self.write("g.mtx", f"{MATRIX}{rows} {rows} 1\n1 2 1\n")
            self.assert_refused(["solve", "--graph", "g.mtx"], cause, str(rows), preexec_fn=cap)

    def test_missing_files(self):
        self.assert_refused(
            ["solve", "--graph", "absent.txt"], "absent.txt", "No such file", ranks=2
        )
        self.assert_refused(
            ["solve", "--graph", "good.txt", "--teleport", "absent.txt"], "absent.txt"
        )

    def test_a_node_outside_the_range(self):
        self.assert_refused(
            ["solve", "--graph", "good.txt", "--nodes", "1:50"], "good.txt:50:", "51", ranks=2
        )

    def test_an_unwritable_path_comes_before_the_input(self):
        for option in ("--output", "--report", "--history"):
            self.assert_refused(
                ["solve", "--graph", "absent.txt", option, "no/folder/out"],
                "cannot write no/folder/out",
            )
        self.assert_refused(
            ["solve", "--graph", "absent.txt", "--output", "."], "directory", ranks=2
        )

    def test_no_file_is_overwritten_by_mistake(self):
        solve = ["solve", "--graph", "good.txt"]
        self.assert_refused([*solve, "--output", "./good.txt"], "overwrite the input", ranks=2)
        self.assert_refused([*solve, "--output", "a", "--report", "./a"], "same file")

    def test_input_cannot_steer_the_terminal(self):
        done = self.mlpr(
            "solve", "--tensor", self.write("t.tns", ENTRIES + "1 1 1 \x1b[2J\n"), status=2
        )
        self.assertIn("'?[2J'", done.stderr)


if __name__ == "__main__":
    program.main()
