"""mlpr convert, and the files that it writes."""

import gzip
import itertools
import random
import re
import shutil

import program
from program import ROOT
from reference import graph_scores, lines, random_edges
from saved_graph import SavedGraph

FIXTURES = ROOT / "tests/fixtures"


class SavedGraphs(program.ProgramTest):
    def convert(self, *arguments, name="g.mlpr", **options):
        self.mlpr("convert", *arguments, "--output", name, **options)
        return (self.folder / name).read_bytes()

    def small(self, *options):
        edges = [(a, b, 1 + a % 3) for a, b in random_edges(range(1, 40), 0.3, 1)]
        return self.convert("--graph", self.write("g.txt", lines(edges)), *options)

    def test_every_model_and_kind_of_node(self):
        rng = random.Random(1)
        kinds = itertools.cycle([lambda n: n + 1, lambda n: 10**15 + n * n, lambda n: f"né{n}"])
        models = itertools.product((False, True), repeat=2)
        for (directed, weighted), ranks, label in zip(models, (3, 2, 3, 1), kinds):
            pairs = random_edges(range(25), 0.3, ranks)
            pairs += [(b, a) for a, b in random_edges(range(25), 0.3, 7) if directed]
            edges = [(label(a), label(b), rng.uniform(0.1, 9)) for a, b in pairs + [(30, 30)]]
            options = ["--directed"] * directed + ["--weights", "use"] * weighted
            data = self.convert("--graph", self.write("g.txt", lines(edges)), *options, ranks=ranks)
            arcs = {(str(a), str(b)): w if weighted else 1 for a, b, w in edges if a != b}
            arcs.update({} if directed else {arc[::-1]: w for arc, w in arcs.items()})
            nodes = {node for arc in arcs for node in arc}
            expected = {
                (a, b): (sum((b, c) in arcs and (c, a) in arcs for c in nodes), weight)
                for (a, b), weight in arcs.items()
            }
            self.assertEqual(SavedGraph(data).arcs(), expected)
            self.assertEqual(SavedGraph(data).to_bytes(), data)
            scores = graph_scores(edges, directed=directed, weighted=weighted)
            self.check(["--graph", "g.mlpr"], scores, ranks=(1, 2, 3))
            self.assertEqual(self.report["settings"]["directed"], directed)
            again = self.convert("--graph", "g.mlpr", *options, name="again.mlpr", ranks=2)
            self.assertEqual(SavedGraph(again).arcs(), expected)

    def test_more_ranks_than_nodes_and_no_edges(self):
        for edges in ([(1, 2)], [(5, 5)]):
            self.convert("--graph", self.write("g.txt", lines(edges)), ranks=3)
            self.check(["--graph", "g.mlpr"], graph_scores(edges))

    def test_large_graphs_with_regions_and_with_hubs(self):
        self.mlpr("generate", "geo:n=40000,degree=16", "--output", "geo.txt")
        with open(self.folder / "geo.txt", "a") as file:
            file.write(lines((hub, node) for hub in (1, 2) for node in range(3, 40000, 9)))
        for source, extra in (
            (["--graph", "geo.txt"], []),
            (["--graph", "geo.txt", "--directed"], ["--triangles", "stored"]),
            (["--generate", "rmat:scale=16"], ["--group-size", "2"]),
        ):
            expected, report = self.solve(*source, "--from", "2", "--tol", "1e-13")
            header = SavedGraph(self.convert(*source, ranks=2)).header
            self.assertEqual(header["dealt"] < header["linked"], "geo.txt" in source)
            self.assertLess(
                (self.folder / "g.mlpr").stat().st_size, 13 * report["edges"] + 32 * report["nodes"]
            )
            self.check(["--graph", "g.mlpr", "--from", "2", *extra], expected)
            self.assertEqual(self.report["triangles"], report["triangles"])

    def test_an_edge_with_more_triangles_than_two_bytes_count(self):
        book = [(0, 1)] + [(hub, page) for hub in (0, 1) for page in range(2, 70002)]
        source = ["--graph", self.write("g.txt", lines(book))]
        expected, _ = self.solve(*source, "--tol", "1e-13")
        wide = SavedGraph(self.convert(*source, ranks=3)).sections["wide"]
        self.assertEqual(list(wide[1::2]), [70000] * 2)
        self.check(["--graph", "g.mlpr"], expected, ranks=(2,))

    def test_weights_of_any_size_are_kept(self):
        edges = [(1, 2, 1e-310), (2, 3, 3e-310), (1, 3, 5e-324), (4, 5, 1e280), (5, 6, 0.1)]
        data = self.convert("--graph", self.write("g.txt", lines(edges)), "--weights", "use")
        for a, b, weight in edges:
            self.assertEqual(SavedGraph(data).arcs()[str(a), str(b)][1], weight)
        self.check(["--graph", "g.mlpr"], graph_scores(edges, weighted=True), ranks=(2,))

    def test_checkpoints_resume_on_the_other_form(self):
        self.small("--weights", "use")
        forms = ["--graph", "g.txt", "--weights", "use"], ["--graph", "g.mlpr"]
        for number, (first, second) in enumerate((forms, forms[::-1])):
            saving = ["--checkpoint", f"c{number}", "--tol", "1e-13"]
            self.solve(*first, *saving, "--max-evaluations", "3", status=3)
            self.assertTrue(self.solve(*second, *saving, ranks=2)[1]["resumed"])

    def test_info_and_check_give_exact_sizes(self):
        self.small()
        sizes = re.findall(
            r"(?m)^(?:nodes|edges|triangles) .*", self.mlpr("info", "--graph", "g.txt").stdout
        )
        self.assertEqual(len(sizes), 3)
        for command in ("info", "check"):
            shown = self.mlpr(command, "--graph", "g.mlpr").stdout
            self.assertIn("\n".join(sizes), shown)
            self.assertIn("memory estimate  on 1 rank", shown)

    def test_options_that_contradict_the_file(self):
        self.small()
        for option in ("--directed", "--weights use", "--names yes", "--bipartite", "--nodes 0:39"):
            for command in ("solve", "check"):
                arguments = [command, "--graph", "g.mlpr", *option.split()]
                self.assert_refused(arguments, "contradicts " + option.split()[0])
        self.mlpr("solve", "--graph", "g.mlpr", "--nodes", "1:39", "--directed", "no")
        self.assert_refused(["solve", "--hypergraph", "g.mlpr"], "a saved graph", "--graph")
        self.small("--directed", "--weights", "use")
        for option in ("--directed no", "--weights ignore", "--weights triangles"):
            self.assert_refused(["solve", "--graph", "g.mlpr", *option.split()], option, ranks=2)

    def test_convert_refuses(self):
        self.write("g.txt", "1 2\n")
        for arguments, word in (
            ("--graph g.txt", "needs --output"),
            ("--graph g.txt --output g.txt", "g.txt"),
            ("--graph g.txt --output /dev/null", "must be a file"),
            ("--graph g.txt --output absent/g.mlpr", "cannot write"),
            ("--graph g.txt --output g.mlpr --from-each g.txt", "--from-each is for solving"),
            ("--hypergraph g.txt --output g.mlpr", "only a graph"),
            ("--generate tensor:n=5 --output g.mlpr", "only a graph"),
        ):
            self.assert_refused(["convert", *arguments.split()], word)

    def test_damage_is_refused_with_its_cause(self):
        data = self.small()
        newer = SavedGraph(data)
        newer.header["version"] = 2

        def flipped(at):
            return data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]

        for content, cause in (
            (data[:3], "cut short"),
            (data[:-1], "cut short"),
            (data + b"\0", "too long"),
            (newer.to_bytes(), "version 2"),
            (data[:8] + data[15:7:-1] + data[16:], "other byte order"),
            (flipped(1), "damaged"),
            (flipped(40), "header does not match"),
            (flipped(180), "checksum"),
            (flipped(len(data) - 30), "checksum"),
            (gzip.compress(data), "plain file"),
        ):
            self.assert_refused(
                ["info", "--graph", self.write("bad.mlpr", content)], cause, ranks=2
            )
        self.assert_refused(["info", "--graph", "-"], "plain file", input=data)

    def test_wrong_contents_under_right_checksums(self):
        data = self.small("--weights", "use")
        for section, place, value in (
            ("neighbours", -1, 10**6),
            ("neighbours", -2, 0),
            ("counts", -1, 30),
            ("counts", -1, 65535),
            ("weights", -1, float("nan")),
            ("users", 3, 2**31),
            ("users", slice(2), 0),
            ("starts", 5, 2**60),
        ):
            graph = SavedGraph(data)
            graph.sections[section][place] = value
            name = self.write("bad.mlpr", graph.to_bytes())
            self.assert_refused(["solve", "--graph", name], "is damaged", ranks=2)

    def test_a_text_file_with_that_suffix_is_still_text(self):
        self.check(
            ["--graph", self.write("g.mlpr", "1 2\n" * 20)], {"1": 0.5, "2": 0.5}, ranks=(1,)
        )

    def test_version_1_still_opens(self):
        shutil.copy(FIXTURES / "kite-v1.mlpr", self.folder)
        edges = [("a", "b", 1), ("b", "c", 2), ("c", "a", 0.5), ("c", "d", 4), ("e", "e", 1)]
        expected = graph_scores(edges, weighted=True, teleport={"c": 1})
        self.check(["--graph", "kite-v1.mlpr", "--from", "Cy"], expected)


if __name__ == "__main__":
    program.main()
