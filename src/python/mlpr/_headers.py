"""Which of a table's named columns are an edge's ends."""
from __future__ import annotations

import re
from typing import Any, Sequence

from ._kinds import Kind, require_kind

_SOURCES = set("source src origin from start follower sender parent citing".split())
_TARGETS = set("target tgt dst dest destination to end followee receiver recipient".split())
_TARGETS |= {"child", "cited"}
_MEND = "Give the two columns of nodes as columns=(A, B)"


def _side(name: Any) -> int:
    """-1 if the name is of where an edge starts, 1 if of where it ends, and otherwise 0."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(name))
    bare = {re.sub(r"(?<=.)(node|name|)(id|)$", "", word.lower()) for word in words}
    return bool(bare & _TARGETS) - bool(bare & _SOURCES)


def is_backwards(names: Sequence[Any]) -> bool:
    return _side(names[0]) > _side(names[1])


def _guess_ends(frame: Any, names: list[Any]) -> list[Any]:
    by_word = {str(name).lower(): name for name in names}
    for pair in (("source", "target"), ("from", "to"), ("src", "dst")):
        ends = [by_word[word] for word in pair if word in by_word]
        if len(ends) == 2 and (len(names) == 2 or frame[ends].dtypes.iloc[0].kind != "M"):
            return ends
    sides = sorted(map(_side, names))
    if sides != [-1, 1] and (frame.index.nlevels > 1 or _side(frame.index.name)):
        raise ValueError(f"if the frame's index holds nodes, call its reset_index(). {_MEND}")
    if len(names) != 2 or by_word.keys() & {"weight", "weights"}:
        raise ValueError(f"which two of {names} are an edge's ends? {_MEND}")
    return names[::-1] if is_backwards(names) else names


def ends_of(frame: Any, weight: Any, columns: Any) -> list[Any]:
    names = list(frame.columns)
    if columns is None:
        columns = _guess_ends(frame, [name for name in names if weight is None or name != weight])
    require_kind(columns, "a form of columns", (Kind.PATH, Kind.ITEMS, Kind.ARRAY), _MEND)
    ends = columns.split(",") if isinstance(columns, str) else list(columns)
    if len(ends) != 2 or ends[0] == ends[1]:
        raise ValueError(f"{ends} are not two columns. {_MEND}")
    for name in ends + [weight] * (weight is not None):
        if names.count(name) != 1:
            raise ValueError(f"{name!r} is not the name of one column among {names}")
    return ends
