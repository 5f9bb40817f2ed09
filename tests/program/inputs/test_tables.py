"""An edge list gives the same scores however it was saved."""
import program
from reference import graph_scores, lines, random_edges

IDS = random_edges(range(1, 9), 0.5, seed=4)
NAMES = random_edges(["José", "C#1", "Zoë", "50%", "a.b", "x-ray", "7"], 0.6, seed=5)


def rows(template, edges=IDS):
    return "".join(template.format(a=a, b=b, n=n) + "\n" for n, (a, b) in enumerate(edges))


WITH_IDS = {
    "a byte-order mark": "\ufeff" + lines(IDS),
    "CR alone, and no last line end": lines(IDS, ",", "\r").rstrip(),
    "semicolons and decimal commas": "Source;Target;Weight\n" + rows("{a};{b};0,{n}5"),
    "blanks and decimal commas": rows("{a} {b} 0,{n}5"),
    "Excel's separator line": "sep=;\n" + rows("{a};{b}"),
    "quoted ids": '"from","to"\n' + rows('"{a}","{b}"'),
    "a title and empty rows": "Links, as of May,,\n,,\nSOURCE,TARGET,\n\n" + rows("{a},{b},\n,,"),
    "a title alone": "All of my edges\n" + lines(IDS),
    "an unknown header": "u v\n" + lines(IDS),
    "a pandas index": ",source,target\n" + rows("{n},{a},{b}"),
    "a pandas index with numbered columns": ",0,1\n" + rows("{n},{a},{b}"),
    "R's row names": '"V1" "V2"\n' + "".join(f'"{n}" {a} {b}\n' for n, (a, b) in enumerate(IDS, 1)),
    "columns in another order": "time\tTarget\tkind\tSource\n" + rows("-{n}\t{b}\ta b\t{a}"),
    "a header in a comment": "# id,src,dst\n" + rows("{n},{a},{b}"),
    "NetworkX attributes": rows("{a} {b} {{'weight': 2, 'kind': 'a b'}}") + "1 1 {}\n",
    "NumPy's floats": rows("{a:.18e} {b:.18e}"),
    "ragged blanks and remarks": rows("  {a} \t {b}  # edge {n}"),
    "R's row names after a filter": '"from" "to"\n' + rows('"{n}0" {a} {b}'),
    "a comment that starts like KONECT's": "% bipolar disorder\n" + lines(IDS),
    "KONECT": "% sym positive\n% 9 8 8\n" + rows("{a} {b} 1 10000{n}"),
    "two files joined": "source,target\n"
    + rows("{a},{b}", IDS[:5])
    + "source,target\n"
    + rows("{a},{b}", IDS[5:]),
}

NAMED = "Source,Target\n" + lines(NAMES, ",")
WITH_NAMES = {
    "UTF-8": NAMED,
    "UTF-16": NAMED.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": NAMED.encode("utf-16-be"),
    "UTF-32": NAMED.encode("utf-32"),
    "UTF-32 without a mark": NAMED.encode("utf-32-le"),
    "Windows-1252": NAMED.replace("\n", "\r\n").encode("cp1252"),
    "no header": "# who knows whom\n" + lines(NAMES),
    "a header that names two of a kind": "gene_a,gene_b\n" + lines(NAMES, ","),
    "padding": NAMED.replace(",", " ,\u00a0"),
    "a title": "Who knows whom\n\n" + NAMED.lower()[:14] + lines(NAMES, ","),
    "an unknown header above weights": "one|other|times\n" + rows("{a}|{b}|{n}", NAMES),
}


class Tables(program.ProgramTest):
    def check_all(self, files, edges):
        for number, (kind, content) in enumerate(files.items()):
            with self.subTest(kind):
                self.check(
                    ["--graph", self.write("g", content)],
                    graph_scores(edges),
                    ranks=(1 + number % 3,),
                )

    def test_ids(self):
        self.check_all(WITH_IDS, IDS)

    def test_names(self):
        self.check_all(WITH_NAMES, NAMES)

    def test_a_block_may_end_inside_a_quoted_field(self):
        notes = ["plain", '"two\r\nlines"', '"1,2\n3,4\n""5"",6"', 'an inch"']
        body = "".join(f"{a},{b},{notes[n // 3 % 4]}\r\n" for n, (a, b) in enumerate(IDS))
        self.write("g.csv", "source,target,note\r\n" + body)
        for size in (1, 5, 16, 1000):
            self.check(
                ["--graph", "g.csv", "--block-size", size], graph_scores(IDS), ranks=(3,)
            )

    def test_options_overrule_the_guess(self):
        hashtags = [(f"#t{a}", f"#t{b}") for a, b in IDS]
        for options, content, edges in [
            (["--columns", "3,2"], rows("{n} {a} {b}"), IDS),
            (["--columns", "Liker,LIKED"], "at,liked,liker\n" + rows("x,{a},{b}", NAMES), NAMES),
            (["--header"], "8 14\n" + lines(IDS), IDS),
            (["--header", "no"], "source target\n" + lines(NAMES), [("source", "target"), *NAMES]),
            (["--names"], lines(IDS) + "1 x\n", [*IDS, (1, "x")]),
            (["--comments", "no"], lines(hashtags, ","), hashtags),
            (["--separator", "space"], rows("{a},x {b},x"), [(f"{a},x", f"{b},x") for a, b in IDS]),
            (["--format", "edges"], lines(IDS), IDS),
        ]:
            name = "g.mtx" if "--format" in options else "g"
            self.check(
                [*options, "--graph", self.write(name, content)], graph_scores(edges), ranks=(2,)
            )

    def test_nodes_may_be_called_what_columns_are(self):
        edges = [("start", "end"), ("start", "a"), ("a", "end"), ("from", "to")]
        for header in ("", "source,target\n"):
            self.check(
                ["--graph", self.write("g", header + lines(edges, ","))],
                graph_scores(edges),
                ranks=(1,),
            )

    def test_sif(self):
        self.write("g.sif", "a\tpp\tb c\td\nlone\nd\tpd\tb c\n")
        edges = [("a", "b c"), ("a", "d"), ("d", "b c"), ("lone", "lone")]
        self.check(["--graph", "g.sif"], graph_scores(edges), ranks=(2,))

    def test_an_option_without_effect_is_named(self):
        graph = ["info", "--graph", self.write("g", lines(IDS))]
        self.assertIn("--counts does not apply", self.mlpr(*graph, "--counts").stderr)
        self.assertIn("given twice", self.mlpr("info", "--graph", "other", *graph[1:]).stderr)

    def test_a_column_of_mostly_one_fraction_is_refused_with_its_cause(self):
        table = lines((n, "0.5" if n % 5 < 3 else n) for n in range(1, 101))
        job = ["info", "--graph", self.write("halves", table)]
        self.assertIn("column 2 holds fractions", self.mlpr(*job, status=2).stderr)
        self.assertRegex(self.mlpr(*job, "--names", "yes").stdout, r"edges +60\n")

    def test_names_beside_numbers(self):
        edges = [("ann", 1), ("bob", 1), ("bob", 20)]
        self.check(["--graph", self.write("g", lines(edges))], graph_scores(edges), ranks=(1,))

    def test_leading_zeros_make_names(self):
        edges = [("02134", "10001"), ("10001", "2134")]
        self.check(["--graph", self.write("g", lines(edges))], graph_scores(edges), ranks=(2,))

    def test_the_sides_of_a_bipartite_graph_stay_apart(self):
        self.write("out.g", "% bip unweighted\n" + lines(IDS))
        self.check(
            ["--graph", "out.g"],
            graph_scores([(f"left:{a}", f"right:{b}") for a, b in IDS]),
            ranks=(2,),
        )

    def test_info_shows_what_was_understood(self):
        self.write("g", WITH_IDS["columns in another order"].encode("utf-16"))
        self.assertRegex(
            self.mlpr("info", "--graph", "g").stdout,
            "UTF-16LE, edge list split at tabs, columns 4 and 2",
        )


if __name__ == "__main__":
    program.main()
