"""A random hypergraph, written in a random ordinary layout."""
import csv
import dataclasses
import io
import itertools
import random

from random_tables import WORDS

LOOKS = {
    "ids": lambda rng, word, n: str(n + 1),
    "words": lambda rng, word, n: word,
    "blanks": lambda rng, word, n: f"{rng.choice(WORDS[:9])} {word}",
    "initials": lambda rng, word, n: f"{word} {rng.choice('ABC')}.",
    "commas": lambda rng, word, n: f"{word}, {rng.choice(WORDS[:9])}",
    "comma initials": lambda rng, word, n: f"{word}, {rng.choice('ABC')}.",
    "some commas": lambda rng, word, n: word + ", Inc." * (n % 5 == 0),
    "signs": lambda rng, word, n: word + rng.choice(["", "", " & Sons", " and Co", " - East"]),
    "header's words": lambda rng, word, n: rng.choice(["", "The Authors of ", "members "]) + word,
}


@dataclasses.dataclass
class Hypergraph:
    text: str
    options: dict
    groups: list
    is_plain: bool  # so it must be read
    layout: str


def as_table(rows, separator, rng):
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if rng.random() < 0.2 else csv.QUOTE_MINIMAL
    ending = rng.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
    return text.getvalue()


def with_other_columns(rng, name, cells):
    """A header and its rows."""
    others = {
        "id": lambda n: n + 1,
        "year": lambda n: rng.randint(1990, 2020),
        "Title": lambda n: " ".join(rng.choices(["On", "moss,", "the", name, "fern"], k=2 + n % 7)),
    }
    names = rng.sample(list(others), rng.randint(1, 3))
    place = rng.randint(0, len(names))
    rows = [names] + [[others[other](n) for other in names] for n in range(len(cells))]
    return [[*row[:place], cell, *row[place:]] for row, cell in zip(rows, [name, *cells])]


def random_hypergraph(seed):
    rng = random.Random(seed)
    nodes, look = rng.choice([12, 40, 300]), rng.choice(list(LOOKS))
    names = [LOOKS[look](rng, word, n) for n, word in enumerate(rng.sample(WORDS[9:], nodes))]
    groups = [rng.sample(names, 2 + n % 4) for n in range(rng.choice([1, 2, 4]) * nodes)]
    rng.shuffle(groups)
    form, separator = rng.choice(["lines", "memberships", "cells", "cells"]), rng.choice(",,\t;")
    options, is_plain = {}, True
    if form == "lines":
        rows = groups
        is_plain = look in ("ids", "words")
    elif form == "memberships":
        header = rng.choice([["paper", "author"], ["pathway", "gene"], ["basket", "members"]])
        rows = [header] + [[f"g{n}", name] for n, group in enumerate(groups) for name in group]
        options["columns"] = ",".join(header)
    else:
        groups += [rng.choice(groups)[:1] for _ in range(rng.choice([0, 0, 3 * len(groups)]))]
        rng.shuffle(groups)
        joint = rng.choice(["; ", ";", "|", ", ", " and "])
        is_plain = joint[0] in ";|" or (joint == ", " and "comma" not in look)
        name = rng.choice(["Authors", "members", "crew"])
        rows = with_other_columns(rng, name, [joint.join(group) for group in groups])
        if name == "crew" or rng.random() < 0.7:
            options["columns"] = name
    if "columns" in options and rng.random() < 0.2:
        rows = [["Our collection"] + [""] * (len(rows[0]) - 1), *rows]
    text = as_table(rows, separator, rng)
    return Hypergraph(text, options, groups, is_plain, f"{form}, {look}, {options}, {text[:200]!r}")


def arcs_of(groups):
    """Those of the walk, with their weights."""
    return [
        (*pair, 1 / (len(members) - 1))
        for members in {frozenset(group) for group in groups}
        for pair in itertools.permutations(members, 2)
    ]
