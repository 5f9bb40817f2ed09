"""Python's graphs as arrays of node numbers."""
from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import Any, Callable, Hashable

import numpy as np

from ._arrays import as_weights, as_whole, number_nodes, number_objects, refuse_counted_items
from ._headers import ends_of, is_backwards
from ._kinds import VIEWS, Kind, WrongKind, is_a, kind_of, refuse_columns, require_kind
from ._library import log


@dataclass
class Edges:
    nodes: list[Any] | range  # a range if the nodes are the rows of a matrix
    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray | None
    is_directed: bool | None = None  # None if the input does not say


@dataclass
class Reading:
    """What the caller said of the input."""

    weight: Any  # None, True, or a name
    columns: Any = None
    is_bipartite: bool = False

    @property
    def weight_name(self) -> Any:
        return "weight" if self.weight is True else self.weight


def as_weight_choice(weight: Any, kind: Kind) -> Any:
    """A name matters only where the input has names."""
    if weight is None or isinstance(weight, (bool, np.bool_)):
        return True if weight else None
    has_names = kind in (Kind.NETWORKX, Kind.EDGE_VIEW, Kind.FRAME)
    if isinstance(weight, str) or (has_names and isinstance(weight, Hashable)):
        return weight
    if kind in _ROWS and isinstance(weight, Integral) and weight == 2:
        return True
    raise WrongKind(
        f"weight is True or the name of an attribute or column, not this {type(weight).__name__}; "
        "put each weight in its edge's row, after the two nodes"
    )


def _both_sides(left: Any, right: Any) -> list[Any]:
    nodes = [f"left:{node}" for node in left] + [f"right:{node}" for node in right]
    if len(set(nodes)) < len(nodes):
        raise ValueError("two nodes of one side are written alike; give all in one type")
    return nodes


def _from_columns(sources: np.ndarray, targets: np.ndarray, weights: Any, how: Reading) -> Edges:
    weights = None if weights is None else as_weights(weights, "the weights")
    if how.is_bipartite:
        (left, starts), (right, ends) = number_nodes(sources), number_nodes(targets)
        return Edges(_both_sides(left, right), starts, ends + len(left), weights)
    if sources.dtype != targets.dtype:
        # NumPy's common type of two columns may round ids, or turn numbers into text.
        both = (as_whole(c, "the node") if c.dtype.kind == "f" else c for c in (sources, targets))
        sources, targets = (column.astype(object) for column in both)
    nodes, numbers = number_nodes(np.concatenate([sources, targets]))
    return Edges(nodes, numbers[: len(sources)], numbers[len(sources) :], weights)


def _weights_of_view(view: Any, how: Reading) -> np.ndarray | None:
    if how.weight is None:
        return np.ones(len(view)) if is_a(view, VIEWS, "OutMultiEdgeView") else None
    given = [value for _, _, value in view(data=how.weight_name)]
    if given and all(value is None for value in given):
        raise ValueError(f"no edge has the attribute {how.weight_name!r}")
    return as_weights([1 if value is None else value for value in given], "the weights")


def _from_networkx(graph: Any, how: Reading) -> Edges:
    numbers = {node: number for number, node in enumerate(graph)}
    ends = np.fromiter((numbers[node] for edge in graph.edges() for node in edge), np.int64)
    weights = _weights_of_view(graph.edges, how)
    return Edges(list(numbers), ends[0::2], ends[1::2], weights, graph.is_directed())


def _from_view(view: Any, how: Reading) -> Edges:
    if is_a(view, VIEWS, "OutEdgeView"):
        edges = _from_list(list(view()), Reading(None))
        edges.weights = _weights_of_view(view, how)
    elif getattr(view, "keys", False):
        raise ValueError("these edges have their keys in place of weights; leave out keys=True")
    else:
        edges = _from_list(list(view), how)
        if edges.weights is None and is_a(view, VIEWS, "OutMultiEdgeDataView"):
            edges.weights = np.ones(len(edges.sources))
    undirected = "EdgeView", "EdgeDataView", "MultiEdgeView", "MultiEdgeDataView"
    edges.is_directed = not is_a(view, VIEWS, *undirected)
    return edges


def _from_sparse(matrix: Any, how: Reading) -> Edges:
    shape = matrix.shape
    if len(shape) != 2 or (shape[0] != shape[1] and not how.is_bipartite):
        raise ValueError(f"without bipartite=True a graph's matrix is square, not of {shape}")
    entries = matrix.tocoo(copy=False)
    if not getattr(matrix, "has_canonical_format", False):
        wide = entries.data.astype(np.result_type(entries.dtype, np.float64))
        entries = type(entries)((wide, (entries.row, entries.col)), shape).tocsr().tocoo()
    rows, columns, values = entries.row, entries.col, entries.data
    if not values.all():
        rows, columns, values = (array[values != 0] for array in (rows, columns, values))
    for at in np.flatnonzero(~np.isfinite(values))[:1]:
        raise ValueError(
            f"entry ({rows[at]}, {columns[at]}) is {values[at]}; make it a number, or 0 for no edge"
        )
    weights = None if how.weight is None else as_weights(values, "the weights")
    if weights is None and (values.real < 0).any():
        log.warning("warning: the matrix has negative entries, and each is taken as an edge")
    if how.is_bipartite:
        nodes = _both_sides(*map(range, shape))
        return Edges(nodes, rows, columns.astype(np.int64) + shape[0], weights)
    return Edges(range(shape[0]), rows, columns, weights)


def _from_frame(frame: Any, how: Reading) -> Edges:
    ends = ends_of(frame, how.weight_name, how.columns)
    weights = None if how.weight is None else frame[how.weight_name]
    return _from_columns(frame[ends[0]].to_numpy(), frame[ends[1]].to_numpy(), weights, how)


_ROW_RULE = (
    "each row of edges has two nodes, and with weight=True a weight after them; "
    "an adjacency matrix must be a SciPy sparse one"
)


def _from_array(array: np.ndarray, how: Reading) -> Edges:
    rows = np.asarray(array)
    if rows.ndim != 2 or rows.shape[1] != 2 + (how.weight is not None):
        raise ValueError(_ROW_RULE)
    if rows.shape == (3, 3) and (rows.diagonal() == 0).all():
        raise ValueError(_ROW_RULE)
    return _from_columns(rows[:, 0], rows[:, 1], None if how.weight is None else rows[:, 2], how)


def _from_list(rows: list[Any], how: Reading) -> Edges:
    width = 2 + (how.weight is not None)
    if not all(isinstance(row, (tuple, list, np.ndarray)) and len(row) == width for row in rows):
        raise ValueError(_ROW_RULE)
    fields = getattr(rows[0], "_fields", None) if rows else None
    if fields and fields[0] == "Index":
        raise ValueError("these rows start with a frame's index; give the frame itself")
    if fields and is_backwards(fields):
        rows = [(row[1], row[0], *row[2:]) for row in rows]
    weights = as_weights([row[2] for row in rows], "the weights") if width == 3 else None
    if how.is_bipartite:
        sources, targets = (np.fromiter((row[i] for row in rows), object) for i in (0, 1))
        return _from_columns(sources, targets, weights, how)
    nodes, ends = number_objects(node for row in rows for node in row[:2])
    return Edges(nodes, ends[0::2], ends[1::2], weights)


def _from_items(items: Any, how: Reading) -> Edges:
    refuse_columns(items, 3)
    rows = list(items)
    if not how.is_bipartite:
        refuse_counted_items(rows, "give rows (A, B, count) and weight=True")
    return _from_list(rows, how)


_ROWS: dict[Kind, Callable[[Any, Reading], Edges]] = {
    Kind.ARRAY: _from_array,
    Kind.ITEMS: _from_items,
    Kind.SET: _from_items,
    Kind.SERIES: _from_items,
}
_READERS = {
    Kind.NETWORKX: _from_networkx,
    Kind.EDGE_VIEW: _from_view,
    Kind.SPARSE: _from_sparse,
    Kind.FRAME: _from_frame,
    **_ROWS,
}


def edges_of(graph: Any, weight: Any, options: dict[str, Any]) -> Edges:
    """Takes the options that it heeds out of `options`."""
    mend = "give a NetworkX graph, a sparse matrix, or a row for each edge"
    kind, how = require_kind(graph, "a graph", _READERS, mend), Reading(weight)
    if kind is Kind.FRAME:
        how.columns = options.pop("columns", None)
    if kind not in (Kind.NETWORKX, Kind.EDGE_VIEW) and options.get("bipartite") in (True, False):
        how.is_bipartite = options.pop("bipartite")
    return _READERS[kind](graph, how)


def is_empty_networkx(graph: Any) -> bool:
    return kind_of(graph) is Kind.NETWORKX and len(graph) == 0
