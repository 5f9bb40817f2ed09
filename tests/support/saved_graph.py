"""Reads and rewrites a saved graph by docs/design/graph-format.md alone."""
import struct

import numpy as np

FIELDS = """byte_order version flags nodes linked dealt edges triangles wide first_id name_bytes
label_bytes labelled records_hash nodes_hash labels_hash volume tile_bytes exponent digest
checksum""".split()
HEADER = struct.Struct("<8s16Qd Qq2Q")
MASK, FACTOR = 2**64 - 1, 0xD6E8FEB86659FD93


def mix(word):
    for _ in range(2):
        word = (word ^ word >> 32) * FACTOR & MASK
    return word ^ word >> 32


def pair(first, second):
    return mix(mix(first + 1 & MASK) + second & MASK)


def checksum(seed, data):
    lanes = [1, 2, 3, 4]
    for place, (word,) in enumerate(struct.iter_unpack("<Q", data)):
        lane = (lanes[place % 4] ^ word) * FACTOR & MASK
        lanes[place % 4] = (lane << 31 | lane >> 33) & MASK
    for lane in lanes:
        seed = pair(seed, lane)
    return seed


class SavedGraph:
    """`header` and the arrays of `sections` may be changed before `to_bytes`."""

    def __init__(self, data):
        self.signature, *values = HEADER.unpack_from(data)
        self.header = header = dict(zip(FIELDS, values))
        flags, nodes, entries = header["flags"], header["nodes"], 2 * header["edges"]
        layout = {
            "ids": ("<u8", nodes * bool(flags & 8)),
            "name_ends": ("<u8", nodes * bool(flags & 16)),
            "names": ("u1", header["name_bytes"]),
            "label_ends": ("<u8", nodes * bool(flags & 32)),
            "labels": ("u1", header["label_bytes"]),
            "label_keys": ("<u8", header["labelled"]),
            "wide": ("<u8", 2 * header["wide"]),
            "indices": ("<u4", nodes),
            "users": ("<u4", nodes),
            "starts": ("<u8", nodes + 1),
            "neighbours": ("<u4", entries),
            "counts": ("<u2", entries),
            "weights": ("<f8", entries * bool(flags & 2)),
        }
        sizes = [-(-np.dtype(kind).itemsize * count // 8) * 8 for kind, count in layout.values()]
        offset = HEADER.size + 8 * -(-sum(sizes) // 4096)
        self.sections, self.offsets = {}, {}
        for (name, (kind, count)), size in zip(layout.items(), sizes):
            self.sections[name] = np.frombuffer(data, kind, count, offset).copy()
            self.offsets[name] = offset
            offset += size
        assert offset == len(data)

    def to_bytes(self):
        body = b"".join(a.tobytes() + bytes(-a.nbytes % 8) for a in self.sections.values())
        sums = [checksum(at // 4096, body[at : at + 4096]) for at in range(0, len(body), 4096)]
        self.header["digest"] = sum(sums) & MASK
        header = HEADER.pack(self.signature, *self.header.values())[:-8]
        return header + struct.pack(f"<{len(sums) + 1}Q", checksum(MASK, header), *sums) + body

    def node(self, index):
        user, flags = int(self.sections["users"][index]), self.header["flags"]
        if flags & 16:
            start, end = map(int, [0, *self.sections["name_ends"]][user : user + 2])
            return self.sections["names"][start:end].tobytes().decode()
        return str(self.sections["ids"][user] if flags & 8 else self.header["first_id"] + user)

    def arcs(self):
        """(count, weight) by (source, target). An undirected edge is there both ways."""
        is_directed, starts, arcs = self.header["flags"] & 1, self.sections["starts"], {}
        for index in range(self.header["nodes"]):
            for entry in range(starts[index], starts[index + 1]):
                word, weights = int(self.sections["neighbours"][entry]), self.sections["weights"]
                ends = self.node(index), self.node(word >> is_directed)
                value = self.sections["counts"][entry], weights[entry] if len(weights) else 1
                arc = ends[::-1] if is_directed and not word & 1 else ends
                assert arcs.setdefault(arc, value) == value
        return arcs
