"""The public functions: one solve, from a graph to its scores."""
from __future__ import annotations

from typing import Any

from ._edges import is_empty_networkx
from ._kinds import Kind, kind_of
from ._solver import solver_with
from ._tensor import Tensor, choose_comm


def pagerank(
    graph: Any,
    alpha: float = 0.85,
    beta: float = 0.5,
    personalization: Any = None,
    weight: Any = None,
    *,
    initial: Any = None,
    comm: Any = None,
    **options: Any,
) -> Any:
    """The multilinear PageRank of a graph's triangles. At beta 0 it is ordinary PageRank.

    A NetworkX graph, an array or data frame of edges, or a file's path gives a dict by node; a
    SciPy sparse matrix gives an array, and a petsc4py Mat a Vec. `personalization` and `initial`
    are weights in any of those three forms. `weight` names an attribute or a column, or is True.
    A set of nodes is a personalization too. The options are the program's, with _ for -, such as
    directed=True or tol=1e-10. With local=True or keep=K, the result is a dict of some nodes.

    Raises ValueError for bad input, and NotConverged.

    >>> scores = mlpr.pagerank([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
    >>> max(scores, key=scores.get)
    'c'
    """
    if is_empty_networkx(graph):
        return {}
    comm = choose_comm(graph, comm)
    with solver_with(comm, {"alpha": alpha, "beta": beta, "initial": initial, **options}) as solver:
        with Tensor(graph, weight, comm=comm, **solver.rest) as tensor:
            return tensor._solve_with(solver, personalization)


def _as_personalization(sources: Any, tensor: Tensor) -> Any:
    kind = kind_of(sources)
    if kind in (Kind.SET, Kind.MAPPING, Kind.SERIES, Kind.VEC):
        return sources
    is_one = kind in (Kind.PATH, Kind.SINGLE)
    is_one |= isinstance(sources, tuple) and tensor._nodes.find(sources) >= 0
    return {sources} if is_one else set(sources)


def community(graph: Any, sources: Any, weight: Any = None, **options: Any) -> dict[Any, float]:
    """The close-knit group around a node or a list of nodes: its members' scores, highest first.

    The graph is undirected, and is what `pagerank` takes, or a Tensor. A Tensor is faster for many
    calls, and its `report` then has the conductance. The options are those of `pagerank`.

    >>> twins = kite + [("d", "e"), ("e", "f"), ("f", "d")]
    >>> sorted(mlpr.community(twins, "a"))
    ['a', 'b', 'c']
    """
    options["community"] = True
    if isinstance(graph, Tensor):
        if weight is not None:
            raise ValueError("a Tensor has its weights already; give weight where it is made")
        return graph.solve(personalization=_as_personalization(sources, graph), **options)
    comm = choose_comm(graph, options.pop("comm", None))
    with solver_with(comm, options) as solver:
        with Tensor(graph, weight, comm=comm, **solver.rest) as tensor:
            return tensor._solve_with(solver, _as_personalization(sources, tensor))
