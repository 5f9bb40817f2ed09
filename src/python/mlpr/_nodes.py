"""Between the library's vectors and values by node, which every rank has in full."""
from __future__ import annotations

import ctypes
import os
from ctypes import byref
from functools import cached_property
from numbers import Integral
from typing import Any, Sequence

import numpy as np

from ._arrays import LISTS, as_weights
from ._kinds import Kind, kind_of, require_kind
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

    @cached_property
    def _are_names(self) -> bool:
        text, size, are_names = ctypes.c_void_p(), ctypes.c_size_t(), ctypes.c_int(0)
        results = byref(text), byref(size), byref(are_names)
        call("MLPRTensorGetLabels", self.tensor, Index(0), Index(0), *results)
        return bool(are_names.value)

    def find(self, label: Any) -> int:
        """Its number, or -1. For a file it asks the library, and does not list all the nodes."""
        if isinstance(self._given, range):
            return int(label) if label in self._given else -1
        if self._given is not None:
            return self._numbers.get(label, -1)
        is_id = isinstance(label, Integral) or (isinstance(label, float) and label.is_integer())
        is_text = isinstance(label, str) and "\0" not in label
        if not (is_text and (self._are_names or not label.isdigit()) or is_id > self._are_names):
            return -1
        text = label.encode(errors="surrogateescape") if is_text else b"%d" % int(label)
        number = Index()
        call("MLPRTensorFindNode", self.tensor, text, byref(number))
        return int(number.value)

    def number_all(self, labels: Sequence[Any], what: str, skips: bool) -> np.ndarray:
        """With `skips`, an unknown node gets -1."""
        is_long = len(labels) > 100 and len(labels) > len(self) // 100
        known = self._numbers if is_long else {}
        # Finding is collective, and the order of a set of strings differs between ranks.
        others = sorted((label for label in labels if label not in known), key=repr)
        found = {label: self.find(label) for label in others}
        numbers = [found[label] if label in found else known[label] for label in labels]
        for label in others:
            if found[label] < 0 and not skips:
                raise ValueError(f"{what} has {label!r}, which is no node")
        return np.array(numbers, PETSc.IntType)

    def to_sources(self, values: Any, what: str, skips: bool = False) -> Any:
        """The numbers and weights of a dict or set, and the count of unknown nodes; else None."""
        kind = kind_of(values)
        if kind not in (Kind.SET, Kind.MAPPING, Kind.SERIES):
            return None
        pairs = [(node, 1) for node in values] if kind is Kind.SET else list(values.items())
        numbers = self.number_all([label for label, _ in pairs], what, skips)
        weights, known = as_weights([weight for _, weight in pairs], what), numbers >= 0
        return numbers[known], weights[known], int((~known).sum())

    def labels_of(self, numbers: np.ndarray) -> list[Any]:
        return [self.labels[number] for number in numbers.tolist()]

    def local_scores(self, solver: PETSc.Object) -> dict[Any, float]:
        count, text = Index(), ctypes.c_void_p()
        numbers, scores = ctypes.POINTER(Index)(), ctypes.POINTER(ctypes.c_double)()
        wanted = byref(text) if self._given is None else None
        call("MLPRGetLocalScores", solver, byref(count), byref(numbers), byref(scores), wanted)
        labels: list[Any] = []
        if self._given is not None:
            labels = [self._given[number] for number in numbers[: count.value]]
        address = text.value or 0
        while len(labels) < count.value:
            label = ctypes.string_at(address)
            labels.append(label.decode(errors="surrogateescape") if self._are_names else int(label))
            address += len(label) + 1
        return dict(zip(labels, scores[: count.value]))

    def to_vec(self, values: Any, what: str, skips: bool = False) -> PETSc.Vec:
        kinds = (Kind.VEC, Kind.SET, Kind.MAPPING, *LISTS)
        mend = "give a set of nodes, a dict of weights by node, or an array like Tensor.nodes"
        if require_kind(values, f"a form of {what}", kinds, mend) is Kind.VEC:
            return values
        if sources := self.to_sources(values, what, skips):
            values = np.bincount(sources[0], sources[1], len(self))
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

    def highest(self, vector: PETSc.Vec, count: int, left_out: Any = None) -> dict[Any, float]:
        """Without the nodes where the Vec `left_out` is positive."""
        if left_out is not None:
            vector = vector.copy()
            vector.setArray(np.where(left_out.array_r > 0, -np.inf, vector.array_r))
        found = Index(min(count, len(self)))
        numbers, values = np.empty(found.value, PETSc.IntType), np.empty(found.value)
        call("MLPRTensorListHighest", self.tensor, vector, byref(found), numbers, values)
        return dict(zip(self.labels_of(numbers[: found.value]), values.tolist()))
