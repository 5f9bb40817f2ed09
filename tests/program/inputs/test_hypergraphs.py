"""Hypergraphs in each of their forms, against a dense tensor that lists the triples."""
import gzip
import json
import tarfile

import numpy as np

import program
from reference import hypergraph_scores, lines

RANDOM = np.random.default_rng(3)
GROUPS = [(RANDOM.random(RANDOM.integers(1, 7)) ** 2 * 25 + 1).astype(int) for _ in range(40)]
GROUPS = [group.tolist() for group in GROUPS + GROUPS[:5]] + [[77]]
NAMED = [[f"N. {node}" for node in group] for group in GROUPS]
WEIGHTS = [(0.5, 2.25, 0.0, 3.5)[i % 4] for i in range(len(GROUPS))]
PLAIN, WEIGHTED = hypergraph_scores(GROUPS), hypergraph_scores(GROUPS, WEIGHTS)


def memberships(groups):
    rows = [(edge, node, WEIGHTS[edge]) for edge, group in enumerate(groups) for node in group]
    return [rows[i] for i in RANDOM.permutation(len(rows))]


class Hypergraphs(program.ProgramTest):
    def given(self, content, *options, name="h"):
        return ["--hypergraph", self.write(name, content), *options]

    def test_lines(self):
        self.check(self.given(lines(GROUPS), "--block-size", 40), PLAIN, ranks=(1, 2, 3))
        distinct = {frozenset(group) for group in GROUPS if len(set(group)) > 1}
        self.assertEqual(self.report["hyperedges"], len(distinct))
        packed = gzip.compress(lines(sorted(NAMED), ",").encode())
        self.check(self.given(packed), hypergraph_scores(NAMED), ranks=(2,))
        counted = lines([*group, weight] for group, weight in zip(GROUPS, WEIGHTS))
        self.check(self.given(counted, "--counts", "--weights", "use"), WEIGHTED, ranks=(2,))
        cells = "paper,authors\n" + lines(enumerate(";".join(group) for group in NAMED), ",")
        self.check(self.given(cells, "--columns", "authors"), hypergraph_scores(NAMED), ranks=(1,))
        self.check(self.given("1 2 3\n"), hypergraph_scores([[1, 2, 3]]), ranks=(5,))

    def test_a_table_of_memberships(self):
        rows = [(node, f"p{edge}", weight) for edge, node, weight in memberships(NAMED)]
        table = self.given("author,paper,weight\n" + lines(rows, ","), "--block-size", 200)
        self.check([*table, "--columns", "paper,author"], hypergraph_scores(NAMED))
        self.assertIn("dropped the weights", self.last.stderr)
        weighted = [*table, "--columns", "2,1,3", "--weights", "use"]
        self.check(weighted, hypergraph_scores(NAMED, WEIGHTS), ranks=(2,))
        pairs = "paper_id\tauthor\n" + lines(sorted((p, a) for a, p, _ in rows), "\t")
        self.check(self.given(pairs, "--columns", "1,2"), hypergraph_scores(NAMED), ranks=(2,))
        ids = lines((f"{e}.0" if n % 2 else e, n) for e, n, _ in memberships(GROUPS))
        self.check(self.given(ids, "--columns", "1,2"), PLAIN, ranks=(1,))

    def test_a_table_does_not_pass_for_lines(self):
        rows = memberships(GROUPS)
        for text in (
            lines(row[:2] for row in rows),
            "a,b,c\n" + lines(((e, n, 1) for e, n, _ in rows), ","),
            "paper,author,venue\n" + lines(((f"p{e}", f"a{n}", "x") for e, n, _ in rows), ","),
        ):
            self.assert_refused(["solve", *self.given(text)], "--columns HYPEREDGE,NODE")
        self.solve(*self.given(lines((e, n, 2000 + e % 9) for e, n, _ in rows)))
        self.assertRegex(self.last.stderr, "warning: .*--columns HYPEREDGE,NODE")
        self.solve(*self.given(lines(RANDOM.integers(1, 30, (60, 3)))))
        self.assertNotIn("warning", self.last.stderr)

    def test_bad_tables(self):
        for rows, words in (
            ("p,a,1\np,b,2\n", "the hyperedge p has the weights"),
            ("p,a,1\n,b,1\n", "h:3: the hyperedge is missing"),
            ("p,a,1\np,Li, J.,1\np,b,1\n", "h:3: the line has 4 fields"),
            ("p,a,1\np,b,-1\n", "negative"),
        ):
            job = self.given("e,n,w\n" + rows, "--columns", "e,n,w", "--weights", "use")
            self.assert_refused(["solve", *job], words, ranks=2)

    def test_bensons_files(self):
        sizes, members = lines([len(g)] for g in GROUPS), lines([n] for g in GROUPS for n in g)
        files = {"d/x-nverts.txt": sizes, "d/x-simplices.txt": members, "d/x-times.txt": sizes}
        files["d/x-nverts.txt"] = "\ufeff" + sizes.replace("\n", "\r\n")
        (self.folder / "d").mkdir()
        with tarfile.open(self.folder / "d.tar.gz", "w:gz") as archive:
            for name, text in files.items():
                archive.add(self.folder / self.write(name, text), name)
        self.check(["--hypergraph", "d"], PLAIN)
        self.assertIn("left out x-times.txt", self.last.stderr)
        self.check(["--hypergraph", "d/x-nverts.txt"], PLAIN, ranks=(1,))
        self.check(["--hypergraph", "d.tar.gz", "--member", "x-simplices.txt"], PLAIN, ranks=(2,))
        for text, words in (
            (members + "5\n", "add up to fewer members"),
            (members[:-3], f"x-nverts.txt:{len(GROUPS)}: d/x-simplices.txt ends before"),
            ("1 2\n" + members, "x-simplices.txt:1: each line must be one whole number"),
        ):
            self.write("d/x-simplices.txt", text)
            self.assert_refused(["solve", "--hypergraph", "d"], words, ranks=2)
        (self.folder / "d/x-nverts.txt").unlink()
        self.assert_refused(["solve", "--hypergraph", "d"], "needs one of each")

    def test_hif(self):
        for groups, lone, ranks in ((GROUPS, 500, (1, 3)), (NAMED, 'a\xe9"', (2,))):
            # The padding puts the items into several rounds, and so on several ranks.
            items = [
                {"node": n, "attrs": {"edge": [{}], "note": "x" * 25000}, "edge": e, "weight": -1}
                for e, n, _ in memberships(groups)
            ]
            edges = [
                {"edge": e, **({"weight": w} if e % 2 else {"attrs": {"weight": w}})}
                for e, w in enumerate(WEIGHTS)
            ]
            whole = {"nodes": [{"node": lone}], "incidences": items, "edges": edges}
            job = self.given(json.dumps({**whole, "network-type": "directed"}), "--weights", "use")
            self.check(job, hypergraph_scores(groups + [[lone]], WEIGHTS + [1]), ranks=ranks)
            self.assertIn("dropped the direction, dropped the weights of members", self.last.stderr)
            self.assertEqual("named nodes" in self.last.stderr, groups is NAMED)
        twins = [{"edge": e, "node": n} for e, n in ((1, 1), (1, 2), ("1", 2), ("1", 3), ("1", 4))]
        apart = hypergraph_scores([[1, 2], [2, 3, 4]])
        for encoding in ("utf-8-sig", "utf-16"):
            text = json.dumps({"incidences": twins})
            self.check(self.given(text.encode(encoding)), apart, ranks=(1,))
        for text, words in (
            ('{"incidences": [{"edge": 1, "node": 2}', "not JSON"),
            ('{"incidences": [{"edge": 1, "node": 2}]} {}', "not JSON"),
            ('{"incidences": [{"edge": 1, "node": 2, "node": 3}]}', "given twice"),
            ('{"incidences": [{"edge": 1, "node": "a\\u0000"}]}', "NUL"),
            ('{"incidences": [], "edges": [{"edge": 1, "weight": -2}]}', "negative"),
            ('{"edge-dict": {}}', "write_hif"),
        ):
            self.assert_refused(["solve", *self.given(text)], words)

    def test_large_inputs_agree_in_all_forms(self):
        spec = "hypergraph:n=30000,hyperedges=150000,size=6"
        self.mlpr("generate", spec, "--output", "h", ranks=2)
        expected, _ = self.solve("--generate", spec, "--tol", 1e-13)
        groups = [line.split() for line in (self.folder / "h").read_text().splitlines()][1:]
        self.assertAlmostEqual(np.mean([len(g) for g in groups[:150000]]), 6, delta=0.1)
        self.write("x-nverts.txt", lines([len(g)] for g in groups))
        self.write("x-simplices.txt", lines([n] for g in groups for n in g))
        self.write("t", lines(sorted(((e, n) for e, g in enumerate(groups) for n in g), key=hash)))
        for job in (["h"], ["x-simplices.txt"], ["t", "--columns", "1,2"]):
            self.check(["--hypergraph", *job], expected, ranks=(2,))

    def test_the_limit_of_size(self):
        job = self.given(lines(GROUPS), "--largest-hyperedge", 3)
        self.check(job, hypergraph_scores(GROUPS, largest=3), ranks=(2,))
        rows = [("big", node) for node in range(100001)] + [("small", 1), ("small", 2)]
        for job, name in (
            (self.given(lines([[1, 2, 3], [7] * 100001, range(100001)])), "h:3: the hyperedge"),
            (self.given(lines(rows), "--columns", "1,2", name="t"), "the hyperedge big"),
        ):
            words = f"{name} has 100001 members", "--largest-hyperedge N"
            self.assert_refused(["solve", *job], *words, ranks=2)
        self.assertEqual(self.solve(*job, "--largest-hyperedge", 50)[1]["tensor_mass"], 0)

    def test_blocks_and_empty_fibres(self):
        job = self.given(lines(GROUPS), "--from-each", self.write("list", "1\n2\n9\n77\n"))
        for ranks, rule in enumerate(("teleport", "walk", "self"), 1):
            self.solve(*job, "--dangling", rule, "--tol", 1e-12, ranks=ranks)
            table = program.read_table(self.folder / "scores.tsv")
            for start in ("1", "2", "9", "77"):
                own = {row["node"]: float(row["score"]) for row in table if row["from"] == start}
                expected = hypergraph_scores(GROUPS, teleport=start, dangling=rule)
                self.assert_same_scores(own, expected, 1e-10)
                self.assertGreaterEqual(min(own.values()), 0)

    def test_a_checkpoint_knows_its_hypergraph(self):
        saving = ["--checkpoint", "c"]
        self.solve(*self.given(lines(GROUPS)), *saving, "--max-evaluations", 3, status=3)
        for text, options in (
            (lines(GROUPS + [[1, 2, 77]]), []),
            (lines(GROUPS), ["--weights", "use"]),
            (lines(GROUPS), ["--largest-hyperedge", 3]),
        ):
            self.mlpr("solve", *self.given(text, *options), *saving, status=2)
        turned = self.given(lines(group[::-1] for group in GROUPS[::-1]))
        self.check([*turned, *saving], PLAIN, ranks=(2,))
        self.assertTrue(self.report["resumed"])

    def test_info_and_check(self):
        for command in ("info", "check"):
            shown = self.mlpr(command, *self.given(lines(GROUPS)), "--ranks", 4).stdout
            self.assertRegex(shown, r"memory estimate +on 4 ranks")


if __name__ == "__main__":
    program.main()
