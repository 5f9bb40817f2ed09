"""Bad input gets one message with file, line and cause, whichever rank meets it."""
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

    def test_missing_files(self):
        self.assert_refused(
            ["solve", "--graph", "absent.txt"], "absent.txt", "No such file", ranks=2
        )
        self.assert_refused(["solve", "--graph", "."], "cannot read .")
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
