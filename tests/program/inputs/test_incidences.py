"""Hypergraphs and bipartite graphs in formats that say what they are, and in awkward tables."""

import io
import json
import re
import subprocess
import sys

import numpy as np
import scipy.io
import scipy.sparse

import program
from reference import graph_scores, hypergraph_scores, lines

GROUPS = [[1, 2, 3], [2, 4, 5, 6], [1, 6], [3, 4, 6], [5, 7, 1], [2, 7]]
WEIGHTS = [2, 1, 5, 1, 3, 4]
NAMED = [[f"N {node}" for node in group] for group in GROUPS]
PLAIN = hypergraph_scores(GROUPS + [[8]])  # a node without a hyperedge
INCIDENCE = np.array([[node in group for group in GROUPS] for node in range(1, 9)]) * WEIGHTS


def market(matrix):
    file = io.BytesIO()
    scipy.io.mmwrite(file, matrix)
    return file.getvalue()


class Incidences(program.ProgramTest):
    def given(self, name, content, *options):
        return ["--hypergraph", self.write(name, content), "--block-size", 16, *options]

    def test_hmetis(self):
        self.check(self.given("h.hgr", "% a note\n6 8\n" + lines(GROUPS)), PLAIN, ranks=(1, 2, 3))
        text = "6 8 11\n" + lines([w, *g] for w, g in zip(WEIGHTS, GROUPS)) + "1\n" * 8
        weighted = hypergraph_scores(GROUPS + [[8]], WEIGHTS + [1])
        self.check(self.given("h.hgr", text, "--weights", "use"), weighted, ranks=(9,))
        for text, words in (
            ("7 8\n" + lines(GROUPS), "declares 7 lines"),
            ("6 6\n" + lines(GROUPS), "h.hgr:6: member 7 is outside"),
            ("5 8 10\n" + lines(GROUPS), "expected a node's weight"),
            (lines(NAMED), "--format hyperedges"),
        ):
            self.assert_refused(["info", *self.given("h.hgr", text)], words, ranks=2)
        said = self.mlpr("info", *self.given("h.txt", "6 7\n" + lines(GROUPS))).stderr
        self.assertIn("seems to give the file's sizes", said)

    def test_gmt(self):
        rows = [[f"SET {n}", "" if n % 2 else "a, b", *group, ""] for n, group in enumerate(NAMED)]
        job = self.given("sets.gmt", lines(rows, "\t", "\r\n"))
        self.check(job, hypergraph_scores(NAMED))
        pairs = [(f"left:{row[0]}", f"right:{name}") for row in rows for name in row[2:-1]]
        self.check(["--graph", "sets.gmt", "--bipartite"], graph_scores(pairs), ranks=(2,))
        for option in ("--graph", "--sequences"):
            self.assert_refused(["info", option, "sets.gmt"], "is GMT", "--hypergraph")

    def test_a_rectangular_matrix(self):
        sparse = scipy.sparse.coo_matrix(INCIDENCE)
        self.check(self.given("m", market(sparse)), PLAIN, ranks=(1, 2, 3))
        self.assertIn("a node in each row", self.last.stderr)
        turned = self.given("t", market(INCIDENCE.T), "--columns", "1,2", "--weights", "use")
        self.check(turned, hypergraph_scores(GROUPS + [[8]], WEIGHTS + [1]), ranks=(2,))
        self.assert_refused(["info", "--graph", "m"], "8 by 6", "--bipartite")
        self.assert_refused(["info", "--sequences", "m"], "is Matrix Market")
        pairs = [(f"left:{a}", f"right:{b + 1}") for b, group in enumerate(GROUPS) for a in group]
        self.check(["--graph", "m", "--bipartite"], graph_scores(pairs + [("left:8", "left:8")]))

    def test_a_key_of_two_columns(self):
        rows = [(f"c{n % 2}", f"2024-05-0{n // 2 + 1}", x) for n, g in enumerate(NAMED) for x in g]
        job = self.given("t", "customer,date,item\n" + lines(sorted(rows, key=lambda r: r[2]), ","))
        for columns in ("customer+date,item", "1+2,3"):
            self.check([*job, "--columns", columns], hypergraph_scores(NAMED), ranks=(2,))
        self.assert_refused(["info", *job, "--columns", "customer,date,item"], "--columns 1+2,3")
        self.assert_refused(["info", *job, "--columns", "customer+shop,item"], "'shop'")

    def test_lists_with_a_weight_a_size_or_quotes(self):
        rows = [(w, ";".join(group)) for w, group in zip(WEIGHTS, NAMED)]
        job = self.given("t", "weight,members\n" + lines(rows, ","), "--weights", "use")
        self.check(job, hypergraph_scores(NAMED, WEIGHTS), ranks=(2,))
        for text in (
            lines(([len(group), *group] for group in NAMED), ","),
            lines(['"' + ",".join(group) + '"'] for group in NAMED),
        ):
            self.check(self.given("t", text), hypergraph_scores(NAMED), ranks=(2,))

    def test_the_advice_of_refusals_works(self):
        def advice(text, pattern, name="t"):
            return re.search(pattern, self.mlpr("info", *self.given(name, text), status=2).stderr)[
                0
            ]

        def python(code):
            start = "import csv, json, numpy, pandas, scipy.io, scipy.sparse; FILE = 't'; "
            subprocess.run([sys.executable, "-c", start + code], cwd=self.folder, check=True)

        expected = hypergraph_scores(GROUPS)
        ticks = lines([list("abcdefg"), *(INCIDENCE[:7].T > 0)], ",")
        python("table = pandas.read_csv(FILE); " + advice(ticks, r"scipy.io.*\)\)\)"))
        self.check(["--hypergraph", "h.mtx", "--columns", "1,2"], expected, ranks=(1,))
        index = lines(zip(*((node, n) for n, group in enumerate(GROUPS) for node in group)))
        python("index = numpy.loadtxt(FILE); " + advice(index, r"numpy.savetxt.*'\)"))
        self.check(["--hypergraph", "h.txt", "--columns", "2,1"], expected, ranks=(1,))
        python(advice(json.dumps(GROUPS), r"csv.writer.*"))
        self.check(["--hypergraph", "lists.csv"], expected, ranks=(1,))
        command = advice("1 7 6 17\n" + lines(GROUPS), "grep.*", "t.patoh")
        subprocess.run(command.replace("FILE", "t.patoh") + " >l", shell=True, cwd=self.folder)
        self.check(["--hypergraph", "l"], expected, ranks=(1,))
        people = [[f"Orr{chr(96 + node)}, E." for node in group] for group in GROUPS]
        text = "Authors,Year\n" + "".join(f'"{", ".join(group)}",2020\n' for group in people)
        subprocess.run(advice(text, "sed '.*'") + " t >l", shell=True, cwd=self.folder)
        self.check(["--hypergraph", "l"], hypergraph_scores(people), ranks=(1,))

    def test_files_of_labels_in_a_folder(self):
        (self.folder / "d").mkdir()
        self.write("d/hyperedges-club.txt", lines(GROUPS, ","))
        self.write("d/label-names-club.txt", "red\nblue\n")
        self.write("d/node-labels-club.txt", "1\n2\n" * 4)
        self.check(["--hypergraph", "d"], hypergraph_scores(GROUPS))
        self.write("d/sizes.txt", "1,2\n")
        self.assertIn("not named alike", self.mlpr("info", "--hypergraph", "d").stderr)

    def test_what_other_programs_write_into_hif(self):
        odd = {"age": float("nan"), "most": float("-inf"), "half": "\ud83d", "long": 10**30}
        items = [{"edge": n, "node": x, "attrs": odd} for n, g in enumerate(NAMED) for x in g]
        text = json.dumps({"incidences": items}).replace("N 1", "N\\u00a01")
        self.check(self.given("h", text), hypergraph_scores(NAMED), ranks=(2,))
        for text, words in (
            ('{"incidences": [{"edge": 1, "node": "a\\ud83d"}]}', "lone surrogate"),
            ('{"incidences": [], "edges": [{"edge": 1, "weight": NaN}]}', "not finite"),
            ('{"incidences": [], "metadata": {"a": "' + "x" * (65 << 20) + '"}}', "over 64 MiB"),
        ):
            self.assert_refused(["info", *self.given("h", text)], words)

    def test_the_reading_is_shown(self):
        done = self.mlpr("info", "--hypergraph", self.write("t", lines(NAMED, ",")), ranks=3)
        self.assertIn("; one is [N 1] [N 2] [N 3]\n", done.stderr)
        self.assertRegex(done.stdout, r"read as +\[N 1.*\n +\[N 2.*\n +\[N 1\] \[N 6\]\norder")


if __name__ == "__main__":
    program.main()
