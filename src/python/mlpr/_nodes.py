"""Between the library's vectors and values by node, which every rank has in full."""
from __future__ import annotations

import ctypes
import os
from ctypes import byref
from functools import cached_property
from typing import Any

import numpy as np

from ._arrays import LISTS, as_weights
from ._kinds import Kind, require_kind
from ._library import Index, PETSc, call, comm_of, create

_LABELS_PER_CALL = 1 << 20


class _Lent(list):  # type: ignore[type-arg]
    """A list that can be handed out again until someone changes it."""

    is_changed = False


def _noting_change(method: Any) -> Any:
    def noted(self: _Lent, *arguments: Any, **options: Any) -> Any:
        self.is_changed = True
        return method(self, *arguments, **options)

    return noted


for _name in "append clear extend insert pop remove reverse sort".split() + [
    f"__{operator}__" for operator in ("setitem", "delitem", "iadd", "imul")
]:
    setattr(_Lent, _name, _noting_change(getattr(list, _name)))


def _gather(vector: PETSc.Vec) -> np.ndarray:
    scatter, whole = PETSc.Scatter.toAll(vector)
    scatter.scatter(vector, whole)
    values = whole.array_r.copy()
    scatter.destroy()
    whole.destroy()
    return values


def broadcast_text(comm: PETSc.Comm, text: str) -> str:
    """That of rank 0."""
    codes = list(os.fsencode(text)) if comm.getRank() == 0 else []
    vector = PETSc.Vec().createMPI((len(codes), None), comm=comm)
    vector.setArray(codes)
    gathered = _gather(vector)
    vector.destroy()
    return os.fsdecode(gathered.astype(np.uint8).tobytes())


def _highest(values: np.ndarray, count: int) -> np.ndarray:
    """Their places, the highest first, and equal ones in their order."""
    least = np.partition(values, -count)[-count] if count < len(values) else -np.inf
    places = np.flatnonzero(values >= least)
    return places[np.argsort(-values[places], kind="stable")[:count]]


class Nodes:
    """Results are Vecs with `keeps_vecs`, arrays if the labels are a range, and otherwise dicts."""

    def __init__(self, tensor: PETSc.Object, labels: Any = None, keeps_vecs: bool = False):
        self.tensor, self._given, self._keeps_vecs = tensor, labels, keeps_vecs
        self._lent = _Lent()

    def create_vec(self) -> PETSc.Vec:
        return create("Vec", comm_of(self.tensor), "MLPRTensorCreateVec", self.tensor)

    def __len__(self) -> int:
        count = ctypes.c_int64()
        call("MLPRTensorGetSize", self.tensor, 1, byref(count))  # MLPR_SIZE_NODES
        return count.value

    @cached_property
    def labels(self) -> list[Any] | range:
        if self._given is not None:
            return self._given
        labels: list[Any] = []
        text, size, are_names = ctypes.c_void_p(), ctypes.c_size_t(), ctypes.c_int(0)
        for first in range(0, len(self), _LABELS_PER_CALL):
            span = Index(first), Index(min(_LABELS_PER_CALL, len(self) - first))
            results = byref(text), byref(size), byref(are_names)
            call("MLPRTensorGetLabels", self.tensor, *span, *results)
            pieces = ctypes.string_at(text, size.value - 1).decode(errors="surrogateescape")
            labels += map(str if are_names.value else int, pieces.split("\0"))
        return labels

    def lend_labels(self) -> list[Any] | range:
        """A copy at each call would make a loop over `tensor.nodes[i]` quadratic."""
        if isinstance(self.labels, range):
            return self.labels
        if self._lent.is_changed or not self._lent:
            self._lent = _Lent(self.labels)
        return self._lent

    @cached_property
    def _numbers(self) -> dict[Any, int]:
        return {label: number for number, label in enumerate(self.labels)}

    def _number(self, label: Any, what: str) -> int:
        if label not in self._numbers:
            raise ValueError(f"{what} has {label!r}, which is no node")
        return self._numbers[label]

    def to_vec(self, values: Any, what: str) -> PETSc.Vec:
        kinds = (Kind.VEC, Kind.MAPPING, *LISTS)
        mend = "give a dict of weights by node, or an array of them in the order of Tensor.nodes"
        kind = require_kind(values, f"a form of {what}", kinds, mend)
        if kind is Kind.VEC:
            return values
        if kind in (Kind.MAPPING, Kind.SERIES):
            pairs = list(values.items())
            numbers = np.array([self._number(label, what) for label, _ in pairs], np.int64)
            values = np.bincount(numbers, as_weights([v for _, v in pairs], what), len(self))
        whole = as_weights(values, what)
        if whole.shape != (len(self),):
            raise ValueError(f"{what} has the shape {whole.shape}, and there are {len(self)} nodes")
        vector = self.create_vec()
        vector.setArray(whole[slice(*vector.getOwnershipRange())])
        return vector

    def from_vec(self, vector: PETSc.Vec) -> Any:
        if self._keeps_vecs:
            return vector.copy()
        values = _gather(vector)
        return values if isinstance(self.labels, range) else dict(zip(self.labels, values.tolist()))

    def highest(self, vector: PETSc.Vec, count: int) -> dict[Any, float]:
        """The ranks exchange only their own highest."""
        own = vector.array_r
        places = _highest(own, count)
        offered = PETSc.Vec().createMPI((2 * len(places), None), comm=vector.getComm())
        first = vector.getOwnershipRange()[0]
        offered.setArray(np.column_stack([first + places, own[places]]).ravel())
        numbers, values = _gather(offered).reshape(-1, 2).T
        offered.destroy()
        return {self.labels[int(numbers[at])]: float(values[at]) for at in _highest(values, count)}
