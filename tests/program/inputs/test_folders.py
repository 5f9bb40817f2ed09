"""A folder of part files is one input."""
import bz2
import gzip
import lzma
import zlib

import program
from reference import graph_scores, lines, random_edges, sequence_scores, tensor_scores
from test_formats import ADJACENCY, ENTRIES, GRAPH_SCORES
from writers import matrix_market

IDS = random_edges(range(1, 30), 0.3, seed=3)
NAMES = [(f"n{a}", f"n{b}") for a, b in IDS]
PACKINGS = [("", bytes), (".gz", gzip.compress), (".bz2", bz2.compress), (".xz", lzma.compress)]
PACKINGS.append((".deflate", zlib.compress))


class Folders(program.ProgramTest):
    def write_parts(self, texts, name="parts"):
        """As Spark does, but each part is packed in another way."""
        (self.folder / name).mkdir(parents=True)
        self.write(f"{name}/_SUCCESS", "")
        self.write(f"{name}/_committed_1", '{"added": []}')
        for number, text in enumerate(texts):
            suffix, pack = PACKINGS[number % len(PACKINGS)]
            self.write(f"{name}/part-{number:05}{suffix}", pack(text.encode()))
            self.write(f"{name}/.part-{number:05}{suffix}.crc", b"crc\0\1")
        return name

    def test_each_part_has_the_header(self):
        for number, (header, edges) in enumerate(
            [
                ("", IDS),
                ("0,1\n", IDS),
                ("# source,target\n", NAMES),
                ("one,other\n", NAMES),
                ("Links\nsource,target\n", NAMES),
            ]
        ):
            pieces = [[], edges[:1], [], [], edges[1:70], edges[70:80], edges[80:]]
            texts = [(header + lines(piece, ",")).rstrip() for piece in pieces]
            arguments = ["--graph", self.write_parts(texts, f"g{number}"), "--block-size", 50]
            self.check(arguments, graph_scores(edges), ranks=(1, 2, 3, 8) if number == 3 else (3,))
            self.assertNotIn("warning", self.last.stderr)
            self.assertIn(f"read {len(edges)} records", self.last.stderr)

    def test_a_file_cut_into_pieces_and_subfolders(self):
        self.write_parts(["from,to\n" + lines(NAMES[:9], ","), lines(NAMES[9:50], ",")], "g/day=1")
        self.write_parts([lines(NAMES[50:], ",")], "g/day=2")
        self.check(["--graph", "g/"], graph_scores(NAMES), ranks=(2,))
        self.assertRegex(self.mlpr("check", "--graph", "g").stdout, "memory")

    def test_the_other_inputs(self):
        self.write_parts(["i j k weight\n" + lines(ENTRIES[i::3]) for i in range(3)], "t")
        self.check(["--tensor", "t"], tensor_scores(ENTRIES, range(1, 5)), ranks=(2,))
        paths = [[a, b, a, "n1"] for a, b in NAMES]
        self.write_parts([lines(paths[i::2], " > ") for i in range(2)], "s")
        expected = sequence_scores([(path, 1) for path in paths], 3)
        self.check(["--sequences", "s", "--alpha", 0.45], expected, ranks=(3,))
        self.write_parts(["node,weight\n1,1\n", "node,weight\n2,3\n"], "v")
        graph = ["--graph", self.write("g", lines(IDS)), "--teleport", "v"]
        self.check(graph, graph_scores(IDS, teleport={"1": 1, "2": 3}), ranks=(2,))
        self.write("v/part-9", "node,weight\n77,1\n")
        self.assert_refused(["solve", *graph], "v/part-9:2:", "'77'", ranks=3)

    def test_one_file_may_be_of_any_format(self):
        self.write_parts([matrix_market(ADJACENCY).decode()])
        self.check(["--graph", "parts"], GRAPH_SCORES, ranks=(2,))
        self.write("parts/part-1", matrix_market(ADJACENCY))
        self.assert_refused(["solve", "--graph", "parts"], "Matrix Market", "give one")

    def test_parts_that_disagree(self):
        body = lines(NAMES, ",")
        for number, (first, last) in enumerate(
            [
                ("source,target\n" + body, "target,source\n" + body),
                ("source,target\n" + body, "from,to\n" + body),
                ("one,other\n" + body, "other,one\n" + body),
                ("# source,target\n" + body, "# target,source\n" + body),
                (body, "source,target\n" + body),
                (body, lines(NAMES, "\t")),
                (lines(IDS), lines((a, b, 1) for a, b in IDS)),
            ]
        ):
            with self.subTest(last[:20]):
                parts = [first, first + "n1,n2\n" * ("," in first), last]
                name = self.write_parts(parts, f"g{number}")
                self.assert_refused(
                    ["solve", "--graph", name], "part-0000", ":1:", "disagree", ranks=1 + number % 3
                )
        self.write_parts(["a,b,c\n" * 9, "a;b;c\n"], "s")
        self.assert_refused(["solve", "--sequences", "s"], "disagree")

    def test_a_fault_names_its_part_and_line(self):
        self.write_parts([lines(IDS)] * 80 + [lines(IDS) + "7\n"])
        place = f"part-00080:{len(IDS) + 1}:"
        self.assert_refused(["solve", "--graph", "parts", "--block-size", 99], place, ranks=3)
        self.write("parts/part-00080", gzip.compress(lines(IDS).encode())[:-9])
        self.assert_refused(["solve", "--graph", "parts"], "part-00080 is cut short", ranks=2)

    def test_a_folder_that_is_empty_or_unfinished(self):
        self.assert_refused(["solve", "--graph", self.write_parts([])], "no data", ranks=2)
        self.write_parts([lines(IDS)], "g/_temporary")
        self.write("g/part-0", lines(IDS))
        self.assert_refused(["solve", "--graph", "g"], "has not finished")
        self.write(self.write_parts([lines(IDS)], "h") + "/part-1._COPYING_", "1 2\n")
        self.assert_refused(["solve", "--graph", "h"], "_COPYING_", "has not finished")

    def test_a_part_that_was_never_committed(self):
        (self.folder / "d").mkdir()
        for name in ("_started_1", "_committed_1", "_started_2", "part-tid-1-a", "part-tid-2-a"):
            self.write(f"d/{name}", "1 2\n")
        self.assert_refused(["info", "--graph", "d"], "part-tid-2-a", "remove the file")
        (self.folder / "d/part-tid-2-a").unlink()
        self.assertIn("read 1 records", self.mlpr("info", "--graph", "d").stderr)

    def test_only_documents_are_left_out_and_they_are_listed(self):
        data = "citations.csv licences.txt rel.1 citation.csv readme_edges.tsv _day=1/a".split()
        documents = "README LICENSE-MIT CITATION.cff citation.txt notes.md _old .hidden".split()
        (self.folder / "g/_day=1").mkdir(parents=True)
        for number, name in enumerate(data):
            self.write(f"g/{name}", lines(IDS[number :: len(data)]))
        for name in documents:
            self.write(f"g/{name}", "Not a table, at all.\n")
        self.check(["--graph", "g"], graph_scores(IDS), ranks=(2,))
        self.assertIn("the input: " + ", ".join(sorted(documents)), self.last.stderr)

    def test_a_column_in_the_folders_names(self):
        self.write_parts([lines(IDS)], "g/src=0")
        self.assertIn("the column 'src'", self.mlpr("info", "--graph", "g", ranks=2).stderr)


if __name__ == "__main__":
    program.main()
