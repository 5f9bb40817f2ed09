"""One solver object, for as long as its options are set."""
from __future__ import annotations

import json
from contextlib import contextmanager
from ctypes import byref, c_char_p
from typing import Any, Collection, Iterator

from ._library import PETSc, call, create_own, options_set, unread

# These would know the nodes by their numbers, not by the caller's labels.
_REPLACED = {
    "teleport": "personalization",
    "from": "personalization",
    "from_each": "Tensor.solve_many",
    "alphas": "a Tensor, and a solve for each",
    "betas": "a Tensor, and a solve for each",
    "output": "the scores that are returned",
    "keep": "Tensor.solve_many",
}


class NotConverged(RuntimeError):
    """`scores` is the best that was found, in the form of a result, and `report` says why.

    >>> try:
    ...     mlpr.pagerank([(0, 1), (1, 2), (2, 3)], max_evaluations=2)
    ... except mlpr.NotConverged as error:
    ...     print(len(error.scores), error.report["converged"])
    4 False
    """

    def __init__(self, message: str, scores: Any = None, report: dict[str, Any] | None = None):
        super().__init__(message)
        self.scores, self.report = scores, report


@contextmanager
def solver_with(comm: PETSc.Comm, options: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Also yields the options that are not a solver's."""
    for name in sorted(options.keys() & _REPLACED.keys()):
        raise ValueError(f"{name} is an option of the program alone; here, use {_REPLACED[name]}")
    if isinstance(options.get("beta"), float) and options["beta"] == 0.5:
        # The default is no request, and would be warned of where an input has no beta.
        options = {name: value for name, value in options.items() if name != "beta"}
    solver = create_own("MLPR", comm)
    try:
        with options_set({"top": 0, **options}):
            call("MLPRSetFromOptions", solver)
            yield solver, unread(options)
    finally:
        solver.destroy()


def refuse_options(names: Collection[str], whose: str) -> None:
    if names:
        raise ValueError(f"{', '.join(names)}: no option of {whose}")


def report_of(solver: PETSc.Object) -> dict[str, Any]:
    text = c_char_p()
    call("MLPRGetReport", solver, byref(text))
    return json.loads(text.value or b"")


def require_converged(scores: Any, report: dict[str, Any]) -> Any:
    if report["converged"]:
        return scores
    message = f"not converged: {report['reason']}; the residual is {report['residual']}"
    raise NotConverged(message, scores, report)
