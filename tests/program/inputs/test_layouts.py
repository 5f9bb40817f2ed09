"""Seeded tables of many layouts: each is read rightly, or its message leads to the right graph."""
import itertools
import json
import os
import random
import re
import subprocess

import loader
import program
from random_hypergraphs import arcs_of, random_hypergraph
from random_tables import WORDS, random_table
from read_tables import read_table
from reference import probe_steps, same_steps

SEEDS = int(os.environ.get("MLPR_SEEDS", 1))


def graphs(rng):
    """Connected ones, small and large, sorted or not, with ids or names."""
    for nodes, extra in ((12, 14), (60, 300), (3000, 6000)):
        edges = {(rng.randrange(node), node) for node in range(1, nodes)}
        edges |= {tuple(sorted(rng.sample(range(nodes), 2))) for _ in range(extra)}
        edges = [edge if rng.random() < 0.5 else edge[::-1] for edge in sorted(edges)]
        first, words = rng.choice([0, 1, 101]), rng.sample(WORDS, nodes)
        for label in (lambda node: first + node, words.__getitem__):
            edges.sort()
            if rng.random() < 0.5:
                rng.shuffle(edges)
            yield [(label(a), label(b)) for a, b in edges]


def table(rng, template, edges):
    header, _, row = template.rpartition("\n")
    return (header and header + "\n") + "".join(
        row.format(
            a=a,
            b=b,
            n=n,
            k=rng.randint(1, 5),
            big=rng.randint(1, 200),
            x=round(rng.random(), 3),
            time=1_600_000_000 + 20 * n,
            day=f"2024-05-{rng.randint(1, 28):02}",
            kind=rng.choice(["likes", "knows", "cites"]),
        )
        + "\n"
        for n, (a, b) in enumerate(edges)
    )


ORDINARY = [
    "{a} {b}",
    "{a},{b},{k}",
    "{a}\t{b}\t{big}",
    "{a} {b} {x}",
    "{a}, {b}",
    "{a};{b};{kind}",
    "{a} {b} {k} {time}",
    "{a},{b},{day} 10:00:00",
    "{a}|{b}|{k}|{k}|{big}",
    "{a} {b} {{'weight': {k}, 'kind': '{kind}'}}",
    "# a graph\n{a}\t{b}",
    "source,target,weight\n{a},{b},{big}",
    "Source,Target,Type,Id\n{a},{b},Directed,{n}",
    "from,to,source\n{a},{b},{kind}",
    "one,other,start,end\n{a},{b},{k},{k}",
    "left,right,src_port,dst_port\n{a},{b},{big},{big}",
    "time,weight,src,dst\n{time},{x},{a},{b}",
    "trip,start_time,end_time,start_station,end_station\n{n},{time},{time},{a},{b}",
    "{a} -> {b}",
    "{b} <- {a}",
    "{b}<-{a}",
    "{a},{b},x <- y",
    "{a}\t{b}\t{k}\t{k}",
    "node1,node2,kind\n{a},{b},{kind}",
    "#Interaction ID\tInteractor A\tInteractor B\n{big}{n}\t{a}\t{b}",
    "date,home,away,note\n{day},{a},{b},",
    "_id,name,_start,_end,_type\n7,x,,,\n,,{a},{b},{kind}",
    "from,to,one,other\n{day},{day},{a},{b}",
    "one,other,from,to\n{a},{b},{day},{day}",
    "{a}::{b}::{k}",
    "| source | target |\n|---|---|\n| {a} | {b} |",
]

MISLEADING = [
    "{n},{a},{b}",
    "e{n}\t{a}\t{b}\t{x}",
    "{time} {a} {b}",
    "{day},{a},{b}",
    "{x},{a},{b}",
    "{a} {kind} {b}",
    "{a} pp {b}",
    "{a},{x},{b}",
    "{a} -- {b} {x}",
    "edge {a} {b}",
    "{kind} {a} {b}",
    "{n},{day},{a},{b}",
    "one,target,source\n{a},{b},{kind}",
    "one,other,from,to\n{a},{b},19{k}0,20{k}0",
    "when,who,whom\n{time},{a},{b}",
    "year,exporter,importer\n20{k}0,{a},{b}",
    "id,name,friend,friend_name\n{a},n{a},{b},n{b}",
    "{kind},{k},{a},{b},0",
    "({a}, {b})",
    "['{a}', '{b}'],",
    "db|{a},db|{b}",
    "db|{a}|x db|{b}|x",
    "{a} {b} 0,{k}",
    "{a},{b},{kind};{kind}",
]


class Layouts(program.ProgramTest):
    def load(self, text, *source, **options):
        return loader.load(self.folder / self.write("input", text), *source, **options)

    def assert_reads(self, outcome, edges):
        """As arcs, with their weights if they have any."""
        arcs = [(*edge, 1)[:3] for edge in edges]
        expected = probe_steps(arcs, weighted=len(edges[0]) > 2)
        self.assertTrue(same_steps(outcome.steps, expected), outcome.complaints or outcome.sizes)

    def load_arcs(self, text, **options):
        return self.load(text, directed="yes", **options)

    def follow_advice(self, text, expected, source=loader.GRAPH, **options):
        """Does what each message says first, until there is none."""
        options.update({"directed": "yes"} if source == loader.GRAPH else {})
        for _ in range(3):
            outcome = self.load(text, source, **options)
            if not outcome.complaints:
                break
            message = outcome.complaints[0].split(". Split at")[0]
            command = re.search(r"(?:as with|edges with) ((?:tr|sed|awk) .*?)( FILE)?$", message)
            option = re.search(r"say --(\w+) ('.*'|[\w,-]*[\w-])", message)
            self.assertTrue(command or option, message)
            if command:
                text = subprocess.check_output(command[1], shell=True, input=text, text=True)
            else:
                options[option[1]] = option[2].strip("'")
        self.assertEqual(outcome.complaints, [], options)
        if source == loader.GRAPH:
            self.assert_reads(outcome, expected)
        else:
            self.assertEqual(outcome.sizes, expected, options)

    def each_table(self, templates):
        for seed in range(SEEDS):
            rng = random.Random(seed)
            for edges, template in itertools.product(graphs(rng), templates):
                name = re.search(r"(db\|)?{b}(\|x)?", template)[0].replace("{b}", "{}")
                yield table(rng, template, edges), [tuple(map(name.format, e)) for e in edges]

    def test_an_ordinary_table_gets_no_warning(self):
        for text, expected in self.each_table(ORDINARY):
            with self.subTest(text[:80]):
                outcome = self.load_arcs(text)
                self.assertEqual(outcome.complaints, [])
                self.assert_reads(outcome, expected)

    def test_a_random_table_is_never_misread_in_silence(self):
        for seed in range(300 * SEEDS):
            drawn = random_table(seed)
            with self.subTest(drawn.layout, seed=seed):
                verdict = read_table(drawn, self.folder / "table")
                if drawn.is_plain:
                    self.assertIn("right", verdict)
                elif drawn.is_telling:
                    self.assertNotEqual(verdict, "misread")

    def test_a_random_hypergraph_is_never_misread_in_silence(self):
        for seed in range(300 * SEEDS):
            drawn = random_hypergraph(seed)
            with self.subTest(drawn.layout, seed=seed):
                outcome = self.load(drawn.text, loader.HYPERGRAPH, **drawn.options)
                if drawn.is_plain or not outcome.complaints:
                    self.assert_reads(outcome, arcs_of(drawn.groups))

    def test_a_misleading_table(self):
        for text, expected in self.each_table(MISLEADING):
            with self.subTest(text[:80]):
                self.follow_advice(text, expected)

    def test_graphs_that_look_like_a_misread_are_still_read(self):
        for seed, nodes in itertools.product(range(SEEDS), (3, 4, 7, 40, 5000)):
            rng = random.Random(seed)
            shapes = {
                "path": [(i, i + 1) for i in range(nodes)],
                "cycle": [(i + 1, (i + 1) % nodes + 1) for i in range(nodes)],
                "star": [(0, i + 1) for i in range(nodes)],
                "inward star": [(i + 1, 0) for i in range(nodes)],
                "tree": [(i + 1, rng.randint(0, i)) for i in range(nodes)],
                "matching": [(2 * i, 2 * i + 1) for i in range(nodes)],
                "bipartite": [(10**4 + i // 2, rng.randint(1, 9)) for i in range(2 * nodes)],
                "named bipartite": [(WORDS[i // 2], rng.randint(1, 9)) for i in range(2 * nodes)],
            }
            templates = ["{a} {b}", "{a},{b},{k}", "{a} {b} {x}", "{a}\t{b}\t{k}\t{time}"]
            templates += ["{a},{b},{kind}", "user,item,rating\n{a},{b},{k}"]
            for (shape, edges), template in itertools.product(shapes.items(), templates):
                text = table(rng, template, edges)
                with self.subTest(shape, text=text[:60]):
                    self.assert_reads(self.load_arcs(text), edges)

    def test_a_first_row_that_is_no_edge(self):
        for edges in graphs(random.Random(1)):
            count = len(edges)
            body = table(random.Random(1), "{a} {b}", edges)
            tops = ["V1 V2", "left right", "_c0 _c1", "protein1 protein2", "srcId dstId"]
            if isinstance(edges[0][0], int):
                nodes = max(map(max, edges))
                tops += [f"{nodes} {count}", f"{nodes} {nodes} {count}", f"{nodes}\n{count}"]
                tops += ["0 1"] * (min(map(min, edges)) > 1)
            for top in tops:
                with self.subTest(top, body=body[:40]):
                    self.follow_advice(f"{top}\n{body}", edges)

    def test_nodes_that_look_like_something_else(self):
        edges = next(graphs(random.Random(2)))
        for label, template in (
            (lambda n: 10**9 + 7919 * n, "{a} {b} {k} {k}"),
            (lambda n: f"{n % 3}.{n}0", "{a} {b}"),
            (lambda n: f"node{n % 100}", "{a},{b},{kind}"),
            (lambda n: f"T{n}x", "type,parent_type\n{a},{b}"),
        ):
            named = sorted((label(a), label(b)) for a, b in edges)
            text = table(random.Random(0), template, named)
            with self.subTest(text[:60]):
                self.follow_advice(text, named)

    def test_two_kinds_of_node(self):
        rng = random.Random(3)
        pairs = sorted({(rng.randint(1, 12), rng.randint(1, 9)) for _ in range(60)})
        text = table(rng, "userId,movieId,rating\n{a},{b},{k}", pairs)
        self.follow_advice(text, [(f"left:{a}", f"right:{b}") for a, b in pairs])
        named = [(WORDS[a], WORDS[99 + b]) for a, b in pairs]
        self.follow_advice(table(rng, "candidate,committee,amount\n{a},{b},{big}", named), named)
        rows = [f"{WORDS[a]},{WORDS[99 + b]},c{a % 4},c{b % 4}\n" for a, b in pairs]
        for header in ("buyer,shop,land,shop_land\n", "buyer,shop,from_land,to_land\n"):
            self.assert_reads(self.load_arcs(header + "".join(rows), header="yes"), named)

    def test_a_late_column_named_source(self):
        pairs = sorted({(WORDS[n % 9], WORDS[50 + n % 7]) for n in range(30)})
        rows = "".join(f"{a},{b},0.5,db{n % 2}\n" for n, (a, b) in enumerate(pairs))
        self.follow_advice("drug,target,score,source\n" + rows, pairs)

    def test_each_row_has_its_own_direction(self):
        arcs = [("a", "b"), ("c", "b"), ("c", "d"), ("d", "c"), ("d", "a")]
        self.follow_advice("a -> b\nb <- c\nc <-> d\nd -> a\n", arcs)
        rows = "a,b,Directed\nc,b,Directed\nc,d,Undirected\nd,a,Directed\n"
        self.follow_advice("Source,Target,Type\n" + rows, arcs)
        mixed = self.load("a->b\nc<->d\nb->c\nd->a\na->c\nb->d\nc->a\n")
        self.assertIn("arrow", mixed.complaints[0])

    def test_weights(self):
        edges = next(graphs(random.Random(4)))
        arcs = [(a, b, 1 + n % 7 / 4) for n, (a, b) in enumerate(edges)]
        for row in (
            "{0} {1} {2}",
            "{0} {1} {{'weight': {2}}}",
            "{0} {1} {{'size': 3, 'weight': np.float64({2})}}",
            '{0}\t{1}\t{{"weight": {2}}}',
        ):
            with self.subTest(row):
                text = "".join(row.format(*arc) + "\n" for arc in arcs)
                self.follow_advice(text, arcs, weights="use")
                signed = self.load(text + row.format(1, 2, -1))
                self.assertRegex(signed.complaints[0], "negative")
        for template in ("{a} {b} {time}", "source,target,key\n{a},{b},{k}", "{a} {b} 200{k}"):
            outcome = self.load(table(random.Random(0), template, edges), weights="use")
            self.assertIn("taken as the weight", outcome.complaints[0])
        self.load("1 2\n" * 5000 + "2 3 5\n", weights="use")
        self.assertIn("with weights", " ".join(loader.heard))
        self.assertIn("data=False", self.load("a b {'p': [[1],\n  [2]]}\nb c {}\n").complaints[0])

    def test_tuples_as_names(self):
        cube = list(itertools.product(range(3), repeat=3))
        for rest in ("", " {}", " 2"):
            text = "".join(f"{a} {b}{rest}\n" for a, b in zip(cube, cube[1:]))
            self.assertRegex(self.load(text).complaints[0], "^error.*double quotes")

    def test_quotes_that_are_escaped(self):
        arcs = [('5"', 'a "b", c'), ('a "b", c', "d\\"), ("d\\", "e"), ("e", '5", f')]
        for escape in (json.dumps, lambda name: '"' + name.replace('"', '""') + '"'):
            text = "src,dst\n" + "".join(f"{escape(a)},{escape(b)}\n" for a, b in arcs)
            self.follow_advice(text, arcs)

    def test_a_tensor_without_weights_in_floats(self):
        entries = itertools.product(range(1, 5), repeat=3)
        text = "".join(" ".join(f"{i:.18e}" for i in entry) + "\n" for entry in entries)
        self.follow_advice(text, (4, 64), loader.TENSOR)

    def test_pairs_of_ids_below_a_header_that_names_a_weight(self):
        self.assertEqual(self.load("source target weight\n1 2\n2 3\n3 1\n4 1\n").sizes, (4, 4, 1))

    def test_a_table_of_another_shape_is_named(self):
        for nodes in (5, 30, 300):
            rng = random.Random(nodes)
            names = WORDS[:nodes]
            lists = [rng.sample([j for j in range(nodes) if j != i], 3) for i in range(nodes)]
            cells = [[str(int(j in row)) for j in range(nodes)] for row in lists]
            distances = [[str(abs(i - j) / 2) for j in range(nodes)] for i in range(nodes)]
            numbered = [[str(i), *map(str, row)] for i, row in enumerate(lists)]
            pairs = [(str(i), str(j)) for i, row in enumerate(lists) for j in row]
            for cause, rows in (
                ("matrix", cells),
                ("matrix", distances),
                ("matrix", [names, *cells]),
                ("matrix", [list(map(str, range(nodes))), *cells]),
                ("matrix", [["", *names], *([name, *row] for name, row in zip(names, cells))]),
                ("matrix", [[name, *row] for name, row in zip(names, distances)]),
                ("matrix", [["", *"ABCD"], *([name, *row[:4]] for name, row in zip(names, cells))]),
                ("neighbours", numbered),
                ("neighbours", [row[: 2 + i % 3] for i, row in enumerate(numbered)]),
                ("neighbours", [[names[int(cell)] for cell in row] for row in numbered]),
                ("neighbours", [[row[0], ";".join(row[1:])] for row in numbered]),
                ("transpose", list(zip(*pairs))),
                ("table of nodes", [["Id", "Label"], *zip(map(str, range(nodes)), names)]),
                ("table of nodes", list(zip(map(str, range(nodes)), names))),
            ):
                for separator in "\t,":
                    text = "".join(separator.join(row) + "\n" for row in rows)
                    with self.subTest(cause, text=text[:60]):
                        self.assertIn(cause, " ".join(self.load(text).complaints))

    def test_what_betrays_a_misread_far_down(self):
        edges = [(i, (7 * i + 1) % 9000) for i in range(9000)] + [(1, 2), (0, 5)]
        ids, names = (table(random.Random(0), row, edges) for row in ("{a},{b}", "n{a},n{b}"))
        for cause, text in (
            ("'NA' was read as a node", names + "n1,NA\n"),
            ("'\\N' was read as a node", names + "\\N,n1\n"),
            ("lost its last digits", ids + "1.23457E+17,1\n"),
            ("lost its last digits", names + "n1,1.23457E+17\n"),
            ("--comments yes", names + "#n1,n2\n"),
            ("declares 9500 edges", "# Nodes: 9000 Edges: 9500\n" + ids),
            ("declares 9500 edges", "% asym unweighted\n% 9500 9000 9000\n" + ids),
            ("signed", "source,target,sign\n" + ids.replace("\n", ",1\n") + "1,3,-1\n"),
            ("neighbours", ids + "1,3,4\n"),
        ):
            with self.subTest(cause):
                self.assertIn(cause, " ".join(self.load(text).complaints))
        for text in (ids + "1e+05,1\n", names + "%C3%85land,n1\n#tag,n2\nNa,n3\n"):
            self.assertEqual(self.load(text).complaints, [])
        self.assertEqual(self.load(text).sizes[0], 9003)

    def test_no_advice_leads_to_a_misread(self):
        good = table(random.Random(0), "{a} {b}", next(graphs(random.Random(0))))
        for row in ("1 NA", "1 2.5", "1 -1", "(1 2", "1 2;3", "1 ３", "New York 5 c"):
            with self.subTest(row):
                outcome = self.load(f"{good}{row}\n")
                self.assertEqual(outcome.sizes, ())
                self.assertNotRegex(outcome.complaints[0], "--names|--weights")
        self.assertNotIn("--weights", self.load("a b\nb c\nNew York c\nc a\n").complaints[0])

    def test_formats_that_are_not_read(self):
        for name, text in (
            ("GML", 'Creator "x"\ngraph\n[\n node [ id 1 ]\n]\n'),
            ("GML", "graph [\n  directed 1\n"),
            ("GraphML", '<?xml version="1.0"?>\n<graphml xmlns="x">\n'),
            ("GEXF", '<?xml version="1.0"?>\n<gexf>\n'),
            ("Pajek", "% a note\n*Vertices 3\n"),
            ("DOT", "strict digraph {\n a -> b\n}\n"),
            ("DOT", "graph G { a -- b; }\n"),
            ("JSON", '{"source": 1, "target": 2}\n'),
            ("JSON", "[\n  [1, 2],\n  [2, 3]\n]\n"),
            ("Parquet", "PAR1\x15\x04"),
            ("MATLAB 4", "\0\0\0\0\1\0\0\0\1\0\0\0\0\0\0\0\2\0\0\0A\0" + "\0" * 8),
        ):
            with self.subTest(name):
                self.assertIn(f"{name}", self.load(text).complaints[0])
        cycle = [(1, 2), (2, 3), (3, 1)]
        self.follow_advice("c a\nc b\np sp 3 3\na 1 2 9\na 2 3 9\na 3 1 9\n", cycle)
        self.follow_advice("nodedef>name\na\nedgedef>node1,node2\n1,2\n2,3\n3,1\n", cycle)
        for text in ("graph tree\ntree c\nc graph\n", "p q\nq c\nc p\n", "c p\np x\nx c\n"):
            self.assertEqual(self.load(text).sizes, (3, 3, 1))

    def test_paths_in_many_layouts(self):
        for seed, (states, count) in itertools.product(range(SEEDS), ((5, 12), (100, 3000))):
            rng = random.Random(seed)
            for labels in (WORDS[:states], [str(i + 1) for i in range(states)]):
                paths = [rng.choices(labels, k=rng.randint(3, 7)) for _ in range(count)]
                windows = {tuple(path[i:i + 3]) for path in paths for i in range(len(path) - 2)}
                expected = len({state for path in paths for state in path}), len(windows)
                steps = ",".join(f"step{i}" for i in range(1, 8))
                for template, joint, padding in (
                    *(("{p}", joint, None) for joint in (" ", ",", " > ", "->", ">", " → ", " - ")),
                    ("{p} # path {n}", " ", None),
                    ("{p} # path {n}, or so", ",", None),
                    ("{n},{p}", ",", None),
                    ("u{n} {p}", " ", None),
                    ("u{n}\t{p}\tok", ";", None),
                    ("u{n},{p}", " > ", None),
                    ("user,path\n{n},{p}", " ", None),
                    ('user,path\n{n},"{p}"', ",", None),
                    ("path\n{p}", " > ", None),
                    ("['{p}']", "', '", None),
                    ("{p} -1 -2", " -1 ", None),
                    (steps + "\n{p}", ",", None),
                    (steps + "\n{p}", ",", "NA"),
                    ("{p}", " ", "-1"),
                ):
                    header, _, row = template.rpartition("\n")
                    filled = [path + [padding] * (7 - len(path)) * bool(padding) for path in paths]
                    rows = [row.format(p=joint.join(p), n=n + 1) for n, p in enumerate(filled)]
                    text = "\n".join([header] * bool(header) + rows) + "\n"
                    with self.subTest(text[:80]):
                        self.follow_advice(text, expected, loader.SEQUENCES)


if __name__ == "__main__":
    program.main()
