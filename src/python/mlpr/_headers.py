"""Which of a table's named columns are an edge's ends."""
from __future__ import annotations

from ctypes import byref, c_char_p, c_int
from typing import Any, Sequence

from ._kinds import Kind, require_kind
from ._library import call

_MEND = "Give the two columns of nodes as columns=(A, B)"


def _named_ends(names: Sequence[Any]) -> tuple[int, int]:
    """The places of the source and the target, or -1, by the words that the program knows."""
    source, target = c_int(), c_int()
    texts = (c_char_p * len(names))(*(str(name).encode(errors="replace") for name in names))
    call("MLPRFindEdgeColumns", len(names), texts, byref(source), byref(target))
    return source.value, target.value


def is_backwards(names: Sequence[Any]) -> bool:
    source, target = _named_ends(names[:2])
    return source == 1 or target == 0


def _holds_times(frame: Any, name: Any) -> bool:
    return bool(frame[[name]].dtypes.iloc[0].kind == "M")


def _guess_ends(frame: Any, names: list[Any]) -> list[Any]:
    places = _named_ends(names)
    if min(places) >= 0 and (len(names) == 2 or not _holds_times(frame, names[places[0]])):
        return [names[place] for place in places]
    if frame.index.nlevels > 1 or max(_named_ends([frame.index.name])) >= 0:
        raise ValueError(f"if the frame's index holds nodes, call its reset_index(). {_MEND}")
    if len(names) != 2 or {str(name).lower() for name in names} & {"weight", "weights"}:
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
