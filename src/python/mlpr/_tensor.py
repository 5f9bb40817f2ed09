"""The public class."""
from __future__ import annotations

import operator
import zlib
from ctypes import byref, c_int64, c_void_p
from dataclasses import replace
from typing import Any, Iterable, Sequence

import numpy as np

from ._arrays import LISTS, as_indices, as_weights, number_hyperedges, number_sequences
from ._arrays import require_aligned
from ._edges import Edges, as_weight_choice, edges_of
from ._kinds import Kind, kind_of, require_kind
from ._library import Index, PETSc, adopt, as_text, call, call_aloud, comm_of, create
from ._library import create_own, options_of_topic, options_set, unread
from ._nodes import Nodes, broadcast_text
from ._saving import as_table
from ._solver import Solver, refuse_options, require_converged, solver_with
from ._solves import solve_each, solve_one

_GRAPH, _TENSOR, _SEQUENCES, _HYPERGRAPH = 0, 1, 3, 4  # MLPRSource
_BUILD_OPTIONS = options_of_topic("build")  # the others are about files


def _indices(numbers: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(numbers, dtype=PETSc.IntType)


def choose_comm(graph: Any, comm: Any) -> PETSc.Comm:
    if comm is not None:
        return PETSc.Comm(comm)
    return graph.getComm() if kind_of(graph) is Kind.MAT else PETSc.COMM_WORLD


class Tensor:
    """A tensor to build once and solve often. `Tensor(graph)` is that of a graph's triangles.

    It takes what `pagerank` takes. The options are the program's, with _ for -: here those about
    reading, direction and storage, and in the solves the rest. Under mpirun every call is
    collective, and every rank gives the same arguments.

    >>> kite = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]  # the other examples use it too
    >>> with mlpr.Tensor(kite) as tensor:
    ...     scores = tensor.solve()
    ...     print(max(scores, key=scores.get), tensor.report["triangles"])
    c 1
    """

    report: dict[str, Any] | None = None
    """Of the last solve, as the program's --report writes it."""

    def __init__(self, graph: Any, weight: Any = None, *, comm: Any = None, **options: Any):
        kind = kind_of(graph)
        weight = as_weight_choice(weight, kind)
        if weight is not None:
            options.setdefault("weights", "use")
        elif as_text(options.get("weights")) == b"use":
            weight = True
        if kind is Kind.PATH:
            if weight not in (None, True, "weight"):
                raise ValueError(f"for a file, give weight=True and columns='A,B,{weight}'")
            self._load(_GRAPH, graph, comm, options)
        elif kind is Kind.MAT:
            self._create(choose_comm(graph, comm), options)
            self._fill("MLPRTensorSetGraph", graph)
            self._nodes = Nodes(self._handle, range(graph.getSize()[0]), keeps_vecs=True)
        else:
            self._set_edges(edges_of(graph, weight, options), comm, options)

    @classmethod
    def from_coordinates(
        cls,
        indices: Any,
        weights: Any = None,
        size: int | None = None,
        *,
        comm: Any = None,
        **options: Any,
    ) -> Tensor:
        """A row of `indices` is an entry (i, j, k, ...) from 0: the next state, the last, and so
        on. Repeats add up, and each fibre is scaled to sum 1. It also takes a tensor file's path.

        >>> tensor = mlpr.Tensor.from_coordinates([(0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 1, 1)])
        >>> tensor.solve(alpha=0.5).round(3).tolist()
        [0.75, 0.25]
        """
        self = cls.__new__(cls)
        if kind_of(indices) is Kind.PATH:
            if weights is not None or size is not None:
                raise ValueError("a file has its own weights and size; see nodes='FIRST:LAST'")
            return self._load(_TENSOR, indices, comm, options)
        require_aligned(indices, weights)
        rows = as_indices(indices)
        size = int(rows.max()) + 1 if size is None else operator.index(size)
        if rows.min() < 0 or rows.max() >= size:
            raise ValueError(f"the indices must be from 0 to {size - 1}")
        own, weights = self._share(range(size), [rows], weights, comm, options)
        sizes = Index(rows.shape[1]), Index(PETSc.DECIDE), Index(size), c_int64(len(rows[own]))
        self._fill("MLPRTensorSetEntries", *sizes, _indices(rows[own]), weights)
        return self

    @classmethod
    def from_sequences(
        cls, sequences: Any, counts: Any = None, *, comm: Any = None, **options: Any
    ) -> Tensor:
        """Counts the windows of `order` states (3) in lists of states, each seen `counts` times.
        A Counter has its own counts. It also takes the path of a file,
        with counts=True if its lines end with theirs.

        >>> tensor = mlpr.Tensor.from_sequences([["home", "shop", "pay"], ["home", "shop", "home"]])
        >>> scores = tensor.solve()
        >>> min(scores, key=scores.get)
        'shop'
        """
        self = cls.__new__(cls)
        if kind_of(sequences) is Kind.PATH:
            return self._load(_SEQUENCES, sequences, comm, {"counts": counts, **options})
        lists = number_sequences(sequences, counts)
        return self._set_lists("MLPRTensorSetSequences", *lists, comm, options)

    @classmethod
    def from_hyperedges(
        cls, hyperedges: Any, weights: Any = None, *, comm: Any = None, **options: Any
    ) -> Tensor:
        """From lists or sets of members, a dict of those, or a path. With a dict, `weights` may
        be a dict with the same keys. With a path, weights=True uses the file's.

        >>> papers = {"p1": {"Ada", "Bo", "Cy"}, "p2": ["Cy", "Di", "Ed"]}
        >>> scores = mlpr.Tensor.from_hyperedges(papers).solve()
        >>> max(scores, key=scores.get)
        'Cy'
        """
        self = cls.__new__(cls)
        if isinstance(weights, (bool, str)):
            options["weights"] = "use" if weights is True else weights or "check"
            weights = None
        if kind_of(hyperedges) is Kind.PATH:
            if weights is not None:
                raise ValueError("a file has its own weights; give weights=True to use them")
            return self._load(_HYPERGRAPH, hyperedges, comm, options)
        if options.get("directed") or options.get("order", 3) != 3:
            raise ValueError("a hypergraph has no direction, and its tensor is of order 3")
        lists = number_hyperedges(hyperedges, weights)
        return self._set_lists("MLPRTensorSetHyperedges", *lists, comm, options)

    def _set_lists(
        self,
        function: str,
        nodes: list[Any],
        lengths: np.ndarray,
        numbers: np.ndarray,
        weights: Any,
        comm: Any,
        options: dict[str, Any],
    ) -> Tensor:
        own, weights = self._share(nodes, [lengths, numbers], weights, comm, options)
        numbers = numbers[lengths[: own.start].sum() : lengths[: own.stop].sum()]
        sizes = Index(PETSc.DECIDE), Index(len(nodes)), c_int64(len(lengths[own]))
        self._fill(function, *sizes, lengths[own], _indices(numbers), weights)
        return self

    def _create(self, comm: Any, options: dict[str, Any]) -> None:
        self._handle = create_own("MLPRTensor", choose_comm(None, comm))
        self._unfolding: PETSc.Mat | None = None
        self._named_edges: Edges | None = None  # kept for saving
        with options_set(self._handle, options):
            call("MLPRTensorSetFromOptions", self._handle)
            refuse_options(unread(self._handle, options), "a tensor")

    @property
    def _comm(self) -> PETSc.Comm:
        return comm_of(self._handle)

    def _fill(self, name: str, *arguments: Any) -> None:
        call_aloud(self._handle, name, self._handle, *arguments)

    def _load(self, source: int, path: Any, comm: Any, options: dict[str, Any]) -> Tensor:
        self._create(comm, options)
        self._fill("MLPRTensorLoad", source, as_text(path))
        self._nodes = Nodes(self._handle)
        return self

    def _share(
        self,
        labels: Sequence[Any],
        arrays: list[np.ndarray],
        weights: Any,
        comm: Any,
        options: dict[str, Any],
    ) -> tuple[slice, np.ndarray | None]:
        """Creates the tensor. Returns this rank's part of the records, and of their weights."""
        count = len(arrays[0])
        if weights is not None:
            weights = as_weights(weights, "the weights")
            if weights.shape != (count,):
                raise ValueError(f"{count} weights are needed, not the shape {weights.shape}")
        if len(labels) >= np.iinfo(PETSc.IntType).max:
            raise ValueError(f"{len(labels)} nodes need a PETSc with 64-bit indices")
        refuse_options([name for name in options if name not in _BUILD_OPTIONS], "this input")
        self._create(comm, options)
        self._nodes = Nodes(self._handle, labels)
        rank, ranks = self._comm.getRank(), self._comm.getSize()
        if ranks > 1:
            self._require_same_everywhere(labels, arrays + [weights] * (weights is not None))
        own = slice(count * rank // ranks, count * (rank + 1) // ranks)
        return own, None if weights is None else weights[own]

    def _require_same_everywhere(self, labels: Sequence[Any], arrays: list[np.ndarray]) -> None:
        sample = [n for n in labels[:: len(labels) // 1000 + 1] if isinstance(n, (str, int))]
        checksum = zlib.crc32(ascii((len(labels), sample)).encode())
        for array in arrays:
            checksum = zlib.crc32(np.ascontiguousarray(array).data, checksum)
        checksums = PETSc.Vec().createMPI((1, None), comm=self._comm)
        checksums.setArray([checksum])
        if checksums.min()[1] != checksums.max()[1]:
            raise ValueError(
                "the ranks gave different inputs. Each must give all of it, in the same order; "
                "for an input that is spread over the ranks, give a path or a Mat"
            )

    def _set_edges(self, edges: Edges, comm: Any, options: dict[str, Any]) -> None:
        if options.get("directed") is None:
            options["directed"] = edges.is_directed
        elif options["directed"] and edges.is_directed is False:
            raise ValueError("the graph has no direction to keep; see its to_directed()")
        ends = [edges.sources, edges.targets]
        own, weights = self._share(edges.nodes, ends, edges.weights, comm, options)
        sizes = Index(PETSc.DECIDE), Index(len(edges.nodes)), c_int64(own.stop - own.start)
        self._fill("MLPRTensorSetEdges", *sizes, *(_indices(e[own]) for e in ends), weights)
        if not isinstance(edges.nodes, range) and edges.nodes != list(range(len(edges.nodes))):
            kept = None if weights is None else np.array(edges.weights, float)
            self._named_edges = replace(edges, weights=kept)
            uses_weights = edges.weights is not None and options.get("weights") in (None, "check")
            choice = "use" if uses_weights else options.get("weights")
            self._model = {"directed": options["directed"], "weights": choice}

    def save(self, path: Any) -> None:
        """Writes a graph's tensor as a saved graph, which `Tensor(path)` and the program open fast.

        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     mlpr.Tensor(kite, comm=PETSc.COMM_SELF).save(f"{folder}/kite.mlpr")
        ...     mlpr.Tensor(f"{folder}/kite.mlpr", comm=PETSc.COMM_SELF).nodes
        ['a', 'b', 'c', 'd']
        """
        edges = self._named_edges
        if edges is None:
            self._fill("MLPRTensorSave", as_text(path))
            return
        # Each rank writes a table, so that all meet the same mistakes. Rank 0's is the one read.
        with as_table(edges) as (table, reading):
            table = broadcast_text(self._comm, table)
            with Tensor(table, comm=self._comm, **reading, **self._model) as named:
                changed = set(edges.nodes) - set(named.nodes)
                if changed:
                    raise ValueError(f"the name {min(changed)!r} cannot be saved as it is")
                named.save(path)

    def close(self) -> None:
        """Frees the tensor now. It is also a context manager.

        >>> tensor = mlpr.Tensor(kite)
        >>> tensor.close()
        >>> tensor.solve()
        Traceback (most recent call last):
        ValueError: the object has been closed or destroyed
        """
        if self._unfolding is not None:
            self._fibres.destroy()
            self._unfolding.destroy()
            self._unfolding = None
        if self._handle.handle:
            PETSc.garbage_cleanup(self._comm)  # dropped objects may hold on to the tensor
        self._handle.destroy()

    def __enter__(self) -> Tensor:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def nodes(self) -> Sequence[Any]:
        """In the order of every vector's entries.

        >>> mlpr.Tensor(kite).nodes
        ['a', 'b', 'c', 'd']
        """
        return self._nodes.lend_labels()

    def vector(self, values: Any = None) -> PETSc.Vec:
        """A Vec in the tensor's layout: of zeros, or from an array or a dict by node.

        >>> mlpr.Tensor(kite).vector({"c": 2}).max()
        (2, 2.0)
        """
        nodes = self._nodes
        return nodes.create_vec() if values is None else nodes.to_vec(values, "the vector")

    def _solve_with(self, solver: Solver, personalization: Any) -> Any:
        self.report = None
        scores = solve_one(solver, self._nodes, personalization)
        self.report = solver.report()
        return require_converged(scores, self.report)

    def solve(
        self,
        alpha: float = 0.85,
        beta: float = 0.5,
        personalization: Any = None,
        *,
        initial: Any = None,
        **options: Any,
    ) -> Any:
        """The scores, as `pagerank` gives them.

        >>> scores = mlpr.Tensor(kite).solve(alpha=0.5, personalization={"d": 1})
        >>> max(scores, key=scores.get)
        'd'
        >>> list(mlpr.Tensor(kite).solve(personalization={"d"}, local=True, keep=2))
        ['d', 'c']
        """
        options = {"alpha": alpha, "beta": beta, "initial": initial, **options}
        with solver_with(self._comm, options) as solver:
            refuse_options(solver.rest, "a solve")
            return self._solve_with(solver, personalization)

    def solve_many(
        self,
        personalizations: Iterable[Any],
        alpha: float = 0.85,
        beta: float = 0.5,
        *,
        keep: int | None = None,
        **options: Any,
    ) -> list[Any]:
        """The scores for each personalization. Several share each pass over the tensor.

        With `keep`, each result is a dict of so many of the highest scores, the highest first,
        and only a block of vectors is held at a time.

        >>> near = mlpr.Tensor(kite).solve_many([{"a": 1}, {"d": 1}], keep=2)
        >>> [list(scores) for scores in near]
        [['a', 'c'], ['d', 'c']]
        """
        self.report = None
        mend = "give a list of them, as in [{node} for node in nodes]"
        require_kind(personalizations, "a form of the personalizations", LISTS, mend)
        files = ("initial", "nstart", "checkpoint", "history", "report")
        refuse_options([name for name in options if name in files], "solve_many")
        options = {"alpha": alpha, "beta": beta, "keep": keep, **options}
        with solver_with(self._comm, options, many=True) as solver:
            refuse_options(solver.rest, "a solve")
            scores = solve_each(solver, self._nodes, personalizations)
            self.report = solver.report()
        return require_converged(scores, self.report)

    def _unfold(self) -> PETSc.Mat:
        if self._unfolding is None:
            matrix, fibres = c_void_p(), c_void_p()
            call("MLPRTensorCreateUnfolding", self._handle, byref(matrix), byref(fibres))
            self._unfolding, self._fibres = adopt("Mat", matrix), adopt("IS", fibres)
        return self._unfolding

    def unfolding(self) -> PETSc.Mat:
        """The stored tensor S, with a column for each non-empty fibre. The Mat is the caller's.

        >>> mlpr.Tensor(kite).unfolding().getSize()
        (4, 6)
        """
        PETSc.garbage_cleanup(self._comm)
        return self._unfold().duplicate(copy=True)

    def fibres(self) -> np.ndarray:
        """A row (j, k, ...) of places in `nodes` for each of this rank's columns of the unfolding.

        >>> mlpr.Tensor.from_coordinates([(0, 1, 2)], comm=PETSc.COMM_SELF).fibres().tolist()
        [[1, 2]]
        """
        order = c_int64()
        call("MLPRTensorGetSize", self._handle, 0, byref(order))  # MLPR_SIZE_ORDER
        self._unfold()
        return self._fibres.getIndices().reshape(-1, order.value - 1)

    def fibre_products(self, x: Any) -> PETSc.Vec:
        """x_j x_k ... for each column of the unfolding, which times this is S x^(m-1).

        >>> tensor = mlpr.Tensor(kite)
        >>> (tensor.unfolding() * tensor.fibre_products([0.25] * 4)).sum()
        0.375
        """
        products = self._unfold().createVecRight()
        call("MLPRUnfoldingFormProducts", self._unfold(), self.vector(x), products)
        return products

    def contraction(self, x: Any) -> PETSc.Mat:
        """P[x]. Its entry (i, j) is the sum over k, ... of S(i, j, k, ...) x_k ...

        >>> tensor, x = mlpr.Tensor(kite), [0.25] * 4
        >>> (tensor.contraction(x) * tensor.vector(x)).sum()
        0.375
        """
        point = self.vector(x)
        return create("Mat", self._comm, "MLPRTensorCreateContraction", self._handle, point)

    def jacobian(
        self,
        x: Any,
        alpha: float = 0.85,
        beta: float = 0.5,
        personalization: Any = None,
        dangling: str = "teleport",
    ) -> PETSc.Mat:
        """The derivative of x - f(x) at x, without entries.

        >>> tensor = mlpr.Tensor(kite)
        >>> jacobian = tensor.jacobian(tensor.solve())
        >>> round((jacobian * tensor.vector({"a": 1})).sum(), 9)
        1.0
        """
        options = {"alpha": alpha, "beta": beta, "dangling": dangling}
        with solver_with(self._comm, options) as wrapped:
            solver = wrapped.handle
            call("MLPRSetTensor", solver, self._handle)
            if personalization is not None:
                teleport = self._nodes.to_vec(personalization, "personalization")
                call("MLPRSetTeleport", solver, teleport)
            # Tells of a bad problem now, and not in the first product.
            call("MLPRComputeFunction", None, self.vector(x), self.vector(), solver)
            matrix = create("Mat", self._comm, "MLPRCreateJacobian", solver)
            call("MLPRComputeJacobian", None, self.vector(x), matrix, matrix, solver)
        return matrix
