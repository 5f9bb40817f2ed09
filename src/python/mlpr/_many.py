"""Many solves, through a dense Mat with a column for each."""
from __future__ import annotations

import re
from itertools import islice
from typing import Any, Callable, Iterable

from ._library import PETSc, call_aloud
from ._nodes import Nodes
from ._solver import report_of

BLOCK_WIDTH = 32  # the library's widest


def _worst(*values: Any) -> Any:
    """A bound holds for all, or is None."""
    return None if None in values else max(values)


def _join_reports(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    """As the report of one call for both."""
    joined = {**earlier, "peak_memory_bytes": later["peak_memory_bytes"]}
    bounds = "error_bound", "contraction", "pagerank_distance_bound"
    for key in ("residual", "tensor_mass", "block_width", *bounds):
        joined[key] = _worst(earlier[key], later[key])
    for key in ("evaluations", "tensor_passes", "solves"):
        joined[key] += later[key]
    for key in ("solve", "write"):
        joined["seconds"][key] += later["seconds"][key]
    if earlier["converged"]:
        joined.update(converged=later["converged"], reason=later["reason"])
    route = list(dict.fromkeys(earlier["route"] + later["route"]))
    return {**joined, "route": route, "method": route[-1]}


def _fill(columns: PETSc.Mat, nodes: Nodes, batch: list[Any], first: int) -> None:
    for column, values in enumerate(batch):
        what = f"personalization {first + column}"
        vector = nodes.to_vec(values, what)
        if vector.getOwnershipRanges().tolist() != columns.getOwnershipRanges().tolist():
            raise ValueError(f"{what} has not the layout of Tensor.vector()")
        columns.getDenseArray()[:, column] = vector.array_r


def solve_in_batches(
    solver: PETSc.Object,
    nodes: Nodes,
    personalizations: Iterable[Any],
    width: int | None,
    result_of: Callable[[PETSc.Vec], Any],
) -> tuple[list[Any], dict[str, Any]]:
    """Holds `width` vectors at a time, or all. Returns the results and the report."""
    results: list[Any] = []
    report: dict[str, Any] = {}
    x, remaining = nodes.create_vec(), iter(personalizations)
    while batch := list(islice(remaining, width)):
        first = len(results)
        columns = PETSc.Mat().createDense((x.getSizes(), (None, len(batch))), comm=x.getComm())
        columns.setUp()
        columns.assemble()
        _fill(columns, nodes, batch, first)
        try:
            call_aloud(nodes.tensor, "MLPRMatSolve", solver, columns, columns)
        except ValueError as error:  # the library counts from the start of the batch
            text = re.sub(r"(?<=^column )\d+", lambda at: str(first + int(at[0])), str(error))
            raise ValueError(text) from None
        report = _join_reports(report, report_of(solver)) if report else report_of(solver)
        results += (result_of(columns.getColumnVector(c, x)) for c in range(len(batch)))
        columns.destroy()
    if not results:
        raise ValueError("there is no personalization to solve for")
    return results, report
