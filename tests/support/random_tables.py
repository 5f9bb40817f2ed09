"""A random graph, written as a table in a random ordinary layout."""
import dataclasses
import itertools
import random

WORDS = ["".join(parts).title() for parts in itertools.product(*["ba ko li mu ne".split()] * 6)]

# From a source of randomness and a count, so many labels of one look.
LOOKS = {
    "from 0": lambda rng, n: range(n),
    "from 1": lambda rng, n: range(1, n + 1),
    "from 1001": lambda rng, n: range(1001, n + 1001),
    "like years": lambda rng, n: range(1950, n + 1950),
    "sparse": lambda rng, n: sorted(rng.sample(range(10**6), n)),
    "like times": lambda rng, n: sorted(rng.sample(range(10**9, 17 * 10**8), n)),
    "long": lambda rng, n: sorted(rng.sample(range(10**17, 10**18), n)),
    "padded": lambda rng, n: [f"{i:05}" for i in range(n)],
    "words": lambda rng, n: rng.sample(WORDS, n),
    "two words": lambda rng, n: [f"{w} {rng.choice(WORDS)}" for w in rng.sample(WORDS, n)],
    "numbered": lambda rng, n: [f"{stem}{i}" for stem in [rng.choice(["n", "node", "v"])]
                                for i in range(1, n + 1)],
    "mail": lambda rng, n: [f"{word.lower()}@example.org" for word in rng.sample(WORDS, n)],
    "addresses": lambda rng, n: [f"10.0.{i // 250}.{i % 250}" for i in range(n)],
    "hex": lambda rng, n: [f"x{i:08x}" for i in rng.sample(range(2**32), n)],
}

# What a header may call a column, and its cell in row n.
EXTRAS = {
    "time": (["time", "timestamp", "ts", "when"], lambda rng, n: 1_600_000_000 + 37 * n),
    "moment": (["created_at", "event_time"], lambda rng, n: rng.randrange(10**9, 17 * 10**8)),
    "date": (["date", "day"], lambda rng, n: f"20{rng.randint(10, 24)}-05-{rng.randint(1, 28):02}"),
    "year": (["year"], lambda rng, n: rng.randint(1990, 2020)),
    "type": (["type", "relation", "category"], lambda rng, n: rng.choice(["likes", "knows", "is"])),
    "count": (["count", "n", "calls"], lambda rng, n: rng.randint(1, 5)),
    "amount": (["amount", "bytes"], lambda rng, n: rng.randint(1, 500)),
}
WEIGHTS = [lambda rng, n: rng.randint(1, 9), lambda rng, n: round(rng.uniform(0.01, 9), 2)]
HEADERS = [
    "source target", "Source Target", "from to", "src dst", "source_id target_id", "node1 node2",
    "sender receiver", "from_node to_node", "u v", "i j", "gene_a gene_b", "protein1 protein2",
    "start_station end_station", "user friend", "who whom", "candidate committee",
]


@dataclasses.dataclass
class Table:
    text: str
    arcs: list  # of (a, b, weight)
    has_weights: bool
    is_plain: bool  # its header names the nodes, or it has none and starts with them
    is_telling: bool  # something in it says which columns are the nodes
    layout: str


def random_arcs(rng):
    shape = rng.choice(["random", "random", "hubs", "bipartite", "tree"])
    nodes = rng.choice([10, 16, 40, 40, 300, 300, 3000])
    if shape == "tree":
        arcs = {(node, rng.randrange(node)) for node in range(1, nodes)}
    else:
        power, half = 1 + (shape == "hubs"), nodes // 2
        ends = [int(nodes * rng.random() ** power) for _ in range(2 * rng.randint(2, 4) * nodes)]
        arcs = set(zip(ends[::2], ends[1::2]))
        if shape == "bipartite":
            arcs = {(a % half, half + b % half) for a, b in arcs}
    arcs = sorted((a, b) for a, b in arcs if a != b)
    if rng.random() < 0.5:
        rng.shuffle(arcs)
    return shape, nodes, arcs


def random_table(seed):
    rng = random.Random(seed)
    shape, nodes, pairs = random_arcs(rng)
    look, separator = rng.choice(list(LOOKS)), rng.choice([",", ",", "\t", "\t", " ", ";", "|"])
    labels, rows = list(LOOKS[look](rng, nodes)), range(len(pairs))
    has_header, has_weights = rng.random() < 0.6, rng.random() < 0.3
    names = rng.choice([pair for pair in HEADERS if pair.split()[0] not in labels]).split()
    columns = [(names[end], [labels[pair[end]] for pair in pairs]) for end in (0, 1)]
    cell = rng.choice(WEIGHTS) if has_weights else lambda rng, n: 1
    weights = [cell(rng, n) for n in rows]
    columns += [("weight", weights)] * has_weights
    extras = rng.sample(list(EXTRAS), rng.choice([0, 1, 1, 2, 3]))
    for extra in extras:
        # Without a header, nothing says which number is the weight unless it is the third.
        may_lead = (has_header or not has_weights) and rng.random() < 0.25
        place = rng.choice([0, 0, 1] if extra == "type" else [0]) if may_lead else len(columns)
        words, cell = EXTRAS[extra]
        columns.insert(place, (rng.choice(words), [cell(rng, n) for n in rows]))
    if (has_header or not has_weights) and rng.random() < 0.25:
        first, stem = rng.randrange(2), rng.choice(["", "", "e"])
        name = rng.choice(["id", "index", "row"] + [""] * 3 * (separator != " "))
        columns.insert(0, (name, [f"{stem}{first + n}" for n in rows]))
    form = '"{}"' if (look == "two words" and separator == " ") or rng.random() < 0.1 else "{}"
    lines = [[name for name, _ in columns]] * has_header + list(zip(*(c for _, c in columns)))
    text = "".join(separator.join(map(form.format, line)) + "\n" for line in lines)
    arcs = [(labels[a], labels[b], weight) for (a, b), weight in zip(pairs, weights)]
    is_named = has_header and " ".join(names) not in HEADERS[-3:]
    nodes_lead = [name for name, _ in columns[:2]] == names
    is_plain = is_named if has_header else nodes_lead
    is_telling = is_named or nodes_lead or shape in ("random", "hubs")
    layout = f"{shape} {nodes}, {look}, {[name for name, _ in columns]}"
    return Table(text, arcs, has_weights, is_plain, is_telling, layout)
