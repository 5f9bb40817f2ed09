"""Saves a graph whose nodes only Python knows by name. The library gets it as a table."""

from __future__ import annotations

import csv
import tempfile
from contextlib import contextmanager
from itertools import repeat
from numbers import Integral
from typing import Any, Iterator

from ._edges import Edges


def _is_id(node: Any) -> bool:
    return isinstance(node, Integral) and not isinstance(node, bool) and int(node) >= 0


def _are_ids(nodes: Any) -> bool:
    if all(map(_is_id, nodes)):
        return True
    if all(isinstance(node, str) for node in nodes):
        return False
    raise ValueError(
        "a saved graph's nodes are all strings, or all integers from 0 on; "
        "relabel these, as with networkx.relabel_nodes(graph, str)"
    )


@contextmanager
def as_table(edges: Edges) -> Iterator[tuple[str, dict[str, Any]]]:
    """A temporary file, and the options that read it. A loop keeps a node that has no edge."""
    nodes, are_ids = edges.nodes, _are_ids(edges.nodes)
    weights: Any = repeat(1) if edges.weights is None else edges.weights.tolist()
    sources, targets = ((nodes[n] for n in ends) for ends in (edges.sources, edges.targets))
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", newline="", suffix=".csv") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(["source", "target", "weight"])
        writer.writerows(zip(sources, targets, weights))
        writer.writerows(zip(nodes, nodes, repeat(1)))
        file.flush()
        yield file.name, {"separator": "comma", "names": not are_ids, "comments": False}
