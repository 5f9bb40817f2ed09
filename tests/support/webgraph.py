"""Writes WebGraph's format, with references, blocks and intervals chosen at random."""

import itertools


def unary(number):
    return "0" * number + "1"


def gamma(number):
    digits = f"{number + 1:b}"
    return "0" * (len(digits) - 1) + digits


def zeta(number, k):
    h = ((number + 1).bit_length() - 1) // k
    place, least = number + 1 - 2 ** (h * k), 2 ** (h * k)
    value, width = (place, h * k + k - 1) if place < least else (place + least, h * k + k)
    return unary(h) + (f"{value:0{width}b}" if width else "")


def signed(step):
    return 2 * step if step >= 0 else -2 * step - 1


def copy_blocks(source, members):
    runs = [len(list(run)) for _, run in itertools.groupby(source, members.__contains__)]
    blocks = ([0] * bool(source and source[0] not in members) + runs)[:-1]
    return gamma(len(blocks)) + "".join(gamma(size - (i > 0)) for i, size in enumerate(blocks))


def intervals_of(node, rest, least):
    """Their bits, and what is left."""
    runs = [
        [n for _, n in run] for _, run in itertools.groupby(enumerate(rest), lambda p: p[1] - p[0])
    ]
    long = [run for run in runs if len(run) >= least]
    bits, end = gamma(len(long)), None
    for run in long:
        bits += gamma(signed(run[0] - node) if end is None else run[0] - end - 2)
        bits, end = bits + gamma(len(run) - least), run[-1]
    return bits, [n for run in runs if len(run) < least for n in run]


def to_bytes(bits):
    return int("1" + bits + "0" * (-len(bits) % 8), 2).to_bytes((len(bits) + 15) // 8, "big")[1:]


def write(stem, lists, rng, window=7, chain=3, least=3, k=3):
    """`lists` has each node's successors, sorted."""
    coded, depths = [], []
    for node, members in enumerate(lists):
        backs = [b for b in range(1, min(window, node) + 1) if depths[node - b] < chain]
        back = rng.choice([0] + backs) if members else 0
        depths.append(depths[node - back] + 1 if back else 0)
        bits = gamma(len(members)) + (unary(back) if members and window else "")
        source = lists[node - back] if back else []
        bits += copy_blocks(source, members) if back else ""
        rest = [n for n in members if n not in source]
        if rest and least:
            more, rest = intervals_of(node, rest, least)
            bits += more
        for i, member in enumerate(rest):
            bits += zeta(member - rest[i - 1] - 1 if i else signed(member - node), k)
        coded.append(bits)
    stem.with_suffix(".graph").write_bytes(to_bytes("".join(coded)))
    stem.with_suffix(".offsets").write_bytes(to_bytes("".join(map(gamma, [0, *map(len, coded)]))))
    stem.with_suffix(".properties").write_text(
        f"#BVGraph properties\ngraphclass=it.unimi.dsi.webgraph.BVGraph\nversion=0\nzetak={k}\n"
        f"nodes={len(lists)}\narcs={sum(map(len, lists))}\nwindowsize={window}\n"
        f"maxrefcount={chain}\nminintervallength={least}\ncompressionflags=\n"
    )
