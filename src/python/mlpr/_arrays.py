"""Weights, indices, nodes, sequences and hyperedges as arrays, with what each number stands for."""
from __future__ import annotations

from numbers import Real
from typing import Any, Iterable

import numpy as np

from ._kinds import Kind, kind_of, refuse_columns, require_each_kind, require_kind

LISTS = (Kind.ARRAY, Kind.SERIES, Kind.ITEMS)
_LARGEST_ORDER = 8  # that columns are likely to have


def as_weights(values: Any, what: str) -> np.ndarray:
    kinds = (*LISTS, Kind.VEC)
    if require_kind(values, f"a form of {what}", kinds, "give an array of numbers") is Kind.ITEMS:
        values = values if hasattr(values, "__getitem__") else list(values)
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cM":
            raise TypeError(f"they are of the type {array.dtype}")
        return np.ascontiguousarray(array, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} must be real numbers: {error}") from None


def as_whole(values: np.ndarray, what: str) -> np.ndarray:
    """Floats, as from loadtxt, are taken where they are exact."""
    if values.dtype.kind == "f":
        is_exact = (values == np.rint(values)) & (abs(values) <= 2 ** np.finfo(values.dtype).nmant)
        if not is_exact.all():
            raise ValueError(f"{what} {values[~is_exact][0]} is missing, a fraction or rounded")
        return values.astype(np.int64)
    if values.dtype.kind not in "iu":
        raise ValueError(f"{what} must be a whole number, not of the type {values.dtype}")
    return values


def as_indices(indices: Any) -> np.ndarray:
    mend = "give an array with a row (i, j, k, ...) for each entry"
    if require_kind(indices, "a form of the indices", (*LISTS, Kind.FRAME), mend) is Kind.ITEMS:
        refuse_columns(indices, _LARGEST_ORDER)
        indices = list(indices) if not hasattr(indices, "__array__") else indices
        require_each_kind(indices, "an entry's indices", LISTS, mend)
    rows = np.asarray(indices)
    if rows.ndim != 2 or rows.size == 0:
        raise ValueError(f"the indices need a row for each entry, not the shape {rows.shape}")
    return as_whole(rows, "the index")


def require_aligned(records: Any, weights: Any) -> None:
    """Weights are taken by position, where pandas would match them by label."""
    indexes: list[Any] = [getattr(value, "index", None) for value in (records, weights)]
    if all(hasattr(index, "equals") for index in indexes) and not indexes[0].equals(indexes[1]):
        if len(indexes[0]) == len(indexes[1]) and indexes[0].isin(indexes[1]).all():
            raise ValueError("the weights have their index in another order; see their reindex()")


def _is_missing(node: Any) -> bool:
    try:
        return node is None or bool(node != node)
    except TypeError:  # pandas.NA is neither equal nor unequal
        return True


def _refuse_twins(nodes: dict[Any, int]) -> None:
    """A column that was read as text beside one of numbers would double the nodes."""
    types = set(map(type, nodes))
    if not any(issubclass(t, str) for t in types) or not any(issubclass(t, Real) for t in types):
        return
    for node in (node for node in nodes if isinstance(node, str)):
        try:
            number = int(node) if node.isdecimal() else float(node)
        except ValueError:
            continue
        if number in nodes:
            raise ValueError(
                f"the node {node!r} is there as text and as a number. Give all in one type, as "
                "by astype(str); if the two columns are numbered apart, give bipartite=True"
            )


def number_objects(mentions: Iterable[Any]) -> tuple[list[Any], np.ndarray]:
    """In the order of their first mention."""
    numbers: dict[Any, int] = {}
    try:
        places = np.fromiter((numbers.setdefault(m, len(numbers)) for m in mentions), np.int64)
    except TypeError as error:
        raise ValueError(f"a node must be hashable: {error}") from None
    if any(map(_is_missing, numbers)):
        raise ValueError("a node is missing: there is a None or NaN in its place")
    _refuse_twins(numbers)
    return list(numbers), places


def number_nodes(mentions: np.ndarray) -> tuple[list[Any], np.ndarray]:
    if mentions.dtype.kind not in "iuf" or mentions.size == 0:
        return number_objects(mentions.tolist() if mentions.dtype.kind in "SUb" else mentions)
    ids = as_whole(mentions, "the node")
    if ids.min() < 0 or ids.max() > 4 * ids.size:
        nodes, places = np.unique(ids, return_inverse=True)
        return nodes.tolist(), places
    occurs = np.zeros(int(ids.max()) + 1, dtype=bool)
    occurs[ids] = True
    return np.flatnonzero(occurs).tolist(), (np.cumsum(occurs) - 1)[ids]


def refuse_counted_items(rows: list[Any], mend: str) -> None:
    """As from a Counter's items(): each would pass for a pair of nodes."""

    def is_counted(row: Any) -> bool:
        is_pair = isinstance(row, (tuple, list)) and len(row) == 2
        return is_pair and isinstance(row[0], tuple) and isinstance(row[1], Real)

    if rows and all(map(is_counted, rows)):
        raise ValueError(f"{rows[0]!r} and the rest look like tuples with their counts; {mend}")


def _number_rows(rows: Any) -> tuple[list[Any], np.ndarray, np.ndarray]:
    nodes, numbers = number_nodes(np.asarray(rows).ravel())
    return nodes, np.full(len(rows), rows.shape[1], np.int64), numbers


def _number_lists(lists: list[Any]) -> tuple[list[Any], np.ndarray, np.ndarray]:
    lists = [items if hasattr(items, "__len__") else list(items) for items in lists]
    nodes, numbers = number_objects(node for items in lists for node in items)
    return nodes, np.array([len(items) for items in lists], np.int64), numbers


def number_sequences(sequences: Any, counts: Any) -> tuple[list[Any], np.ndarray, np.ndarray, Any]:
    """The states, each sequence's length, their states' numbers one after another, and counts."""
    kinds = [*LISTS, Kind.MAPPING, Kind.EDGE_VIEW] + [Kind.SET] * (counts is None)
    mend = "give a list of lists of states; of a frame, a column of them or its to_numpy()"
    kind = require_kind(sequences, "a form of the sequences", kinds, mend)
    require_aligned(sequences, counts)
    if kind is Kind.ARRAY and sequences.ndim == 2:
        return *_number_rows(sequences), counts
    if kind is Kind.MAPPING and counts is None:
        counts = list(sequences.values())
        if not all(isinstance(count, Real) for count in counts):
            raise ValueError("a dict maps each sequence to its count; otherwise give its values()")
    listed = list(sequences)
    require_each_kind(listed, "a sequence", LISTS, "give a list of states; split a text first")
    refuse_counted_items(listed, "give a dict of them")
    return *_number_lists(listed), counts


def _in_order(members: Any) -> Any:
    """A set of texts has another order in each process, and the ranks must agree."""
    return sorted(members, key=repr) if isinstance(members, (set, frozenset)) else members


def number_hyperedges(given: Any, weights: Any) -> tuple[list[Any], np.ndarray, np.ndarray, Any]:
    """As number_sequences."""
    kinds = [*LISTS, Kind.MAPPING] + [Kind.SET] * (weights is None)
    mend = "give a list or dict of lists of members; of a frame, groupby(EDGE)[NODE].apply(list)"
    kind = require_kind(given, "a form of the hyperedges", kinds, mend)
    require_aligned(given, weights)
    if kind is Kind.ARRAY and given.ndim == 2:
        if given.shape[1] == 2 or (given.size and np.isin(given, (0, 1)).all()):
            raise ValueError(f"is this array a table of memberships or incidences? If so, {mend}")
        return *_number_rows(given), weights
    if kind is Kind.MAPPING and kind_of(weights) is Kind.MAPPING:
        if weights.keys() != given.keys():
            raise ValueError("the weights need the same keys as the hyperedges")
        weights = [weights[key] for key in given]
    elif kind is Kind.MAPPING and kind_of(weights) is Kind.SERIES:
        raise ValueError("beside a dict of hyperedges, give the weights' to_dict()")
    listed = list(given.values() if kind is Kind.MAPPING else given)
    mend = "give a list or set of members; split a text first, and give counts as weights"
    require_each_kind(listed, "a hyperedge", (*LISTS, Kind.SET), mend)
    refuse_counted_items(listed, "give the counts as weights")
    listed = [_in_order(members) for members in listed]
    return *_number_lists(sorted(listed, key=repr) if kind is Kind.SET else listed), weights
