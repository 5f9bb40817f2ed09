"""What kind of value an argument is. All that depends on a type asks here."""
from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from enum import Enum
from typing import Any

import numpy as np


class Kind(Enum):
    """Each value is what a message calls it."""

    PATH = "a text or path"
    MAT = "a Mat"
    VEC = "a Vec"
    NETWORKX = "a NetworkX graph"
    EDGE_VIEW = "a NetworkX graph's edges"
    OTHER_VIEW = "a NetworkX view of nodes, neighbours or degrees"
    FRAME = "a data frame"
    SERIES = "a Series"
    SPARSE = "a sparse matrix"
    MASKED = "an array with masked entries"
    ARRAY = "an array"
    MAPPING = "a dict"
    SET = "a set"
    ITEMS = "a list"  # or anything else that has items in an order
    SINGLE = "a single value"


class WrongKind(TypeError, ValueError):
    """Callers catch either for bad input."""


def is_a(value: Any, module: str, *names: str) -> bool:
    """Without importing the module: whoever has such a value has imported it."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, n) for n in names))


VIEWS = "networkx.classes.reportviews"

# The first that fits counts: views and some sparse matrices are mappings too.
_TESTS = (
    (Kind.PATH, lambda v: isinstance(v, (str, bytes, os.PathLike))),
    (Kind.MAT, lambda v: is_a(v, "petsc4py.PETSc", "Mat")),
    (Kind.VEC, lambda v: is_a(v, "petsc4py.PETSc", "Vec")),
    (Kind.NETWORKX, lambda v: is_a(v, "networkx", "Graph")),
    (Kind.EDGE_VIEW, lambda v: is_a(v, VIEWS, "OutEdgeView", "OutEdgeDataView")),
    (Kind.OTHER_VIEW, lambda v: type(v).__module__.startswith("networkx.classes.")),
    (Kind.FRAME, lambda v: is_a(v, "pandas", "DataFrame")),
    (Kind.SERIES, lambda v: is_a(v, "pandas", "Series")),
    (Kind.SPARSE, lambda v: hasattr(type(v), "tocoo")),
    (Kind.MASKED, lambda v: isinstance(v, np.ma.MaskedArray) and np.ma.is_masked(v)),
    (Kind.ARRAY, lambda v: isinstance(v, np.ndarray)),
    (Kind.MAPPING, lambda v: isinstance(v, Mapping)),
    (Kind.SET, lambda v: isinstance(v, (set, frozenset))),
    (Kind.ITEMS, lambda v: isinstance(v, Iterable) or hasattr(v, "__len__")),
)

_MENDS = {
    Kind.MASKED: "leave them out, or give them a value with filled()",
    Kind.SET: "it has no order, so give a list",
    Kind.OTHER_VIEW: "give the graph itself, or a dict of the view",
}


def kind_of(value: Any) -> Kind:
    return next((kind for kind, fits in _TESTS if fits(value)), Kind.SINGLE)


def require_kind(value: Any, what: str, kinds: Iterable[Kind], mend: str) -> Kind:
    kind = kind_of(value)
    if kind not in kinds:
        raise WrongKind(f"{kind.value} is not {what}: {_MENDS.get(kind, mend)}")
    return kind


def require_each_kind(values: list[Any], what: str, kinds: Iterable[Kind], mend: str) -> None:
    """Only a mask makes two values of one type differ in kind, so one of each type will do."""
    by_type = {type(value): value for value in values}
    for value in values if np.ma.MaskedArray in by_type else by_type.values():
        require_kind(value, what, kinds, mend)


def refuse_columns(rows: Any, most: int) -> None:
    """A few arrays in a tuple, or a few long ones in a list, are as likely columns as rows."""
    if not isinstance(rows, (tuple, list)) or not 0 < len(rows) <= most:
        return
    are_arrays = all(kind_of(row) in (Kind.ARRAY, Kind.SERIES) for row in rows)
    if are_arrays and (isinstance(rows, tuple) or np.size(rows[0]) > max(len(rows), 3)):
        raise WrongKind(
            f"are these {len(rows)} arrays columns, as from numpy.nonzero, or rows? "
            "Join columns with numpy.column_stack, and rows with numpy.vstack"
        )
