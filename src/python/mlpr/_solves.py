"""One solve or many, global or local, from a caller's values to a caller's scores."""
from __future__ import annotations

from itertools import islice
from typing import Any, Iterable, Iterator

from ._library import Index, PETSc, call, call_aloud, log
from ._nodes import Nodes
from ._solver import Solver

BLOCK_WIDTH = 32  # the library's widest


def _sources_of(solver: Solver, nodes: Nodes, values: Any, what: str) -> Any:
    """As Nodes.to_sources, and counts the unknown nodes."""
    sources = nodes.to_sources(values, what, solver.skips_unknown)
    if sources and sources[2]:
        solver.skipped += sources[2]
        log.warning("warning: %s: left out %d nodes that are not in the input", what, sources[2])
    return sources


def _is_all_unknown(sources: Any) -> bool:
    return bool(sources and sources[2] and not len(sources[0]))


def _scores_of(solver: Solver, nodes: Nodes, x: PETSc.Vec, teleport: Any) -> Any:
    if solver.keep is None:
        return nodes.from_vec(x)
    return nodes.highest(x, solver.keep, teleport if solver.excludes_sources else None)


def _solve_locally(solver: Solver, nodes: Nodes, values: Any, sources: Any, what: str) -> Any:
    if sources:
        call("MLPRSetSources", solver.handle, Index(len(sources[0])), *sources[:2])
    elif values is None:
        raise ValueError("a local solve needs a personalization: the nodes to start from")
    else:
        call("MLPRSetTeleport", solver.handle, nodes.to_vec(values, what, solver.skips_unknown))
    call_aloud(nodes.tensor, "MLPRSolve", solver.handle, None)
    return nodes.local_scores(solver.handle)


def solve_one(solver: Solver, nodes: Nodes, personalization: Any) -> Any:
    what = "personalization"
    call("MLPRSetTensor", solver.handle, nodes.tensor)
    if solver.initial is not None:
        call("MLPRSetInitial", solver.handle, nodes.to_vec(solver.initial, "initial"))
    sources = _sources_of(solver, nodes, personalization, what)
    if _is_all_unknown(sources):
        raise ValueError("no node of the personalization is in the input")
    if solver.is_local:
        return _solve_locally(solver, nodes, personalization, sources, what)
    x, teleport = nodes.create_vec(), None
    if personalization is not None:
        teleport = nodes.to_vec(personalization, what, solver.skips_unknown)
        call("MLPRSetTeleport", solver.handle, teleport)
    call_aloud(nodes.tensor, "MLPRSolve", solver.handle, x)
    return _scores_of(solver, nodes, x, teleport)


def _solve_batch(solver: Solver, nodes: Nodes, batch: list[tuple[str, Any]]) -> Iterator[Any]:
    """Through a dense Mat with a column for each."""
    x = nodes.create_vec()
    columns = PETSc.Mat().createDense((x.getSizes(), (None, len(batch))), comm=x.getComm())
    columns.setUp()
    columns.assemble()
    for column, (what, values) in enumerate(batch):
        teleport = nodes.to_vec(values, what, solver.skips_unknown)
        if teleport.getOwnershipRanges().tolist() != columns.getOwnershipRanges().tolist():
            raise ValueError(f"{what} has not the layout of Tensor.vector()")
        columns.getDenseArray()[:, column] = teleport.array_r
    call_aloud(nodes.tensor, "MLPRMatSolve", solver.handle, columns, columns)
    for column, (what, values) in enumerate(batch):
        teleport = nodes.to_vec(values, what, True) if solver.excludes_sources else None
        yield _scores_of(solver, nodes, columns.getColumnVector(column, x), teleport)
    columns.destroy()


def solve_each(solver: Solver, nodes: Nodes, personalizations: Iterable[Any]) -> list[Any]:
    """One whose nodes are all skipped gives an empty dict, so that the places still match."""
    results: list[Any] = []
    skipped: list[int] = []

    def wanted() -> Iterator[tuple[str, Any, Any]]:
        for number, values in enumerate(personalizations):
            what = f"personalization {number}"
            sources = _sources_of(solver, nodes, values, what)
            if _is_all_unknown(sources):
                skipped.append(number)
            else:
                yield what, values, sources

    call("MLPRSetTensor", solver.handle, nodes.tensor)
    remaining = wanted()
    if solver.is_local:
        results = [_solve_locally(solver, nodes, v, found, what) for what, v, found in remaining]
    while batch := [item[:2] for item in islice(remaining, BLOCK_WIDTH if solver.keep else None)]:
        results += _solve_batch(solver, nodes, batch)
    if not results:
        raise ValueError("there is no personalization to solve for")
    for number in skipped:
        results.insert(number, {})
    return results
